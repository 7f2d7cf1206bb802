"""The two choices that a caller may replace: the bound, and which node to expand next."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from numbers import Real
from typing import Any

from ...model.model import NONE
from ...model.options import CustomEngine
from ...model.quantities import in_unit
from .bounds import UNREACHABLE, cost_so_far, lower_bound
from .node import Node
from .tables import ModelTables

# Lets a bound computed in floats come out a little high without being rounded up a whole unit.
_FLOAT_SLACK = 1 - Fraction(1, 10**12)


class SearchNode:
    """A partial schedule, as a caller's ``bound`` and ``select`` see it, in the caller's units."""

    def __init__(self, tables: ModelTables, node: Node, paper_bound: int) -> None:
        self._tables, self._node, self._paper_bound = tables, node, paper_bound
        self.bound: float = self.paper_bound
        """What the engine's ``bound`` gave for this node. For use in ``select``."""

    @property
    def paper_bound(self) -> float:
        """The paper's h(n)."""
        return self._tables.pricing.to_user(self._paper_bound)

    @property
    def value(self) -> float:
        """The objective so far, with the least possible charge for each remaining operation."""
        return self._tables.pricing.to_user(cost_so_far(self._tables, self._node))

    @property
    def swaps(self) -> int:
        """The SWAPs so far."""
        return self._node.swaps

    @property
    def layout(self) -> tuple[int | None, ...]:
        """The physical qubit of each virtual qubit, or None while it is not placed."""
        return tuple(None if site == NONE else site for site in self._node.assignment)

    @property
    def depths(self) -> tuple[float, ...]:
        """When each physical qubit is free."""
        model = self._tables.model
        return tuple(in_unit(depth, model.tick) for depth in self._node.depths[: model.num_sites])

    @property
    def remaining(self) -> tuple[int, ...]:
        """The indices of the operations that are not scheduled yet, in ascending order."""
        operations = self._tables.operations
        return tuple(op.index for op in operations if op.wires and not self._node.has_run(op))


@dataclass(frozen=True, kw_only=True)
class PythonEngine(CustomEngine):
    """``engine="python"`` with parts of your own.

    Args:
        bound: Estimates the least value of any routing that extends a node. Defaults to the
            paper's h.
        admissible: Your promise that ``bound`` never overestimates. It then prunes nodes and backs
            ``lower_bound``. Otherwise it only orders the search, and the paper's h does the rest.
        select: Gives each node a key, and the node with the least key is expanded next. Defaults
            to the bound. No order can make the result claim more than is proven.
    """

    bound: Callable[[SearchNode], float] | None = None
    admissible: bool = False
    select: Callable[[SearchNode], Any] | None = None

    def __post_init__(self) -> None:
        for name, function in (("bound", self.bound), ("select", self.select)):
            if function is not None and not callable(function):
                raise TypeError(f"{name} must be callable, not {function!r}")
        if not isinstance(self.admissible, bool):
            raise TypeError(f"admissible must be True or False, not {self.admissible!r}")


def is_best_first(engine: PythonEngine) -> bool:
    """Whether nodes are expanded in the order of their proven bounds."""
    return engine.select is None and (engine.bound is None or engine.admissible)


def assess(engine: PythonEngine, tables: ModelTables, node: Node) -> tuple[int, Any]:
    """A proven bound for ``node``, and its key in the queue."""
    proven = lower_bound(tables, node)
    if proven == UNREACHABLE or (engine.bound is None and engine.select is None):
        return proven, proven
    view = SearchNode(tables, node, proven)
    if engine.bound is not None:
        view.bound = engine.bound(view)
        if not isinstance(view.bound, Real) or math.isnan(view.bound):
            raise ValueError(f"the engine's bound must return a number, not {view.bound!r}")
        if engine.admissible:
            proven = max(_to_cost(view.bound, tables.pricing.unit), cost_so_far(tables, node))
    if engine.select is not None:
        return proven, engine.select(view)
    return proven, proven if engine.admissible else view.bound


def _to_cost(bound: float, unit: Fraction) -> int:
    if math.isinf(bound):
        return UNREACHABLE if bound > 0 else 0
    return math.ceil(Fraction(float(bound)) * _FLOAT_SLACK / unit)
