"""A torus that contains the device, on which all places are alike.

A routing on the device is also one on the torus, so the torus gives lower bounds. Its symmetries
fold the hundreds of first placements of a large device into one or two.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ...kernel import _native
from ..model import Model, Ticks
from ..pricing import Pricing
from .topology import Topology

_Point = tuple[int, int]

_FEWEST_SITES = 24
_MOST_TORUS_SITES = 1300
_MATCHING_WORK = 10_000_000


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
        side = cells * lattice.period
        corners = lattice.period * np.indices((cells, cells)).reshape(2, -1).T
        points = (corners[:, None] + np.array(lattice.sites)).reshape(-1, 2)
        # Two periods of the torus, so that a shifted point needs no wrapping.
        site_at = np.full((side, side), -1, np.int32)
        site_at[points[:, 0], points[:, 1]] = np.arange(len(points))
        site_at = np.tile(site_at, (2, 2))

        ends = (points[:, None] + np.array(lattice.couplers)) % side
        others = site_at[ends[..., 0], ends[..., 1]]
        self.num_sites = len(points)
        self.edges = np.stack([np.nonzero(others >= 0)[0], others[others >= 0]], 1).astype(np.int32)
        self.topology = Topology(self.num_sites, self.edges)

        images = []
        shifts = corners @ (2 * side, 1)
        for _ in range(lattice.turns):
            points = points @ np.array(lattice.rotation).T % side
            for mirrored in (points, points[:, ::-1]):
                images.append(site_at.take(shifts[:, None] + mirrored @ (2 * side, 1)))
        self.symmetries = _native.Symmetries(self.num_sites, np.concatenate(images))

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
    if graph.num_nodes() < _FEWEST_SITES:
        return None
    degree = max(map(graph.degree, graph.node_indices()))
    diameter = int(distances[distances != _native.Device.UNREACHABLE].max())
    for lattice in _LATTICES:
        if lattice.degree != degree:
            continue
        narrow = diameter // lattice.hops_per_cell + 2
        for cells in (narrow + narrow % 2, 2 * narrow):
            if cells**2 * len(lattice.sites) > _MOST_TORUS_SITES:
                break
            torus = Torus(lattice, cells)
            if _native.contains(torus.topology.device, topology.device, _MATCHING_WORK):
                return torus
    return None
