"""A model and its pricing as plain lists, with the paper's measures delta and lambda."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import rustworkx as rx

from ...model.graphs import graph_of
from ...model.model import NONE, Kind, Model
from ...model.pricing import Pricing


@dataclass(slots=True, eq=False)
class OperationEntry:
    """A gate g_i of the paper, or one of the other operations that real circuits have."""

    index: int
    kind: int
    wires: list[int]
    qubits: list[int]
    turns: list[int]
    """How many operations come before it on each of its wires."""
    groups: list[Group]
    """One for each of its wires."""
    mergeable: bool
    bridgeable: bool
    least_duration: int = 0
    least_charge: int = 0
    delta: int = 0
    """The least time from its start to the end of the circuit."""
    needs_place: bool = True
    """False if no cost depends on where its qubits are, or on when they are there."""
    leaves_no_choice: bool = False
    """True if nothing is lost by running it as soon as it is ready."""
    gates_in_lower_layers: int = 0


@dataclass(slots=True, eq=False)
class Group:
    """Neighbours on a wire that may run in any order. In the paper, each group is one gate."""

    first_turn: int
    operations: list[OperationEntry] = field(default_factory=list)
    time_before: int = 0
    """The least time of the wire's earlier groups. The paper's lambda is a difference of two."""
    time_through: int = 0
    """The same, with this group."""
    merges_through: int = 0
    """The gates in this group and earlier ones that could carry a SWAP with them."""


def delta_of(operations: list[OperationEntry]) -> int:
    """The least time to the end of the circuit, from the first start of one group's operations.

    They share a wire and so run in series, and whichever is last still has its successors.
    """
    if len(operations) == 1:
        return operations[0].delta
    in_series = sum(op.least_duration for op in operations)
    after_last = min((op.delta - op.least_duration for op in operations), default=0)
    return max([in_series + after_last, *(op.delta for op in operations)])


class ModelTables:
    """What stays the same throughout a search."""

    def __init__(self, model: Model, pricing: Pricing, layered: bool) -> None:
        self.model, self.pricing, self.layered = model, pricing, layered
        self.timed = pricing.duration_weight > 0
        self._read_device()
        self._read_circuit()
        self._measure_operations()
        self._measure_groups()

    def distances_from(self, site: int) -> dict[int, int]:
        """The hops to every site that can be reached."""
        if site not in self._distances:
            layers = enumerate(rx.bfs_layers(self._graph, [site]))
            self._distances[site] = {other: hops for hops, layer in layers for other in layer}
        return self._distances[site]

    def open_group(self, wire: int, done: int) -> tuple[Group, list[OperationEntry]]:
        """The first group of ``wire`` that the mask ``done`` leaves unfinished, and its rest."""
        group = self.group_at[wire][done.bit_count()]
        if not (done := done >> group.first_turn):
            return group, group.operations
        return group, [op for bit, op in enumerate(group.operations) if not done >> bit & 1]

    def duration(self, op: OperationEntry, place: int, merged: bool = False) -> int:
        """The time ``op`` takes at ``place``, which is an arc for a gate and otherwise a site."""
        model, index = self.model, op.index
        fixed: int = (model.merged_durations if merged else model.durations).item(index)
        row = (model.merged_duration_rows if merged else model.duration_rows).item(index)
        if row == NONE:
            return fixed
        table = model.arc_durations if op.kind == Kind.GATE else model.site_durations
        return fixed + int(table[row, place])

    def charge(self, op: OperationEntry, place: int, merged: bool = False) -> int:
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
        bridgeable = set() if model.bridgeable is None else set(model.bridgeable.tolist())
        numbers = range(len(all_wires)) if model.groups is None else model.groups.tolist()
        last_number = [NONE] * model.num_wires
        self.operations: list[OperationEntry] = []
        # The paper's C^q as the group of each turn, and the gates of each pair of qubits.
        self.group_at: list[list[Group]] = [[] for _ in range(model.num_wires)]
        self.on_pair: dict[tuple[int, int], list[OperationEntry]] = defaultdict(list)
        for index, (start, end) in enumerate(pairwise(model.wire_starts.tolist())):
            wires = all_wires[start:end]
            qubits = [wire for wire in wires if wire < model.num_qubits]
            op = OperationEntry(
                index, kinds[index], wires, qubits, [], [], mergeable[index], index in bridgeable
            )
            self.operations.append(op)
            for wire, number in zip(wires, numbers[start:end], strict=True):
                queue = self.group_at[wire]
                group = queue[-1] if number == last_number[wire] else Group(len(queue))
                last_number[wire] = number
                op.turns.append(len(queue))
                op.groups.append(group)
                group.operations.append(op)
                queue.append(group)
            if op.kind == Kind.GATE:
                self.on_pair[min(qubits), max(qubits)].append(op)
        # An empty group follows the last, so that every wire always has an open one.
        for queue in self.group_at:
            queue.append(Group(len(queue)))
        # The most operations that can wait in open groups at once, counted on each wire.
        self.most_open = sum(
            max(len(group.operations) for group in queue) for queue in self.group_at
        )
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
                # On classical wires alone it has no place, but may still delay others of its group.
                competes = not op.qubits and any(len(group.operations) > 1 for group in op.groups)
                op.leaves_no_choice = op.kind == Kind.LOCAL and not (op.needs_place or competes)
            op.delta = op.least_duration + max((delta_on_wire[w] for w in op.wires), default=0)
            for wire, turn, group in zip(op.wires, op.turns, op.groups, strict=True):
                if turn == group.first_turn:
                    delta_on_wire[wire] = delta_of(group.operations)
        self.least_makespan = max([0, *delta_on_wire, *(op.delta for op in self.wireless)])
        self.has_free_operations = any(op.leaves_no_choice for op in self.operations)
        self.least_charges = sum(op.least_charge for op in self.operations)

    def _measure_groups(self) -> None:
        for queue in self.group_at:
            time = merges = 0
            for turn, group in enumerate(queue):
                if turn == group.first_turn:
                    group.time_before = time
                    time += sum(op.least_duration for op in group.operations)
                    merges += sum(op.mergeable for op in group.operations)
                    group.time_through, group.merges_through = time, merges
