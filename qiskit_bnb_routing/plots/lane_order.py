"""An order of the physical qubits in which most gates join neighbouring lanes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Final

_MOST_STARTS: Final = 32


def lane_order(places: Sequence[Sequence[int]]) -> list[int]:
    """``places`` has the sites of each operation. The numbers' order stays if none is better."""
    neighbours: dict[int, set[int]] = {site: set() for place in places for site in place}
    links = Counter(pair for place in places for pair in pairwise(place))
    for first, second in links:
        neighbours[first].add(second)
        neighbours[second].add(first)

    def total_length(order: list[int]) -> int:
        lane = {site: position for position, site in enumerate(order)}
        return sum(count * abs(lane[a] - lane[b]) for (a, b), count in links.items())

    ends_first = sorted(neighbours, key=lambda s: (not neighbours[s], len(neighbours[s]), s))
    walks = (_depth_first(start, ends_first, neighbours) for start in ends_first[:_MOST_STARTS])
    return min([sorted(neighbours), *walks], key=total_length)


def _depth_first(start: int, rest: list[int], neighbours: Mapping[int, set[int]]) -> list[int]:
    """Takes dead ends first, so that they lie next to where they branch off."""
    order: dict[int, None] = {}
    waiting = [*reversed(rest), start]
    while waiting:
        if (site := waiting.pop()) not in order:
            order[site] = None
            waiting += sorted(neighbours[site], key=lambda s: (len(neighbours[s]), s), reverse=True)
    return list(order)
