"""The qubits, couplers and error rates of a Target or a coupling map."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator, Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from typing import Final

import numpy as np
from numpy.typing import NDArray
from qiskit.transpiler import CouplingMap, Target, TranspilerError

from ...model.graphs import components, graph_of
from ...model.limits import check_size
from ...model.model import ERROR_TICK, Indices, Ticks
from ...solver.memory import Memory
from .listing import Listing, listings_of

Floats = NDArray[np.float64]
Pair = tuple[int, int]

DEFAULT_GATE_ERROR: Final = 0.01
"""For a Target that has readout errors, but no error on any coupler."""
WORST_ERROR: Final = 0.999
"""Keeps the price of a dead coupler finite."""
_PULSES_PER_GATE: Final = 2
"""On each qubit, between one native two-qubit gate and the next."""

_recent: Final[Memory[Hardware]] = Memory(capacity=8)


@dataclass(frozen=True, eq=False)
class Region:
    """The part of the hardware that one search may use, with its sites numbered from zero."""

    sites: Indices
    """The physical qubit of each site."""
    couplers: Indices
    """The index in ``Hardware.edges`` of each edge."""
    edges: Indices
    site_of: dict[int, int]

    @cached_property
    def arcs(self) -> list[tuple[int, ...]]:
        """The physical qubits of each arc."""
        ends = self.sites[self.edges].tolist()
        return [arc for first, second in ends for arc in ((first, second), (second, first))]

    @cached_property
    def lone_sites(self) -> list[tuple[int, ...]]:
        """The physical qubit of each site, in the same form."""
        return list(zip(self.site_of))

    @cached_property
    def neighbours(self) -> dict[int, set[int]]:
        """By physical qubit."""
        neighbours: dict[int, set[int]] = {qubit: set() for qubit in self.site_of}
        for first, second in self.sites[self.edges].tolist():
            neighbours[first].add(second)
            neighbours[second].add(first)
        return neighbours

    @cached_property
    def mainland(self) -> set[int]:
        """The physical qubits of its largest connected part."""
        parts = components(graph_of(len(self.sites), self.edges))
        return set(self.sites[parts[0]].tolist()) if parts else set()


def hardware_of(target: Target | None, coupling_map: CouplingMap | None) -> Hardware | None:
    """The Target on ``coupling_map``, or else on its own. None if all qubits are coupled."""
    listings, width = listings_of(target), 0 if target is None else target.num_qubits or 0
    shows_couplers = all(None not in each.places for each in listings if each.width == 2)
    if coupling_map is None and target is not None and not shows_couplers:
        # A simulator's Target lists its gates for any qubits, and has couplers all the same.
        coupling_map = target.build_coupling_map()
    graph = None if coupling_map is None else coupling_map.graph
    couplers = None if graph is None else (tuple(graph.node_indices()), tuple(graph.edge_list()))
    key = listings, width, None if target is None else target.dt, couplers
    if (hardware := _recent.get(key)) is not None:
        return hardware
    if coupling_map is None and target is not None:
        coupling_map = target.build_coupling_map()
    if coupling_map is None:
        return None
    hardware = Hardware(listings, key[2], coupling_map, width)
    _recent.put(key, hardware)
    return hardware


class Hardware:
    """One reading of a device, which never changes. A table is made when it is first needed."""

    def __init__(
        self, listings: Sequence[Listing], dt: float | None, coupling_map: CouplingMap, width: int
    ) -> None:
        """A simulator's ``width`` may go beyond its coupling map."""
        self.listings = {listing.name: listing for listing in listings}
        self.dt = dt
        self.qubits: list[int] = list(coupling_map.graph.node_indices())
        check_size(len(self.qubits), 0)
        self.size = max(max(self.qubits, default=-1) + 1, width)
        pairs = {(min(arc), max(arc)) for arc in coupling_map.graph.edge_list()}
        self.edges: list[Pair] = sorted(pairs)
        for first, second in self.edges:
            if first == second:
                raise TranspilerError(f"the coupling map has a self-loop on qubit {first}")
        self._prices: dict[tuple[bool, str], tuple[Ticks, Ticks]] = {}

    @cached_property
    def arcs(self) -> list[Pair]:
        """Both directions of each edge, in the order of the solver's arcs."""
        return [arc for edge in self.edges for arc in (edge, edge[::-1])]

    def supports(self, name: str, place: tuple[int, ...]) -> bool:
        return not self._places.get(name, set()).isdisjoint((None, place))

    @cached_property
    def _places(self) -> dict[str, set[tuple[int, ...] | None]]:
        return {name: set(listing.places) for name, listing in self.listings.items()}

    def gate_names(self, width: int) -> list[str]:
        """The Target's unitary gates on ``width`` qubits."""
        return [name for name, listing in self.listings.items() if listing.width == width]

    @cached_property
    def names_with_nans(self) -> list[str]:
        return [
            name
            for name, listing in self.listings.items()
            if any(math.isnan(value or 0) for value in (*listing.durations, *listing.errors))
        ]

    def column(self, name: str, field: str, places: Iterable[tuple[int, ...] | None]) -> Floats:
        """The ``duration`` or ``error`` of an instruction at each place; NaN where it has none."""
        table = {}
        if (listing := self.listings.get(name)) is not None:
            table = dict(zip(listing.places, getattr(listing, f"{field}s"), strict=True))
        anywhere = table.get(None)
        column = np.array([table.get(place, anywhere) for place in places], np.float64)
        if len(wrong := column[(column < 0) | (column == np.inf)]):
            raise TranspilerError(
                f"the Target gives {name!r} the {field} {wrong[0]}; it must be finite and not "
                "negative"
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
    def has_error_rates(self) -> bool:
        readouts = self.by_qubit("measure", "error")
        return not (np.isnan(self._arc_errors).all() and np.isnan(readouts).all())

    def error_ticks(
        self, region: Region, readout: str, *, with_pulses: bool
    ) -> tuple[Ticks, Ticks]:
        """The price of a native gate on each edge of ``region``, and of ``readout`` per site."""
        if not self.has_error_rates:
            raise TranspilerError(
                'objective="error" needs a Target with error rates for its two-qubit gates or its '
                'measurements, and this device has none; objective="gates" needs none'
            )
        if (with_pulses, readout) not in self._prices:
            gates = _error_ticks(np.fmin(*self._arc_errors.T), DEFAULT_GATE_ERROR)
            if with_pulses:
                pulses = _error_ticks(self.by_qubit("sx", "error"), 0.0)
                ends = np.array(self.edges, np.intp).reshape(-1, 2)
                gates += _PULSES_PER_GATE * pulses[ends].sum(axis=1)
            readouts = _error_ticks(self.by_qubit(readout, "error"), 0.0)
            # A SWAP must never be free, or the search could add one that does nothing.
            self._prices[with_pulses, readout] = np.maximum(gates, 1), readouts
        gates, readouts = self._prices[with_pulses, readout]
        return gates[region.couplers], readouts[region.sites]

    @cached_property
    def dead_edges(self) -> set[Pair]:
        """Couplers with error 1. Translation picks the direction, so either one counts."""
        return {self.edges[edge] for edge in np.flatnonzero((self._arc_errors >= 1).any(axis=1))}

    @cached_property
    def _working_qubits(self) -> set[int]:
        """Those on which the Target supports anything, delays aside."""
        idle = set(self.qubits).difference(*self.edges) if self.listings else set()
        for listing in self.listings.values():
            if None not in listing.places and listing.name != "delay":
                idle.difference_update(*filter(None, listing.places))
            elif listing.width == 1:
                idle.clear()
        return set(self.qubits) - idle

    @cached_property
    def _sound_qubits(self) -> set[int]:
        """Working qubits with no single-qubit gate or readout of error 1."""
        columns = [self.by_qubit(name, "error") for name in ("measure", *self.gate_names(1))]
        dead = (np.array(columns) >= 1).any(axis=0)
        return self._working_qubits.difference(np.flatnonzero(dead).tolist())

    @cached_property
    def _soundest(self) -> Region:
        return self._region(self._sound_qubits, self._live_edges(self._sound_qubits))

    def regions(self, required: Collection[int] = ()) -> Iterator[Region]:
        """Ever larger parts of the hardware that hold ``required``, the soundest first."""
        if is_usual := self._sound_qubits.issuperset(required):
            yield self._soundest
        sound, working = self._sound_qubits.union(required), self._working_qubits.union(required)
        live = self._live_edges(sound)
        if not is_usual:
            yield self._region(sound, live)
        if len(live) < len(self.edges) or sound != working:
            # A dead coupler within a connected part can still be avoided.
            parts = components(graph_of(self.size, np.array(live, np.int32)))
            part_of = {qubit: index for index, part in enumerate(parts) for qubit in part}
            live += [edge for edge in self.edges if part_of[edge[0]] != part_of[edge[1]]]
            yield self._region(working, live)
        if len(working) < self.size:
            yield self._region(range(self.size), live)

    def whole(self) -> Region:
        return self._region(range(self.size), self.edges)

    def _live_edges(self, qubits: Set[int]) -> list[Pair]:
        return [edge for edge in self.edges if edge not in self.dead_edges and qubits >= set(edge)]

    def _region(self, qubits: Iterable[int], edges: Iterable[Pair]) -> Region:
        site_of = {qubit: site for site, qubit in enumerate(sorted(qubits))}
        kept = set(edges)
        couplers = [index for index, edge in enumerate(self.edges) if edge in kept]
        ends = [site_of[qubit] for index in couplers for qubit in self.edges[index]]
        return Region(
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
    prices: Floats = -np.log1p(-np.minimum(filled, WORST_ERROR)) / float(ERROR_TICK)
    return np.rint(prices).astype(np.int64)
