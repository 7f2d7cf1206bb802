"""Gates on three or more qubits, which no SWAP search can place."""

from __future__ import annotations

from collections.abc import Iterable, Set

from qiskit.circuit import Instruction, Operation, QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import TranspilerError
from qiskit.transpiler.passes import HighLevelSynthesis

from .circuit_op import CircuitOp, Role, walk
from .routing import Placed, walk_placed
from .target.hardware import Hardware


def wide_gates(operations: Iterable[CircuitOp]) -> list[CircuitOp]:
    spanning = (operation for operation in operations if len(operation.qubits) > 2)
    return [op for op in walk(spanning) if len(op.qubits) > 2 and op.role is Role.OPAQUE]


def refuse_unlisted(gates: Iterable[CircuitOp], hardware: Hardware) -> None:
    for gate in gates:
        if gate.name not in hardware.listings:
            raise TranspilerError(
                f"{gate.name!r} acts on the {len(gate.qubits)} qubits {list(gate.qubits)}, and the "
                "device does not support it; decompose it first, for example with Unroll3qOrMore"
            )


def misplaced(items: Iterable[Placed], hardware: Hardware) -> set[str]:
    """The names of the wide gates that lie on qubits where the Target lacks them."""
    return {
        item.operation.name
        for item in walk_placed(items)
        if len(item.sites) > 2
        and item.operation is not None
        and item.operation.role is Role.OPAQUE
        and not hardware.supports(item.operation.name, item.sites)
    }


def decomposed(dag: DAGCircuit, names: Set[str], hardware: Hardware) -> DAGCircuit:
    """``dag`` with the wide gates called ``names``, and any the device lacks, broken up."""

    def broken_up(circuit: QuantumCircuit) -> QuantumCircuit:
        result = circuit.copy_empty_like()
        for step in circuit.data:
            op, name = step.operation, step.name
            unwanted = len(step.qubits) > 2 and (name in names or name not in hardware.listings)
            if step.is_control_flow():
                step = step.replace(operation=op.replace_blocks(map(broken_up, op.blocks)))
            elif unwanted and (parts := _definition(op)) is not None:
                result.compose(broken_up(parts), step.qubits, step.clbits, inplace=True)
                continue
            elif unwanted and name in names:
                raise TranspilerError(
                    f"{name!r} did not land on qubits that support it, and has no definition to "
                    "decompose it by; choose its qubits with initial_layout"
                )
            result.append(step, copy=False)
        return result

    return circuit_to_dag(broken_up(dag_to_circuit(dag)), copy_operations=False)


def _definition(op: Operation) -> QuantumCircuit | None:
    if isinstance(op, Instruction):
        return op.definition
    # Cliffords and annotated operations are synthesised instead, here with no qubit to borrow.
    alone = QuantumCircuit(op.num_qubits, op.num_clbits)
    alone.append(op, alone.qubits, alone.clbits)
    synthesised = HighLevelSynthesis(qubits_initially_zero=False)(alone)
    return None if op.name in synthesised.count_ops() else synthesised
