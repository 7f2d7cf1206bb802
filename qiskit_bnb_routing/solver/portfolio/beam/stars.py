"""Circuits in which one qubit, the hub, meets the others in turn, as in Bernstein-Vazirani.

The hub walks along a path, and its partners wait on that path and beside it. The fewer sites the
path needs to pass them all, the fewer SWAPs.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from ....model.model import NONE
from ..run import Run

Neighbours = Sequence[Sequence[int]]


def hub_of(run: Run) -> int:
    """The qubit that most gates share, or NONE."""
    counts = np.bincount(run.gate_qubits.ravel(), minlength=1)
    return int(counts.argmax()) if 2 * counts.max() > len(run.gate_qubits) else NONE


def walk_past(
    size: int, neighbours: Neighbours, root: int, rank: Callable[[int], float]
) -> list[int] | None:
    """A path with ``size`` sites on it or beside it, if a search depth first finds one."""
    path, visited = [root], {root}
    passed = Counter([root, *neighbours[root]])
    while path and len(passed) < size:
        if onward := [site for site in neighbours[path[-1]] if site not in visited]:
            step = min(onward, key=lambda s: (all(n in passed for n in neighbours[s]), rank(s)))
            path.append(step)
            visited.add(step)
            passed.update(neighbours[step])
            continue
        for site in neighbours[path.pop()]:
            passed[site] -= 1
            if not passed[site]:
                del passed[site]
    return path or None


def sites_passed(path: Sequence[int], neighbours: Neighbours) -> list[int]:
    """The start of ``path``, and then the sites in the order in which the hub meets them."""
    sites, on_path = [path[0]], set(path)
    for index, site in enumerate(path):
        sites += [*(n for n in neighbours[site] if n not in on_path), *path[index + 1 : index + 2]]
    return list(dict.fromkeys(sites))
