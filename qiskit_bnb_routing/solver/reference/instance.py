"""A model and its pricing as plain lists, with the paper's measures delta and lambda."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np
import rustworkx as rx

from ...model.graphs import graph_of
from ...model.model import NONE, Kind, Model
from ...model.pricing import Pricing


@dataclass(slots=True)
class Operation:
    """A gate g_i of the paper, or one of the other operations that real circuits have."""

    index: int
    kind: int
    wires: list[int]
    qubits: list[int]
    turns: list[int]
    """How many operations come before it on each of its wires."""
    mergeable: bool
    least_duration: int = 0
    least_charge: int = 0
    delta: int = 0
    """The least time from its start to the end of the circuit."""
    needs_place: bool = True
    """False if no cost depends on where its qubits are, or on when they are there."""
    gates_in_lower_layers: int = 0


class Instance:
    """What stays the same throughout a search."""

    def __init__(self, model: Model, pricing: Pricing, layered: bool) -> None:
        self.model, self.pricing, self.layered = model, pricing, layered
        self.timed = pricing.duration_weight > 0
        self._read_device()
        self._read_circuit()
        self._measure_operations()
        self._measure_wires()

    def distances_from(self, site: int) -> dict[int, int]:
        """The hops to every site that can be reached."""
        if site not in self._distances:
            layers = enumerate(rx.bfs_layers(self._graph, [site]))
            self._distances[site] = {other: hops for hops, layer in layers for other in layer}
        return self._distances[site]

    def duration(self, op: Operation, place: int, merged: bool = False) -> int:
        """The time ``op`` takes at ``place``, which is an arc for a gate and otherwise a site."""
        model, index = self.model, op.index
        fixed: int = (model.merged_durations if merged else model.durations).item(index)
        row = (model.merged_duration_rows if merged else model.duration_rows).item(index)
        if row == NONE:
            return fixed
        table = model.arc_durations if op.kind == Kind.GATE else model.site_durations
        return fixed + int(table[row, place])

    def charge(self, op: Operation, place: int, merged: bool = False) -> int:
        """What ``op`` adds to the cost at ``place``, apart from its time."""
        if op.kind == Kind.GATE:
            units: int = (self.pricing.merged_units if merged else self.pricing.units).item(
                op.index
            )
            return units * self._edge_prices[place // 2]
        return self._readout_prices[place] if self.model.readouts[op.index] else 0

    def _read_device(self) -> None:
        model = self.model
        self._graph = graph_of(model.num_sites, model.edges)
        self._distances: dict[int, dict[int, int]] = {}
        self.edges: list[list[int]] = model.edges.tolist()
        # arcs[v][w] is the arc from v to w.
        self.arcs: list[dict[int, int]] = [{} for _ in range(model.num_sites)]
        for edge, (v, w) in enumerate(self.edges):
            self.arcs[v][w], self.arcs[w][v] = 2 * edge, 2 * edge + 1
        self._edge_prices: list[int] = self.pricing.edge_prices.tolist()
        self._readout_prices: list[int] = self.pricing.readout_prices.tolist()
        self.swap_durations: list[int] = model.swap_durations.tolist()
        self.swap_charges = [self.pricing.swap_units * price for price in self._edge_prices]
        self.least_swap_duration = min(self.swap_durations, default=0)
        self.least_swap_charge = min(self.swap_charges, default=0)

    def _read_circuit(self) -> None:
        model = self.model
        all_wires, kinds = model.wires.tolist(), model.kinds.tolist()
        mergeable = (self.pricing.merged_units != NONE).tolist()
        self.operations: list[Operation] = []
        # The paper's C^q, and the gates that each pair of qubits has in common.
        self.on_wire: list[list[Operation]] = [[] for _ in range(model.num_wires)]
        self.on_pair: dict[tuple[int, int], list[Operation]] = defaultdict(list)
        for index, (start, end) in enumerate(pairwise(model.wire_starts.tolist())):
            wires = all_wires[start:end]
            qubits = [wire for wire in wires if wire < model.num_qubits]
            turns = [len(self.on_wire[wire]) for wire in wires]
            op = Operation(index, kinds[index], wires, qubits, turns, mergeable[index])
            self.operations.append(op)
            for wire in wires:
                self.on_wire[wire].append(op)
            if op.kind == Kind.GATE:
                self.on_pair[min(qubits), max(qubits)].append(op)
        # Operations on no wire at all stay out of the search. They only bound the makespan.
        self.wireless = [op for op in self.operations if not op.wires]
        self.finals = [op for op in self.operations if op.wires and op.kind == Kind.FINAL]

    def _measure_operations(self) -> None:
        model, pricing = self.model, self.pricing
        # The last entry of each list of row minima serves the row NONE.
        longest = np.iinfo(np.int64).max
        arc_least = [*model.arc_durations.min(axis=1, initial=longest).tolist(), 0]
        site_least = [*model.site_durations.min(axis=1, initial=longest).tolist(), 0]
        least_price = min(self._edge_prices, default=0)
        least_readout = min(self._readout_prices, default=0)
        readouts_differ = len(set(self._readout_prices)) > 1
        layers = sorted(model.layers[model.kinds == Kind.GATE].tolist())
        delta_on_wire = [0] * model.num_wires
        for op in reversed(self.operations):
            index = op.index
            row, time = model.duration_rows.item(index), model.durations.item(index)
            if op.kind == Kind.GATE:
                time, units = time + arc_least[row], pricing.units.item(index)
                if op.mergeable:
                    merged_row = model.merged_duration_rows.item(index)
                    time = min(time, model.merged_durations.item(index) + arc_least[merged_row])
                    units = min(units, pricing.merged_units.item(index))
                op.least_duration, op.least_charge = time, units * least_price
                op.gates_in_lower_layers = bisect_left(layers, model.layers.item(index))
            else:
                readout = bool(model.readouts.item(index))
                op.least_duration, op.least_charge = time + site_least[row], readout * least_readout
                shapes_time = self.timed and (time > 0 or row != NONE or len(op.wires) > 1)
                op.needs_place = bool(op.qubits) and (shapes_time or (readout and readouts_differ))
            op.delta = op.least_duration + max((delta_on_wire[w] for w in op.wires), default=0)
            for wire in op.wires:
                delta_on_wire[wire] = op.delta
        self.least_makespan = max((op.delta for op in self.operations), default=0)
        self.least_charges = sum(op.least_charge for op in self.operations)

    def _measure_wires(self) -> None:
        # The paper's lambda(q, i) - lambda(q, j) is a difference of two of these running sums.
        self.time_before = [
            list(accumulate((op.least_duration for op in ops), initial=0)) for ops in self.on_wire
        ]
        self.merges_before = [
            list(accumulate((int(op.mergeable) for op in ops), initial=0)) for ops in self.on_wire
        ]
