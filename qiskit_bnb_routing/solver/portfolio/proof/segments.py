"""A lower bound on the SWAPs of a long circuit, as a sum over segments solved one by one.

A segment is all gates between two anchors: those that descend from the first and lead to the
second. Its SWAPs fall between the anchors in any routing, so along a chain of anchors they add up.
"""

from __future__ import annotations

import heapq
from dataclasses import replace
from functools import cached_property

import numpy as np

from ....kernel import _native
from ....model.model import NONE, Kind, Model
from ....model.pricing import price
from .. import tuning
from ..run import Run
from ..work import MICROSECOND, MILLISECOND
from .torus import torus_around

_Pairs = tuple[tuple[int, int], ...]

_WIDTHS = (5, 7, 9)
_GATES_PER_QUBIT = 12
_MOST_GATES_AS_ONE_SEGMENT = 60
_WORK_PER_VISIT = 3 * MICROSECOND
_WORK_PER_SETUP = 200 * MICROSECOND
_MOST_WORK_PER_SEGMENT = 10 * MILLISECOND


class Segments:
    """Raises the run's count of needed SWAPs with ever wider segments."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._known: dict[_Pairs, int] = {}

    def raise_bound(self, work: int) -> None:
        """Spend about ``work``, unless reading the circuit would already take that."""
        run = self._run
        until = run.monitor.work + work
        if len(run.gate_qubits) * MICROSECOND > work:
            return
        run.monitor.charge(len(run.gate_qubits) * MICROSECOND)
        # Under "swaps" the proof itself has tried the whole circuit.
        if run.pricing.name != "swaps" and len(run.gate_qubits) <= _MOST_GATES_AS_ONE_SEGMENT:
            run.need_swaps(
                self._solve(_renamed(run.gate_qubits.tolist()), work // 2),
                source=tuning.SEGMENTS.name,
            )
        for width in _WIDTHS:
            anchor = total = 0
            while anchor != NONE and run.open and run.monitor.work < until:
                anchor, pairs = self._next_segment(anchor, width)
                if pairs not in self._known:
                    self._known[pairs] = self._solve(
                        pairs, min(until - run.monitor.work, _MOST_WORK_PER_SEGMENT)
                    )
                total += self._known[pairs]
            run.need_swaps(total, source=tuning.SEGMENTS.name)

    @cached_property
    def _graph(self) -> tuple[list[list[int]], list[list[int]], list[int]]:
        """Each gate's qubits, its successors, and the longest path from it."""
        qubits = self._run.gate_qubits.tolist()
        successors: list[list[int]] = [[] for _ in qubits]
        heights = [0] * len(qubits)
        upcoming: dict[int, int] = {}
        for gate in reversed(range(len(qubits))):
            first, second = qubits[gate]
            after = successors[gate] = [upcoming[q] for q in (first, second) if q in upcoming]
            repeats = len(after) == 2 and after[0] == after[1]
            heights[gate] = max((heights[each] + (not repeats) for each in after), default=0)
            upcoming[first] = upcoming[second] = gate
        return qubits, successors, heights

    def _next_segment(self, anchor: int, width: int) -> tuple[int, _Pairs]:
        """The largest segment of at most ``width`` qubits that stays near the longest path."""
        qubits, successors, heights = self._graph
        if anchor == 0:
            anchor = heights.index(max(heights))
        # Per gate reached: its ancestors since the anchor as bits of `visited`, and their qubits.
        inherited: dict[int, tuple[int, int]] = {anchor: (0, 0)}
        queue = [anchor]
        visited: list[int] = []
        best = (-1, anchor, 0)
        while queue and len(visited) < width * _GATES_PER_QUBIT:
            gate = heapq.heappop(queue)
            members, used = inherited[gate]
            members |= 1 << len(visited)
            used |= 1 << qubits[gate][0] | 1 << qubits[gate][1]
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
        self._run.monitor.charge(len(visited) * _WORK_PER_VISIT)

        _, end, members = best
        pairs = _renamed([qubits[gate] for bit, gate in enumerate(visited) if members >> bit & 1])
        return (NONE if end == anchor else end), pairs

    def _solve(self, pairs: _Pairs, work: int) -> int:
        run = self._run
        if len({frozenset(pair) for pair in pairs}) < 3:
            return 0
        run.monitor.charge(_WORK_PER_SETUP)
        model = only_gates(run.model, pairs)
        pricing = price(model, "swaps")
        if (torus := torus_around(run.topology)) is not None:
            prover = _native.Prover(torus.relax(model, pricing, layered=False), torus.symmetries)
        else:
            instance = _native.Instance(run.topology.device, model, pricing, False)
            prover = _native.Prover(instance, run.symmetries)
        enough = len(pairs) * model.num_sites
        prover.run(enough, work, run.monitor)
        return prover.lower_bound


def _renamed(gates: list[list[int]]) -> _Pairs:
    """Qubits numbered by first use, so that a pattern that recurs is solved once."""
    names: dict[int, int] = {}
    return tuple(
        (names.setdefault(a, len(names)), names.setdefault(b, len(names))) for a, b in gates
    )


def only_gates(model: Model, pairs: _Pairs) -> Model:
    """These gates, taking no time, on the same device with a free layout."""
    wires = np.array(pairs, np.int32).ravel()
    count, qubits = len(pairs), int(wires.max()) + 1
    zeros, nones = np.zeros(count, np.int32), np.full(count, NONE, np.int32)
    no_time = np.zeros(count, np.int64)
    return replace(
        model,
        num_qubits=qubits,
        num_wires=qubits,
        kinds=np.full(count, Kind.GATE, np.int32),
        wire_starts=2 * np.arange(count + 1, dtype=np.int32),
        wires=wires,
        layers=zeros,
        durations=no_time,
        duration_rows=nones,
        arc_durations=model.arc_durations[:0],
        site_durations=model.site_durations[:0],
        natives=zeros,
        merged_natives=nones,
        merged_durations=no_time,
        merged_duration_rows=nones,
        readouts=zeros,
        initial_layout=None,
    )
