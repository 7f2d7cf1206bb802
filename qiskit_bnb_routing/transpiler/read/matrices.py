"""What the matrices of operations say: their axes and their Weyl coordinates.

Operations of the same gates are measured once, and the rest many at a time, to keep NumPy busy.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence
from functools import cache
from itertools import chain
from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from ..circuit_op import CircuitOp, Role, X, Y, Z, leaves
from ..target.basis import STANDARD_GATES
from ..target.listing import ROTATIONS

Matrix = NDArray[np.complex128]

PAULIS: Final[dict[int, Matrix]] = {
    axis: STANDARD_GATES[name].to_matrix() for axis, name in ((X, "x"), (Y, "y"), (Z, "z"))
}
SWAP_MATRIX: Final[Matrix] = STANDARD_GATES["swap"].to_matrix()

_COMMUTATOR_TOLERANCE: Final = 1e-12
"""Above the rounding error of a product of gates, and below any angle that is meant."""
_OPERATIONS_AT_ONCE: Final = 4096
_MOST_UNBOUND: Final = 8
_ONE_GENERATOR: Final = frozenset(
    {"rx", "ry", "rz", "p", "u1", "rxx", "ryy", "rzz", "rzx", "cp", "cu1", "crx", "cry", "crz"}
)
"""Gates exp(-i t H) whose H has no eigenvalues 2 pi apart, so t = 1 commutes with what H does."""
_SHARE_OF_ANGLE: Final = {
    **dict.fromkeys(ROTATIONS, 1 / 2),
    **dict.fromkeys(("cp", "cu1", "crx", "cry", "crz"), 1 / 4),
}
"""Gates with one Weyl coordinate, which is this much of their angle."""
_MAGIC: Final = np.array([[1, 1j, 0, 0], [0, 0, 1j, 1], [0, 0, 1j, -1], [1, -1j, 0, 0]]) / 2**0.5
_IDENTITY: Final = np.eye(2, dtype=np.complex128)


def matrix_of(gate: CircuitOp) -> Matrix:
    """That of a STANDARD or MATRIX gate, with 1 for each angle if any is unbound."""
    assert gate.instruction is not None
    matrix: Matrix = _at_one(gate.name) if gate.unbound else gate.instruction.matrix
    return matrix


def product_of(operation: CircuitOp) -> Matrix:
    """The matrix of a bound operation's gates, on its own qubits in their order."""
    gates = leaves(operation)
    factors = _on_pair([(matrix_of(g), g.qubits[0] == operation.qubits[0]) for g in gates])
    product: Matrix = np.eye(4, dtype=np.complex128)
    for factor in factors:
        product = factor @ product
    return product


def axes_of(operations: Sequence[CircuitOp]) -> list[tuple[int, ...]]:
    """For each qubit of each operation, the Paulis that it commutes with at all unbound angles.

    A product of gates commutes with P at all angles if it does with all of them at zero, and with
    each in turn at one: every generator, carried to the product's start, then commutes with P.
    """
    found = []
    for operation, variants in zip(operations, _measured(operations, _axes), strict=True):
        first, second = variants[0] if variants else (0, 0)
        for other in variants[1:]:
            first, second = first & other[0], second & other[1]
        found.append((first, second)[: len(operation.qubits)])
    return found


def coordinates_of(operations: Sequence[CircuitOp]) -> list[tuple[float, ...]]:
    """The sizes of each bound operation's three Weyl coordinates, from 0 to pi / 4."""
    known = list(map(_coordinates_by_angle, operations))
    others = [each for each, found in zip(operations, known, strict=True) if found is None]
    measured = iter(_measured(others, _coordinates))
    return [found or next(measured)[0] for found in known]


def _coordinates_by_angle(gate: CircuitOp) -> tuple[float, ...] | None:
    if (share := _SHARE_OF_ANGLE.get(gate.name)) is None or gate.role is not Role.STANDARD:
        return None
    assert gate.instruction is not None
    return abs(math.remainder(share * float(gate.instruction.params[0]), math.pi / 2)), 0.0, 0.0


def _measured(
    operations: Sequence[CircuitOp], measure: Callable[[Matrix], NDArray[Any]]
) -> list[list[Any]]:
    """For each operation, the measure of each of its variants."""
    found = []
    for begin in range(0, len(operations), _OPERATIONS_AT_ONCE):
        factors = _Factors()
        spans: dict[tuple[int, ...], slice] = {}
        variants: list[Sequence[int]] = []
        wanted = []
        for operation in operations[begin : begin + _OPERATIONS_AT_ONCE]:
            gates = leaves(operation)
            word = factors.numbered(gates, operation.qubits[0])
            if word not in spans:
                own = _variants(word, gates) if operation.unbound else [word]
                spans[word] = slice(len(variants), len(variants) + len(own))
                variants += own
            wanted.append(spans[word])
        measures = list(
            map(tuple, measure(_products(variants, _on_pair(factors.matrices))).tolist())
        )
        found += [measures[span] for span in wanted]
    return found


class _Factors:
    """Numbers the distinct gates, by their meaning and by the side of the pair that they are on."""

    def __init__(self) -> None:
        self.matrices: list[tuple[Matrix, bool]] = []
        self._numbers: dict[Hashable, int] = {}
        self._standard = Role.STANDARD

    def numbered(self, gates: Sequence[CircuitOp], low: int) -> tuple[int, ...]:
        word, numbers, standard = [], self._numbers, self._standard
        for gate in gates:
            assert gate.instruction is not None
            is_low = gate.qubits[0] == low
            key: Hashable
            if gate.unbound:
                key = gate.name, is_low
            elif gate.role is standard:
                key = gate.name, is_low, *gate.instruction.params
            else:
                key = matrix_of(gate).tobytes(), is_low
            if (number := numbers.get(key)) is None:
                number = numbers[key] = len(numbers)
                self.matrices.append((matrix_of(gate), is_low))
            word.append(number)
        return tuple(word)


def _variants(word: Sequence[int], gates: Sequence[CircuitOp]) -> list[Sequence[int]]:
    """``word`` without its unbound gates, and with each of them alone. None if that is no proof."""
    unbound = [index for index, gate in enumerate(gates) if gate.unbound]
    if len(unbound) > _MOST_UNBOUND or any(gates[i].name not in _ONE_GENERATOR for i in unbound):
        return []
    return [
        [factor for index, factor in enumerate(word) if index == kept or index not in unbound]
        for kept in (None, *unbound)
    ]


def _on_pair(gates: Sequence[tuple[Matrix, bool]]) -> Matrix:
    """Matrices of gates that begin on the low qubit or on the high one, all as 4 by 4."""
    factors = np.zeros((len(gates), 2, 2, 2, 2), np.complex128)
    alike: dict[tuple[int, bool], list[int]] = {}
    for index, (matrix, is_low) in enumerate(gates):
        alike.setdefault((len(matrix), is_low), []).append(index)
    for (size, is_low), indices in alike.items():
        stack = np.array([gates[index][0] for index in indices])
        if size == 2:
            stack = _IDENTITY[:, None, :, None] * stack[:, None, :, None, :]
        stack = stack.reshape(-1, 2, 2, 2, 2)
        factors[indices] = stack if is_low else stack.transpose(0, 2, 1, 4, 3)
    return factors.reshape(-1, 4, 4)


def _products(words: Sequence[Sequence[int]], factors: Matrix) -> Matrix:
    lengths = np.array([len(word) for word in words], np.intp)
    starts, letters = lengths.cumsum() - lengths, np.fromiter(chain.from_iterable(words), np.intp)
    products = np.tile(np.eye(4, dtype=np.complex128), (len(words), 1, 1))
    going = np.arange(len(words))
    for place in range(lengths.max(initial=0)):
        going = going[lengths[going] > place]
        products[going] = factors[letters[starts[going] + place]] @ products[going]
    return products


def _axes(products: Matrix) -> NDArray[np.int64]:
    commutators = (products.reshape(-1, 16) @ _commutator_map()).reshape(-1, 2, 3, 16)
    commutes = np.abs(commutators).max(axis=3) <= _COMMUTATOR_TOLERANCE
    return np.asarray(commutes @ np.array(list(PAULIS)))


@cache
def _commutator_map() -> Matrix:
    """Takes a matrix, as a row, to its commutators with each Pauli on each qubit."""
    paulis = _on_pair([(pauli, is_low) for is_low in (True, False) for pauli in PAULIS.values()])
    units = np.eye(16).reshape(16, 1, 4, 4)
    return np.asarray(units @ paulis - paulis @ units).reshape(16, -1)


def _coordinates(products: Matrix) -> NDArray[np.float64]:
    """In the magic basis, U^T U has eigenvalues whose phases are 2 (+-a +-b +-c)."""
    magic = _MAGIC.conj().T @ products @ _MAGIC
    roots = np.sqrt(np.linalg.det(products))[:, None]
    phases = np.angle(np.linalg.eigvals(magic.transpose(0, 2, 1) @ magic) / roots)
    angles = (phases[:, [0, 1, 2]] + phases[:, [1, 2, 0]]) / 4
    return np.asarray(np.abs((angles + np.pi / 4) % (np.pi / 2) - np.pi / 4))


@cache
def _at_one(name: str) -> Matrix:
    gate = STANDARD_GATES[name]
    matrix: Matrix = type(gate)(*[1.0] * len(gate.params)).to_matrix()
    return matrix
