"""What the searches need to know of a coupling graph, computed once per device."""

from __future__ import annotations

from functools import cached_property, lru_cache
from itertools import islice

import numpy as np
import rustworkx as rx

from ...kernel import _native
from ...model.graphs import graph_of
from ...model.model import Indices, Model
from . import tuning


class Topology:
    """A coupling graph with its distances and symmetries."""

    def __init__(self, num_sites: int, edges: Indices) -> None:
        self.edges = edges
        self.graph = graph_of(num_sites, edges)
        # Never in parallel: a thread pool left behind would hang a later fork.
        self.distances = rx.graph_distance_matrix(
            self.graph, parallel_threshold=num_sites + 1, null_value=_native.Device.UNREACHABLE
        ).astype(np.int16)
        self.device = _native.Device(num_sites, edges, self.distances)

    @cached_property
    def symmetries(self) -> Indices:
        """Some automorphisms of the graph, one per row. Any subset is sound to search with."""
        size = self.graph.num_nodes()
        if size > tuning.MOST_SITES_FOR_SYMMETRY:
            return np.empty((0, size), np.int32)
        mappings = rx.graph_vf2_mapping(
            self.graph, self.graph, id_order=False, call_limit=tuning.SYMMETRY_MATCHING_CALLS
        )
        some = islice(mappings, tuning.MOST_SYMMETRIES)
        rows = [[each[site] for site in range(size)] for each in some]
        rows = [row for row in rows if row != sorted(row)]
        return np.array(sorted(rows), np.int32).reshape(len(rows), size)

    @cached_property
    def arc_symmetries(self) -> Indices:
        """For each of ``symmetries``, the image of every arc."""
        arcs = np.stack([self.edges, self.edges[:, ::-1]], 1).reshape(-1, 2)
        names = (self.graph.num_nodes(), 1)
        order = np.argsort(arcs @ names)
        ranks = np.searchsorted(arcs @ names, self.symmetries[:, arcs] @ names, sorter=order)
        return order[ranks].astype(np.int32)


def topology_of(model: Model) -> Topology:
    return _cached(model.num_sites, np.ascontiguousarray(model.edges, np.int32).tobytes())


@lru_cache(maxsize=4)
def _cached(num_sites: int, edges: bytes) -> Topology:
    return Topology(num_sites, np.frombuffer(edges, np.int32).reshape(-1, 2))
