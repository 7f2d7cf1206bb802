"""The passes: ``GateTiming``, ``BnBLayout`` and ``BnBSwap``."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from qiskit.circuit import QuantumCircuit, QuantumRegister, Qubit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import (
    AnalysisPass,
    CouplingMap,
    Layout,
    PropertySet,
    Target,
    TransformationPass,
    TranspilerError,
)

from ..model.model import NONE
from . import compat
from .bulk import LazyMapping
from .read.node_times import node_times, part_of_node_times
from .read.outline import Outline
from .read.reader import Reader
from .report import after_earlier
from .router import Routed, Router
from .search import Start
from .settings import Settings, current_options
from .target.hardware import Hardware, coupling_map_of, hardware_of
from .target.listing import listings_of
from .target.timing import Timing, timing_of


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

    def _hardware(self, dag: DAGCircuit) -> tuple[Hardware, bool]:
        """The device as it is now, and whether any qubit can reach any other."""
        if (hardware := hardware_of(self._target, self._coupling_map)) is not None:
            return hardware, False
        # The couplers that the circuit uses as it stands are enough.
        width, dt = dag.num_qubits(), None if self._target is None else self._target.dt
        on = partial(Hardware, listings_of(self._target), dt, width=width)
        circuit = Reader(on(coupling_map_of(width, ()))).read(dag, range(width))
        pairs = Outline.of(circuit.operations, has_blocks=True).pairs
        return on(coupling_map_of(width, pairs)), True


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
        properties = self.property_set
        timing = timing_of(self._hardware(dag)[0], self._durations)
        times = node_times(dag, timing, is_laid_out=properties["layout"] is not None)
        properties["bnb_durations"], properties["bnb_layers"] = times
        properties["bnb_timing"] = TimingSource(self._target, self._durations)


class _RoutingPass(_OnDevice, TransformationPass):
    def __init__(self, target: Target | CouplingMap | None, **options: Any) -> None:
        super().__init__()
        self._set_device(target)
        self._settings = Settings(current_options(**options))
        self._was_called = False
        self.property_set: PropertySet

    def _join_pipeline(self, settings: Settings) -> None:
        """Become a stage of ``transpile``. A Target's own couplers rule, as they do for SABRE."""
        assert settings.pipeline is not None
        self._settings, self._target = settings, settings.pipeline.target
        if self._target is None or self._target.qargs is None:
            self._coupling_map = settings.pipeline.coupling_map

    @property
    def device(self) -> Target | CouplingMap | None:
        """What has the couplers."""
        return self._target if self._coupling_map is None else self._coupling_map

    def __call__(self, circuit: QuantumCircuit, property_set: Any = None) -> QuantumCircuit:
        # Qiskit would carry the layouts of the last call over to this circuit.
        is_used = self._was_called or self.property_set["bnb_schedule"] is not None
        if property_set is None and is_used:
            self.property_set = PropertySet()
        self._was_called = True
        return super().__call__(circuit, property_set)

    def _route(
        self,
        dag: DAGCircuit,
        start: Start,
        hardware: Hardware,
        *,
        all_to_all: bool,
        started: float,
    ) -> Routed:
        """Route ``dag``, and put the report on the result."""
        settings = self._settings
        if all_to_all:
            as_it_stands = {number: wire for wire, number in enumerate(start.numbers)}
            start = Start(start.numbers, start.width, as_it_stands, fixed=True)
            settings = replace(settings, options=replace(settings.options, objective="swaps"))
        timing = self._timing(dag, hardware)
        router = Router(self._target, hardware, timing, settings, started, all_to_all=all_to_all)
        routed = router.route(dag, start)
        metadata, report = dag.metadata or {}, routed.report
        if self.property_set["bnb_schedule"] is not None and "bnb" in metadata:
            report = after_earlier(metadata["bnb"], report)
        routed.dag.metadata = {**metadata, "bnb": report}
        return routed

    def _timing(self, dag: DAGCircuit, hardware: Hardware) -> Timing:
        """From the source that ``GateTiming`` used. If that has not run, do its work too."""
        properties, durations = self.property_set, self._settings.options.durations
        source: TimingSource | None = properties["bnb_timing"]
        if source is not None:
            if source.target is not None and source.target is not self._target:
                couplers = coupling_map_of(hardware.size, hardware.edges)
                hardware = hardware_of(source.target, couplers) or hardware
            return timing_of(hardware, {**(source.durations or {}), **(durations or {})})
        timing = timing_of(hardware, durations)
        if not self._settings.in_pipeline:
            times = partial(part_of_node_times, is_laid_out=properties["layout"] is not None)
            for part, key in enumerate(("bnb_durations", "bnb_layers")):
                properties[key] = LazyMapping(partial(times, part, dag, timing))
            properties["bnb_timing"] = TimingSource(self._target, durations)
        return timing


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
        started, width = time.perf_counter(), dag.num_qubits()
        hardware, all_to_all = self._hardware(dag)
        if width > hardware.size:
            raise TranspilerError(
                f"the circuit has {width} qubits, and the device only {hardware.size}"
            )
        start = Start(range(width), width)
        return self._route(dag, start, hardware, all_to_all=all_to_all, started=started)


class BnBSwap(_RoutingPass):
    """Routes a circuit that is laid out on the whole device, as ``SabreSwap`` does.

    It takes the arguments of :class:`BnBLayout`, and leaves the same report and schedule.
    """

    _may_lay_out = False

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        started, properties = time.perf_counter(), self.property_set
        (hardware, all_to_all), bits = self._hardware(dag), list(dag.qubits)
        if len(bits) != hardware.size:
            raise TranspilerError(
                f"BnBSwap needs a circuit on all {hardware.size} qubits of the device, not on "
                f"{len(bits)}; apply a layout with ancillas first, or use BnBLayout"
            )
        layout: Layout | None = properties["layout"]
        numbers = _virtual_numbers(properties, len(bits))
        placement = {number: site for site, number in enumerate(numbers)}
        width = properties["num_input_qubits"] or len(bits)
        pipeline, level = self._settings.pipeline, self._settings.level
        may_lay_out = (
            self._may_lay_out
            and layout is not None
            and compat.laid_out_by_default(properties, level)
        )
        by_sabre = may_lay_out and compat.found_no_fit(properties)
        start = Start(
            numbers,
            width,
            placement,
            fixed=not may_lay_out,
            tried_to_fit=by_sabre,
            is_random=by_sabre and pipeline is not None and pipeline.seed_transpiler is None,
        )
        routed = self._route(dag, start, hardware, all_to_all=all_to_all, started=started)
        sites = [routed.initial[number] for number in numbers]
        if layout is not None and sites != list(range(len(bits))):
            virtual = [layout[site] for site in range(len(bits))]
            properties["layout"] = _layout(virtual, sites, layout.get_registers())
        _record_routing(properties, routed, bits, numbers, properties["final_layout"])
        return routed.dag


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
