"""Qubit numbers, error rates and times, as people and spreadsheets write them."""

from __future__ import annotations

import re
from decimal import Decimal
from typing import Final, NamedTuple
from unicodedata import normalize

TIME_UNITS: Final = {
    "s": 0,
    "sec": 0,
    "seconds": 0,
    "ms": -3,
    "milliseconds": -3,
    "us": -6,
    "microseconds": -6,
    "ns": -9,
    "nanoseconds": -9,
    "ps": -12,
}
"""The power of ten of each."""
_RATE_UNITS: Final = {"": 0, "%": -2, "pct": -2, "percent": -2, "ppm": -6}
_MISSING: Final = {"", "-", "na", "n/a", "nan", "none", "null", "undefined"}
_DIGITS: Final = r"'?\+?((?:\d{1,30}(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d\d?)?)"
_NUMBER: Final = re.compile(r"'?[-+\u2212]?\d[\d.,]*(?:e[-+]?\d+)?", re.IGNORECASE)
_UNIT_WORD: Final = "|".join(filter(None, [*TIME_UNITS, *_RATE_UNITS, "dt", "cycles"]))
_UNIT: Final = re.compile(rf"[(\[]([^()\[\]]*)[)\]]$|(?:[\s_/]in)?(?:[\s_/]|(?=%))({_UNIT_WORD})$")


class Heading(NamedTuple):
    """A column's heading."""

    text: str
    key: str
    """Its letters and digits in lower case, without the unit."""
    unit: str

    @classmethod
    def of(cls, text: object) -> Heading:
        plain = _plain(re.sub(r"(?<=[a-z])(?=[NUM]s$)", "_", str(text).strip()))
        match = _UNIT.search(plain)
        name, unit = (plain[: match.start()], match[1] or match[2] or "") if match else (plain, "")
        return cls(str(text).strip(), re.sub(r"[^a-z0-9]", "", name), unit.strip())


def _plain(cell: object) -> str:
    # From a legacy code page, the micro sign arrives as U+FFFD or after a stray letter.
    text = re.sub("\u00c2?\u03bc|\ufffd(?=s\\b)", "u", normalize("NFKC", str(cell)))
    return text.strip().lower()


def shorten(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def is_number(cell: object) -> bool:
    return _NUMBER.fullmatch(str(cell).strip()) is not None


def is_missing(cell: object) -> bool:
    return _plain(cell) in _MISSING


def whole_number(cell: object) -> int | None:
    # NumPy saves whole numbers as 1.000e+00, and spreadsheets as 1.0 or 1,0.
    match = re.fullmatch(_DIGITS, _plain(cell))
    if match is None or not (number := float(match[1].replace(",", "."))).is_integer():
        return None
    return int(number)


def qubit(cell: object, where: str) -> int:
    if (number := whole_number(cell)) is None:
        raise ValueError(f"{where}: {shorten(cell)} is not a qubit number (0, 1, 2, ...)")
    return number


def coupler(pair: object, where: str) -> tuple[int, int]:
    if not isinstance(pair, list | tuple) or len(pair) != 2:
        raise ValueError(f"{where}: expected two qubit numbers, found {shorten(pair)}")
    first, second = (qubit(cell, where) for cell in pair)
    if first == second:
        raise ValueError(f"{where}: qubit {first} is coupled to itself")
    return first, second


def error_rate(cell: object, column: Heading, where: str) -> float | None:
    """From an error rate or a fidelity. None for a cell that is empty."""
    if (rate := _quantity(cell, column, _RATE_UNITS, where)) is None:
        return None
    if rate > 1:
        raise ValueError(
            f"{where}: {column.text!r} is {shorten(cell)}, which is above 1; "
            "if these are percentages, end the heading in (%)"
        )
    return float(
        1 - rate if column.key.endswith("fidelity") and "infid" not in column.key else rate
    )


def seconds(cell: object, column: Heading, where: str) -> float | None:
    time = _quantity(cell, column, TIME_UNITS, where)
    return None if time is None else float(time)


def _quantity(cell: object, column: Heading, units: dict[str, int], where: str) -> Decimal | None:
    if is_missing(cell):
        return None
    ungrouped = re.sub(r"(?<=\d) (?=\d{3}\b)", "", _plain(cell))
    match = re.fullmatch(rf"{_DIGITS}\s*([a-z%]*)", ungrouped)
    if match is None or (match[2] and match[2] not in units):
        raise ValueError(f"{where}: {column.text!r} is {shorten(cell)}, not a number of 0 or more")
    if (unit := match[2] or column.unit) not in units:
        choices = "(ns), (us), (ms) or (s)" if units is TIME_UNITS else "(%), or in nothing"
        raise ValueError(f"{where}: {column.text!r} has no known unit; end it in {choices}")
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", match[1]) and units is TIME_UNITS:
        raise ValueError(
            f"{where}: {shorten(cell)} could have a decimal comma or a thousands separator; "
            "write it with a point or with neither"
        )
    return Decimal(match[1].replace(",", ".")).scaleb(units[unit])
