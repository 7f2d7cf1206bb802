"""A forecast of what a proof will cost, from how its first part went."""

from __future__ import annotations

import math

# Up to this many qubits the cost per gate levels off, so early growth says little.
_NARROW = 7
_GENTLEST_POWER = 2.0
_STEEPEST_POWER = 12.0


class Forecast:
    """Fits a power law to the work spent against the share of cones solved."""

    def __init__(self, width: int) -> None:
        self._width = width
        self._points: list[tuple[int, float]] = []

    def record(self, spent: int, share: float) -> None:
        self._points.append((max(spent, 1), share))

    @property
    def total_work(self) -> float:
        """Hopeful on purpose: true growth is often exponential. Zero while too little is known."""
        if len(self._points) < 3:
            return 0
        (spent_then, share_then), (spent, share) = self._points[-3], self._points[-1]
        if share == 0:
            return math.inf
        if self._width <= _NARROW:
            power = _GENTLEST_POWER
        elif not 0 < share_then < share:
            power = _STEEPEST_POWER
        else:
            power = math.log(spent / spent_then) / math.log(share / share_then)
        return spent / math.pow(share, min(max(power, _GENTLEST_POWER), _STEEPEST_POWER))
