"""The calibration table that IBM Quantum offers for download, in its forms since 2019.

It has one row per qubit. A cell of a two-qubit column lists that qubit's couplers, as
``cx0_1: 1.2e-2, cx0_2: ...``, as ``0_1:0.012; 0_2:...`` or as ``1:0.012;2:...``.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Final

from . import cells
from .cells import Heading, is_missing, shorten
from .datasheet import Datasheet, Figures, Place
from .tables import Table

_COUPLER_ERRORS: Final = {
    "cx": r"(cnot|cx)error(rate)?",
    "ecr": r"ecrerror",
    "cz": r"czerror",
}
_QUBIT_ERRORS: Final = {
    "id": r"iderror",
    "rz": r"(zaxisrotation)?rzerror",
    "sx": r".*sxerror|singlequbitu2error(rate)?",  # A U2 is one SX pulse.
    "x": r"(singlequbit)?paulixerror",
    "measure": r"readout(assignment)?error",
}
_ROLES: Final = {
    **_COUPLER_ERRORS,
    **_QUBIT_ERRORS,
    "qubit": r"qubit",
    "coupler time": r"gate(time|length)",
    "pulse time": r"singlequbitgate(time|length)",
    "readout time": r"readout(time|length)",
    "operational": r"operational",
}
_ENTRY: Final = re.compile(r"(?:[a-z]*(\d+)_)?(0|[1-9]\d*)\s*:\s*((?!0\d)[^\s:]*)", re.IGNORECASE)
_IN_SERVICE: Final = {
    **dict.fromkeys(("", "yes", "y", "true", "1"), True),
    **dict.fromkeys(("no", "n", "false", "0"), False),
}


def _columns(header: Sequence[Heading]) -> dict[str, int]:
    return {
        role: index
        for index, heading in reversed(list(enumerate(header)))
        for role, pattern in _ROLES.items()
        if re.fullmatch(pattern, heading.key)
    }


def is_calibration(header: Sequence[Heading]) -> bool:
    columns = _columns(header)
    return "qubit" in columns and not columns.keys().isdisjoint(_COUPLER_ERRORS)


def read_calibration(table: Table) -> Datasheet:
    sheet, columns = Datasheet("IBM calibration"), _columns(table.header)
    spare = (h.text for index, h in enumerate(table.header) if index not in columns.values())
    sheet.ignore("column", filter(None, spare))
    headings = {role: table.header[index] for role, index in columns.items()}
    listed: set[int] = set()
    for where, found in table.whole_rows():
        row = _QubitRow(where, {role: str(found[i]) for role, i in columns.items()}, headings)
        number = row.qubit(is_first=not listed)
        if number in listed:
            raise ValueError(f"{where}: qubit {number} is listed again")
        listed.add(number)
        row.add_to(sheet, number)
    if absent := {q for table in sheet.operations.values() for at in table for q in at} - listed:
        raise ValueError(f"qubit {min(absent)} has couplers but no row: is the file complete?")
    return sheet


class _QubitRow:
    def __init__(self, where: str, row: Mapping[str, str], headings: Mapping[str, Heading]) -> None:
        self._where, self._row, self._headings = where, row, headings

    def qubit(self, is_first: bool) -> int:
        # Some exports of 2020 and 2021 leave the number 0 out.
        cell = self._row["qubit"] or ("0" if is_first else "")
        return cells.qubit(re.sub(r"^[Qq](?=\d)", "", cell), self._where)

    def add_to(self, sheet: Datasheet, qubit: int) -> None:
        state = self._row.get("operational", "")
        if state.lower() not in _IN_SERVICE:
            raise ValueError(f"{self._where}: 'Operational' is {shorten(state)}, not yes or no")
        if not _IN_SERVICE[state.lower()]:
            sheet.out_of_service.add(qubit)
        for name in _QUBIT_ERRORS:
            time = self._time("readout time" if name == "measure" else "pulse time")
            if name == "rz" and time is not None:
                time = 0.0
            sheet.add(name, (qubit,), Figures(self._error(name), time), self._where)
        self._add_couplers(sheet, qubit)

    def _add_couplers(self, sheet: Datasheet, qubit: int) -> None:
        errors = {gate: self._entries(gate, qubit) for gate in _COUPLER_ERRORS}
        one_time = cells.is_number(self._row.get("coupler time"))
        times = {} if one_time else self._entries("coupler time", qubit)
        coupled = {edge for entries in errors.values() for edge in entries}
        if times and coupled and coupled.isdisjoint(times):
            raise self._damaged("coupler time")
        for gate, entries in errors.items():
            for edge, error in entries.items():
                time = self._time("coupler time", None if one_time else times.get(edge, ""))
                sheet.add(gate, edge, Figures(self._error(gate, error), time), self._where)

    def _entries(self, role: str, qubit: int) -> dict[Place, str]:
        entries: dict[Place, str] = {}
        for entry in re.split(r";|,(?=\s*[a-z]*[\d_]+\s*:)", self._row.get(role, "")):
            if not is_missing(entry):
                if (match := _ENTRY.fullmatch(entry.strip(" ,\n"))) is None:
                    raise self._damaged(role)
                entries[cells.coupler([match[1] or qubit, match[2]], self._where)] = match[3]
        return entries

    def _damaged(self, role: str) -> ValueError:
        return ValueError(
            f"{self._where}: {self._headings[role].text!r} is {shorten(self._row[role])}, not a "
            "list of this qubit's couplers such as '1:0.003;2:0.004'; a spreadsheet turns some "
            "into times of day, so use the file as downloaded"
        )

    def _error(self, role: str, cell: str | None = None) -> float | None:
        if role not in self._row:
            return None
        text = self._row[role] if cell is None else cell
        return cells.error_rate(text, self._headings[role], self._where)

    def _time(self, role: str, cell: str | None = None) -> float | None:
        if role not in self._row:
            return None
        text = self._row[role] if cell is None else cell
        return cells.seconds(text, self._headings[role], self._where)
