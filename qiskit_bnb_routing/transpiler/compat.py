"""Each reliance on something that Qiskit does but does not promise.

tests/transpiler/test_compat.py has a test for each, which fails when Qiskit changes.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from qiskit.circuit import CircuitInstruction, Operation, QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGOpNode
from qiskit.transpiler import PassManagerConfig, PropertySet, Target

GUARD_LABEL: Final = "qiskit.transpiler.internal.routing.protection.barrier"
"""Marks the barrier that Qiskit's layout stage leaves for the routing stage to remove."""


def appender(circuit: QuantumCircuit) -> Callable[[CircuitInstruction], object]:
    """The unchecked way to fill a circuit of one's own, which is documented despite its name."""
    append: Callable[[CircuitInstruction], object] = circuit._append
    return append


def nodes_as_written(circuit: QuantumCircuit) -> list[DAGOpNode]:
    """The node of each instruction. They equal the nodes of any other DAG of this circuit."""
    return list(circuit_to_dag(circuit, copy_operations=False).op_nodes())


def has_own_label(operation: Operation) -> bool:
    """Whether the user labelled it. An evolution gate labels itself, for drawings."""
    label = getattr(operation, "label", None)
    if label is None:
        return False
    return not (isinstance(operation, PauliEvolutionGate) and label.startswith("exp(-it "))


def real_target(config: PassManagerConfig) -> Target | None:
    """None for Qiskit's stand-in for a bare coupling map, which pickles badly."""
    return config.target if config.target is not None and config.target.operation_names else None


def forbid_last_move(config: PassManagerConfig) -> None:
    """Stop level 3 from moving the finished circuit, as it does if no layout method is named.

    This works because Qiskit builds the routing stage before the optimization stage.
    """
    config.layout_method = "bnb"


def laid_out_by_default(properties: PropertySet, level: int) -> bool:
    """Whether Qiskit's default layout stage chose the layout, by the traces that it leaves.

    Level 1 checks the trivial layout, and runs ``VF2Layout`` only if that does not fit. The higher
    levels run it at once, and check nothing.
    """
    fits = properties["is_swap_mapped"]
    has_searched = properties["VF2Layout_stop_reason"] is not None
    if level != 1 or not fits:
        return has_searched and (fits is not None) == (level == 1)
    indices, sites = properties["original_qubit_indices"], properties["layout"].get_virtual_bits()
    return not has_searched and all(indices.get(bit) == site for bit, site in sites.items())


def found_no_fit(properties: PropertySet) -> bool:
    """Whether that stage looked in vain for a layout that needs no SWAP, and so asked SABRE."""
    reason = properties["VF2Layout_stop_reason"]
    return reason is not None and reason.name != "SOLUTION_FOUND"
