"""What a file says of a device, whatever its format, and the Target that follows from it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from qiskit.circuit import CONTROL_FLOW_OP_NAMES, get_control_flow_name_mapping
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.transpiler import CouplingMap, InstructionProperties, Target

from ...model.limits import MAX_SITES

Edges = list[tuple[int, int]]
Place = tuple[int, ...]

_USUAL_GATES: Final = ("rz", "sx", "x")
_NOT_GATES: Final = ("measure", "reset", "delay")
_SYMMETRIC: Final = frozenset({"cz", "iswap", "swap", "rxx", "ryy", "rzz", "cp"})


class Figures(NamedTuple):
    error: float | None = None
    duration: float | None = None
    """In seconds."""


def check_qubit_count(name: str, qubits: int) -> None:
    if qubits > MAX_SITES:
        raise ValueError(f"{name} has {qubits:,} qubits; the most supported is {MAX_SITES:,}")


@dataclass
class Datasheet:
    """Either ``edges``, for a bare graph, or ``operations``."""

    kind: str
    num_qubits: int = 0
    """At least this many."""
    edges: Edges = field(default_factory=list)
    operations: dict[str, dict[Place, Figures]] = field(default_factory=dict)
    out_of_service: set[int] = field(default_factory=set)
    control_flow: Iterable[str] = CONTROL_FLOW_OP_NAMES
    dt: float | None = None
    doubts: list[str] = field(default_factory=list)
    """What was ignored or assumed, for the user to check."""

    def add(self, name: str, place: Place, figures: Figures, where: str) -> None:
        if self.operations.setdefault(name, {}).setdefault(place, figures) != figures:
            qubits = "-".join(map(str, place))
            raise ValueError(f"{where}: {qubits} is listed again, with other figures")

    def ignore(self, what: str, names: Iterable[str]) -> None:
        if listed := [repr(name) for name in dict.fromkeys(names)]:
            self.doubts.append(f"ignored the {what}{'s' * (len(listed) > 1)} {', '.join(listed)}")

    def build(self) -> tuple[CouplingMap, Target | None]:
        places = [*self.edges, *(place for table in self.operations.values() for place in table)]
        pairs = [place for place in places if len(place) == 2]
        if not pairs:
            raise ValueError("it has no edges: expected pairs of qubit numbers, such as 0,1")
        size = max(self.num_qubits, 1 + max(map(max, places)))
        check_qubit_count("it", size)
        self._doubt_loose_qubits(set(range(size)).difference(*pairs) - self.out_of_service)
        if self.operations:
            target = self._target(size)
            if (
                coupling_map := target.build_coupling_map()
            ) is None or not coupling_map.get_edges():
                raise ValueError("none of its couplers is operational")
            return coupling_map, target
        coupling_map = CouplingMap()
        coupling_map.graph.add_nodes_from(range(size))
        # Sorted, so that the order of a file's rows cannot change the routing.
        for arc in sorted({arc for a, b in self.edges for arc in ((a, b), (b, a))}):
            coupling_map.add_edge(*arc)
        return coupling_map, None

    def _doubt_loose_qubits(self, loose: set[int]) -> None:
        if not loose:
            return
        shown = ", ".join(map(str, sorted(loose)[:8])) + (", ..." if len(loose) > 8 else "")
        doubt = f"qubit {shown} has" if len(loose) == 1 else f"qubits {shown} have"
        shifted = 0 in loose and "list" in self.kind
        hint = "; the list may count from 1, but qubits count from 0" if shifted else ""
        self.doubts.append(f"{doubt} no coupler{hint}")

    def _target(self, size: int) -> Target:
        standard, operations = get_standard_gate_name_mapping(), dict(self.operations)
        one_qubit = {name for name in operations if standard[name].num_qubits == 1}
        if one_qubit <= {"id", *_USUAL_GATES, *_NOT_GATES}:
            one_qubit.update(_USUAL_GATES)
        everywhere: dict[Place, Figures] = dict.fromkeys(zip(range(size)), Figures())
        for name in one_qubit.union(_NOT_GATES):
            operations[name] = {**everywhere, **operations.get(name, {})}
        target = Target(num_qubits=size, dt=self.dt)
        for name, table in sorted(operations.items()):
            if name in _SYMMETRIC:
                table = {**{place[::-1]: figures for place, figures in table.items()}, **table}
            properties = {
                place: InstructionProperties(**table[place]._asdict())
                for place in sorted(table)
                if self.out_of_service.isdisjoint(place)
            }
            if properties:
                target.add_instruction(standard[name], properties)
        for name in sorted(self.control_flow):
            target.add_instruction(get_control_flow_name_mapping()[name], name=name)
        return target
