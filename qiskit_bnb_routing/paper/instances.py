"""The paper's instances: seeded random circuits on line, grid and Y devices."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Final, NamedTuple

from qiskit.circuit import QuantumCircuit, SessionEquivalenceLibrary
from qiskit.circuit.random import random_circuit
from qiskit.transpiler.passes import BasisTranslator

from ..io.devices.datasheet import Edges
from ..io.devices.shapes import graph_edges
from ..model.problem import Problem

BASIS: Final = ("ecr", "id", "rz", "sx", "x")
ONE_QUBIT_DURATION: Final = 1
TWO_QUBIT_DURATION: Final = 4
SWAP_DURATION: Final = 15

SIZES: Final = {"line": (4, 5, 6), "grid": (4, 6), "y": (4, 5, 6)}
DEPTHS: Final = (10, 15, 20)


class Rotation(NamedTuple):
    """A single-qubit gate. Only ``rz`` uses its angle."""

    name: str
    angle: float


Rotations = tuple[Rotation, ...]


class Block(NamedTuple):
    """An ECR gate and the single-qubit gates that lead up to it on each operand."""

    qubits: tuple[int, int]
    runs: tuple[Rotations, Rotations]

    @property
    def duration(self) -> int:
        return TWO_QUBIT_DURATION + ONE_QUBIT_DURATION * max(map(len, self.runs))


@dataclass(frozen=True)
class PaperCircuit:
    """A circuit in the paper's basis, cut into blocks."""

    circuit: QuantumCircuit
    blocks: tuple[Block, ...]
    tails: tuple[Rotations, ...]
    """What follows each qubit's last block. The paper leaves it out of the duration."""

    @classmethod
    def cut(cls, circuit: QuantumCircuit) -> PaperCircuit:
        index = {qubit: position for position, qubit in enumerate(circuit.qubits)}
        pending: list[list[Rotation]] = [[] for _ in index]
        blocks = []
        for instruction in circuit.data:
            name, qubits = instruction.name, instruction.qubits
            if name == "ecr":
                a, b = index[qubits[0]], index[qubits[1]]
                blocks.append(Block((a, b), (tuple(pending[a]), tuple(pending[b]))))
                pending[a], pending[b] = [], []
            else:
                angle = float(instruction.params[0]) if name == "rz" else 0.0
                pending[index[qubits[0]]].append(Rotation(name, angle))
        return cls(circuit, tuple(blocks), tuple(map(tuple, pending)))

    @cached_property
    def gates(self) -> list[tuple[int, int, int]]:
        """The ``gates`` argument of `Problem`, under the paper's timing."""
        return [(*block.qubits, block.duration) for block in self.blocks]


def to_basis(circuit: QuantumCircuit) -> QuantumCircuit:
    """Translates gate by gate, as optimization level 0 does on a complete graph."""
    return BasisTranslator(SessionEquivalenceLibrary, list(BASIS))(circuit)


@lru_cache(maxsize=8)
def paper_circuit(qubits: int, depth: int, seed: int) -> PaperCircuit:
    """Qiskit's random circuit of one- and two-qubit gates, in the paper's basis."""
    return PaperCircuit.cut(to_basis(random_circuit(qubits, depth, max_operands=2, seed=seed)))


class PaperInstance(NamedTuple):
    """One circuit on one device. Instances that differ only in ``graph`` share their circuit."""

    graph: str
    qubits: int
    depth: int
    number: int

    @property
    def name(self) -> str:
        return f"{self.graph}{self.qubits}-d{self.depth}-{self.number}"

    @property
    def seed(self) -> int:
        return 100_000 * self.qubits + 1_000 * self.depth + self.number

    def source(self) -> PaperCircuit:
        return paper_circuit(self.qubits, self.depth, self.seed)

    def circuit(self) -> QuantumCircuit:
        return self.source().circuit.copy(self.name)

    def edges(self) -> Edges:
        return graph_edges(self.graph, self.qubits)

    def problem(self) -> Problem:
        return Problem(self.source().gates, self.edges(), SWAP_DURATION, qubits=self.qubits)


def paper_instances(per_cell: int) -> Iterator[PaperInstance]:
    """The study's 24 cells of graph, size and depth, in rounds of one instance from each."""
    for number in range(per_cell):
        for graph, sizes in SIZES.items():
            for qubits in sizes:
                for depth in DEPTHS:
                    yield PaperInstance(graph, qubits, depth, number)
