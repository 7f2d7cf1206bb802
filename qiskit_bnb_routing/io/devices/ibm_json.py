"""The configuration and the properties of an IBM backend, as their ``to_dict`` gives them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, Final

from qiskit.circuit import CONTROL_FLOW_OP_NAMES
from qiskit.circuit.library import get_standard_gate_name_mapping

from . import cells
from .cells import Heading
from .datasheet import Datasheet, Figures, Place, check_qubit_count

Record = Mapping[str, Any]

_FRACTIONAL: Final = ("rx", "rzz")
"""Calibrated, but IBM's backends offer them only on request."""


def is_configuration(record: Record) -> bool:
    return "basis_gates" in record and "coupling_map" in record


def is_properties(record: Record) -> bool:
    return "qubits" in record and "gates" in record and not is_configuration(record)


def read_backend(configuration: Record | None, properties: Record | None) -> Datasheet:
    """Either is enough. With both, the configuration says which gates count."""
    given = {"configuration": configuration, "properties": properties}
    sheet = Datasheet("IBM " + " and ".join(kind for kind, record in given.items() if record))
    if configuration is not None:
        with _expecting("configuration"):
            _add_configuration(sheet, configuration)
    if properties is not None:
        with _expecting("properties"):
            _add_properties(sheet, properties)
    return sheet


@contextmanager
def _expecting(kind: str) -> Iterator[None]:
    try:
        yield
    except KeyError as error:
        raise ValueError(f"this IBM {kind} file lacks the key {error}") from None
    except (TypeError, AttributeError) as error:
        raise ValueError(f"this IBM {kind} file has a value of the wrong type: {error}") from None


def _widths() -> dict[str, int]:
    gates = get_standard_gate_name_mapping()
    return {name: gate.num_qubits for name, gate in gates.items() if gate.num_qubits in (1, 2)}


def _place(qubits: Sequence[object], width: int, where: str) -> Place:
    if width == 2:
        return cells.coupler(qubits, where)
    if len(qubits) != 1:
        raise ValueError(f"{where}: expected one qubit, found {cells.shorten(qubits)}")
    return (cells.qubit(qubits[0], where),)


def _add_configuration(sheet: Datasheet, record: Record) -> None:
    if not record["coupling_map"]:
        raise ValueError("its coupling_map is empty, so there is nothing to route")
    sheet.num_qubits = cells.qubit(record.get("n_qubits", record.get("num_qubits", 0)), "n_qubits")
    check_qubit_count("it", sheet.num_qubits)
    # IBM gives dt in nanoseconds.
    sheet.dt = cells.seconds(record.get("dt"), Heading("dt", "dt", "ns"), "dt") or None
    if supported := record.get("supported_instructions"):
        sheet.control_flow = CONTROL_FLOW_OP_NAMES.intersection(supported)
    own_maps = {gate["name"]: gate.get("coupling_map") for gate in record.get("gates") or ()}
    widths, basis = _widths(), [str(name).strip().lower() for name in record["basis_gates"]]
    sheet.ignore("basis gate", (n for n in basis if n not in {*widths, *CONTROL_FLOW_OP_NAMES}))
    if not any(widths.get(name) == 2 for name in basis):
        raise ValueError("its basis_gates have no two-qubit gate that Qiskit knows")
    for name in filter(widths.__contains__, basis):
        places = (own_maps.get(name) or record["coupling_map"]) if widths[name] == 2 else ()
        sheet.operations[name] = {_place(pair, 2, "coupling_map"): Figures() for pair in places}


def _add_properties(sheet: Datasheet, record: Record) -> None:
    widths, configured = _widths(), bool(sheet.operations)
    if configured and sheet.num_qubits not in (0, len(record["qubits"])):
        raise ValueError(
            f"the configuration has {sheet.num_qubits} qubits and the properties have "
            f"{len(record['qubits'])}, so they are of different devices"
        )
    sheet.num_qubits = len(record["qubits"])
    wanted = {*sheet.operations, "reset"} if configured else widths.keys() - _FRACTIONAL
    skipped = []
    for number, gate in enumerate(record["gates"], start=1):
        name, where = gate["gate"].strip().lower(), f"gate {number}"
        if name not in wanted:
            skipped.append(name)
            continue
        place, table = _place(gate["qubits"], widths[name], where), sheet.operations
        figures = _figures(gate["parameters"], "gate", where)
        if figures is not None:
            table.setdefault(name, {})[place] = figures
        else:
            table.get(name, {}).pop(place, None)
    sheet.ignore("gate", (name for name in skipped if name != "measure"))
    for qubit, parameters in enumerate(record["qubits"]):
        if (figures := _figures(parameters, "readout", f"qubit {qubit}")) is None:
            sheet.out_of_service.add(qubit)
        else:
            sheet.operations.setdefault("measure", {})[qubit,] = figures


def _figures(parameters: Sequence[Record], prefix: str, where: str) -> Figures | None:
    """None for what is not operational."""
    by_name = {entry["name"].strip().lower(): entry for entry in parameters}
    if str(by_name.get("operational", {}).get("value")).lower() in ("0", "0.0", "false"):
        return None

    def read(name: str) -> tuple[object, Heading, str]:
        entry = by_name.get(name, {"value": None})
        return entry["value"], Heading.of(f"{name} ({entry.get('unit') or ''})"), where

    return Figures(
        cells.error_rate(*read(f"{prefix}_error")), cells.seconds(*read(f"{prefix}_length"))
    )
