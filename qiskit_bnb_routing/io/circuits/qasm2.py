"""Reading OpenQASM 2, with the gates that Qiskit's own files use without defining them."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace
from typing import Final

from qiskit import qasm2
from qiskit.circuit import Gate, QuantumCircuit

from .size import Tally

_REGISTER: Final = re.compile(r"\b([qc])reg\s+(\w+)\s*\[\s*(\d{1,1000})")
_DEFINITION: Final = re.compile(r"\bgate\s+(\w+)[^{};]*\{([^{}]*)\}")
_OPERATION: Final = re.compile(r"\s*(?:if\s*\([^)]*\)\s*)?(\w+)(.*)", re.DOTALL)
_WHOLE_REGISTER: Final = re.compile(r"\b[a-z]\w*\b(?!\s*\[)")
_DECLARATIONS: Final = frozenset({"OPENQASM", "include", "qreg", "creg", "opaque"})


def parse_qasm2(code: str) -> QuantumCircuit:
    tally, registers = Tally(), {}
    for kind, name, size in _REGISTER.findall(code):
        registers[name] = int(size)
        tally.add_bits(**{"qubits" if kind == "q" else "clbits": int(size)})
    _count_operations(code, registers, tally)
    # The standard leaves names such as p and sx free, so a register may have one.
    gates = [gate for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if gate.name not in registers]
    try:
        return qasm2.loads(
            code,
            include_path=(),
            custom_instructions=[_counted(g, tally) if g.name == "u0" else g for g in gates],
            custom_classical=qasm2.LEGACY_CUSTOM_CLASSICAL,
        )
    except qasm2.QASM2Error as error:
        reason = re.sub(r"^<input>:(\d+),\d+", r"line \1", error.message)
        raise ValueError(f"invalid OpenQASM 2: {reason}") from None


def _count_operations(code: str, registers: dict[str, int], tally: Tally) -> None:
    for gate, body in _DEFINITION.findall(code):
        tally.define(gate, re.findall(r"(?:^|;)\s*(\w+)", body))
    for statement, times in Counter(_DEFINITION.sub("", code).split(";")).items():
        match = _OPERATION.match(statement)
        if match is not None and match[1] not in _DECLARATIONS:
            sizes = (registers.get(word, 1) for word in _WHOLE_REGISTER.findall(match[2]))
            tally.use(match[1], times * (1 if match[1] == "barrier" else max(sizes, default=1)))


def _counted(idle: qasm2.CustomInstruction, tally: Tally) -> qasm2.CustomInstruction:
    """``u0(n)`` stands for n identity gates."""

    def construct(count: float) -> Gate:
        tally.use("id", max(0, int(count)))
        return idle.constructor(count)

    return replace(idle, constructor=construct)
