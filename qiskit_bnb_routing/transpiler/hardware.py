"""The qubits, couplers and error rates of a Target or a coupling map."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Final

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import Gate
from qiskit.transpiler import CouplingMap, Target, TranspilerError

from ..model.graphs import components, graph_of
from ..model.limits import check_size
from ..model.model import ERROR_TICK, Indices, Ticks

Floats = NDArray[np.float64]
Pair = tuple[int, int]

DEFAULT_GATE_ERROR: Final = 0.01
"""For a Target that has readout errors, but no error on any coupler."""
_PULSES_PER_GATE: Final = 2
"""On each qubit, between one native two-qubit gate and the next."""
_WORST_ERROR: Final = 0.999
"""Keeps the price of a dead coupler finite."""


@dataclass(frozen=True, eq=False)
class Device:
    """The part of the hardware that one search may use, with its sites numbered from zero."""

    sites: Indices
    """The physical qubit of each site."""
    couplers: Indices
    """The index in ``Hardware.edges`` of each edge."""
    edges: Indices
    site_of: dict[int, int]


class Hardware:
    """One reading of a Target or a coupling map. A table is read when it is first needed."""

    def __init__(
        self, target: Target | None, coupling_map: CouplingMap, *, all_to_all: bool = False
    ) -> None:
        """With ``all_to_all``, ``coupling_map`` only lists the pairs that the circuit uses."""
        self._coupling_map, self.all_to_all = coupling_map, all_to_all
        self.target = target if target is not None and len(target.operation_names) else None
        self.qubits: list[int] = list(coupling_map.graph.node_indices())
        self.size = max(self.qubits, default=-1) + 1
        check_size(self.size, 0)
        pairs = {(min(arc), max(arc)) for arc in coupling_map.graph.edge_list()}
        self.edges: list[Pair] = sorted(pairs)
        for first, second in self.edges:
            if first == second:
                raise TranspilerError(f"the coupling map has a self-loop on qubit {first}")

    def with_times_of(self, target: Target | None) -> Hardware:
        """The same couplers, described by ``target`` if there is one."""
        if target is None or target is self.target:
            return self
        return Hardware(target, self._coupling_map)

    @cached_property
    def arcs(self) -> list[Pair]:
        """Both directions of each edge, in the order of the solver's arcs."""
        return [arc for edge in self.edges for arc in (edge, edge[::-1])]

    def lists(self, name: str) -> bool:
        return self.target is not None and name in self.target

    @cached_property
    def _gate_widths(self) -> dict[str, int]:
        target = self.target
        listed = {} if target is None else {n: target.operation_from_name(n) for n in target}
        return {name: op.num_qubits for name, op in listed.items() if isinstance(op, Gate)}

    def gate_names(self, width: int) -> list[str]:
        """The Target's unitary gates on ``width`` qubits."""
        return [name for name, own in self._gate_widths.items() if own == width]

    @property
    def has_wide_gates(self) -> bool:
        return any(width > 2 for width in self._gate_widths.values())

    def column(self, name: str, field: str, places: Iterable[tuple[int, ...]]) -> Floats:
        """The ``duration`` or ``error`` of an instruction at each place; NaN where it has none."""
        table = self.target[name] if self.target is not None and name in self.target else {}
        anywhere = table.get(None)
        values = [getattr(table.get(place, anywhere), field, None) for place in places]
        column = np.array(values, np.float64)
        for index in np.flatnonzero(~((column >= 0) & (column < np.inf))):
            if values[index] is not None:
                raise TranspilerError(
                    f"the Target gives {name!r} the {field} {values[index]}; it must be finite and "
                    "not negative"
                )
        return column

    def by_qubit(self, name: str, field: str) -> Floats:
        return self.column(name, field, zip(range(self.size)))

    def by_arc(self, name: str, field: str) -> Floats:
        return self.column(name, field, self.arcs)

    @cached_property
    def _arc_errors(self) -> Floats:
        """Shape (E, 2): the error of the best two-qubit gate in each direction."""
        names = self.gate_names(2)
        entangling = [name for name in names if name != "swap"] or names
        errors = np.full(len(self.arcs), np.nan)
        for name in entangling:
            errors = np.fmin(errors, self.by_arc(name, "error"))
        return errors.reshape(-1, 2)

    @cached_property
    def _readout_errors(self) -> Floats:
        return self.by_qubit("measure", "error")

    @cached_property
    def has_error_rates(self) -> bool:
        return not (np.isnan(self._arc_errors).all() and np.isnan(self._readout_errors).all())

    def error_ticks(self, device: Device, *, with_pulses: bool) -> tuple[Ticks, Ticks]:
        """The price of a native gate on each edge of ``device``, and of a readout on each site."""
        if not self.has_error_rates:
            raise TranspilerError(
                'objective="error" needs a Target with error rates for its two-qubit gates or its '
                'measurements, and this device has none; objective="gates" needs none'
            )
        gates = _error_ticks(np.fmin(*self._arc_errors.T), DEFAULT_GATE_ERROR)
        readouts = _error_ticks(self._readout_errors, 0.0)
        if with_pulses:
            pulses = _error_ticks(self.by_qubit("sx", "error"), 0.0)
            gates += _PULSES_PER_GATE * pulses[np.array(self.edges, np.intp).reshape(-1, 2)].sum(1)
        # A SWAP must never be free, or the search could add one that does nothing.
        return np.maximum(gates[device.couplers], 1), readouts[device.sites]

    @cached_property
    def dead_edges(self) -> set[Pair]:
        """Couplers with error 1. Translation picks the direction, so either one counts."""
        return {self.edges[edge] for edge in np.flatnonzero((self._arc_errors >= 1).any(axis=1))}

    @cached_property
    def faulty_qubits(self) -> set[int]:
        """Qubits on which the Target supports nothing, delays aside."""
        if self.target is None:
            return set()
        idle = set(self.qubits).difference(*self.edges)
        for name, table in self.target.items():
            if name != "delay" and None not in table:
                idle.difference_update(*table)
            elif name in self.gate_names(1):
                return set()
        return idle

    @cached_property
    def dead_qubits(self) -> set[int]:
        """Qubits with a single-qubit gate or a readout of error 1."""
        columns = [self.by_qubit(name, "error") for name in self.gate_names(1)]
        dead = (np.array([self._readout_errors, *columns]) >= 1).any(axis=0)
        return set(np.flatnonzero(dead).tolist())

    def devices(self, required: Collection[int] = ()) -> Iterator[Device]:
        """Ever larger parts of the hardware that hold ``required``, the soundest first."""
        working = set(self.qubits) - self.faulty_qubits | set(required)
        sound = working - self.dead_qubits | set(required)
        live = [e for e in self.edges if e not in self.dead_edges and sound.issuperset(e)]
        yield self._device(sound, live)
        if len(live) < len(self.edges) or sound != working:
            # A dead coupler within a connected part can still be avoided.
            parts = components(graph_of(self.size, np.array(live, np.int32)))
            part_of = {qubit: index for index, part in enumerate(parts) for qubit in part}
            bridges = [edge for edge in self.edges if part_of[edge[0]] != part_of[edge[1]]]
            live = live + bridges
            yield self._device(working, live)
        if len(working) < len(self.qubits):
            yield self._device(self.qubits, live)

    def whole(self) -> Device:
        return self._device(self.qubits, self.edges)

    def _device(self, qubits: Iterable[int], edges: Iterable[Pair]) -> Device:
        site_of = {qubit: site for site, qubit in enumerate(sorted(qubits))}
        kept = set(edges)
        couplers = [index for index, edge in enumerate(self.edges) if edge in kept]
        ends = [site_of[qubit] for index in couplers for qubit in self.edges[index]]
        return Device(
            np.array(list(site_of), np.int32),
            np.array(couplers, np.int32),
            np.array(ends, np.int32).reshape(-1, 2),
            site_of,
        )


def coupling_map_of(size: int, edges: Iterable[Sequence[int]]) -> CouplingMap:
    """Both directions of ``edges``, on ``size`` qubits even if some have no edge."""
    coupling_map = CouplingMap()
    coupling_map.graph.add_nodes_from(range(size))
    arcs = {arc for first, second in edges for arc in ((first, second), (second, first))}
    coupling_map.graph.add_edges_from_no_data(sorted(arcs))
    return coupling_map


def lower_median(values: Floats) -> float:
    """The middle one of ``values``, NaNs aside. It is one of them, so it needs no finer tick."""
    known = np.sort(values[~np.isnan(values)], axis=None)
    return float(known[(len(known) - 1) // 2]) if len(known) else np.nan


def _error_ticks(errors: Floats, default: float) -> Ticks:
    usual = lower_median(errors[errors < 1])
    filled = np.nan_to_num(errors, nan=default if np.isnan(usual) else usual)
    prices: Floats = -np.log1p(-np.minimum(filled, _WORST_ERROR)) / float(ERROR_TICK)
    return np.rint(prices).astype(np.int64)
