"""Reading QPY."""

from __future__ import annotations

import io
import struct
from collections.abc import Iterator
from contextlib import suppress
from typing import Final

from qiskit import qpy
from qiskit.circuit import QuantumCircuit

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


def _circuit_starts(data: bytes) -> Iterator[int]:
    """By the format's specification. Before version 16, only the first start is known."""
    _, version, *_, circuits = _FILE_HEADER.unpack_from(data)
    end = _FILE_HEADER.size + (version >= 5) + (version >= 10)
    if 2 <= version < 16 and circuits:
        yield end
    elif 16 <= version <= qpy.QPY_VERSION:
        for index in range(circuits):
            yield min(len(data), *struct.unpack_from("!Q", data, end + 8 * index))
