"""Results that show themselves as tables in a terminal, a notebook and a file."""

from __future__ import annotations

import csv
import io
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import astuple, fields
from typing import Any, Final

from rich.console import Console, RenderableType
from rich.jupyter import JupyterMixin

_WIDE: Final = 200
_FORMULA: Final = re.compile(r'(?:^|(?<=;))(?=[\s"]*[-+=@])')
"""Where a spreadsheet would see a formula start. In some countries it splits cells at a ;."""
_TIME_UNITS: Final = ((1.0, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns"))


def as_text(renderable: RenderableType) -> str:
    buffer = io.StringIO()
    Console(file=buffer, width=_WIDE, color_system=None, force_jupyter=False).print(renderable)
    return "\n".join(line.rstrip() for line in buffer.getvalue().splitlines())


class Tabular(JupyterMixin, ABC):
    """Gives ``print`` and notebooks the tables that ``__rich__`` builds."""

    @abstractmethod
    def __rich__(self) -> RenderableType: ...

    def __repr__(self) -> str:
        return as_text(self)


def printable(text: str) -> str:
    """With escapes in place of the characters that would steer a terminal."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def csv_text(row_type: type[Any], rows: Iterable[Any]) -> str:
    """Dataclass rows under their field names. None is an empty cell."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(field.name for field in fields(row_type))
    for row in map(astuple, rows):
        writer.writerow(_FORMULA.sub("'", cell) if isinstance(cell, str) else cell for cell in row)
    return buffer.getvalue()


def time_unit(times: Sequence[float], in_seconds: bool) -> tuple[float, str]:
    """The size and symbol of the unit that suits the longest of these times."""
    if not in_seconds:
        return 1, "units"
    longest = max(times, default=0.0)
    return next((unit for unit in _TIME_UNITS if longest >= unit[0]), _TIME_UNITS[-1])
