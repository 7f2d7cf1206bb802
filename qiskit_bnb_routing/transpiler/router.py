"""The way of one circuit: read, choose, solve, write, report."""

from __future__ import annotations

import math
import time
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any, Final

from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import Target

from ..model.model import Kind
from . import policy, wide_gates
from .bulk import collector_paused
from .circuit_op import Body, inner_gates, walk
from .control_flow import route_with_blocks
from .read.encoding import Encoder
from .read.outline import Outline
from .read.reader import Reader, in_canonical_order
from .read.runs import collected
from .rehearsal import needs_rehearsal, rehearse
from .report import report_of
from .routing import Placed, Routing, walk_placed
from .search import Searcher, Start, settled_start
from .settings import Settings
from .target.basis import basis_of
from .target.hardware import Hardware
from .target.timing import Timing
from .write.schedule import Schedule
from .write.writer import Writer

_SECONDS_PER_STEP: Final = 8e-6
"""What it takes to replay one step of a plan and to write it into a DAG."""
_FIXED_COST_IN_OPERATIONS: Final = 1_000
_TIMES_LONGER_WITH_A_REHEARSAL: Final = 8


@dataclass(frozen=True)
class Routed:
    """A routed circuit. Its lists cover every physical qubit, the ancillas last."""

    dag: DAGCircuit
    initial: list[int]
    """The physical qubit on which each qubit starts."""
    final: list[int]
    schedule: Schedule
    report: dict[str, Any]


@dataclass(frozen=True)
class Router:
    """Routes circuits on one device, against the clock that began at ``started``."""

    target: Target | None
    hardware: Hardware
    timing: Timing
    settings: Settings
    started: float
    all_to_all: bool

    def route(self, dag: DAGCircuit, start: Start) -> Routed:
        hardware, settings, basis = self.hardware, self.settings, basis_of(self.hardware)
        with collector_paused():
            circuit, has_wide_gates = self._read(dag, start)
            dynamic = [operation for operation in circuit.operations if operation.bodies]
            outline = Outline.of(circuit.operations, has_blocks=bool(dynamic))
            region = outline.region(hardware, start.placement if start.fixed else None)

            settled, fits = settled_start(start, outline, region, settings, basis, self.started)
            has_inner_gates = any(any(inner_gates(operation)) for operation in dynamic)
            chosen = policy.choose(
                settings, basis, self.timing, fits=fits, has_inner_gates=has_inner_gates
            )
            operations = circuit.operations
            if start.is_random and not settled.fixed:
                operations = in_canonical_order(operations)
            operations = collected(operations, chosen, basis)

        rehearsed = self.target is not None and needs_rehearsal(chosen, basis)
        searcher = Searcher(
            Encoder(hardware, region, self.timing, basis.swap),
            self.target,
            chosen,
            settings.options,
            settings.level,
            self.started - self._seconds_to_finish(circuit, start.width, rehearsed),
        )
        solve = partial(route_with_blocks, searcher=searcher) if dynamic else searcher.route
        routing = solve(operations, settled)
        if has_wide_gates and (names := wide_gates.misplaced(routing.placed(), hardware)):
            return self.route(wide_gates.decomposed(circuit.dag, names, hardware), start)

        with collector_paused():
            initial, final = routing.layouts(hardware.size, start.placement)
            physical = start.is_physical(hardware.size)
            writer = Writer(circuit, None if physical else hardware.size, chosen, self.timing)
            if settings.in_pipeline and not dynamic and writer.can_copy(routing):
                written = writer.copy(routing, [initial[number] for number in start.numbers])
            else:
                written = writer.write(routing)
        self._warn(routing)
        finished = None
        if self.target is not None and (rehearsed or routing.misprices_readouts):
            finished = rehearse(written.circuit, self.target, settings)
        report = report_of(routing, chosen, basis, written.saved, finished, settings.options)
        report["seconds"] = time.perf_counter() - self.started
        return Routed(written.dag, initial, final, written.schedule, report)

    def _read(self, dag: DAGCircuit, start: Start) -> tuple[Body, bool]:
        """The circuit, and whether it has gates on three or more qubits that must find a place."""
        hardware, pipeline = self.hardware, self.settings.pipeline
        synthesis = None if pipeline is None else pipeline.hls_config
        reader = Reader(hardware, synthesis, bridges=self.settings.options.bridges)
        circuit = reader.read(dag, start.numbers)
        wide = [] if self.all_to_all else wide_gates.wide_gates(circuit.operations)
        if wide and pipeline is not None and not hardware.listings:
            # With no basis, transpile leaves wide gates whole, though no coupler can run them.
            circuit = reader.read(wide_gates.decomposed(dag, set(), hardware), start.numbers)
            wide = []
        wide_gates.refuse_unlisted(wide, hardware)
        self.timing.warn_of_slips(walk(circuit.operations))
        return circuit, bool(wide)

    def _seconds_to_finish(self, circuit: Body, width: int, rehearsed: bool) -> float:
        """Time to keep back from ``time_limit``, for as many SWAPs as a random circuit needs.

        The time taken so far shows a machine that is slow or busy.
        """
        if self.settings.options.time_limit is None:
            return 0.0
        count, spent = len(circuit.operations), time.perf_counter() - self.started
        gates = sum(operation.kind == Kind.GATE for operation in circuit.operations)
        per_step = max(_SECONDS_PER_STEP, 1.5 * spent / (count + _FIXED_COST_IN_OPERATIONS))
        per_step *= _TIMES_LONGER_WITH_A_REHEARSAL if rehearsed else 1
        return per_step * (count + gates * math.sqrt(width) / 2)

    def _warn(self, routing: Routing) -> None:
        hardware, region = self.hardware, routing.encoding.region
        if names := hardware.names_with_nans:
            message = f"the Target has NaN among the figures of {names}, which counts as missing"
            warnings.warn(message, stacklevel=2)
        dead = {
            edge for edge in hardware.dead_edges if edge[1] in region.neighbours.get(edge[0], ())
        }
        if dead and (used := sorted(dead.intersection(_couplers(routing.placed())))):
            warnings.warn(
                f"the circuit does not fit without couplers that have error 1.0; it uses {used}",
                stacklevel=2,
            )


def _couplers(items: Iterable[Placed]) -> Iterable[tuple[int, ...]]:
    """Those of every SWAP and two-qubit gate, in blocks too."""
    for item in walk_placed(items):
        if item.via is not None:
            yield from (tuple(sorted((site, item.via))) for site in item.sites)
        elif item.operation is None or (item.operation.kind == Kind.GATE and not item.bodies):
            yield tuple(sorted(item.sites))
