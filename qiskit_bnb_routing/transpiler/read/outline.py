"""Which qubits interact. That alone decides where a circuit can go, and whether it needs SWAPs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from qiskit.transpiler import TranspilerError

from ...model.errors import PlacementError
from ...model.graphs import model_of_pairs
from ...model.model import Kind, Model
from ...model.placement import check_placement
from ..circuit_op import CircuitOp, walk
from ..target.hardware import Hardware, Region
from .encoding import Placement, layout_of


@dataclass(frozen=True)
class Outline:
    """The qubits that a circuit uses, and the pairs that share a gate, inside blocks too."""

    qubits: list[int]
    pairs: list[tuple[int, ...]]

    @classmethod
    def of(cls, operations: Sequence[CircuitOp], *, has_blocks: bool) -> Outline:
        gate = Kind.GATE
        everything = walk(operations) if has_blocks else operations
        pairs = {operation.qubits for operation in everything if operation.kind is gate}
        qubits = set(chain.from_iterable({operation.qubits for operation in operations}))
        return cls(sorted(qubits), sorted({p if p[0] < p[1] else p[::-1] for p in pairs}))

    def fits(self, placement: Placement, region: Region) -> bool:
        """Whether ``placement`` lies in the region, with every gate on an edge."""
        neighbours = region.neighbours
        return all(placement[qubit] in neighbours for qubit in self.qubits) and all(
            placement[second] in neighbours[placement[first]] for first, second in self.pairs
        )

    def model(self, region: Region, fixed: Placement | None = None) -> Model:
        pairs = np.searchsorted(self.qubits, np.reshape(self.pairs, (-1, 2)))
        layout = None if fixed is None else layout_of(fixed, self.qubits, region)
        return model_of_pairs(len(self.qubits), pairs, len(region.sites), region.edges, layout)

    def region(self, hardware: Hardware, fixed: Placement | None) -> Region:
        """The soundest part of the hardware that has room.

        Raises:
            TranspilerError: None has.
        """
        required = [fixed[qubit] for qubit in self.qubits] if fixed else []
        for region in hardware.regions(required):
            if len(self.qubits) <= len(region.mainland) and region.mainland.issuperset(required):
                return region
            try:
                check_placement(self.model(region, fixed))
            except PlacementError:
                continue
            return region
        # With every qubit and site in the model, the reason comes in the user's own numbers.
        everything, whole = Outline(list(range(self.qubits[-1] + 1)), self.pairs), hardware.whole()
        try:
            check_placement(everything.model(whole, fixed))
        except PlacementError as reason:
            raise TranspilerError(f"the circuit cannot be placed: {reason}") from reason
        return whole
