"""Edge lists in JSON, CSV or plain text."""

from __future__ import annotations

import csv
import json
import re
from collections.abc import Sequence
from typing import Final

from .shapes import Edges

_EDGE_KEYS: Final = ("edges", "coupling_map", "links")
_COLUMN_PAIRS: Final = (
    ("source", "target"),
    ("control", "target"),
    ("from", "to"),
    ("qubit0", "qubit1"),
    ("qubit1", "qubit2"),
    ("q0", "q1"),
    ("q1", "q2"),
    ("u", "v"),
    ("a", "b"),
)
_UNSIGNED: Final = re.compile(r"'?\+?(\d{1,18}(?:[.,]\d*)?(?:e[-+]?\d\d?)?)", re.IGNORECASE)
_NUMBER: Final = re.compile(r"'?[-+\u2212]?\d[\d.,]*(?:e[-+]?\d+)?", re.IGNORECASE)
# A spreadsheet's error value, such as #REF! or #N/A, is a damaged cell and not a comment.
_COMMENT: Final = re.compile(r"#(?![A-Z/0]+[!?]|N/A).*|^ *(//|```).*", re.MULTILINE)
_JSON_START: Final = re.compile(r"\s*(\{|\[\s*[\[{\]])")


def parse_edges(text: str) -> Edges:
    """Reads pairs of qubit numbers. What could be read in two ways is a ValueError."""
    if _JSON_START.match(text):
        return _json_edges(text)
    text = _COMMENT.sub("", text)
    return _json_edges(text) if _JSON_START.match(text) else _table_edges(text)


def edge_from(pair: object, place: str) -> tuple[int, int]:
    """Checks that ``pair`` names two different qubits. ``place`` starts the error message."""
    if isinstance(pair, dict):
        columns = _named_columns([str(key) for key in pair])
        pair = [list(pair.values())[column] for column in columns] if columns else pair
    if not isinstance(pair, list | tuple) or len(pair) != 2:
        raise ValueError(f"{place}: expected two qubit numbers, found {_shorten(pair)}")
    first, second = (_qubit(cell, place) for cell in pair)
    if first == second:
        raise ValueError(f"{place}: qubit {first} is coupled to itself")
    return first, second


def _qubit(cell: object, place: str) -> int:
    # NumPy saves whole numbers as 1.000e+00, and spreadsheets as 1.0 or 1,0.
    match = _UNSIGNED.fullmatch(str(cell).strip())
    if match is None or not (number := float(match[1].replace(",", "."))).is_integer():
        raise ValueError(f"{place}: {_shorten(cell)} is not a qubit number (0, 1, 2, ...)")
    return int(number)


def _shorten(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def _named_columns(header: Sequence[str]) -> tuple[int, int] | None:
    names = [re.sub(r"[\s_]", "", name).lower() for name in header]
    for first, second in _COLUMN_PAIRS:
        if names.count(first) == names.count(second) == 1:
            return names.index(first), names.index(second)
    return None


def _json_edges(text: str) -> Edges:
    try:
        pairs = json.loads(text)
    except json.JSONDecodeError as error:
        raise ValueError(f"line {error.lineno}: invalid JSON: {error.msg}") from None
    if isinstance(pairs, dict):
        keys = [key for key in pairs if key.strip().lower() in _EDGE_KEYS] or list(pairs)
        if len(keys) != 1:
            raise ValueError(f'expected one list under "edges", found the keys {_shorten(keys)}')
        pairs = pairs[keys[0]]
    if not isinstance(pairs, list):
        raise ValueError(f"expected a list of qubit pairs, found {_shorten(pairs)}")
    return [edge_from(pair, f"edge {number}") for number, pair in enumerate(pairs, start=1)]


def _cells(line: str) -> list[str]:
    line = re.sub(r"[()\[\]]|\{\}", " ", line).strip(" ").removesuffix(";")
    for delimiter in "\t;|,":
        if delimiter in line.strip():
            row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            return [cell.strip() for cell in row]
    return [cell.strip('"') for cell in re.sub(r"(?<=\d)-(?=\d)|<?->|\s--?\s", " ", line).split()]


def _table_edges(text: str) -> Edges:
    edges: Edges = []
    header: list[str] = []
    for number, line in enumerate(text.split("\n"), start=1):
        cells = _cells(line)
        filled = [cell for cell in cells if cell]
        if not filled:
            continue
        # A line with any number in it may be a mistyped edge, so it is never skipped.
        if not edges and not any(_NUMBER.fullmatch(cell) for cell in filled):
            header = cells
            continue
        columns = _named_columns(header)
        if columns and len(filled) > 2:
            filled = [cells[column] for column in columns if column < len(cells)]
        elif len(filled) > 2:
            raise ValueError(
                f"line {number}: expected two qubit numbers, found {_shorten(line.strip())}; "
                "with more columns, head those two 'source' and 'target'"
            )
        edges.append(edge_from(filled, f"line {number}"))
    return edges
