"""Tells a device's format from its content."""

from __future__ import annotations

import ast
import csv
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Final

from . import cells, ibm_json
from .cells import Heading, shorten
from .datasheet import Datasheet
from .edge_lists import qubit_columns, read_table
from .ibm_csv import is_calibration, read_calibration
from .tables import Row, Table, parse_table, without_comments

_EDGE_KEYS: Final = ("edges", "couplingmap", "links", "couplers", "edgelist")
_COUNT_KEYS: Final = ("nqubits", "numqubits")
_LITERAL: Final = re.compile(
    r"\s*(?:\w+\s*=\s*)?(?:CouplingMap\(|EdgeList(?=\[))?"
    r"(\{|\[\s*[\[({\]]|\(\s*[(\[]|[(\[][^\n()\[\]]*[)\]] *, *[(\[])"
)
"""The start of JSON, or of what Python prints or a script assigns."""
_LONGEST_PYTHON_LITERAL: Final = 2_000_000
"""Python's parser takes hundreds of bytes for each character."""


def parse_text(text: str) -> object:
    """A `Table`, or the value of JSON or of a Python literal."""
    code = text if _is_json(text) else without_comments(text)
    # NumPy prints a matrix in brackets, but without commas.
    if (start := _LITERAL.match(code)) and not re.fullmatch(r"[\[\]\d.\s]*\d[\[\]\d.\s]*", code):
        return _literal(code, start)
    try:
        return parse_table(text, lambda row: bool(qubit_columns(row)) or is_calibration(row))
    except csv.Error as error:
        raise ValueError(f"invalid CSV: {error}") from None


def _is_json(text: str) -> bool:
    return text.lstrip().startswith(("{", "[")) and not re.search(r"^\s*(#|//)|\s#\s", text, re.M)


def _literal(code: str, start: re.Match[str]) -> object:
    body = "\n" * code.count("\n", 0, start.start(1)) + code[start.start(1) :].rstrip("; \n\t")
    if "CouplingMap(" in start[0]:
        body = body.removesuffix(")")
    try:
        return json.loads(body)
    except RecursionError:
        raise ValueError("invalid JSON: it is nested too deeply") from None
    except json.JSONDecodeError as error:
        fault = f"line {error.lineno}: invalid JSON: {error.msg}"
    try:
        if len(body) <= _LONGEST_PYTHON_LITERAL:
            return ast.literal_eval(f"({body}\n)")
    except (ValueError, TypeError, SyntaxError, RecursionError, MemoryError):
        pass
    raise ValueError(fault)


def datasheet_of(*values: object) -> Datasheet:
    """From one value, or from an IBM configuration and its properties."""
    records = [value for value in values if isinstance(value, Mapping)]
    configuration = next(filter(ibm_json.is_configuration, records), None)
    properties = next(filter(ibm_json.is_properties, records), None)
    if len(values) > 1 and (configuration is None or properties is None):
        raise ValueError("two sources must be an IBM configuration and its properties")
    if configuration is not None or properties is not None:
        return ibm_json.read_backend(configuration, properties)
    (value,) = values
    if isinstance(value, Table):
        return read_calibration(value) if is_calibration(value.header) else read_table(value)
    return _from_mapping(value) if isinstance(value, Mapping) else _from_items(value)


def _from_mapping(record: Mapping[Any, Any]) -> Datasheet:
    if record and all(cells.whole_number(key) is not None for key in record):
        return _from_neighbours(record)
    if all(isinstance(key, tuple) for key in record):  # Such as the edges of a NetworkX graph.
        data = (
            value if isinstance(value, Mapping) else {"value": value} for value in record.values()
        )
        return _from_items((*edge, own) for edge, own in zip(record, data, strict=True))
    keys = {key: Heading.of(key).key for key in record}
    found = [key for key in record if keys[key] in _EDGE_KEYS] or list(record)
    if len(found) != 1:
        raise ValueError(f'expected one list under "edges", found the keys {shorten(found)}')
    sheet = datasheet_of(record[found[0]])
    for key in record:
        if keys[key] in _COUNT_KEYS:
            sheet.num_qubits = cells.qubit(record[key], key)
    return sheet


def _from_neighbours(record: Mapping[Any, Any]) -> Datasheet:
    sheet = Datasheet("adjacency list", 1 + max(cells.qubit(key, "key") for key in record))
    for key, others in record.items():
        if not _is_collection(others):
            raise ValueError(f"qubit {key}: expected a list of neighbours, found {shorten(others)}")
        sheet.edges += [cells.coupler([key, other], f"qubit {key}") for other in others]
    return sheet


def _is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _from_items(value: Any) -> Datasheet:
    """Pairs, rows of a matrix, or one record per coupler."""
    if not _is_collection(value):
        raise ValueError(f"expected a list of qubit pairs, found {shorten(value)}")
    items = [_item(item, f"edge {number}") for number, item in enumerate(value, start=1)]
    if not any(isinstance(item, Mapping) for _, item in items):
        return read_table(Table([Row(where, item) for where, item in items], spaced=True))
    records = [(where, _record(item, where)) for where, item in items]
    keys = list(dict.fromkeys(key for _, record in records for key in record))
    rows = [Row(where, [record.get(key, "") for key in keys]) for where, record in records]
    header = [Heading.of(key) for key in keys]
    if qubit_columns(header) is None:
        raise ValueError(f'expected the keys "source" and "target", found {shorten(keys)}')
    return read_table(Table(rows, header))


def _item(item: Any, where: str) -> tuple[str, Any]:
    if isinstance(item, Mapping):
        return where, item
    if not _is_collection(item) or len(parts := list(item)) < 2:
        raise ValueError(f"{where}: expected two qubit numbers, found {shorten(item)}")
    if len(parts) == 3 and isinstance(parts[2], Mapping):  # An edge of NetworkX, with its data.
        return where, {"source": parts[0], "target": parts[1], **parts[2]}
    return where, parts


def _record(item: Mapping[str, object] | Sequence[object], where: str) -> Mapping[str, object]:
    if isinstance(item, Mapping):
        return item
    return dict(zip(("source", "target"), cells.coupler(item, where), strict=True))
