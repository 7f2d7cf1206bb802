"""A Target's contents as plain values. Targets change, so these are the key to what is derived."""

from __future__ import annotations

import math
from enum import Enum, auto
from typing import Final, NamedTuple

from qiskit.circuit import CircuitInstruction, Gate, ParameterExpression
from qiskit.transpiler import Target

CX_LIKE: Final = frozenset({"cx", "cz", "ecr", "cy", "ch"})
"""Gates that equal a CX up to single-qubit gates."""
ROTATIONS: Final = frozenset({"rxx", "ryy", "rzz", "rzx"})


class Form(Enum):
    STANDARD = auto()
    """One of Qiskit's gates, under its own name and at any angle."""
    QUARTER_TURN = auto()
    """One of ``ROTATIONS`` at the angle that makes it equal to a CX."""
    OTHER_GATE = auto()
    NO_GATE = auto()


class Listing(NamedTuple):
    """One instruction of a Target."""

    name: str
    form: Form
    width: int
    """The qubits of a gate, and 0 for any other instruction."""
    places: tuple[tuple[int, ...] | None, ...]
    """None stands for anywhere."""
    durations: tuple[float | None, ...]
    errors: tuple[float | None, ...]


def listings_of(target: Target | None) -> tuple[Listing, ...]:
    if target is None:
        return ()
    listings = []
    for name, table in target.items():
        operation, entries = target.operation_from_name(name), list(table.values())
        is_gate = isinstance(operation, Gate)
        listings.append(
            Listing(
                name,
                _form(name, operation) if is_gate else Form.NO_GATE,
                operation.num_qubits if is_gate else 0,
                tuple(table),
                tuple([None if entry is None else entry.duration for entry in entries]),
                tuple([None if entry is None else entry.error for entry in entries]),
            )
        )
    return tuple(listings)


def _form(name: str, gate: Gate) -> Form:
    if not CircuitInstruction(gate).is_standard_gate():
        return Form.OTHER_GATE
    fixed = [angle for angle in gate.params if not isinstance(angle, ParameterExpression)]
    if gate.name in ROTATIONS and fixed and math.isclose(abs(fixed[0]), math.pi / 2):
        return Form.QUARTER_TURN
    return Form.STANDARD if name == gate.name and not fixed else Form.OTHER_GATE
