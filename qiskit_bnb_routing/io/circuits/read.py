"""Tells a circuit file's format from its content, and reads it."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Final, Literal

from qiskit.circuit import QuantumCircuit

from ...support.extras import require
from ..files import PathLike, decode, read_bytes
from .own_gates import without_name_clashes
from .qasm2 import parse_qasm2
from .qpy import MAGIC, parse_qpy, unstored_delay_units
from .source import with_free_gate_names, with_includes, without_comments

Format = Literal["qasm2", "qasm3", "qpy"]

_VERSION: Final = re.compile(r"\s*OPENQASM\s+(\d+)")
_QASM3_ONLY: Final = re.compile(r"stdgates\.inc|\$\d|(?:^|;)[ \t]*(?:qubit|bit)\b", re.MULTILINE)
_FIRST_STATEMENT: Final = re.compile(
    r"""\s*(OPENQASM\s|include\s*["']|(qreg|creg|gate|opaque)\s+\w|(qu)?bit(\s*\[|\s+\w+\s*;))"""
)


@dataclass(frozen=True)
class CircuitFile:
    """What a file holds."""

    path: Path
    format: Format
    circuits: Sequence[QuantumCircuit]
    physical_qubits: Sequence[int] = ()
    """Those that OpenQASM 3 names as ``$4``. Each is the circuit's qubit of that number."""
    includes: Sequence[Path] = ()
    lost_delay_units: bool = False

    def only_circuit(self) -> QuantumCircuit:
        if len(self.circuits) != 1:
            raise ValueError(
                f"{self.path} holds {len(self.circuits)} circuits, and route takes one"
            )
        return self.circuits[0]

    @property
    def layout(self) -> list[int] | None:
        """Where the file itself puts its qubits."""
        return list(range(self.physical_qubits[-1] + 1)) if self.physical_qubits else None


def read_circuits(path: PathLike) -> CircuitFile:
    return parse_circuits(read_bytes(path), Path(path))


def parse_circuits(data: bytes, origin: Path) -> CircuitFile:
    """``origin`` names the circuits, and its folder holds their includes."""
    try:
        file = _parse(data, origin)
        circuits = [without_name_clashes(circuit, None) for circuit in file.circuits]
    except ValueError as error:
        raise ValueError(f"{origin}: {error}") from None
    except RecursionError:
        raise ValueError(f"{origin}: its brackets, blocks or gates are nested too deeply") from None
    if len(circuits) == 1:
        circuits[0].name = Path(origin.name.removesuffix(".gz")).stem
    return replace(file, circuits=circuits)


def _parse(data: bytes, origin: Path) -> CircuitFile:
    if data.startswith(MAGIC):
        circuits = parse_qpy(data)
        if lost := any(map(unstored_delay_units, circuits)):
            warnings.warn(
                f"{origin}: QPY does not store a delay's unit, so each is read as samples (dt); "
                "OpenQASM 3 keeps units",
                stacklevel=2,
            )
        return CircuitFile(origin, "qpy", circuits, lost_delay_units=lost)
    code = without_comments(decode(data))
    if not code.strip():
        raise ValueError("the file holds only comments")
    includes: list[Path] = []
    code = with_free_gate_names(with_includes(code, origin.parent, includes))
    version = _VERSION.match(code)
    if not ((version[1] == "3") if version else _QASM3_ONLY.search(code)):
        return CircuitFile(origin, "qasm2", [parse_qasm2(code)], includes=includes)
    require("qasm3", purpose="reading OpenQASM 3")
    from .qasm3 import parse_qasm3

    circuit, physical_qubits = parse_qasm3(code)
    return CircuitFile(origin, "qasm3", [circuit], physical_qubits, includes)


def looks_like_circuit(path: PathLike) -> bool:
    """Whether the file starts as a circuit or its include does, even if it has faults."""
    try:
        data = read_bytes(path)
        return data.startswith(MAGIC) or bool(
            _FIRST_STATEMENT.match(without_comments(decode(data)))
        )
    except (ValueError, OSError):
        return False
