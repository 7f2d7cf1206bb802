"""Durations as floats, and the integer ticks in which the search counts them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from typing import Final

import numpy as np

from ...model.limits import MAX_COST
from ...model.quantities import exact
from .hardware import Floats, lower_median

_MAX_TICKS: Final = 2**32
"""The longest operation, in ticks. Durations that would need a finer tick are rounded."""
_HEADROOM: Final = 16
"""For bridges, merges and the weights of an objective."""


@dataclass(frozen=True, eq=False)
class Times:
    """A duration for each arc or each qubit of the hardware, or one for all places."""

    values: Floats
    dt: float | None
    """The sample time, of which they may be multiples."""

    @cached_property
    def typical(self) -> float:
        return lower_median(self.values)

    @cached_property
    def longest(self) -> float:
        return float(self.values.max(initial=0))

    @cached_property
    def measure(self) -> Fraction:
        """Their greatest common divisor."""
        return _common_measure([self._exact(value) for value in np.unique(self.values).tolist()])

    def _exact(self, duration: float) -> Fraction:
        if self.dt:
            samples = round(duration / self.dt)
            if math.isclose(samples * self.dt, duration, rel_tol=1e-9):
                return samples * _simplest(self.dt)
        return Fraction(exact("a duration", duration))


def tick_of(times: Iterable[Times], most_steps: int) -> Fraction:
    """The coarsest tick that measures all of ``times``, unless it is too fine to count in."""
    distinct = set(times)
    tick = _common_measure([each.measure for each in distinct]) or Fraction(1)
    longest = max(each.longest for each in distinct)
    most = min(_MAX_TICKS, MAX_COST // (_HEADROOM * max(most_steps, 1)))
    if longest > tick * most:
        return Fraction(10) ** math.ceil(math.log10(longest / most))
    return tick


@cache
def _simplest(dt: float) -> Fraction:
    """Some devices have a round sample time and others a round rate, such as 4.5 GHz."""
    readings = Fraction(exact("dt", dt)), 1 / Fraction(exact("1 / dt", 1 / dt))
    return min(readings, key=lambda reading: reading.denominator)


def _common_measure(lengths: list[Fraction]) -> Fraction:
    numerator = math.gcd(*(length.numerator for length in lengths))
    return Fraction(numerator, math.lcm(*(length.denominator for length in lengths)))
