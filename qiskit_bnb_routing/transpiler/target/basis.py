"""The two-qubit gates of a device, and how many of them another gate becomes."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import Final

from qiskit.circuit import QuantumCircuit
from qiskit.circuit.equivalence_library import SessionEquivalenceLibrary
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.transpiler import TranspilerError
from qiskit.transpiler.passes import BasisTranslator

from .hardware import Hardware
from .listing import CX_LIKE, ROTATIONS, Form

STANDARD_GATES: Final = get_standard_gate_name_mapping()
GENERIC: Final = 3
"""The native gates of an arbitrary two-qubit matrix."""
ANGLE_TOLERANCE: Final = 1e-9
"""A smaller Weyl coordinate is rounding error, and needs no gate."""

_EULER_BASES: Final = ("u", "u3", "r", "rz sx", "p sx", "rz ry", "rz rx", "rx ry", "u1 rx")


class Basis:
    """The gates that most couplers of a device have. A bare coupling map counts in CX."""

    def __init__(self, hardware: Hardware) -> None:
        forms = {name: hardware.listings[name].form for name in hardware.gate_names(2)}
        on_edges = Counter(
            frozenset(name for name in forms if _is_on(hardware, name, edge))
            for edge in hardware.edges
        )
        names = on_edges.most_common(1)[0][0] if on_edges else frozenset(forms)
        self._listed = frozenset(name for name in names if forms[name] is Form.STANDARD)
        has_cx = self._listed & CX_LIKE or Form.QUARTER_TURN in map(forms.get, names)

        self.rotation = min(self._listed & ROTATIONS, default=None)
        """A native rotation by any angle, which makes the basis fractional."""
        self.is_uniform = len({_alike(each) for each in on_edges}) <= 1
        """Whether every coupler prices gates alike."""
        self.is_familiar = self.is_uniform and (
            not forms or (names <= self._listed & (CX_LIKE | ROTATIONS | {"swap"}))
        )
        """Whether the counts here are certain to be those of the translated circuit."""
        local = set(hardware.gate_names(1))
        self.can_synthesise = bool(has_cx or self.rotation) and any(
            local.issuperset(basis.split()) for basis in _EULER_BASES
        )
        """Whether Qiskit can build any two-qubit matrix exactly from this basis."""
        self.has_cx_both_ways = all(hardware.supports("cx", arc) for arc in hardware.arcs)
        self.has_ecr = self._listed & CX_LIKE == {"ecr"}
        self.swap = self.translated("swap")

    def translated(self, name: str) -> int:
        """The count for a standard gate, by translation alone."""
        if name in self._listed:
            return 1
        if not self._listed <= CX_LIKE | {"swap"} and (count := _asked(name, self._listed)):
            return count
        return 1 if name in CX_LIKE else GENERIC if name == "swap" else 2

    def synthesised(self, coordinates: tuple[float, ...]) -> tuple[int, int]:
        """The count for a matrix with these Weyl coordinates, and for it followed by a SWAP."""
        return _counts(coordinates, self.rotation is not None)


@lru_cache(maxsize=1024)
def _counts(coordinates: tuple[float, ...], fractional: bool) -> tuple[int, int]:
    mirrored = [math.pi / 4 - angle for angle in coordinates]
    return _count(coordinates, fractional), _count(mirrored, fractional)


def _count(coordinates: Sequence[float], fractional: bool) -> int:
    angles = [angle for angle in coordinates if angle > ANGLE_TOLERANCE]
    if len(angles) == 1 and not fractional:
        return 1 if angles[0] >= math.pi / 4 - ANGLE_TOLERANCE else 2
    return len(angles)


@lru_cache(maxsize=8)
def basis_of(hardware: Hardware) -> Basis:
    return Basis(hardware)


def _is_on(hardware: Hardware, name: str, edge: tuple[int, int]) -> bool:
    return hardware.supports(name, edge) or hardware.supports(name, edge[::-1])


def _alike(names: frozenset[str]) -> frozenset[str]:
    return frozenset("cx" if name in CX_LIKE else name for name in names)


@lru_cache(maxsize=1024)
def _asked(name: str, basis: frozenset[str]) -> int | None:
    """The count that Qiskit's translator gives, if it finds a way."""
    circuit = QuantumCircuit(2)
    circuit.append(STANDARD_GATES[name], [0, 1])
    try:
        translated = BasisTranslator(SessionEquivalenceLibrary, ["u", *sorted(basis)])(circuit)
    except TranspilerError:
        return None
    return int(translated.num_nonlocal_gates())
