"""The one builder of the solver's model, and the way back from its numbers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from operator import attrgetter
from typing import Final

import numpy as np

from ...model.model import NONE, Indices, Kind, Model, Ticks
from ..circuit_op import CircuitOp, Role, is_bridgeable, layers_of, wires_of
from ..policy import Policy
from ..target.hardware import Hardware, Region
from ..target.ticks import Times, tick_of
from ..target.timing import Timing
from .commutation import group_numbers

Placement = Mapping[int, int]
"""The physical qubit of each qubit of the circuit."""

_PRICE: Final = attrgetter(
    *("name", "role", "kind", "natives", "merged_natives"),
    *("resynthesised", "pulses", "merged_pulses", "shape"),
)
"""Operations that agree in this cost the same, so that only one of them needs pricing."""


@dataclass(frozen=True, eq=False)
class Encoding:
    """A model, and what its operations, qubits and sites stand for."""

    model: Model
    operations: Sequence[CircuitOp]
    qubits: list[int]
    region: Region
    mixes_readouts: bool
    """Whether it measures in ways whose errors differ, while the model knows only one."""

    def placement(self, layout: Indices) -> dict[int, int]:
        return dict(zip(self.qubits, self.region.sites[layout].tolist(), strict=True))


@dataclass(frozen=True)
class Encoder:
    """Builds models on one region of one device."""

    hardware: Hardware
    region: Region
    timing: Timing
    swap_natives: int

    def encode(
        self, operations: Sequence[CircuitOp], policy: Policy, fixed: Placement | None
    ) -> Encoding:
        """The model of ``operations``, whose qubits start at ``fixed`` if that is given."""
        numbers: dict[object, int] = {}
        prices = [numbers.setdefault(key, len(numbers)) for key in map(_PRICE, operations)]
        samples = list(dict(zip(prices, operations, strict=True)).values())
        price_of = np.array(prices, np.intp)

        def column(values: Sequence[int]) -> Indices:
            return np.array(values, np.int32)[price_of]

        wire_lists = [wires_of(op) if op.classical else op.qubits for op in operations]
        wire_starts = np.cumsum([0, *map(len, wire_lists)], dtype=np.int32)
        qubits, num_wires, wires = _numbered(np.fromiter(chain.from_iterable(wire_lists), np.int32))
        kinds = column([op.kind for op in samples])
        layers = layers_of(operations) if policy.layered else np.where(kinds == Kind.GATE, 0, NONE)
        bridgeable = np.flatnonzero(column([is_bridgeable(op) for op in samples]))
        clock = _Clock(samples, price_of, self.region, self.timing)
        if policy.paper_timing:
            clock.fold(operations)

        is_readout = [self._is_readout(op) for op in samples]
        readouts = Counter(
            {samples[p].name: np.count_nonzero(price_of == p) for p in np.flatnonzero(is_readout)}
        )
        edge_errors = readout_errors = None
        if policy.wants_error_rates(self.hardware, is_fixed=fixed is not None):
            # Where they only choose between equals, single-qubit gates can count too.
            edge_errors, readout_errors = self.hardware.error_ticks(
                self.region,
                readouts.most_common(1)[0][0] if readouts else "measure",
                with_pulses=policy.objective != "error",
            )
        model = Model(
            num_qubits=len(qubits),
            num_sites=len(self.region.sites),
            num_wires=num_wires,
            edges=self.region.edges,
            kinds=kinds,
            wire_starts=wire_starts,
            wires=wires,
            layers=np.asarray(layers, np.int32),
            durations=clock.durations,
            duration_rows=clock.rows,
            arc_durations=clock.arc_table,
            site_durations=clock.site_table,
            swap_durations=clock.swap_durations,
            natives=column([op.natives for op in samples]),
            swap_natives=self.swap_natives,
            merged_natives=column([op.merged_natives for op in samples]),
            merged_durations=clock.merged_durations,
            merged_duration_rows=clock.merged_rows,
            readouts=column(is_readout),
            edge_errors=edge_errors,
            readout_errors=readout_errors,
            groups=_groups(operations, policy, wires, np.repeat(kinds, np.diff(wire_starts))),
            bridgeable=bridgeable.astype(np.int32) if policy.bridges and len(bridgeable) else None,
            initial_layout=None if fixed is None else layout_of(fixed, qubits, self.region),
            tick=clock.tick,
        )
        return Encoding(model, operations, qubits, self.region, len(readouts) > 1)

    def _is_readout(self, operation: CircuitOp) -> bool:
        """A device may list measurements of its own, such as one for the middle of a circuit."""
        if operation.role is not Role.OPAQUE:
            return operation.role is Role.MEASURE
        is_listed = operation.name in self.hardware.listings
        return is_listed and len(operation.qubits) == len(operation.classical) == 1


def layout_of(placement: Placement, qubits: Sequence[int], region: Region) -> Indices | None:
    """``placement`` in a model's numbers, or None if it leaves the region."""
    sites = [region.site_of.get(placement[qubit], NONE) for qubit in qubits]
    return None if NONE in sites else np.array(sites, np.int32)


def _numbered(named: Indices) -> tuple[list[int], int, Indices]:
    """The qubits in use, the number of wires, and ``named`` with no gaps and the qubits first."""
    beyond = int(named.max(initial=0)) + 1
    spread = np.where(named < 0, beyond + ~named, named)
    is_used = np.bincount(spread) > 0
    numbers = is_used.cumsum(dtype=np.int32) - np.int32(1)
    return np.flatnonzero(is_used[:beyond]).tolist(), int(is_used.sum()), numbers[spread]


def _groups(
    operations: Sequence[CircuitOp], policy: Policy, wires: Indices, kinds: Indices
) -> Indices | None:
    """None if no other order can cost less. ``kinds`` is parallel to ``wires``."""
    if not policy.commutes:
        return None
    groups = np.array(group_numbers(operations), np.int32)
    keys = wires.astype(np.int64) * len(groups) + groups
    with_gates = np.unique(keys[kinds == Kind.GATE])
    # Only time depends on whether a single-qubit gate passes another gate.
    members = np.isin(keys, with_gates) if policy.minds_time else kinds == Kind.GATE
    return groups if np.count_nonzero(members) > len(with_gates) else None


class _Clock:
    """A model's durations in ticks. Rows are shared, and a level one is no row at all."""

    def __init__(
        self, samples: Sequence[CircuitOp], price_of: np.ndarray, region: Region, timing: Timing
    ) -> None:
        self._plain = [timing.of(sample) for sample in samples]
        merged = [timing.of_merged(sample) for sample in samples]
        self._price_of, self._sites = price_of, region.sites
        self._arcs = (2 * region.couplers[:, np.newaxis] + np.arange(2)).ravel()
        most_steps = len(price_of) * (1 + len(region.sites))
        self.tick = tick_of([timing.swap, *self._plain, *merged], most_steps)

        self._rows: dict[bool, dict[bytes, int]] = {True: {}, False: {}}
        self._entries: dict[tuple[Times, bool], tuple[int, int]] = {}
        on_arcs = [sample.kind == Kind.GATE for sample in samples]
        self.durations, self.rows = self._columns(self._plain, on_arcs)
        self.merged_durations, self.merged_rows = self._columns(merged, on_arcs)
        self.arc_table = _table(self._rows[True], len(self._arcs))
        self.site_table = _table(self._rows[False], len(region.sites))
        swaps = np.resize(self._ticks(timing.swap, on_arcs=True), (len(region.edges), 2))
        self.swap_durations: Ticks = swaps.min(axis=1)

    def _ticks(self, times: Times, *, on_arcs: bool) -> Ticks:
        values = times.values
        if len(values) != 1:
            values = values[self._arcs if on_arcs else self._sites]
        ticks: Ticks = np.rint(values / float(self.tick)).astype(np.int64)
        return ticks

    def _columns(self, times: Sequence[Times], on_arcs: Sequence[bool]) -> tuple[Ticks, Indices]:
        entries = np.array(list(map(self._entry, times, on_arcs)), np.int64).reshape(-1, 2)
        return entries[self._price_of, 0], entries[self._price_of, 1].astype(np.int32)

    def _entry(self, times: Times, on_arcs: bool) -> tuple[int, int]:
        """A duration for all places, and a row to add to it."""
        if (times, on_arcs) not in self._entries:
            row, table = self._ticks(times, on_arcs=on_arcs), self._rows[on_arcs]
            if len(row) and row.min() < row.max():
                self._entries[times, on_arcs] = 0, table.setdefault(row.tobytes(), len(table))
            else:
                self._entries[times, on_arcs] = int(row.max(initial=0)), NONE
        return self._entries[times, on_arcs]

    def fold(self, operations: Sequence[CircuitOp]) -> None:
        """Add the time of single-qubit operations to the next two-qubit gate, as in the paper."""
        waiting: dict[int, int] = {}
        for index, operation in enumerate(operations):
            if operation.kind == Kind.GATE:
                longer = max(waiting.pop(qubit, 0) for qubit in operation.qubits)
                self.durations[index] += longer
                self.merged_durations[index] += longer
            elif len(operation.qubits) == 1:
                (qubit,) = operation.qubits
                typical = self._plain[self._price_of[index]].typical
                waiting[qubit] = waiting.get(qubit, 0) + round(typical / float(self.tick))
                self.durations[index], self.rows[index] = 0, NONE


def _table(rows: dict[bytes, int], width: int) -> Ticks:
    return np.frombuffer(b"".join(rows), np.int64).reshape(len(rows), width).copy()
