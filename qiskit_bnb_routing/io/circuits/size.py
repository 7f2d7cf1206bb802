"""How large a file's circuit would be, counted before it is built."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final, NamedTuple

from ...model.limits import MAX_OPERATIONS, MAX_SITES

MAX_CLBITS: Final = 1_000_000
MAX_NESTED_USES: Final = 1_000_000
"""Qiskit builds a circuit of a few kilobytes for each use of a definition inside another."""
MAX_NESTING: Final = 64
"""Qiskit copies and expands definitions by recursion."""


class Expansion(NamedTuple):
    """What one use of a gate turns into."""

    operations: int = 1
    nested_uses: int = 0
    depth: int = 0


class Tally:
    """Raises a ValueError as soon as a count passes its limit."""

    def __init__(self) -> None:
        self.qubits = self._clbits = self._operations = self._nested_uses = 0
        self._gates: dict[str, Expansion] = {}

    def add_bits(self, qubits: int = 0, clbits: int = 0) -> None:
        self.qubits += qubits
        self._clbits += clbits
        _check(self.qubits, MAX_SITES, "qubits")
        _check(self._clbits, MAX_CLBITS, "classical bits")

    def define(self, gate: str, body: Iterable[str]) -> None:
        parts = [self._gates.get(name, Expansion()) for name in body]
        self._gates[gate] = Expansion(
            operations=max(1, sum(part.operations for part in parts)),
            nested_uses=sum(1 + part.nested_uses for part in parts if part.depth),
            depth=1 + max((part.depth for part in parts), default=0),
        )
        _check(self._gates[gate].depth, MAX_NESTING, "levels of gate definitions")

    def use(self, gate: str, times: int = 1) -> None:
        expansion = self._gates.get(gate, Expansion())
        self._operations += times * expansion.operations
        self._nested_uses += times * expansion.nested_uses
        _check(self._operations, MAX_OPERATIONS, "operations once its gates are expanded")
        _check(self._nested_uses, MAX_NESTED_USES, "uses of one gate definition inside another")


def _check(count: int, limit: int, what: str) -> None:
    if count > limit:
        shown = f"{count:,}" if count < 10**18 else "over 10^18"
        raise ValueError(f"the circuit has {shown} {what}; the limit is {limit:,}")
