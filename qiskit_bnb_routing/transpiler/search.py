"""One search over operations: picks the part of the device, the objective and the start."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from qiskit.transpiler import TranspilerError

from ..model.errors import PlacementError
from ..model.model import Indices
from ..model.placement import check_placement
from ..solver.solve import solve_model
from . import vf2
from .hardware import Device
from .instance import Costs, Instance, Placement, build_instance, used_qubits
from .operations import Operation
from .routing import Routing
from .sabre_seed import SabreSeeds
from .settings import Settings


@dataclass(frozen=True)
class Start:
    """What is known of the layout before the search."""

    width: int
    """The circuit's qubits, idle ones included."""
    placement: Placement | None = None
    fixed: bool = False
    """Whether ``placement`` binds the search, or only offers it a start."""
    tried_to_fit: bool = False
    """Whether Qiskit has looked in vain for a layout that needs no SWAP."""


@dataclass(frozen=True)
class Searcher:
    """Runs searches for one circuit, all against the same clock."""

    costs: Costs
    settings: Settings
    started: float

    def with_options(self, **changes: object) -> Searcher:
        options = replace(self.settings.options, **changes)  # type: ignore[arg-type]
        return replace(self, settings=replace(self.settings, options=options))

    def route(
        self, operations: Sequence[Operation], start: Start, device: Device | None = None
    ) -> Routing:
        """Route on ``device``, or else on the soundest part of the hardware that has room."""
        instance = self.instance(operations, start, device)
        objective = self.settings.options.objective
        found = None if start.placement is None else instance.layout(start.placement)
        if objective == "auto":
            objective = "gates" if self._merging_pays() else "swaps"
        perfect = self._perfect_layout(instance, start, found, objective)
        if perfect is not None:
            # No routing has fewer SWAPs than none, so the proof holds for a free layout too.
            objective = "swaps"
            instance = replace(instance, model=replace(instance.model, initial_layout=perfect))
        elif objective != "swaps":
            if (runs := self._runs(operations, objective)) is not None:
                instance = self.instance(runs, start, instance.device)
            instance = self._with_error_rates(instance, objective)

        settings = self.with_options(objective=objective).settings
        hardware, started = self.costs.hardware, self.started
        seeds = SabreSeeds(
            instance, hardware, settings, started=started, width=start.width, found=found
        )
        solution = solve_model(
            instance.model, settings.options, level=settings.level, seeds=seeds, started=started
        )
        return Routing(instance, solution)

    def instance(
        self,
        operations: Sequence[Operation],
        start: Start,
        device: Device | None = None,
    ) -> Instance:
        qubits, costs = used_qubits(operations), self.costs
        fixed = start.placement if start.fixed else None
        if device is not None:
            return build_instance(operations, qubits, device, costs, fixed=fixed)
        for part in costs.hardware.devices([fixed[q] for q in qubits] if fixed else ()):
            instance = build_instance(operations, qubits, part, costs, fixed=fixed)
            try:
                check_placement(instance.model)
            except PlacementError:
                continue
            return instance
        # With every qubit and site in the model, the reason comes in the user's own numbers.
        everything = list(range(max(qubits) + 1))
        whole = build_instance(operations, everything, costs.hardware.whole(), costs, fixed=fixed)
        try:
            check_placement(whole.model)
        except PlacementError as reason:
            raise TranspilerError(f"the circuit cannot be placed: {reason}") from reason
        return whole

    def _merging_pays(self) -> bool:
        settings, natives = self.settings, self.costs.natives
        # A native SWAP gains little from a merge, too little to rewrite gates for at level 1.
        rewrites = (
            settings.translated and settings.in_pipeline and settings.level > 0 and natives.swap > 1
        )
        return natives.can_synthesise and (settings.resynthesised or rewrites)

    def _perfect_layout(
        self, instance: Instance, start: Start, found: Indices | None, objective: object
    ) -> Indices | None:
        """A layout that needs no SWAP, if nothing more is asked for and one is at hand."""
        if self.settings.options.objective not in ("auto", "swaps"):
            return None
        if found is not None and instance.fits(found):
            return found
        # Under "swaps" the search looks for one itself, and proves it if there is none.
        if start.fixed or start.tried_to_fit or objective == "swaps":
            return None
        return vf2.perfect_layout(instance.model)

    def _with_error_rates(self, instance: Instance, objective: object) -> Instance:
        """Under "gates" they only choose between equals, so single-qubit gates can count too."""
        hardware = self.costs.hardware
        if objective != "error" and not (objective == "gates" and hardware.has_error_rates):
            return instance
        edges, readouts = hardware.error_ticks(instance.device, with_pulses=objective == "gates")
        model = replace(instance.model, edge_errors=edges, readout_errors=readouts)
        return replace(instance, model=model)

    def _runs(self, operations: Sequence[Operation], objective: object) -> list[Operation] | None:
        """The operations with runs of gates collected, if SWAPs merge under ``objective``."""
        settings, costs = self.settings, self.costs
        if objective == "duration":
            # Times that the user states are for gates as they stand, and not for merged ones.
            measured = costs.timing.is_calibrated and not costs.timing.given and not costs.folded
            merges = settings.resynthesised and measured
        else:
            merges = objective in ("gates", "error") and settings.level > 0
        if merges and settings.translated and costs.natives.can_synthesise:
            return costs.natives.collect_runs(operations, unbound=settings.resynthesised)
        return None
