"""Reading and writing QPY."""

from __future__ import annotations

import io
import struct
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import Final

from qiskit import qpy
from qiskit.circuit import ControlFlowOp, Gate, QuantumCircuit

from .size import Tally

MAGIC: Final = b"QISKIT"
_FILE_HEADER: Final = struct.Struct("!6sBBBBQ")
_CIRCUIT_HEADER: Final = struct.Struct("!HcHIIQIQ")


def parse_qpy(data: bytes) -> list[QuantumCircuit]:
    with suppress(struct.error):  # Qiskit's reader says what is wrong with a short file.
        for start in _circuit_starts(data):
            *_, qubits, clbits, _, _, operations = _CIRCUIT_HEADER.unpack_from(data, start)
            tally = Tally()
            tally.add_bits(qubits, clbits)
            tally.use("", operations)
    try:
        return list(qpy.load(io.BytesIO(data)))
    except Exception as error:  # A damaged file fails with whatever the decoder trips over.
        raise ValueError(f"cannot read this QPY file: {error}") from None


def qpy_bytes(circuit: QuantumCircuit) -> bytes:
    buffer = io.BytesIO()
    qpy.dump(circuit, buffer)
    return buffer.getvalue()


def unstored_delay_units(circuit: QuantumCircuit) -> set[str]:
    """The units of its delays, if QPY leaves them out and reads every length back as samples."""
    units: set[str] = set()
    for step in circuit.data:
        if step.is_standard_gate() or isinstance(operation := step.operation, Gate):
            continue
        if step.name == "delay":
            units.add(operation.unit)
        elif isinstance(operation, ControlFlowOp):
            units.update(*map(unstored_delay_units, operation.blocks))
        elif (definition := getattr(operation, "definition", None)) is not None:
            units |= unstored_delay_units(definition)
    units.discard("expr")  # An expression holds its own unit.
    return set() if units and _stores_delay_units() else units


@cache
def _stores_delay_units() -> bool:
    probe = QuantumCircuit(1)
    probe.delay(1, 0, "us")
    return bool(qpy.load(io.BytesIO(qpy_bytes(probe)))[0].data[0].operation.unit == "us")


def _circuit_starts(data: bytes) -> Iterator[int]:
    """By the format's specification. Before version 16, only the first start is known."""
    _, version, *_, circuits = _FILE_HEADER.unpack_from(data)
    end = _FILE_HEADER.size + (version >= 5) + (version >= 10)
    if 2 <= version < 16 and circuits:
        yield end
    elif 16 <= version <= qpy.QPY_VERSION:
        for index in range(circuits):
            yield min(len(data), *struct.unpack_from("!Q", data, end + 8 * index))
