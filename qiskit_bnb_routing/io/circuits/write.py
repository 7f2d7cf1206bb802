"""Writing a routed circuit, so that any reader of the format gets the same circuit."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import count, filterfalse
from typing import Final

from qiskit import qasm2, qasm3
from qiskit.circuit import (
    CircuitInstruction,
    ControlFlowOp,
    Gate,
    IfElseOp,
    QuantumCircuit,
    QuantumRegister,
)

from .qpy import qpy_bytes, unstored_delay_units
from .read import Format

_INCLUDE: Final = 'include "qelib1.inc";\n'
_BEYOND_QELIB1: Final = {
    "u": "(theta,phi,lam) a { u3(theta,phi,lam) a; }",
    "p": "(lam) a { u1(lam) a; }",
    "sx": " a { h a; s a; h a; }",
    "sxdg": " a { h a; sdg a; h a; }",
    "swap": " a,b { cx a,b; cx b,a; cx a,b; }",
    "cp": "(lam) a,b { cu1(lam) a,b; }",
    "crx": "(theta) a,b { h b; crz(theta) a,b; h b; }",
    "cry": "(theta) a,b { cu3(theta,0,0) a,b; }",
    "csx": " a,b { h b; cu1(pi/2) a,b; h b; }",
    "cu": "(theta,phi,lam,gamma) a,b { u1(gamma) a; cu3(theta,phi,lam) a,b; }",
    "rxx": "(theta) a,b { cx a,b; rx(theta) a; cx a,b; }",
    "rzz": "(theta) a,b { cx a,b; rz(theta) b; cx a,b; }",
    "cswap": " a,b,c { cx c,b; ccx a,b,c; cx c,b; }",
    "rccx": " a,b,c { ccx a,b,c; cz a,c; cu1(-pi/2) a,b; }",
    "c3sqrtx": " a,b,c,d { h d; cu1(pi/4) c,d; ccx a,b,c; cu1(-pi/4) c,d; ccx a,b,c; "
    "cu1(pi/8) b,d; cx a,b; cu1(-pi/8) b,d; cx a,b; cu1(pi/8) a,d; h d; }",
}
"""Gates that Qiskit writes without a definition, although the standard's qelib1.inc lacks them."""
_QELIB1: Final = {gate.name for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if not gate.builtin}
_DEFINED: Final = re.compile(r"^(?:gate|opaque) (\w+)", re.MULTILINE)


def dump_circuit(circuit: QuantumCircuit, format: Format) -> bytes:
    """Raises a ValueError if the format cannot express the circuit."""
    if format == "qpy":
        if units := unstored_delay_units(circuit) - {"dt"}:
            raise ValueError(f"QPY would turn a delay in {min(units)} into one in samples")
        return qpy_bytes(circuit)
    try:
        text: str = _qasm2(circuit) if format == "qasm2" else qasm3.dumps(_inlined(circuit))
    except (qasm2.QASM2Error, qasm3.QASM3Error) as error:
        raise ValueError(
            f"OpenQASM {format[-1]} cannot express the routed circuit: {error.message}"
        ) from None
    return f"{text.rstrip()}\n".encode()


def _inlined(circuit: QuantumCircuit) -> QuantumCircuit:
    """Without custom gates that have unbound angles, whose definitions Qiskit writes wrongly."""
    result = circuit.copy_empty_like()
    for step in circuit.data:
        operation = None if step.is_standard_gate() else step.operation
        if isinstance(operation, ControlFlowOp):
            step = step.replace(operation=operation.replace_blocks(map(_inlined, operation.blocks)))
        elif (
            isinstance(operation, Gate)
            and step.is_parameterized()
            and operation.definition is not None
        ):
            result.compose(_inlined(operation.definition), step.qubits, inplace=True)
            continue
        result.append(step, copy=False)
    return result


def _qasm2(circuit: QuantumCircuit) -> str:
    registers = {register.name for register in circuit.cregs}
    if circuit.num_vars or circuit.num_stretches:
        raise qasm2.QASM2ExportError("it has classical variables or stretches")
    # Qiskit would give the name q to the qubits and rename a classical register instead.
    names = ("q" + "_" * length for length in count())
    for name in filterfalse(registers.__contains__, names):
        text: str = qasm2.dumps(_on_register(circuit, name))
        if name not in _DEFINED.findall(text):
            break
    used = set(re.findall(r"(?:^|[{;)] )(\w+)", text, re.MULTILINE))
    missing = [f"gate {gate}{rest}\n" for gate, rest in _BEYOND_QELIB1.items() if gate in used]
    text = text.replace(_INCLUDE, "".join([_INCLUDE, *missing]), 1)
    gates = _DEFINED.findall(text)
    if clashes := registers & {*gates, *_QELIB1}:
        raise qasm2.QASM2ExportError(f"the register {min(clashes)} has the name of a gate")
    return _without_addresses(text, gates)


def _on_register(circuit: QuantumCircuit, name: str) -> QuantumCircuit:
    result = QuantumCircuit(QuantumRegister(circuit.num_qubits, name), circuit.clbits)
    result.add_register(*circuit.cregs)
    place = dict(zip(circuit.qubits, result.qubits, strict=True))
    for instruction in circuit.data:
        moved = instruction.replace(qubits=[place[qubit] for qubit in instruction.qubits])
        for statement in _statements(moved):
            result.append(statement, copy=False)
    return result


def _statements(instruction: CircuitInstruction) -> Iterator[CircuitInstruction]:
    """An ``if`` holds one operation, on the circuit's own bits, and a delay counts samples."""
    if instruction.name == "delay" and (unit := instruction.operation.unit) != "dt":
        raise qasm2.QASM2ExportError(f"a delay's unit is {unit}, and the format has no units")
    if instruction.name != "if_else" or len(instruction.operation.blocks) > 1:
        yield instruction
        return
    condition, (block,) = instruction.operation.condition, instruction.operation.blocks
    if any(step.clbits for step in block.data[:-1]):
        raise qasm2.QASM2ExportError("a measurement inside an if could change its condition")
    inner, outer = [*block.qubits, *block.clbits], [*instruction.qubits, *instruction.clbits]
    place = dict(zip(inner, outer, strict=True))
    for step in block.data:
        qubits, clbits = [place[bit] for bit in step.qubits], [place[bit] for bit in step.clbits]
        for statement in _statements(step.replace(qubits=qubits, clbits=clbits)):
            body = QuantumCircuit(qubits, list(instruction.clbits))
            body.append(statement, copy=False)
            yield CircuitInstruction(IfElseOp(condition, body), qubits, instruction.clbits)


def _without_addresses(text: str, gates: list[str]) -> str:
    """Qiskit tells gates of one name apart by their memory address, which differs in every run."""
    taken = set(re.findall(r"_(\d{1,8})\b", text))
    numbers = filterfalse(taken.__contains__, map(str, count(1)))
    addressed = filter(None, (re.fullmatch(r"(\w+?)(?:_\d{9,})+", gate) for gate in gates))
    new_names = {match[0]: f"{match[1]}_{next(numbers)}" for match in addressed}
    return re.sub(r"\w+", lambda word: new_names.get(word[0], word[0]), text) if new_names else text
