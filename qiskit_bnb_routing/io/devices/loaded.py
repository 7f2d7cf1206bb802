"""A device in the one form that the front ends use."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qiskit.circuit import Gate
from qiskit.transpiler import CouplingMap, Target

from ...support.display import counted, printable


@dataclass(frozen=True)
class LoadedDevice:
    """Couplers, and a Target unless the device is only a graph."""

    name: str
    kind: str
    """What it was read as, such as "edge list"."""
    coupling_map: CouplingMap | None
    """None if any qubit can reach any other."""
    target: Target | None = None
    stage_methods: Mapping[str, str] = field(default_factory=dict)
    """The stage plugins that a backend asks for, as keywords of ``transpile``."""
    files: Sequence[Path] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", printable(self.name))

    @property
    def num_qubits(self) -> int | None:
        if self.coupling_map is not None:
            return int(self.coupling_map.size())
        return None if self.target is None else self.target.num_qubits

    @property
    def couplers(self) -> set[tuple[int, int]]:
        arcs = () if self.coupling_map is None else self.coupling_map.get_edges()
        return {(min(arc), max(arc)) for arc in arcs}

    @property
    def two_qubit_gates(self) -> list[str]:
        target = self.target
        listed = {} if target is None else {n: target.operation_from_name(n) for n in target}
        return sorted(n for n, op in listed.items() if isinstance(op, Gate) and op.num_qubits == 2)

    @property
    def has_durations(self) -> bool:
        return self._gives("duration")

    def _gives(self, figure: str) -> bool:
        tables = () if self.target is None else self.target.values()
        return any(getattr(entry, figure, None) is not None for t in tables for entry in t.values())

    def facts(self) -> dict[str, Any]:
        """What was read, in JSON types."""
        return {
            "name": self.name,
            "kind": self.kind,
            "qubits": self.num_qubits,
            "couplers": len(self.couplers),
            "two_qubit_gates": self.two_qubit_gates,
            "error_rates": self._gives("error"),
            "durations": self.has_durations,
        }

    def description(self) -> str:
        """What was read, in a few words."""
        facts = self.facts()
        parts = [counted(facts["qubits"] or 0, "qubit"), counted(facts["couplers"], "coupler")]
        if 0 < len(gates := facts["two_qubit_gates"]) <= 3:
            parts.append("/".join(map(printable, gates)))
        parts += [key.replace("_", " ") for key in ("error_rates", "durations") if facts[key]]
        return f"{self.name} ({self.kind}: {', '.join(parts)})"
