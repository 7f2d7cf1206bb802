"""Tables with one coupler per row, and adjacency matrices."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Final

from . import cells
from .cells import Heading, is_missing, is_number, shorten, whole_number
from .datasheet import Datasheet, Figures
from .tables import Row, Table

_COLUMN_PAIRS: Final = (
    ("source", "target"),
    ("control", "target"),
    ("src", "dst"),
    ("from", "to"),
    *(
        (stem + first, stem + second)
        for stem in ("qubit", "q", "node", "")
        for first, second in ("01", "12", "ab", "ij", "uv")
        if stem or first.isalpha()
    ),
)
_GATE: Final = r"(?:gate|twoqubit|2q|coupler|edge|(?P<gate>cx|cnot|cz|ecr|iswap))?(?:gate)?"
_ERROR: Final = re.compile(_GATE + r"(?:err|error|errors|errorrate|infidelity|fidelity)")
_DURATION: Final = re.compile(_GATE + r"(?:duration|durations|time|length)")
_LIKELY_UNITS: Final = ((1, "ns"), (0.01, "us"), (0, "s"))
"""By the longest time in a column: gates take tens of nanoseconds to a millisecond."""


def qubit_columns(header: Sequence[Heading]) -> tuple[int, int] | None:
    keys = [heading.key for heading in header]
    for first, second in _COLUMN_PAIRS:
        if keys.count(first) == keys.count(second) == 1:
            return keys.index(first), keys.index(second)
    return None


def read_table(table: Table) -> Datasheet:
    """What could be read in two ways is a ValueError, or a doubt on the sheet."""
    if (columns := qubit_columns(table.header)) is not None:
        return _from_named_columns(table, columns)
    rows, had_index = _without_labels(table)
    if _is_matrix(rows):
        return _from_matrix(rows)
    sheet = Datasheet("edge list")
    if len(rows) > 1 and len(rows[0].cells) == 1:
        sheet.kind = "qubit count and edge list"
        sheet.num_qubits = cells.qubit(rows[0].cells[0], rows[0].where)
        rows = rows[1:]
    if _has_spare_columns(rows, table, had_index):
        sheet.doubts.append(
            "ignored column 3 and any after it; to use them, add a header such as "
            "'source,target,error,duration (ns)'"
        )
    for where, row in rows:
        sheet.edges.append(cells.coupler(row[:2], where))
        if 0 < sheet.num_qubits <= max(sheet.edges[-1]):
            raise ValueError(
                f"{where}: there is no qubit {max(sheet.edges[-1])}, "
                f"since the first line counts {sheet.num_qubits} and they start at 0"
            )
    if not sheet.num_qubits and _may_count_the_rest(sheet):
        count = " ".join(map(str, sheet.edges[0]))
        sheet.doubts.append(
            f"{rows[0].where} may be a count of qubits and edges, but {count!r} is read as a "
            "coupler; if it is a count, delete it"
        )
    return sheet


def _may_count_the_rest(sheet: Datasheet) -> bool:
    if len(sheet.edges) < 3:
        return False
    first, *rest = sheet.edges
    highest, counts = max(map(max, rest)), (len(rest), len(set(map(frozenset, rest))))
    return any(qubits >= highest and edges in counts for qubits, edges in (first, first[::-1]))


def _without_labels(table: Table) -> tuple[list[Row], bool]:
    """Drops empty columns, and the numbers that pandas puts above and beside its data."""
    rows = table.rows
    used = sorted({i for _, row in rows for i, cell in enumerate(row) if cell != ""})
    rows = [Row(where, [row[i] for i in used if i < len(row)]) for where, row in rows]
    if not rows:
        return rows, False
    first = rows[0].cells
    numbered = len(first) > 2 and first[0] == "" and _counts_up(first[1:])
    headed = len(table.header) == len(first) > 2 and not table.header[0].key
    if numbered or headed:
        rows = [Row(where, row[1:] or [""]) for where, row in rows[numbered:]]
    elif len(first) > 2 and _counts_up(first) and _is_matrix(rows[1:]):
        rows = rows[1:]
    for index, (where, row) in enumerate(rows):
        filled = max((i for i, cell in enumerate(row) if cell != ""), default=0)
        rows[index] = Row(where, row[: filled + 1])
    return rows, numbered or headed


def _counts_up(row: Sequence[object], start: int = 0) -> bool:
    return list(map(whole_number, row)) == list(range(start, start + len(row)))


def _has_spare_columns(rows: Sequence[Row], table: Table, had_index: bool) -> bool:
    """More than two columns are an error, unless the first two are surely the qubits."""
    wide = [row for row in rows if len(row.cells) > 2]
    if not wide:
        return False
    firsts = [row.cells[0] for row in rows]
    may_be_indexed = (
        not (had_index or table.spaced)
        and (_counts_up(firsts) or _counts_up(firsts, 1))
        and all(whole_number(row.cells[2]) is not None for row in wide)
    )
    widths = {len(row.cells) for row in rows}
    if may_be_indexed or len(widths) > 1 or len(table.header) > 2:
        odd = next((row for row in rows if len(row.cells) != len(rows[0].cells)), wide[0])
        raise ValueError(
            f"{odd.where}: expected two qubit numbers, found {shorten(list(odd.cells))}; "
            "with more columns, head those two 'source' and 'target'"
        )
    return True


def _is_matrix(rows: Sequence[Row]) -> bool:
    """Two by two is read as edges, which gives the same coupler."""
    square = len(rows) > 2 and all(len(row.cells) == len(rows) for row in rows)
    return square and all(_weight(row.cells[i]) == 0 for i, row in enumerate(rows))


def _weight(cell: object) -> float | None:
    text = str(cell).lower().replace(",", ".").lstrip("'")
    if text in ("true", "false"):
        return float(text == "true")
    return float(text) if re.fullmatch(r"\+?\d+\.?\d*(e[-+]?\d+)?", text) else None


def _from_matrix(rows: Sequence[Row]) -> Datasheet:
    sheet, weights = Datasheet("adjacency matrix", len(rows)), set()
    for first, (where, row) in enumerate(rows):
        for second, cell in enumerate(row):
            if (weight := _weight(cell)) is None:
                raise ValueError(f"{where}: {shorten(cell)} is no entry of an adjacency matrix")
            if weight:
                sheet.edges.append((first, second))
                weights.add(weight)
    if weights - {1}:
        if len(sheet.edges) == len(rows) * (len(rows) - 1):
            raise ValueError(
                "this matrix couples all qubits, so it may hold distances: use 0 and 1"
            )
        sheet.doubts.append("ignored the matrix's weights; any entry but 0 is a coupler")
    return sheet


def _from_named_columns(table: Table, columns: tuple[int, int]) -> Datasheet:
    sheet, header = Datasheet("edge list"), table.header
    rows = table.whole_rows()
    filled = [i for i in range(len(header)) if not all(is_missing(row[i]) for _, row in rows)]
    error, duration = (_only_column(pattern, header, filled) for pattern in (_ERROR, _DURATION))
    spare = (header[i].text for i in filled if i not in (*columns, error, duration))
    sheet.ignore("column", filter(None, spare))
    if duration is not None and not header[duration].unit:
        header[duration] = _with_likely_unit(
            header[duration], [r[duration] for _, r in rows], sheet
        )
    gate = _named_gate([header[i] for i in (error, duration) if i is not None])
    for where, row in rows:
        for column in columns:
            if row[column] in ("", None):
                raise ValueError(f"{where} has no {header[column].text}")
        edge = cells.coupler([row[column] for column in columns], where)
        if error is None and duration is None:
            sheet.edges.append(edge)
            continue
        figures = Figures(
            None if error is None else cells.error_rate(row[error], header[error], where),
            None if duration is None else cells.seconds(row[duration], header[duration], where),
        )
        sheet.add(gate, edge, figures, where)
    for name, own in sheet.operations.items():
        sheet.operations[name] = {**{edge[::-1]: figures for edge, figures in own.items()}, **own}
    return sheet


def _only_column(pattern: re.Pattern[str], header: list[Heading], among: list[int]) -> int | None:
    """The first that matches. A bare "time" or "length" may be a date or a distance."""
    for index in among:
        _, key, unit = header[index]
        timed = pattern is not _DURATION or unit in cells.TIME_UNITS
        if pattern.fullmatch(key) and (timed or (not unit and key not in ("time", "length"))):
            return index
    return None


def _with_likely_unit(heading: Heading, column: Sequence[object], sheet: Datasheet) -> Heading:
    bare = [_weight(cell) or 0 for cell in column if is_number(cell)]
    if not bare:
        return heading
    unit = next(unit for least, unit in _LIKELY_UNITS if max(bare) >= least)
    sheet.doubts.append(
        f"{heading.text!r} has no unit and is read in {unit}; to be sure, head it as in "
        f"'{heading.text} ({unit})'"
    )
    return heading._replace(unit=unit)


def _named_gate(headings: Sequence[Heading]) -> str:
    matches = (_ERROR.fullmatch(key) or _DURATION.fullmatch(key) for _, key, _ in headings)
    named = next((match["gate"] for match in matches if match and match["gate"]), "cx")
    return "cx" if named == "cnot" else named
