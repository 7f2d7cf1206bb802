"""A torus that contains the device, on which all places are alike.

A routing on the device is also one on the torus, so the torus gives lower bounds. Its symmetries
fold the hundreds of first placements of a large device into one or two.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from ....kernel import _native
from ....model.model import Indices, Model, Ticks
from ....model.pricing import Pricing
from .. import tuning
from ..topology import Topology

_Point = tuple[int, int]


@dataclass(frozen=True)
class _Lattice:
    """A pattern in the plane that repeats every ``period`` along both axes."""

    degree: int
    period: int
    sites: tuple[_Point, ...]
    couplers: tuple[_Point, ...]
    """Two sites are coupled if they differ by one of these."""
    rotation: tuple[_Point, _Point]
    turns: int
    hops_per_cell: int
    """About the diameter that a device has for each cell of its width."""


_LATTICES = (
    # Heavy-hex, on axes 60 degrees apart.
    _Lattice(
        degree=3,
        period=6,
        sites=((2, 2), (4, 4), (3, 0), (0, 3), (3, 3)),
        couplers=((1, 1), (1, -2), (-2, 1)),
        rotation=((0, -1), (1, 1)),
        turns=6,
        hops_per_cell=4,
    ),
    _Lattice(
        degree=4,
        period=1,
        sites=((0, 0),),
        couplers=((1, 0), (0, 1)),
        rotation=((0, -1), (1, 0)),
        turns=4,
        hops_per_cell=2,
    ),
)


class Torus:
    """A lattice wrapped around after ``cells`` periods."""

    def __init__(self, lattice: _Lattice, cells: int) -> None:
        self._lattice = lattice
        self._side = side = cells * lattice.period
        self._corners = lattice.period * np.indices((cells, cells)).reshape(2, -1).T
        self._points = points = (self._corners[:, None] + np.array(lattice.sites)).reshape(-1, 2)
        self._site_at = np.full((side, side), -1, np.int32)
        self._site_at[points[:, 0], points[:, 1]] = np.arange(len(points))

        ends = (points[:, None] + np.array(lattice.couplers)) % side
        others = self._site_at[ends[..., 0], ends[..., 1]]
        self.num_sites = len(points)
        self.edges = np.stack([np.nonzero(others >= 0)[0], others[others >= 0]], 1).astype(np.int32)
        self.topology = Topology(self.num_sites, self.edges)

    @cached_property
    def symmetries(self) -> _native.Symmetries:
        return _native.Symmetries(self.num_sites, self.automorphisms())

    def automorphisms(self) -> Indices:
        """Every shift of every rotation and reflection, one per row."""
        # With the plane tiled twice each way, a shifted point needs no wrapping.
        site_at = np.tile(self._site_at, (2, 2))
        strides = (2 * self._side, 1)
        points = self._points
        turned = []
        for _ in range(self._lattice.turns):
            points = points @ np.array(self._lattice.rotation).T % self._side
            turned += [points @ strides, points[:, ::-1] @ strides]
        shifts = site_at.take((self._corners @ strides)[:, None] + self._points @ strides)
        images: Indices = shifts.take(site_at.take(turned), axis=1)
        return images.reshape(-1, self.num_sites)

    def relax(self, model: Model, pricing: Pricing, *, layered: bool) -> _native.Instance:
        """The same circuit on this torus, with every cost at its least."""
        edges, sites = len(self.edges), self.num_sites
        relaxed_model = replace(
            model,
            num_sites=sites,
            edges=self.edges,
            arc_durations=_least(model.arc_durations, 2 * edges),
            site_durations=_least(model.site_durations, sites),
            swap_durations=_least(model.swap_durations, edges),
        )
        relaxed_pricing = replace(
            pricing,
            edge_prices=_least(pricing.edge_prices, edges),
            readout_prices=_least(pricing.readout_prices, sites),
        )
        return _native.Instance(self.topology.device, relaxed_model, relaxed_pricing, layered)


def _least(table: Ticks, places: int) -> Ticks:
    return np.repeat(table.min(axis=-1, keepdims=True), places, axis=-1)


@lru_cache(maxsize=4)
def torus_around(topology: Topology) -> Torus | None:
    """A heavy-hex or square torus of which the device is a subgraph, if one is found."""
    graph, distances = topology.graph, topology.distances
    if graph.num_nodes() < tuning.FEWEST_SITES_FOR_TORUS:
        return None
    degree = max(map(graph.degree, graph.node_indices()))
    diameter = int(distances[distances != _native.Device.UNREACHABLE].max())
    for lattice in _LATTICES:
        if lattice.degree != degree:
            continue
        narrow = diameter // lattice.hops_per_cell + 2
        for cells in (narrow + narrow % 2, 2 * narrow):
            if cells**2 * len(lattice.sites) > tuning.MOST_TORUS_SITES:
                break
            torus = Torus(lattice, cells)
            if _native.contains(torus.topology.device, topology.device, tuning.TORUS_MATCHING_WORK):
                return torus
    return None
