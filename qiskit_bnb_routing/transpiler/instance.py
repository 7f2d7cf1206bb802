"""Operations on a device, as the solver's model and with the way back from its numbers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from ..model.graphs import interacting_pairs
from ..model.model import NONE, Indices, Kind, Model, Ticks
from .hardware import Device, Floats, Hardware
from .natives import Natives
from .operations import Operation, layers_of, wires_of
from .timing import Times, Timing

Placement = Mapping[int, int]
"""The physical qubit of each qubit of the circuit."""


@dataclass(frozen=True)
class Costs:
    """Where the numbers in a model come from."""

    hardware: Hardware
    timing: Timing
    natives: Natives
    folded: bool
    """Whether single-qubit gates add their time to the next two-qubit gate, as in the paper."""


@dataclass(frozen=True, eq=False)
class Instance:
    """A model, and what its operations, qubits and sites stand for."""

    model: Model
    operations: Sequence[Operation]
    qubits: list[int]
    device: Device

    def layout(self, placement: Placement) -> Indices | None:
        """``placement`` in the model's numbers, or None if it leaves the device."""
        sites = [self.device.site_of.get(placement[qubit], NONE) for qubit in self.qubits]
        return None if NONE in sites else np.array(sites, np.int32)

    def fits(self, layout: Indices) -> bool:
        """Whether every gate is on an edge under ``layout``."""
        edges = set(map(frozenset, self.model.edges.tolist()))
        return edges.issuperset(map(frozenset, layout[interacting_pairs(self.model)].tolist()))

    def placement(self, layout: Indices) -> dict[int, int]:
        return dict(zip(self.qubits, self.device.sites[layout].tolist(), strict=True))


def used_qubits(operations: Sequence[Operation]) -> list[int]:
    return sorted(set(chain.from_iterable(operation.qubits for operation in operations)))


def build_instance(
    operations: Sequence[Operation],
    qubits: list[int],
    device: Device,
    costs: Costs,
    *,
    fixed: Placement | None = None,
) -> Instance:
    """The model of ``operations`` on ``qubits``, which start at ``fixed`` if that is given."""
    wire_lists = [wires_of(operation) for operation in operations]
    wire_starts = np.cumsum([0, *map(len, wire_lists)], dtype=np.int32)
    named = np.fromiter(chain.from_iterable(wire_lists), np.int32)
    wires = np.where(named < 0, len(qubits) + ~named, np.searchsorted(qubits, named))
    layout = None if fixed is None else [device.site_of[fixed[qubit]] for qubit in qubits]
    clock = _Clock(operations, device, costs)
    model = Model(
        num_qubits=len(qubits),
        num_sites=len(device.sites),
        num_wires=len(qubits) - int(named.min(initial=0)),
        edges=device.edges,
        kinds=np.array([int(operation.kind) for operation in operations], np.int32),
        wire_starts=wire_starts,
        wires=wires.astype(np.int32),
        layers=np.array(layers_of(operations), np.int32),
        durations=clock.durations,
        duration_rows=clock.rows,
        arc_durations=clock.arc_table,
        site_durations=clock.site_table,
        swap_durations=clock.swap_durations,
        natives=np.array([operation.natives for operation in operations], np.int32),
        swap_natives=costs.natives.swap,
        merged_natives=np.array([op.merged_natives for op in operations], np.int32),
        merged_durations=clock.merged_durations,
        merged_duration_rows=clock.merged_rows,
        readouts=np.array([operation.name == "measure" for operation in operations], np.int32),
        initial_layout=None if layout is None else np.array(layout, np.int32),
        tick=clock.tick,
    )
    return Instance(model, operations, qubits, device)


class _Clock:
    """A model's durations in ticks. Rows are shared, and a level one is no row at all."""

    def __init__(self, operations: Sequence[Operation], device: Device, costs: Costs) -> None:
        timing = costs.timing
        instant = timing.constant(0.0)
        plain = [timing.of(operation) for operation in operations]
        merged = [
            instant if op.merged_natives == NONE else timing.of_natives(op.merged_natives)
            for op in operations
        ]
        by_arc = {t for t, op in zip(plain, operations, strict=True) if op.kind == Kind.GATE}
        by_arc.update(merged, [timing.swap])
        arcs = (2 * device.couplers[:, np.newaxis] + np.arange(2)).ravel()
        distinct = list(dict.fromkeys(chain([timing.swap], plain, merged)))
        self.tick, ticks = timing.in_ticks(
            _at(times, arcs if times in by_arc else device.sites) for times in distinct
        )

        arc_rows: dict[bytes, int] = {}
        site_rows: dict[bytes, int] = {}
        level, rows = np.zeros(len(distinct), np.int64), np.full(len(distinct), NONE, np.int32)
        for index, (times, row) in enumerate(zip(distinct, ticks, strict=True)):
            if index == 0 and times not in plain:
                continue
            if len(row) and row.min() < row.max():
                table = arc_rows if times in by_arc else site_rows
                rows[index] = table.setdefault(row.tobytes(), len(table))
            else:
                level[index] = row.max(initial=0)
        self.arc_table = _table(arc_rows, len(arcs))
        self.site_table = _table(site_rows, len(device.sites))
        self.swap_durations: Ticks = np.resize(ticks[0], (len(device.edges), 2)).min(axis=1)

        index_of = {times: index for index, times in enumerate(distinct)}.__getitem__
        plain_at = np.fromiter(map(index_of, plain), np.intp)
        merged_at = np.fromiter(map(index_of, merged), np.intp)
        self.durations, self.rows = level[plain_at], rows[plain_at]
        self.merged_durations, self.merged_rows = level[merged_at], rows[merged_at]
        if costs.folded:
            typical = [int(np.sort(row)[(len(row) - 1) // 2]) if len(row) else 0 for row in ticks]
            self._fold(operations, [typical[index] for index in plain_at])

    def _fold(self, operations: Sequence[Operation], typical: list[int]) -> None:
        waiting: dict[int, int] = {}
        for index, operation in enumerate(operations):
            if operation.kind == Kind.GATE:
                longer = max(waiting.pop(qubit, 0) for qubit in operation.qubits)
                self.durations[index] += longer
                self.merged_durations[index] += longer
            elif len(operation.qubits) == 1:
                (qubit,) = operation.qubits
                waiting[qubit] = waiting.get(qubit, 0) + typical[index]
                self.durations[index], self.rows[index] = 0, NONE


def _at(times: Times, places: Indices) -> Floats:
    return times.values if len(times.values) == 1 else times.values[places]


def _table(rows: dict[bytes, int], width: int) -> Ticks:
    return np.frombuffer(b"".join(rows), np.int64).reshape(len(rows), width).copy()
