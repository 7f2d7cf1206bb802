"""Checks on the caller's numbers, and their conversion to and from exact ones."""

from __future__ import annotations

import math
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real

import numpy as np

FLOAT_DIGITS = 12
"""Significant digits read from a float. Fewer than it holds, so that 0.1 + 0.2 is 0.3."""
_SIMPLE_DENOMINATOR = 1000


def amount(name: str, value: object) -> int | float:
    """``value`` as a plain number, which must be finite and not negative."""
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise TypeError(f"{name} must be a number, not {value!r}")
    number: int | float
    if isinstance(value, Integral):
        number = int(value)
    else:
        # Through its text, a float32 keeps the digits that were typed.
        number = float(str(value)) if isinstance(value, np.floating) else float(value)
    if not 0 <= number < math.inf:
        raise ValueError(f"{name} must be finite and not negative, not {value}")
    return number


def whole(name: str, value: object, *, least: int = 0, most: int | None = None) -> int:
    """``value`` as an int from ``least`` to ``most``. Floats such as ``1e6`` count as whole."""
    number = amount(name, value)
    if number != int(number):
        raise ValueError(f"{name} must be a whole number, not {value}")
    if number < least:
        raise ValueError(f"{name} must be at least {least}, not {value}")
    if most is not None and number > most:
        raise ValueError(f"{name} must be at most {most:,}, not {value}")
    return int(number)


def exact(name: str, value: object) -> int | Fraction:
    """The number that the caller meant: 0.1 is one tenth, and 1 / 3 is one third."""
    number = amount(name, value)
    if isinstance(number, int):
        return number
    if isinstance(value, Rational | Decimal):
        return Fraction(value)
    if number.is_integer():
        return int(number)
    simple = Fraction(number).limit_denominator(_SIMPLE_DENOMINATOR)
    return simple if float(simple) == number else Fraction(f"{number:.{FLOAT_DIGITS}g}")


def in_unit(count: int, unit: Fraction) -> int | float:
    """``count * unit``: an int if that is whole, and otherwise the nearest float."""
    scaled = int(count) * unit.numerator
    quotient, remainder = divmod(scaled, unit.denominator)
    return scaled / unit.denominator if remainder else quotient
