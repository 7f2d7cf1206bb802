"""When each operation of a routed circuit runs, and which of them set its duration."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from qiskit.circuit import QuantumCircuit
from qiskit.converters import circuit_to_dag
from qiskit.transpiler import Layout

from ..io.devices import DeviceLike, LoadedDevice, load_device
from ..model.solution import Solution
from ..support.extras import require
from ..transpiler.passes import GateTiming

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Span(NamedTuple):
    """One operation in time. A timeline lists them in an order in which they can run."""

    label: str
    sites: tuple[int, ...]
    start: float
    end: float
    wires: tuple[Hashable, ...]
    """Its qubits and classical wires."""

    def scaled(self, factor: float) -> Span:
        return self._replace(start=self.start * factor, end=self.end * factor)


def solution_timeline(solution: Solution) -> list[Span]:
    return [
        Span(
            "swap" if step.gate is None else f"g{step.gate}",
            step.qubits,
            step.start,
            step.start + step.duration,
            step.qubits,
        )
        for step in solution.schedule
    ]


def circuit_timeline(
    circuit: QuantumCircuit, device: LoadedDevice | None, durations: Mapping[str, float] | None
) -> list[Span]:
    """Starts everything as soon as possible, with the durations that the search uses."""
    dag = circuit_to_dag(circuit, copy_operations=False)
    timing = GateTiming(None if device is None else device.target, durations=durations)
    timing.property_set["layout"] = Layout.generate_trivial_layout(*dag.qubits)
    timing.run(dag)
    duration_of = timing.property_set["bnb_durations"]
    site_of = {qubit: site for site, qubit in enumerate(dag.qubits)}
    free_at: dict[Hashable, float] = {}
    spans = []
    for node in dag.topological_op_nodes():
        wires = tuple(wire for _, _, wire in dag.edges(node))
        start = max((free_at.get(wire, 0.0) for wire in wires), default=0.0)
        end = start + duration_of.get(node, 0.0)
        free_at.update(dict.fromkeys(wires, end))
        spans.append(
            Span(node.name, tuple(map(site_of.__getitem__, node.qargs)), start, end, wires)
        )
    return spans


def circuit_duration(
    circuit: QuantumCircuit, device: LoadedDevice, durations: Mapping[str, float] | None
) -> float | None:
    """None where control flow decides what runs."""
    if circuit.has_control_flow_op():
        return None
    return max((span.end for span in circuit_timeline(circuit, device, durations)), default=0.0)


def critical_path(spans: Sequence[Span]) -> list[Span]:
    """A chain from time zero to the end, in which each operation waits for the one before."""
    last_on: dict[Hashable, int] = {}
    awaited: list[int | None] = []
    for index, span in enumerate(spans):
        earlier = (last_on[wire] for wire in span.wires if wire in last_on)
        awaited.append(max(earlier, key=lambda other: spans[other].end, default=None))
        last_on.update(dict.fromkeys(span.wires, index))
    path = []
    link = max(range(len(spans)), key=lambda index: spans[index].end, default=None)
    while link is not None:
        path.append(spans[link])
        link = awaited[link]
    return path[::-1]


def plot_schedule(
    routed: Solution | QuantumCircuit,
    device: DeviceLike | None = None,
    *,
    durations: Mapping[str, float] | None = None,
) -> Figure:
    """Draws a timeline per physical qubit, with the SWAPs and the critical path marked.

    Args:
        routed: A result of `solve`, or a routed circuit. Translation turns SWAPs into native gates;
            to see them on a backend, use ``route(circuit, backend, translate=False)``.
        device: The source of a circuit's durations, in any form that `route` takes. Without one
            that has durations, they are the paper's: 1 for one qubit, 4 for two, 15 for a SWAP.
        durations: Gate name to duration, ahead of the device's.

    Returns:
        A matplotlib figure. A notebook shows it, and its ``savefig`` writes it.

    Raises:
        ImportError: The plot extra is missing.
        ValueError: The circuit is not as wide as the device, so it was not routed for it.
    """
    require("plot", purpose="plotting")
    from .schedule_plot import schedule_figure

    if isinstance(routed, Solution):
        if device is not None or durations is not None:
            raise TypeError("a Solution has its own times, so it takes no device or durations")
        return schedule_figure(solution_timeline(routed), False, routed.swaps)
    if not isinstance(routed, QuantumCircuit):
        raise TypeError(f"expected a Solution or a QuantumCircuit, not {type(routed).__name__}")
    loaded = None if device is None else load_device(device)
    if loaded is not None and loaded.num_qubits not in (None, routed.num_qubits):
        raise ValueError(
            f"the circuit has {routed.num_qubits} qubits and {loaded.name} has "
            f"{loaded.num_qubits}: route it for that device first"
        )
    spans = circuit_timeline(routed, loaded, durations)
    swaps = routed.count_ops().get("swap", 0) or routed.metadata.get("bnb", {}).get("swaps")
    return schedule_figure(spans, loaded is not None and loaded.has_durations, swaps)
