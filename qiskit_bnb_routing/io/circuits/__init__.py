"""Circuits from and to OpenQASM 2, OpenQASM 3 and QPY."""

from .own_gates import without_name_clashes
from .read import CircuitFile, Format, looks_like_circuit, parse_circuits, read_circuits
from .write import dump_circuit

__all__ = [
    "CircuitFile",
    "Format",
    "dump_circuit",
    "looks_like_circuit",
    "parse_circuits",
    "read_circuits",
    "without_name_clashes",
]
