"""Splits CSV or plain text into a header and rows of cells."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from .cells import Heading, is_number

_DELIMITERS: Final = "\t;|,"
# A spreadsheet's error value, such as #REF! or #N/A, is a damaged cell and not a comment.
_COMMENT: Final = re.compile(r'("[^"\n]*")|#(?![A-Z/0]+[!?]|N/A).*|^ *(?://|```).*', re.MULTILINE)
_RULE: Final = re.compile(r"^[-=:+| ]{3,}$", re.MULTILINE)


class Row(NamedTuple):
    where: str
    """The start of an error message, such as "line 3"."""
    cells: Sequence[object]


@dataclass
class Table:
    rows: list[Row] = field(default_factory=list)
    header: list[Heading] = field(default_factory=list)
    spaced: bool = False
    """Whether only spaces part the cells, so that an empty cell leaves no trace."""

    def whole_rows(self) -> list[Row]:
        """With one cell per heading. A row may leave out its last cells."""
        width = len(self.header)
        # Between spaces, there is no telling which cell is missing.
        least = max((len(row.cells) for row in self.rows), default=0) if self.spaced else 0
        for where, cells in self.rows:
            if len(cells) < least or any(cell != "" for cell in cells[width:]):
                raise ValueError(f"{where} has {len(cells)} cells under {width} headings")
        return [Row(where, [*cells, *[""] * width][:width]) for where, cells in self.rows]


def without_comments(text: str) -> str:
    return _COMMENT.sub(lambda found: found[1] or "", text)


def parse_table(text: str, is_known: Callable[[Sequence[Heading]], bool]) -> Table:
    """``is_known`` recognises a header. Without such a line, it is the last one before a number."""
    table = Table()
    # NetworkX ends each line in a dict, which counts as a column unless all are empty.
    edge_data = "data" if re.search(r"\{[^}]", text) else ""
    lines = _RULE.sub("", without_comments(text)).split("\n")
    for number, (line, written) in enumerate(zip(lines, text.split("\n"), strict=True), start=1):
        if not table.rows:
            # NumPy writes the header as a comment.
            title = line if line.strip() else written.lstrip("# ")
            header = [Heading.of(cell) for cell in _split(title, _delimiter(title))]
            if is_known(header) and line.strip() and (delimiter := _delimiter(line)):
                return _delimited(lines, number, header, delimiter)
            if is_known(header):
                table.header = header
                continue
        line = re.sub(r"[()\[\]]", " ", re.sub(r"\{[^{}]*\}", edge_data, line))
        line = line.strip(" ").removesuffix(";")
        delimiter = _delimiter(line.strip())
        cells = _split(line, delimiter)
        # A line with any number in it may be a mistyped edge, so it is never skipped.
        if table.rows or any(map(is_number, cells)):
            if any(cells):
                table.rows.append(Row(f"line {number}", cells))
                table.spaced |= delimiter is None
        elif any(cells) and not is_known(table.header):
            table.header = [Heading.of(cell) for cell in cells]
    return table


def _delimited(lines: list[str], header_line: int, header: list[Heading], delimiter: str) -> Table:
    """Under a header, cells may hold other delimiters, and line breaks between quotes."""
    table, keys = Table(header=header), [heading.key for heading in header]
    body = io.StringIO("\n".join(lines[header_line:]))
    reader = csv.reader(body, delimiter=delimiter, skipinitialspace=True)
    start = header_line + 1
    for cells in reader:
        cells = [cell.strip() for cell in cells]
        # Joined exports repeat their header.
        if any(cells) and [Heading.of(cell).key for cell in cells] != keys:
            table.rows.append(Row(f"line {start}", cells))
        start = header_line + reader.line_num + 1
    _refuse_thousands_points(table.rows)
    return table


def _refuse_thousands_points(rows: Sequence[Row]) -> None:
    cells = [(where, str(cell)) for where, row in rows for cell in row]
    if any(re.fullmatch(r"\d+,\d+", cell) for _, cell in cells):
        for where, cell in cells:
            if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", cell):
                raise ValueError(
                    f"{where}: other numbers have decimal commas, so the point in {cell!r} may "
                    "mark thousands; write it without one"
                )


def _delimiter(line: str) -> str | None:
    bare = re.sub(r'"[^"]*"', "", line)
    return next((delimiter for delimiter in _DELIMITERS if delimiter in bare), None)


def _split(line: str, delimiter: str | None) -> list[str]:
    if delimiter is not None:
        row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        return [cell.strip() for cell in row]
    line = re.sub(r"(?<=\d)--?(?=\d)|<?->|\s--?\s", " ", line)
    cells = re.findall(r'"[^"]*"|\S+(?:\s+[(\[]\S{1,12}[)\]])?', line)
    return [cell.strip('"') for cell in cells]
