"""Gates on three or more qubits, which no SWAP search can place."""

from __future__ import annotations

from collections.abc import Iterable

from qiskit.dagcircuit import DAGCircuit
from qiskit.exceptions import QiskitError
from qiskit.transpiler import TranspilerError
from qiskit.transpiler.passes import Unroll3qOrMore

from .hardware import Hardware
from .operations import Operation, interacts, walk
from .routing import Placed


def wide_gates(operations: Iterable[Operation]) -> list[Operation]:
    return [op for op in walk(operations) if len(op.qubits) > 2 and interacts(op)]


def refuse_unlisted(gates: Iterable[Operation], hardware: Hardware) -> None:
    for gate in gates:
        if not hardware.lists(gate.name):
            raise TranspilerError(
                f"{gate.name!r} acts on the {len(gate.qubits)} qubits {list(gate.qubits)}, and the "
                "device does not support it; decompose it first, for example with Unroll3qOrMore"
            )


def misplaced(items: Iterable[Placed], hardware: Hardware) -> set[str]:
    """The names of the wide gates that lie on qubits where the Target lacks them."""
    target = hardware.target
    return {
        item.operation.name
        for item in items
        if len(item.sites) > 2
        and item.operation is not None
        and interacts(item.operation)
        and target is not None
        and not target.instruction_supported(item.operation.name, item.sites)
    }


def decomposed(dag: DAGCircuit, names: set[str], gates: Iterable[Operation]) -> DAGCircuit:
    """``dag`` with the wide gates called ``names`` broken into gates on one and two qubits."""
    kept = sorted({gate.name for gate in gates} - names)
    try:
        return Unroll3qOrMore(basis_gates=kept).run(dag)
    except QiskitError as failure:
        raise TranspilerError(
            f"the gates {sorted(names)} did not land on qubits that support them, and cannot be "
            "decomposed; choose their qubits with initial_layout"
        ) from failure
