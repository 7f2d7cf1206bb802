"""Which neighbours on a wire may change places.

An operation has an *axis* on a qubit if it commutes with X, Y or Z there. Neighbours on a wire with
a common axis form a *group*. Two operations that share a group on each wire that they share are
diagonal in the same basis on those wires, and so commute.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import repeat
from typing import Final

from ...model.model import Kind
from ..circuit_op import CircuitOp, Role, X, Y, Z, gathered, wires_of
from .matrices import axes_of

AXES: Final[dict[str, tuple[int, ...]]] = {
    **dict.fromkeys(("x", "sx", "sxdg", "rx"), (X,)),
    **dict.fromkeys(("y", "ry"), (Y,)),
    **dict.fromkeys(("z", "s", "sdg", "t", "tdg", "rz", "p", "u1"), (Z,)),
    **dict.fromkeys(("h", "id"), ()),
    **dict.fromkeys(("cz", "cs", "csdg", "cp", "cu1", "crz", "rzz"), (Z, Z)),
    **dict.fromkeys(("cx", "csx", "crx", "rzx"), (Z, X)),
    **dict.fromkeys(("cy", "cry"), (Z, Y)),
    **dict.fromkeys(("ch", "cu", "cu3"), (Z, 0)),
    **dict.fromkeys(("swap", "iswap", "dcx"), ()),
    "rxx": (X, X),
    "ryy": (Y, Y),
    "ecr": (0, X),
}
"""Those that a standard gate has at every angle. Any other gate is judged by its matrix."""

_MOST_GATES_IN_A_BLOCK: Final = 4
"""Enough for two rotations that are written out in CX."""


def find_axes(operations: Iterable[CircuitOp]) -> None:
    """Set ``axes`` on the operations that mean their matrix."""
    unknown = []
    standard, series = Role.STANDARD, Role.SERIES
    for operation in operations:
        if operation.role is standard and operation.name in AXES:
            operation.axes = AXES[operation.name]
        elif operation.role <= series and not operation.axes:
            unknown.append(operation)
    for operation, axes in zip(unknown, axes_of(unknown), strict=True):
        operation.axes = axes


def with_blocks(chains: Sequence[Sequence[CircuitOp]], role: Role) -> list[list[CircuitOp]]:
    """Each chain of gates on one pair, with the stretches that have two axes gathered.

    That makes ``cx rz cx`` one diagonal block, and leaves an H between two such blocks outside.
    """
    windows: dict[tuple[int, int], list[CircuitOp]] = {}
    for number, chain in enumerate(chains):
        gates = [index for index, member in enumerate(chain) if member.kind == Kind.GATE]
        for rank, first in enumerate(gates[:-1]):
            lasts = gates[rank + 1 : rank + _MOST_GATES_IN_A_BLOCK]
            windows[number, first] = [gathered(role, chain[first : last + 1]) for last in lasts]
    find_axes(window for own in windows.values() for window in own)

    results = []
    for number, chain in enumerate(chains):
        pieces, index = [], 0
        while index < len(chain):
            blocks = [window for window in windows.get((number, index), ()) if all(window.axes)]
            pieces.append(blocks[-1] if blocks else chain[index])
            index += len(blocks[-1].members) if blocks else 1
        results.append(pieces)
    return results


def group_numbers(operations: Iterable[CircuitOp]) -> list[int]:
    """The group of each operation on each of its wires, one operation after another."""
    common: dict[int, int] = {}
    current: dict[int, int] = {}
    numbers: list[int] = []
    append, no_axes = numbers.append, repeat(0)
    for operation in operations:
        wires = wires_of(operation) if operation.classical else operation.qubits
        for wire, axes in zip(wires, operation.axes or no_axes, strict=False):
            if shared := common.get(wire, 0) & axes:
                common[wire] = shared
            else:
                common[wire], current[wire] = axes, current.get(wire, -1) + 1
            append(current[wire])
    return numbers


def commuting_twins(operations: Sequence[CircuitOp]) -> list[list[CircuitOp]]:
    """Sets of gates on one pair that are in the same two groups, and so can be made neighbours."""
    numbers, slot, gate = group_numbers(operations), 0, Kind.GATE
    alike: dict[tuple[int, ...], list[CircuitOp]] = {}
    for operation in operations:
        qubits = operation.qubits
        if operation.kind is gate and operation.axes:
            (first, second), here, there = qubits, numbers[slot], numbers[slot + 1]
            key = (first, here, second, there) if first < second else (second, there, first, here)
            alike.setdefault(key, []).append(operation)
        slot += len(qubits) + len(operation.classical)
    return [twins for twins in alike.values() if len(twins) > 1]
