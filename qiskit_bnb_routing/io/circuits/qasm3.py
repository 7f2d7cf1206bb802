"""Reading OpenQASM 3. Importing this module needs the qasm3 extra."""

from __future__ import annotations

import io
import operator
import re
import warnings
from collections.abc import Iterator
from contextlib import redirect_stderr
from typing import Any, Final

import openqasm3
import qiskit_qasm3_import
from openqasm3 import ast
from qiskit.circuit import QuantumCircuit

from .size import Tally

_BRAKET_GATES: Final = {
    "i": "id",
    "si": "sdg",
    "ti": "tdg",
    "v": "sx",
    "cnot": "cx",
    "ccnot": "ccx",
    "phaseshift": "p",
    "cphaseshift": "cp",
}
"""Amazon Braket's built-in gates that stdgates.inc has under another name."""
_ARITHMETIC: Final = {"+": operator.add, "-": operator.sub, "*": operator.mul}
_MOST_QUBITS_IN_A_POWER: Final = 10
"""Qiskit raises a gate to a power by way of its matrix."""


def parse_qasm3(code: str) -> tuple[QuantumCircuit, list[int]]:
    """The circuit, and the physical qubits, such as ``$4``, that it names."""
    program = _syntax_tree(code)
    nodes = list(_walk(program))
    names = {node.name for node in nodes if isinstance(node, ast.Identifier)}
    physical = sorted(int(name[1:]) for name in names if name.startswith("$"))
    _check_size(program, physical)
    _supply_standard_gates(program, nodes)
    _compare_bits_with_booleans(nodes)
    try:
        return qiskit_qasm3_import.convert(program), physical
    except MemoryError:
        raise
    except Exception as error:  # The importer lets through whatever building the circuit raises.
        raise ValueError(
            f"Qiskit's importer cannot read this OpenQASM 3: {_reason(error)}"
        ) from None


def _syntax_tree(code: str) -> ast.Program:
    complaints = io.StringIO()
    try:
        with redirect_stderr(complaints):
            return openqasm3.parse(code)
    except openqasm3.parser.QASM3ParsingError as error:
        reason = complaints.getvalue().partition("\n")[0] or _reason(error)
        raise ValueError(f"invalid OpenQASM 3: {reason}") from None


def _reason(error: BaseException) -> str:
    """A syntax error has no message; the token at fault is in the exception that caused it."""
    for detail in getattr(error.__cause__, "args", ()):
        if (token := getattr(detail, "offendingToken", None)) is not None:
            return f"line {token.line}: unexpected {token.text!r}"
    return re.sub(r"^L?(\d+)(,|:C)\d+", r"line \1", getattr(error, "message", str(error)))


def _walk(node: object) -> Iterator[ast.QASMNode]:
    if isinstance(node, ast.QASMNode):
        yield node
        node = list(vars(node).values())
    if isinstance(node, list):
        for part in node:
            yield from _walk(part)


def _size(node: ast.Expression | None) -> int:
    """The value of a size. Any other expression than these, the importer refuses itself."""
    if isinstance(node, ast.IntegerLiteral):
        return node.value
    if isinstance(node, ast.UnaryExpression):
        return -_size(node.expression)
    if isinstance(node, ast.BinaryExpression):
        left, right = _size(node.lhs), _size(node.rhs)
        combine = _ARITHMETIC.get(node.op.name)
        return left // (right or 1) if combine is None else int(combine(left, right))
    return 1


def _check_size(program: ast.Program, physical: list[int]) -> None:
    tally = Tally()
    widths: dict[str, int] = {}
    tally.add_bits(qubits=max(physical, default=-1) + 1)

    def width(operand: Any) -> int:
        if isinstance(operand, ast.Identifier):
            return widths.get(operand.name, 1)
        selections = (ast.RangeDefinition, ast.DiscreteSet)
        several = any(isinstance(part, selections) for part in _walk(operand))
        return widths.get(operand.name.name, 1) if several else 1

    for statement in program.statements:
        for node in _walk(statement):
            if isinstance(node, ast.QubitDeclaration):
                widths[node.qubit.name] = max(0, _size(node.size))
                tally.add_bits(qubits=widths[node.qubit.name])
            elif isinstance(node, ast.BitType):
                tally.add_bits(clbits=max(0, _size(node.size)))
            elif isinstance(node, ast.AliasStatement):
                widths[node.target.name] = tally.qubits
            elif isinstance(node, ast.QuantumGate):
                _check_modifiers(node)
                # Uses inside definitions count too: the importer expands those at once.
                tally.use(node.name.name, max(map(width, node.qubits), default=1))
            elif isinstance(node, ast.QuantumReset):
                tally.use("reset", width(node.qubits))
            elif isinstance(node, ast.QuantumMeasurement):
                tally.use("measure", width(node.qubit))
            elif isinstance(node, ast.DelayInstruction):
                tally.use("delay", sum(map(width, node.qubits)) or tally.qubits)
        if isinstance(statement, ast.QuantumGateDefinition):
            uses = (node for node in statement.body if isinstance(node, ast.QuantumGate))
            tally.define(statement.name.name, (gate.name.name for gate in uses))


def _check_modifiers(gate: ast.QuantumGate) -> None:
    place = f"line {gate.span.start_line}: " if gate.span else ""
    operands = len(gate.qubits)
    for modifier in gate.modifiers:
        if modifier.modifier.name in ("ctrl", "negctrl"):
            operands -= _size(modifier.argument)
            if operands < 1:
                raise ValueError(f"{place}{gate.name.name} has more controls than qubits to spare")
        elif modifier.modifier.name == "pow" and operands > _MOST_QUBITS_IN_A_POWER:
            raise ValueError(
                f"{place}pow acts on {operands} qubits; the limit is {_MOST_QUBITS_IN_A_POWER}"
            )


def _supply_standard_gates(program: ast.Program, nodes: list[ast.QASMNode]) -> None:
    """Braket's programs include nothing, and use its gates as if they were defined."""
    defined = {"U", *(n.name.name for n in nodes if isinstance(n, ast.QuantumGateDefinition))}
    undefined = [n for n in nodes if isinstance(n, ast.QuantumGate) and n.name.name not in defined]
    if not undefined or any(isinstance(node, ast.Include) for node in nodes):
        return
    names = ", ".join(dict.fromkeys(gate.name.name for gate in undefined))
    warnings.warn(
        f"the file does not define {names}; stdgates.inc and Amazon Braket's names are assumed",
        stacklevel=2,
    )
    for gate in undefined:
        if gate.name.name == "vi":
            gate.name.name = "v"
            gate.modifiers.append(ast.QuantumGateModifier(ast.GateModifierName.inv))
        gate.name.name = _BRAKET_GATES.get(gate.name.name, gate.name.name)
    program.statements.insert(0, ast.Include("stdgates.inc"))


def _compare_bits_with_booleans(nodes: list[ast.QASMNode]) -> None:
    """The importer takes ``bit == true``, but not ``bit == 1``, which means the same."""
    sizes = {
        node.identifier.name: node.type.size
        for node in nodes
        if isinstance(node, ast.ClassicalDeclaration) and isinstance(node.type, ast.BitType)
    }

    def is_one_bit(node: ast.Expression) -> bool:
        if isinstance(node, ast.IndexExpression):
            return isinstance(node.index, list) and isinstance(node.index[0], ast.Expression)
        return isinstance(node, ast.Identifier) and node.name in sizes and not sizes[node.name]

    def beside(node: ast.Expression, other: ast.Expression) -> ast.Expression:
        if isinstance(node, ast.IntegerLiteral) and node.value in (0, 1) and is_one_bit(other):
            return ast.BooleanLiteral(bool(node.value))
        return node

    for node in nodes:
        if isinstance(node, ast.BinaryExpression) and node.op.name in ("==", "!="):
            node.lhs, node.rhs = beside(node.lhs, node.rhs), beside(node.rhs, node.lhs)
