"""When each operation of a routed circuit runs, and which of them set its duration."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from qiskit.circuit import QuantumCircuit
from qiskit.converters import circuit_to_dag
from qiskit.exceptions import QiskitError
from qiskit.transpiler import Layout

from ..io.devices import LoadedDevice
from ..model.solution import Solution
from ..transpiler.passes import GateTiming


class Span(NamedTuple):
    """One operation in time. A timeline lists them in an order in which they can run."""

    label: str
    sites: tuple[int, ...]
    start: float
    end: float
    wires: tuple[Hashable, ...]
    """Its qubits and classical wires."""
    bridge: bool = False
    """Whether it is a bridge, over the middle one of its three sites, or one of a bridge's CX."""

    def scaled(self, factor: float) -> Span:
        return self._replace(start=self.start * factor, end=self.end * factor)


def solution_timeline(solution: Solution) -> list[Span]:
    spans = []
    for step in solution.schedule:
        sites = step.qubits if step.via is None else (step.qubits[0], step.via, step.qubits[1])
        label = "swap" if step.gate is None else f"g{step.gate}"
        end = step.start + step.duration
        spans.append(Span(label, sites, step.start, end, sites, bridge=step.via is not None))
    return spans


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
) -> float:
    if durations is None and device.has_durations:
        # Far quicker, but only for a circuit whose every duration the Target lists.
        with suppress(QiskitError):
            return float(circuit.estimate_duration(device.target))
    return max((span.end for span in circuit_timeline(circuit, device, durations)), default=0.0)


def with_bridges_marked(spans: Sequence[Span], bridges: int) -> list[Span]:
    """Marks the runs of four CX that are bridges, unless translation has changed their number."""
    following: list[dict[int, int]] = [{} for _ in spans]
    last_on: dict[int, int] = {}
    for index, span in enumerate(spans):
        for site in span.sites:
            if site in last_on:
                following[last_on[site]][site] = index
            last_on[site] = index

    def run_through(middle: int, index: int) -> list[int]:
        run = [index]
        while len(run) < 4 and middle in following[run[-1]]:
            run.append(following[run[-1]][middle])
        pairs = [spans[i].sites for i in run if spans[i].label == "cx" and i not in marked]
        alternate = len(pairs) == 4 and pairs[:2] == pairs[2:] and len({*pairs[0], *pairs[1]}) == 3
        return run if alternate and pairs[0].index(middle) != pairs[1].index(middle) else []

    marked: set[int] = set()
    for index, span in enumerate(spans):
        for site in span.sites:
            marked.update(run_through(site, index))
    if len(marked) != 4 * bridges:
        return list(spans)
    return [span._replace(bridge=index in marked) for index, span in enumerate(spans)]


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
