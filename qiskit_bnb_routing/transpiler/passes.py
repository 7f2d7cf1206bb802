"""The passes: ``GateTiming``, ``BnBLayout`` and ``BnBSwap``."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from qiskit.circuit import QuantumCircuit, QuantumRegister, Qubit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import (
    AnalysisPass,
    CouplingMap,
    Layout,
    PassManagerConfig,
    PropertySet,
    Target,
    TransformationPass,
    TranspilerError,
)

from ..model.limits import check_size
from ..model.model import NONE, Kind
from .hardware import Hardware, coupling_map_of
from .instance import Costs
from .natives import Natives
from .operations import Body, Operation, layers_of, read_circuit, walk
from .router import Routed, Router
from .search import Searcher, Start
from .settings import Settings, current_options
from .timing import Timing


@dataclass(frozen=True)
class TimingSource:
    """Where ``GateTiming`` took its durations from, for the passes after it."""

    target: Target | None
    durations: Mapping[str, float] | None


class _OnDevice:
    """What the three passes know of their device."""

    def _set_device(self, device: Target | CouplingMap | None) -> None:
        if not isinstance(device, Target | CouplingMap | None):
            hint = "; pass backend.target" if hasattr(device, "target") else ""
            raise TypeError(f"the device must be a Target or a CouplingMap, not {device!r}{hint}")
        self._target = device if isinstance(device, Target) else None
        self._coupling_map = device if isinstance(device, CouplingMap) else None

    def _constraints(self) -> CouplingMap | None:
        """The couplers, or None if any qubit can reach any other."""
        if self._coupling_map is None and self._target is not None:
            return self._target.build_coupling_map()
        return self._coupling_map

    def _hardware(self, dag: DAGCircuit, constraints: CouplingMap | None) -> Hardware:
        if constraints is not None:
            return Hardware(self._target, constraints)
        # All-to-all: the couplers that the circuit uses as it stands are enough.
        operations = walk(read_circuit(dag, range(dag.num_qubits())).operations)
        pairs = {operation.qubits for operation in operations if operation.kind == Kind.GATE}
        return Hardware(self._target, coupling_map_of(dag.num_qubits(), pairs), all_to_all=True)


class GateTiming(_OnDevice, AnalysisPass):
    """Finds the duration of every operation and the layer of every two-qubit gate.

    It sets ``property_set["bnb_durations"]`` and ``property_set["bnb_layers"]``, both keyed by DAG
    node. A duration is the one at the operation's qubits in a circuit that has a layout, and the
    device's median otherwise. ``BnBLayout`` and ``BnBSwap`` later take their times from the same
    source.

    Args:
        target: The device.
        durations: Gate name to duration, ahead of the Target's.
    """

    def __init__(
        self, target: Target | CouplingMap | None, *, durations: Mapping[str, float] | None = None
    ) -> None:
        super().__init__()
        self._set_device(target)
        given = {} if durations is None else {"durations": durations}
        self._durations = current_options(**given).durations

    def run(self, dag: DAGCircuit) -> None:
        hardware = self._hardware(dag, self._constraints())
        numbers = range(dag.num_qubits())
        circuit = _read(dag, numbers, Natives(hardware))
        _record_timing(self.property_set, circuit, numbers, Timing(hardware, self._durations))


class _RoutingPass(_OnDevice, TransformationPass):
    def __init__(self, target: Target | CouplingMap | None, **options: Any) -> None:
        super().__init__()
        self._set_device(target)
        self._settings = Settings(current_options(**options))
        self.property_set: PropertySet

    def _join_pipeline(self, config: PassManagerConfig, settings: Settings) -> None:
        """Become a stage of ``transpile``."""
        self._settings = settings
        if config.target is not None and not config.target.operation_names:
            self._target = None  # Qiskit's stand-in for a bare coupling map, which pickles badly.
        if self._target is None or self._target.qargs is None:
            self._coupling_map = config.coupling_map

    def __call__(self, circuit: QuantumCircuit, property_set: Any = None) -> QuantumCircuit:
        # Qiskit would carry the layouts of the last call over to this circuit.
        if property_set is None and self.property_set["bnb_schedule"] is not None:
            self.property_set = PropertySet()
        return super().__call__(circuit, property_set)

    def _route(
        self,
        dag: DAGCircuit,
        numbers: Sequence[int],
        start: Start,
        hardware: Hardware,
        *,
        started: float,
    ) -> Routed:
        """Route ``dag``, whose qubits have ``numbers``, and put the report on the result."""
        properties, settings = self.property_set, self._settings
        if hardware.all_to_all:
            start = Start(start.width, {n: wire for wire, n in enumerate(numbers)}, fixed=True)
            settings = replace(settings, options=replace(settings.options, objective="swaps"))
        settings = replace(settings, may_move=settings.may_move and not start.fixed)
        natives = Natives(hardware)
        circuit = _read(dag, numbers, natives)
        source: TimingSource | None = properties["bnb_timing"]
        if source is None:
            timing = Timing(hardware, settings.options.durations)
            if not settings.in_pipeline:
                _record_timing(properties, circuit, numbers, timing)
        else:
            durations = {**(source.durations or {}), **(settings.options.durations or {})}
            timing = Timing(hardware.with_times_of(source.target), durations)
        timing.warn_of_slips(walk(circuit.operations))
        costs = Costs(hardware, timing, natives, folded=settings.options.timing == "paper")
        router = Router(circuit, numbers, start, Searcher(costs, settings, started))
        routed = router.run()
        routed.dag.metadata = {**(dag.metadata or {}), "bnb": routed.report}
        return routed


class BnBLayout(_RoutingPass):
    """Chooses the layout of a virtual circuit and routes it, as ``SabreLayout`` does.

    The result is on the whole device, in schedule order. The report is in ``metadata["bnb"]``, and
    ``property_set["bnb_schedule"]`` maps each of its nodes to a start time.

    Args:
        target: The device.
        **options: As in docs/options.md, over those of any enclosing ``configure``.

    Raises:
        TranspilerError: The circuit cannot be placed, or has a wide gate that the device lacks.
        NotOptimalError: ``require_optimal`` is set and the search ended before a proof.
    """

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        routed = self._choose_and_route(dag)
        properties, bits = self.property_set, list(dag.qubits)
        earlier = properties["final_layout"] if properties["layout"] is None else None
        registers = list(dag.qregs.values())
        if spare := len(routed.initial) - len(bits):
            name = "ancilla"
            while name in dag.qregs or name in dag.cregs:
                name += "_"
            registers.append(QuantumRegister(spare, name))
            bits += registers[-1]
        properties["layout"] = _layout(bits, routed.initial, registers)
        properties["original_qubit_indices"] = {bit: index for index, bit in enumerate(bits)}
        _record_routing(properties, routed, bits, range(len(bits)), earlier)
        return routed.dag

    def _choose_and_route(self, dag: DAGCircuit) -> Routed:
        started = time.perf_counter()
        hardware, width = self._hardware(dag, self._constraints()), dag.num_qubits()
        if width > len(hardware.qubits):
            raise TranspilerError(
                f"the circuit has {width} qubits, and the device only {len(hardware.qubits)}"
            )
        return self._route(dag, range(width), Start(width), hardware, started=started)


class BnBSwap(_RoutingPass):
    """Routes a circuit that is laid out on the whole device, as ``SabreSwap`` does.

    It takes the arguments of :class:`BnBLayout`, and leaves the same report and schedule.
    """

    _may_lay_out = False

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        started, properties = time.perf_counter(), self.property_set
        hardware, bits = self._hardware(dag, self._constraints()), list(dag.qubits)
        if len(bits) != hardware.size:
            raise TranspilerError(
                f"BnBSwap needs a circuit on all {hardware.size} qubits of the device, not on "
                f"{len(bits)}; apply a layout with ancillas first, or use BnBLayout"
            )
        layout: Layout | None = properties["layout"]
        numbers = _virtual_numbers(properties, len(bits))
        placement = {number: site for site, number in enumerate(numbers)}
        width = properties["num_input_qubits"] or len(bits)
        reason = properties["VF2Layout_stop_reason"]
        start = Start(
            width,
            placement,
            fixed=not self._may_lay_out or layout is None,
            tried_to_fit=reason is not None and reason.name != "SOLUTION_FOUND",
        )
        routed = self._route(dag, numbers, start, hardware, started=started)
        if layout is not None and not start.fixed:
            sites = [routed.initial[number] for number in numbers]
            virtual = [layout[site] for site in range(len(bits))]
            properties["layout"] = _layout(virtual, sites, layout.get_registers())
        _record_routing(properties, routed, bits, numbers, properties["final_layout"])
        return routed.dag


def _read(dag: DAGCircuit, numbers: Sequence[int], natives: Natives) -> Body:
    check_size(0, dag.num_ops())
    circuit = read_circuit(dag, numbers)
    natives.count_gates(walk(circuit.operations))
    return circuit


def _virtual_numbers(properties: PropertySet, size: int) -> list[int]:
    """The index in the input circuit of the qubit on each site, so that errors can name it."""
    layout, indices = properties["layout"], properties["original_qubit_indices"]
    if layout is not None and indices is not None:
        on_site = layout.get_physical_bits()
        numbers = [indices.get(on_site.get(site), NONE) for site in range(size)]
        if sorted(numbers) == list(range(size)):
            return numbers
    return list(range(size))


def _layout(bits: Sequence[Qubit], sites: Sequence[int], registers: Any) -> Layout:
    layout = Layout(dict(zip(bits, sites, strict=True)))
    for register in registers:
        layout.add_register(register)
    return layout


def _record_routing(
    properties: PropertySet,
    routed: Routed,
    bits: Sequence[Qubit],
    numbers: Sequence[int],
    earlier: Layout | None,
) -> None:
    """Set the schedule, and add the routing to the ``earlier`` permutation of ``bits``."""
    properties["bnb_schedule"] = routed.schedule
    if earlier is None and routed.initial == routed.final:
        return
    ends = {} if earlier is None else earlier.get_virtual_bits()
    physical = routed.dag.qubits
    properties["final_layout"] = Layout(
        {
            physical[routed.initial[numbers[wire]]]: routed.final[numbers[ends.get(bit, wire)]]
            for wire, bit in enumerate(bits)
        }
    )


def _record_timing(
    properties: PropertySet, circuit: Body, numbers: Sequence[int], timing: Timing
) -> None:
    hardware, operations = timing.hardware, circuit.operations
    placed = properties["layout"] is not None and len(numbers) == hardware.size
    place_of: dict[tuple[int, ...], int] = {}
    if placed:
        place_of = {(number,): site for site, number in enumerate(numbers)}
        place_of.update({(numbers[a], numbers[b]): arc for arc, (a, b) in enumerate(hardware.arcs)})

    def duration(operation: Operation) -> float:
        times = timing.of(operation)
        if len(times.values) == 1 or (place := place_of.get(operation.qubits)) is None:
            return times.typical
        return times.values.item(place)

    layers = zip(operations, layers_of(operations), strict=True)
    properties["bnb_durations"] = {operation.node: duration(operation) for operation in operations}
    properties["bnb_layers"] = {op.node: layer for op, layer in layers if layer != NONE}
    properties["bnb_timing"] = TimingSource(hardware.target, timing.given)
