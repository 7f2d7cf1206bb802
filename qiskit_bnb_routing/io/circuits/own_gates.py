"""Keeps a gate's definition in force, although Qiskit's transpiler knows gates by name alone."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache
from importlib.metadata import entry_points
from typing import Any, Final

import numpy as np
from qiskit import qasm2
from qiskit.circuit import (
    CONTROL_FLOW_OP_NAMES,
    AnnotatedOperation,
    ControlFlowOp,
    ControlledGate,
    Gate,
    Instruction,
    Operation,
    Parameter,
    QuantumCircuit,
)
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator
from qiskit.transpiler import Target

_OTHER_NAMES: Final = re.compile(
    r"barrier|store|snapshot|nop|unitary|isometry|diagonal|multiplexer|hamiltonian|initialize|kraus"
    r"|state_preparation|break_loop|continue_loop|ms|pauli(_product_[a-z]+)?"
    r"|mc(x_[a-z]+|[yzpur]|u[123]|r[xyz]|phase|sx|swap)|ucr[xyz](_dg)?|\w+_o\d+"
)
"""Operations of Qiskit that are neither standard gates nor synthesised by a plugin."""
_TOLERANCE: Final = 1e-12


@cache
def _standard_gates() -> dict[str, Instruction]:
    return dict(get_standard_gate_name_mapping())


@cache
def _listed_names() -> frozenset[str]:
    plugins = (entry.name.partition(".")[0] for entry in entry_points(group="qiskit.synthesis"))
    legacy = (gate.name for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    return frozenset({*_standard_gates(), *CONTROL_FLOW_OP_NAMES, *plugins, *legacy})


def is_taken(name: str) -> bool:
    """Whether some part of Qiskit gives this name a meaning."""
    return name in _listed_names() or _OTHER_NAMES.fullmatch(name) is not None


def without_name_clashes(circuit: QuantumCircuit, target: Target | None) -> QuantumCircuit:
    """``circuit``, or a copy, in which no gate passes for one of Qiskit's or of the device's.

    Such a gate gains an underscore. One that is the same as its namesake, underscores aside, is
    replaced by it, so that it can stay native and be reordered.
    """
    changes: dict[int, Operation] = {}
    phase: Any = 0
    for index, instruction in enumerate(circuit.data):
        if instruction.is_standard_gate():
            continue
        operation = instruction.operation
        if (twin := _twin(operation, target)) is not None:
            changes[index], phase = twin[0], phase + twin[1]
        elif (renamed := _renamed(operation, target)) is not operation:
            changes[index] = renamed
    if not changes:
        return circuit
    result = circuit.copy_empty_like()
    result.global_phase += phase
    for index, instruction in enumerate(circuit.data):
        if index in changes:
            instruction = instruction.replace(operation=changes[index])
        result.append(instruction, copy=False)
    return result


def _is_own(operation: Operation) -> bool:
    """Whether its definition is all that says what it does. A class of its own says more."""
    kind = type(operation)
    from_qasm = str(kind.__module__).startswith("qiskit.qasm")
    return (
        from_qasm or kind in (Gate, Instruction, ControlledGate)
    ) and operation.definition is not None


def _renamed(operation: Operation, target: Target | None) -> Operation:
    if isinstance(operation, ControlFlowOp):
        old = operation.blocks
        new = [without_name_clashes(block, target) for block in old]
        same = all(a is b for a, b in zip(old, new, strict=True))
        return operation if same else operation.replace_blocks(new)
    if isinstance(operation, AnnotatedOperation):
        base = _renamed(operation.base_op, target)
        same = base is operation.base_op
        return operation if same else AnnotatedOperation(base, operation.modifiers)
    if not _is_own(operation):
        return operation
    name, written = operation.name, operation.definition
    while is_taken(name) or _device_defines(name, target):
        name += "_"
    definition = without_name_clashes(written, target)
    if name == operation.name and definition is written:
        return operation
    width, params, label = operation.num_qubits, operation.params, operation.label
    if isinstance(operation, Gate):
        result = Gate(name, width, params, label=label)
    else:
        result = Instruction(name, width, operation.num_clbits, params, label=label)
    result.definition = definition
    return result


def _device_defines(name: str, target: Target | None) -> bool:
    """A gate that the device only names has no meaning for a definition to contradict."""
    if target is None or name not in target:
        return False
    listed = target.operation_from_name(name)
    return type(listed) is not Gate or listed.definition is not None


def _twin(operation: Operation, target: Target | None) -> tuple[Gate, Any] | None:
    """The known gate of that name if it does the same, and the phase by which they differ."""
    if not isinstance(operation, Gate) or not _is_own(operation) or operation.label:
        return None
    known = _namesake(operation, target)
    if known is None or not all(isinstance(step, Gate) for step in _leaves(operation)):
        return None
    own, theirs = operation.definition, known.definition
    if theirs is not None and (steps := _steps(own)) is not None and steps == _steps(theirs):
        return known, own.global_phase - theirs.global_phase
    try:
        found, wanted = Operator(own).data, Operator(known).data
    except (QiskitError, TypeError):  # There is an opaque gate or an unbound parameter.
        return None
    phase = float(np.angle(np.vdot(wanted, found)))
    same = np.abs(found - np.exp(1j * phase) * wanted).max() < _TOLERANCE
    return (known, phase) if same else None


def _namesake(gate: Gate, target: Target | None) -> Gate | None:
    name = gate.name.rstrip("_")
    known = _standard_gates().get(name)
    if known is None and target is not None and name in target:
        known = target.operation_from_name(name)
    shape = gate.num_qubits, len(gate.params)
    if not isinstance(known, Gate) or (known.num_qubits, len(known.params)) != shape:
        return None
    if name in _standard_gates():
        return known.base_class(*gate.params)
    holder = QuantumCircuit(known.num_qubits)
    holder.append(known, holder.qubits)
    pairs = zip(known.params, gate.params, strict=True)
    values = {slot: value for slot, value in pairs if isinstance(slot, Parameter)}
    return holder.assign_parameters(values).data[0].operation


def _leaves(operation: Operation) -> Iterator[Operation]:
    if _is_own(operation):
        for instruction in operation.definition.data:
            yield from _leaves(instruction.operation)
    else:
        yield operation


def _steps(definition: QuantumCircuit) -> list[object] | None:
    """None unless every gate is a standard one, whose name can be trusted."""
    if not all(step.is_standard_gate() for step in definition.data):
        return None
    return [
        (step.name, step.params, [definition.find_bit(qubit).index for qubit in step.qubits])
        for step in definition.data
    ]
