"""A lower bound on the moves of a long circuit, as a sum over segments solved one by one.

A segment is all gates between two anchors: those that descend from the first and lead to the
second. Its moves fall between the anchors in any routing, so along a chain of anchors they add up.
"""

from __future__ import annotations

import heapq
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....kernel import _native
from ....model.model import NONE, Kind, Model
from ....model.pricing import price
from .. import tuning
from ..run import Run
from .searches import new_prover
from .torus import torus_around


class _Gate(NamedTuple):
    first: int
    second: int
    first_group: int
    second_group: int
    bridgeable: bool


_Segment = tuple[_Gate, ...]


class Segments:
    """Raises the run's count of needed moves with ever wider segments."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._known: dict[_Segment, int] = {}

    def raise_bound(self, work: int) -> None:
        """Spend about ``work``, unless reading the circuit would already take that."""
        run, source = self._run, tuning.SEGMENTS.name
        until, count = run.monitor.work + work, len(run.gate_qubits)
        if not 0 < count * tuning.SEGMENT_WORK_PER_GATE <= work:
            return
        run.monitor.charge(count * tuning.SEGMENT_WORK_PER_GATE)
        # Where moves are the objective, the proof itself has tried the whole circuit.
        if not run.pricing.counts_moves and count <= tuning.MOST_GATES_AS_ONE_SEGMENT:
            run.need_swaps(self._solve(_renamed(self._gates), work // 2), source=source)
        heights = self._graph[1]
        for width in tuning.SEGMENT_WIDTHS:
            anchor, total = heights.index(max(heights)), 0
            while anchor != NONE and run.open and (left := until - run.monitor.work) > 0:
                anchor, segment = self._next_segment(anchor, width)
                if segment not in self._known:
                    grant = min(left, tuning.MOST_WORK_PER_SEGMENT)
                    self._known[segment] = self._solve(segment, grant)
                total += self._known[segment]
            if total > run.least_swaps:
                run.need_swaps(total, source=source)

    @cached_property
    def _gates(self) -> list[_Gate]:
        model = self._run.model
        ops = np.flatnonzero(model.kinds == Kind.GATE)
        slots = model.wire_starts[ops, None] + np.arange(2)
        groups = slots if model.groups is None else model.groups[slots]
        bridgeable = np.isin(ops, () if model.bridgeable is None else model.bridgeable)
        rows = np.column_stack([model.wires[slots], groups, bridgeable])
        return list(map(_Gate._make, rows.tolist()))

    @cached_property
    def _graph(self) -> tuple[list[list[int]], list[int]]:
        """For each gate, some that must follow it, and the longest path from it."""
        gates = self._gates
        successors: list[list[int]] = [[] for _ in gates]
        heights = [0] * len(gates)
        # Per qubit: its earliest group so far, the gates in that, and those in the one after.
        upcoming: dict[int, tuple[int, list[int], list[int]]] = {}
        for index in reversed(range(len(gates))):
            gate, after = gates[index], successors[index]
            for qubit, group in ((gate.first, gate.first_group), (gate.second, gate.second_group)):
                latest, peers, later = upcoming.get(qubit, (NONE, [], []))
                if latest != group:
                    peers, later = [], peers[-tuning.MOST_SUCCESSORS_PER_QUBIT :]
                    upcoming[qubit] = (group, peers, later)
                peers.append(index)
                after += later
            repeats = len(after) == 2 and after[0] == after[1]
            heights[index] = max((heights[each] + (not repeats) for each in after), default=0)
        return successors, heights

    def _next_segment(self, anchor: int, width: int) -> tuple[int, _Segment]:
        """The largest segment of at most ``width`` qubits that stays near the longest path."""
        gates, (successors, heights) = self._gates, self._graph
        # Per gate reached: its ancestors since the anchor as bits of `visited`, and their qubits.
        inherited: dict[int, tuple[int, int]] = {anchor: (0, 0)}
        queue = [anchor]
        visited: list[int] = []
        best = (-1, anchor, 0)
        while queue and len(visited) < width * tuning.SEGMENT_GATES_PER_QUBIT:
            gate = heapq.heappop(queue)
            members, used = inherited[gate]
            members |= 1 << len(visited)
            used |= 1 << gates[gate].first | 1 << gates[gate].second
            visited.append(gate)
            if used.bit_count() > width:
                continue
            if gate != anchor:
                best = max(best, (members.bit_count() + heights[gate], gate, members))
            for successor in successors[gate]:
                if successor not in inherited:
                    heapq.heappush(queue, successor)
                others, others_used = inherited.get(successor, (0, 0))
                inherited[successor] = (others | members, others_used | used)
        self._run.monitor.charge(len(visited) * tuning.SEGMENT_WORK_PER_VISIT)

        _, end, members = best
        segment = [gates[gate] for bit, gate in enumerate(visited) if members >> bit & 1]
        if gates[end].bridgeable:
            # Its bridge belongs to the next segment, and must not count twice.
            del segment[-1:]
        return (NONE if end == anchor else end), _renamed(segment)

    def _solve(self, segment: _Segment, work: int) -> int:
        run = self._run
        if len({frozenset(gate[:2]) for gate in segment}) < 3:
            return 0
        run.monitor.charge(tuning.SEGMENT_SETUP_WORK)
        model = _model_of(segment, run.model)
        pricing = price(model, "swaps")
        if (torus := torus_around(run.topology)) is not None:
            prover = new_prover(
                torus.relax(model, pricing, layered=False), torus.symmetries, torus.num_sites
            )
        else:
            instance = _native.Instance(run.topology.device, model, pricing, False)
            prover = new_prover(instance, run.symmetries, model.num_sites)
        enough = len(segment) * model.num_sites
        prover.run(enough, work, run.monitor)
        return prover.lower_bound


def _renamed(gates: list[_Gate]) -> _Segment:
    """Qubits and groups numbered by first use, so that a pattern that recurs is solved once."""
    names: dict[int, int] = {}
    groups: dict[tuple[int, int], int] = {}
    return tuple(
        _Gate(
            names.setdefault(first, len(names)),
            names.setdefault(second, len(names)),
            groups.setdefault((first, first_group), len(groups)),
            groups.setdefault((second, second_group), len(groups)),
            bridgeable,
        )
        for first, second, first_group, second_group, bridgeable in gates
    )


def _model_of(segment: _Segment, whole: Model) -> Model:
    """These gates, taking no time, on the same device with a free layout."""
    rows = np.array(segment, np.int32)
    count, qubits = len(segment), int(rows[:, :2].max()) + 1
    zeros, nones = np.zeros(count, np.int32), np.full(count, NONE, np.int32)
    no_time = np.zeros(count, np.int64)
    return replace(
        whole,
        num_qubits=qubits,
        num_wires=qubits,
        kinds=np.full(count, Kind.GATE, np.int32),
        wire_starts=2 * np.arange(count + 1, dtype=np.int32),
        wires=rows[:, :2].ravel(),
        layers=zeros,
        durations=no_time,
        duration_rows=nones,
        arc_durations=whole.arc_durations[:0],
        site_durations=whole.site_durations[:0],
        natives=zeros,
        merged_natives=nones,
        merged_durations=no_time,
        merged_duration_rows=nones,
        readouts=zeros,
        groups=None if whole.groups is None else rows[:, 2:4].ravel(),
        bridgeable=np.flatnonzero(rows[:, 4]).astype(np.int32) if rows[:, 4].any() else None,
        initial_layout=None,
    )
