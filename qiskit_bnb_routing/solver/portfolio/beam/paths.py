"""Layouts along a path of the device, with the qubits in the order in which they are first used.

Fourier transforms and other circuits in which each qubit meets the rest in turn do best this way,
as every SWAP then follows a gate on its own pair. No measure of distances would lead there.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, lru_cache
from itertools import chain
from random import Random

import numpy as np

from ....model.graphs import components
from ....model.model import Indices
from .. import tuning
from ..run import Run
from ..topology import Topology
from .stars import hub_of, sites_passed, walk_past


@lru_cache(maxsize=4)
def _survey(topology: Topology) -> tuple[list[list[int]], list[int]]:
    """The neighbours of each site, and the sites of the largest connected part."""
    graph = topology.graph
    neighbours = [sorted(graph.neighbors(site)) for site in graph.node_indices()]
    return neighbours, next(iter(components(graph)), [])


class Paths:
    """Draws such layouts at random, within the largest connected part of the device."""

    def __init__(self, run: Run, random: Random) -> None:
        self._run, self._random = run, random
        self._neighbours, self._island = _survey(run.topology)
        operands, everyone = run.gate_qubits.ravel(), np.arange(run.model.num_qubits)
        self._by_first_use = cache(
            lambda backward: np.argsort(
                np.unique(
                    np.append(operands[:: -1 if backward else 1], everyone), return_index=True
                )[1]
            )
        )

    @property
    def possible(self) -> bool:
        model = self._run.model
        return model.initial_layout is None and 1 < model.num_qubits <= len(self._island)

    def layout(self, share: float, *, backward: bool) -> Indices:
        """At most ``share`` of the qubits are on the path itself, and the others beside it."""
        size = self._run.model.num_qubits
        layout = np.empty(size, np.int32)
        layout[self._by_first_use(backward)] = self._thickened(self.path(int(share * size)), size)
        self._run.monitor.charge(tuning.WORK_PER_JOB)
        return layout

    def layout_for_star(self, *, backward: bool) -> Indices:
        """Along the shortest of some walks that pass enough sites, or else along a plain path."""
        run, size = self._run, self._run.model.num_qubits
        tries = min(tuning.MOST_WALKS, 1 + tuning.MOST_WALKED_SITES // size)
        walks = (walk_past(size, self._neighbours, *self._winding()) for _ in range(tries))
        run.monitor.charge(tries * tuning.WORK_PER_WALK_SITE * size)
        if (walk := min(filter(None, walks), key=len, default=None)) is None:
            return self.layout(1, backward=backward)
        hub, qubits = hub_of(run), self._by_first_use(backward)
        layout = np.empty(size, np.int32)
        layout[[hub, *qubits[qubits != hub]]] = sites_passed(walk, self._neighbours)[:size]
        return layout

    def path(self, length: int, *, chords: bool = True) -> list[int]:
        """A path of this many sites, or the longest of a few tries.

        A chord is a coupler between two of its sites that are not next to each other on it.
        """
        longest: list[int] = []
        for _ in range(tuning.PATH_TRIES):
            longest = max(longest, self._deepest_branch(length, chords), key=len)
            if len(longest) >= length:
                break
        return longest

    def _winding(self) -> tuple[int, Callable[[int], float]]:
        """A root, and ranks for the next site. Winding closely round it leaves room to go on."""
        root = self._random.choice(self._island)
        hops, looseness = self._run.distances[root].tolist(), self._random.choice((1, 3, 9))
        return root, lambda site: hops[site] + looseness * self._random.random()

    def _deepest_branch(self, length: int, chords: bool) -> list[int]:
        """Searches depth first."""
        root, rank = self._winding()
        branch, deepest, visited = [root], [root], {root}
        while 0 < len(branch) < length:
            onward = [site for site in self._neighbours[branch[-1]] if site not in visited]
            if not chords:
                behind = set(branch[:-1])
                onward = [site for site in onward if behind.isdisjoint(self._neighbours[site])]
            if onward:
                branch.append(min(onward, key=rank))
                visited.add(branch[-1])
                continue
            if len(branch) > len(deepest):
                deepest = branch.copy()
            branch.pop()
        self._run.monitor.charge(tuning.WORK_PER_PATH_SITE * len(visited))
        return max(deepest, branch, key=len)

    def _thickened(self, sites: list[int], size: int) -> list[int]:
        """Adds neighbours, each right after the site it hangs from, until there are enough."""
        while len(sites) < size:
            taken = set(sites)
            hanging = {n: site for site in sites for n in self._neighbours[site] if n not in taken}
            groups = {site: [site] for site in sites}
            for new in self._random.sample(list(hanging), min(len(hanging), size - len(sites))):
                groups[hanging[new]].append(new)
            sites = list(chain.from_iterable(groups.values()))
        return sites
