"""One search over operations, and where it starts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from qiskit.transpiler import Target

from ..model.graphs import connects
from ..model.options import Options
from ..solver.fit import perfect_layout
from ..solver.solve import solve_model
from .bulk import collector_paused
from .circuit_op import CircuitOp
from .policy import Policy, auto_counts_gates
from .read.encoding import Encoder, Placement, layout_of
from .read.outline import Outline
from .routing import Routing
from .sabre_seed import SabreSeeds
from .settings import Settings
from .target.basis import Basis
from .target.hardware import Region


@dataclass(frozen=True)
class Start:
    """What is known of the layout before the search."""

    numbers: Sequence[int]
    """The number that each qubit of the DAG goes by."""
    width: int
    """The circuit's qubits, idle ones included."""
    placement: Placement | None = None
    fixed: bool = False
    """Whether ``placement`` binds the search, or only offers it a start."""
    tried_to_fit: bool = False
    """Whether Qiskit has looked in vain for a layout that needs no SWAP."""
    is_random: bool = False
    """Whether ``placement`` differs from call to call. The result must not, so it goes unused."""

    def pinned(self, placement: Placement) -> Start:
        return Start(self.numbers, self.width, placement, fixed=True)

    def is_physical(self, size: int) -> bool:
        """Whether the DAG's qubits are those of a device of ``size``."""
        return self.placement is not None and len(self.numbers) == size


def settled_start(
    start: Start, outline: Outline, region: Region, settings: Settings, basis: Basis, started: float
) -> tuple[Start, bool]:
    """``start`` with a layout that needs no SWAP if nothing more is asked, and whether it has."""
    if settings.options.objective not in ("auto", "swaps"):
        return start, False
    if start.placement is not None and outline.fits(start.placement, region):
        # No routing has fewer SWAPs than none, so the proof holds for a free layout too. Unless
        # SABRE came upon this one, Qiskit has already chosen it for its error rates.
        return replace(start, fixed=start.fixed or not start.tried_to_fit, is_random=False), True
    # Under "swaps" the search looks for one itself.
    if start.fixed or start.tried_to_fit or not auto_counts_gates(settings, basis):
        return start, False
    if (
        layout := perfect_layout(outline.model(region), settings.options, settings.level, started)
    ) is None:
        return start, False
    placement = dict(zip(outline.qubits, region.sites[layout].tolist(), strict=True))
    return replace(start, placement=placement), True


@dataclass(frozen=True)
class Searcher:
    """Runs searches for one circuit, all against the same clock."""

    encoder: Encoder
    target: Target | None
    policy: Policy
    options: Options
    """The policy's objective and layering come before those here."""
    level: int
    started: float

    def with_options(self, **changes: Any) -> Searcher:
        return replace(self, options=replace(self.options, **changes))

    def with_policy(self, **changes: Any) -> Searcher:
        return replace(self, policy=replace(self.policy, **changes))

    @property
    def solver_options(self) -> Options:
        return replace(self.options, objective=self.policy.objective, layered=self.policy.layered)

    def route(self, operations: Sequence[CircuitOp], start: Start) -> Routing:
        hardware, options = self.encoder.hardware, self.solver_options
        with collector_paused():
            fixed = start.placement if start.fixed else None
            encoding = self.encoder.encode(operations, self.policy, fixed)
        offered = None
        if start.placement is not None and not start.fixed and not start.is_random:
            offered = layout_of(start.placement, encoding.qubits, encoding.region)
        # Qiskit lays out across dead couplers.
        if offered is not None and not connects(encoding.model, offered):
            offered = None
        seeds = SabreSeeds(
            encoding, hardware, self.target, options, self.level, self.started, start.width, offered
        )
        solution = solve_model(
            encoding.model,
            options,
            level=self.level,
            seeds=seeds,
            start=offered,
            started=self.started,
            order_is_forced=self.policy.commutes and encoding.model.groups is None,
            remember_by=seeds.identity,
        )
        return Routing(encoding, solution)
