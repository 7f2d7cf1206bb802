"""What an engine is asked, and what it answers."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..model.model import Indices, Model, Plan
from ..model.solution import StoppedBy

if TYPE_CHECKING:
    from ..model.options import Options
    from ..model.pricing import Pricing

Seeds = Callable[[], Iterable[Plan]]


@dataclass(frozen=True)
class Task:
    """One search."""

    model: Model
    pricing: Pricing
    options: Options
    level: int
    """The optimization level, which sets the work budget when no time or node limit is given."""
    started: float
    """When ``time_limit`` began to run, by ``time.perf_counter``."""
    seeds: Seeds | None = None
    """Routings found elsewhere. Called at most once, and not at all if a proof comes quickly."""
    start: Indices | None = None
    """A promising layout that came at no cost, for a model whose layout is free."""


@dataclass(frozen=True)
class Outcome:
    """The best routing found, and a proven bound in the units of the task's pricing."""

    plan: Plan
    lower_bound: int
    nodes: int
    stopped_by: StoppedBy
    written_order: bool = False
    """True if the model has groups, but the plan and the bound are for the order as written."""
