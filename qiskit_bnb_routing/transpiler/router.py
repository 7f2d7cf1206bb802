"""From a DAG to its routed form and the report."""

from __future__ import annotations

import math
import time
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Final

from qiskit.circuit import QuantumRegister
from qiskit.dagcircuit import DAGCircuit, DAGOpNode

from ..model.errors import NotOptimalError
from ..model.model import Kind
from . import vf2, wide_gates
from .bulk import collector_paused
from .control_flow import BlockRouter, inner_operations, route_outside_blocks, walk_placed
from .operations import Body, read_circuit, walk
from .routing import Placed, Routing, origins
from .schedule import Schedule, in_time_order, scheduled_dag
from .search import Searcher, Start
from .writer import Writer, empty_like

_SECONDS_PER_STEP: Final = 1.2e-5
"""What it takes to replay one step of a plan and to write it into a DAG."""
_FIXED_COST_IN_OPERATIONS: Final = 1_000


@dataclass(frozen=True)
class Routed:
    """A routed circuit. Its lists cover every physical qubit, the ancillas last."""

    dag: DAGCircuit
    initial: list[int]
    """The physical qubit on which each qubit starts."""
    final: list[int]
    schedule: Schedule
    report: dict[str, Any]


class Router:
    """Routes one circuit."""

    def __init__(self, circuit: Body, numbers: Sequence[int], start: Start, searcher: Searcher):
        """``circuit`` was read with ``numbers`` for its qubits."""
        self._circuit, self._numbers, self._start = circuit, numbers, start
        self._settings, self._hardware = searcher.settings, searcher.costs.hardware
        self._timing, self._began = searcher.costs.timing, searcher.started
        self._natives = searcher.costs.natives
        reserve = _seconds_to_finish(circuit, start.width, time.perf_counter() - self._began)
        reserve *= 2 if self._settings.may_move else 1
        self._searcher = replace(searcher, started=searcher.started - reserve)
        self._dynamic = any(operation.bodies for operation in circuit.operations)

    def run(self) -> Routed:
        """Search, write the result, and move it to better qubits where the settings allow."""
        wide = self._check_wide_gates()
        routing, items, bound = self._search()
        if wide and (names := wide_gates.misplaced(walk_placed(items), self._hardware)):
            self._decompose(names)
            return self.run()

        places = list(range(self._hardware.size))
        initial = self._initial_layout(routing)
        stays = initial == self._given_layout() and not any(
            item.operation is None for item in walk_placed(items)
        )
        # Qiskit has already chosen a layout that needs no SWAP for its error rates.
        settled = self._settings.in_pipeline and not self._start.tried_to_fit
        if stays and settled and not self._fuses(routing):
            dag, schedule = self._unchanged(routing, items)
        else:
            dag, schedule = self._write(routing, items, places)
            if (better := self._quieter(routing, items, dag)) is not None:
                routing, places = better
                dag, schedule = self._write(routing, items, places)

        swaps = (item.sites for item in items if item.operation is None)
        end_of = {start: end for end, start in origins(swaps).items()}
        final = [places[end_of.get(site, site)] for site in initial]
        self._warn_of_dead_couplers(items, places)
        report = self._report(routing, items, bound)
        return Routed(dag, [places[site] for site in initial], final, schedule, report)

    def _check_wide_gates(self) -> bool:
        if self._hardware.all_to_all:
            return False
        gates = wide_gates.wide_gates(self._circuit.operations)
        if gates and self._settings.in_pipeline and self._hardware.target is None:
            # With no basis, transpile leaves wide gates whole, though no coupler can run them.
            self._decompose(set())
        else:
            wide_gates.refuse_unlisted(gates, self._hardware)
        return bool(gates)

    def _decompose(self, names: set[str]) -> None:
        dag = wide_gates.decomposed(self._circuit.dag, names, self._hardware)
        self._circuit = read_circuit(dag, self._numbers)
        self._natives.count_gates(walk(self._circuit.operations))

    def _search(self) -> tuple[Routing, list[Placed], float]:
        operations, searcher = self._circuit.operations, self._searcher
        if not self._dynamic:
            routing = searcher.route(operations, self._start)
            return routing, routing.placed(), routing.solution.lower_bound
        has_inner_gates = any(op.kind == Kind.GATE for op in inner_operations(operations))
        if self._settings.options.objective == "auto" and has_inner_gates:
            searcher = searcher.with_options(objective="swaps")
        routing, bound = route_outside_blocks(operations, self._start, searcher)
        items, blocks = routing.placed(), BlockRouter(searcher, routing.instance.device)
        for item in items:
            blocks.fill(item)
        return routing, items, bound

    def _given_layout(self) -> list[int] | None:
        """The placement of a circuit that is physical already."""
        placement = self._start.placement
        if placement is None or len(self._numbers) != self._hardware.size:
            return None
        sites = [placement[qubit] for qubit in range(len(placement))]
        return sites if all(sites[n] == wire for wire, n in enumerate(self._numbers)) else None

    def _initial_layout(self, routing: Routing) -> list[int]:
        """Qubits with no operation stay where they were, or else take the soundest free sites."""
        hardware = self._hardware
        site_of = routing.instance.placement(routing.solution.plan.initial_layout)
        given = self._start.placement or {}
        if all(given.get(qubit) == site for qubit, site in site_of.items()):
            site_of = dict(given)
        usable, taken = routing.instance.device.site_of, set(site_of.values())
        free = (site for site in range(hardware.size) if site not in taken)
        spare = iter(sorted(free, key=lambda site: site not in usable))
        return [site_of[q] if q in site_of else next(spare) for q in range(hardware.size)]

    def _fuses(self, routing: Routing) -> bool:
        """Whether to write merged runs as unitaries, because no later stage is sure to."""
        if routing.solution.objective == "swaps":
            return False
        # Before Qiskit 2.5, the optimization stage misses merges on a fractional basis.
        return self._natives.fractional or not self._settings.resynthesised

    @collector_paused()
    def _write(
        self, routing: Routing, items: list[Placed], places: list[int]
    ) -> tuple[DAGCircuit, Schedule]:
        bits, registers = self._circuit.dag.qubits, list(self._circuit.dag.qregs.values())
        if self._given_layout() is None:
            registers = [bits := QuantumRegister(self._hardware.size, "q")]
        circuit = empty_like(self._circuit, bits)
        circuit.add_register(*registers)
        # A block may borrow a qubit that is to be measured, so those measurements then go last.
        order, times = in_time_order(routing, finals_last=self._dynamic)
        starts: list[float] = [0] * len(circuit.data)
        writer = Writer(circuit.qubits, places, self._timing.slow_swaps, fuse=self._fuses(routing))
        counts = writer.write(circuit, (items[step] for step in order))
        for step, count in zip(order, counts, strict=True):
            starts += [times[step]] * count
        return scheduled_dag(circuit, starts)

    def _unchanged(self, routing: Routing, items: list[Placed]) -> tuple[DAGCircuit, Schedule]:
        circuit = self._circuit
        for guard in circuit.guards:
            circuit.dag.remove_op_node(guard)
        schedule: dict[DAGOpNode, float] = dict.fromkeys(circuit.wireless, 0)
        order, times = in_time_order(routing, finals_last=False)
        for step in order:
            if (operation := items[step].operation) is not None:
                for gate in operation.members or (operation,):
                    schedule[gate.node] = times[step]
        return circuit.dag, schedule

    def _quieter(
        self, routing: Routing, items: list[Placed], dag: DAGCircuit
    ) -> tuple[Routing, list[int]] | None:
        solution, target = routing.solution, self._hardware.target
        if not self._settings.may_move or target is None or not self._hardware.has_error_rates:
            return None
        # The other objectives have placed the circuit by their own measure.
        if solution.objective != "swaps" or self._hardware.has_wide_gates:
            return None
        places = vf2.quieter_places(dag, target, self._settings, has_swaps=solution.swaps > 0)
        if places is None:
            return None
        candidate = vf2.moved(routing, places, _coupled_pairs(items))
        return None if candidate is None else (candidate, places)

    def _warn_of_dead_couplers(self, items: list[Placed], places: list[int]) -> None:
        if not (dead := self._hardware.dead_edges):
            return
        pairs = {tuple(sorted((places[a], places[b]))) for a, b in _coupled_pairs(items)}
        if used := sorted(pairs & dead):
            warnings.warn(
                f"the circuit does not fit without couplers that have error 1.0; it uses {used}",
                stacklevel=2,
            )

    def _report(self, routing: Routing, items: list[Placed], bound: float) -> dict[str, Any]:
        report = routing.solution.report()
        report["two_qubit_gates"] = routing.solution.natives
        report["seconds"] = time.perf_counter() - self._began
        if self._dynamic:
            self._cover_blocks(report, items, bound)
        return report

    def _cover_blocks(self, report: dict[str, Any], items: list[Placed], bound: float) -> None:
        """Add what lies inside blocks to a report of the top level, and claim only what holds."""
        inner = list(inner_operations(self._circuit.operations))
        swaps = sum(item.operation is None for item in walk_placed(items))
        report["two_qubit_gates"] += self._natives.swap * (swaps - report["swaps"])
        report["two_qubit_gates"] += sum(operation.natives for operation in inner)
        report["swaps"] = swaps
        if report["objective"] == "swaps":
            report.update(value=swaps, lower_bound=bound, optimal=swaps == bound)
        elif report["objective"] != "gates" or any(op.kind == Kind.GATE for op in inner):
            report.update(lower_bound=0, optimal=False)
            if report["objective"] == "gates":
                report["value"] = report["two_qubit_gates"]
        if report["optimal"]:
            report["stopped_by"] = "proof"
        elif report["stopped_by"] == "proof":
            report["stopped_by"] = "control_flow"
        if self._settings.options.require_optimal and not report["optimal"]:
            raise NotOptimalError(
                "require_optimal is set, but this circuit with control flow has no proof "
                f"({report['stopped_by']}): the best value is {report['value']} and the lower "
                f"bound {report['lower_bound']}"
            )


def _seconds_to_finish(circuit: Body, width: int, reading: float) -> float:
    """Time to keep back from ``time_limit``, for as many SWAPs as a random circuit needs.

    The seconds that ``reading`` the circuit took show a machine that is slow or busy.
    """
    count = len(circuit.operations)
    gates = sum(operation.kind == Kind.GATE for operation in circuit.operations)
    per_step = max(_SECONDS_PER_STEP, 1.5 * reading / (count + _FIXED_COST_IN_OPERATIONS))
    return per_step * (count + gates * math.sqrt(width) / 2)


def _coupled_pairs(items: list[Placed]) -> set[tuple[int, ...]]:
    """The sites of every SWAP and two-qubit gate, those in blocks included."""
    return {
        item.sites
        for item in walk_placed(items)
        if item.operation is None or (item.operation.kind == Kind.GATE and not item.bodies)
    }
