"""Circuits from and to OpenQASM 2, OpenQASM 3 and QPY."""

from __future__ import annotations

import io
import re
from contextlib import redirect_stderr
from pathlib import Path
from typing import Final, Literal

from qiskit import qasm2, qasm3, qpy
from qiskit.circuit import QuantumCircuit
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator

from ..support.extras import require
from .files import PathLike, decode

Format = Literal["qasm2", "qasm3", "qpy"]

_COMMENTS: Final = re.compile(r"//[^\n]*|/\*.*?\*/", re.DOTALL)
_DECLARATIONS: Final = re.compile(r"\b(?:include|opaque)\b[^;]*;|\bgate\s[^{}]*\{[^{}]*\}")
_VERSION: Final = re.compile(r"\s*OPENQASM\s+(\d+)")
_QASM3_ONLY: Final = re.compile(r"stdgates\.inc|^\s*(qubit|bit)\b", re.MULTILINE)


def read_circuits(path: PathLike) -> tuple[list[QuantumCircuit], Format]:
    """A file's circuits, and its format, which is told from the content and not the name."""
    path = Path(path)
    return parse_circuits(path.read_bytes(), path)


def parse_circuits(data: bytes, origin: Path) -> tuple[list[QuantumCircuit], Format]:
    """Like `read_circuits`. ``origin`` names the circuits, and its folder holds their includes."""
    try:
        circuits, found = _parse(data, origin.parent)
    except ValueError as error:
        raise ValueError(f"{origin}: {error}") from None
    if len(circuits) == 1:
        circuits[0].name = origin.stem
    return circuits, found


def only_circuit(circuits: list[QuantumCircuit], origin: PathLike) -> QuantumCircuit:
    if len(circuits) != 1:
        raise ValueError(f"{origin} holds {len(circuits)} circuits, and route takes one")
    return circuits[0]


def _parse(data: bytes, folder: Path) -> tuple[list[QuantumCircuit], Format]:
    if data.startswith(b"QISKIT"):
        return _parse_qpy(data), "qpy"
    text = decode(data)
    code = _COMMENTS.sub("", text)
    if not code.strip():
        raise ValueError("the file holds only comments")
    version = _VERSION.match(code)
    if (version[1] == "3") if version else _QASM3_ONLY.search(code):
        return [_parse_qasm3(text)], "qasm3"
    return [_parse_qasm2(text, folder)], "qasm2"


def _parse_qpy(data: bytes) -> list[QuantumCircuit]:
    try:
        return list(qpy.load(io.BytesIO(data)))
    except Exception as error:  # A damaged file fails with whatever the decoder trips over.
        raise ValueError(f"cannot read this QPY file: {error}") from None


def _parse_qasm2(text: str, folder: Path) -> QuantumCircuit:
    # Qiskit reads and writes gates such as swap and sx by name alone, so a file that gives such a
    # name another meaning would come out as another circuit.
    for name in _redefined_gates(_COMMENTS.sub("", text), folder):
        unused = f"{name}_"
        while unused in text:
            unused += "_"
        text = re.sub(rf'(?<![\w"/]){name}(?![\w.])', unused, text)
    try:
        return qasm2.loads(
            text,
            include_path=(folder,),
            custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS,
            custom_classical=qasm2.LEGACY_CUSTOM_CLASSICAL,
        )
    except qasm2.QASM2Error as error:
        reason = re.sub(r"^<input>:(\d+),\d+", r"line \1", error.message)
        raise ValueError(f"invalid OpenQASM 2: {reason}") from None


def _redefined_gates(code: str, folder: Path) -> list[str]:
    """The gates that ``code`` defines to be something other than Qiskit's gate of that name."""
    declarations = "".join(_DECLARATIONS.findall(code))
    defined = set(re.findall(r"\bgate\s+(\w+)", declarations))
    others = [gate for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if gate.name not in defined]

    def means_the_same(gate: qasm2.CustomInstruction) -> bool:
        angles = [1 + index for index in range(gate.num_params)]
        operands = ",".join(f"probe_[{index}]" for index in range(gate.num_qubits))
        call = f"{gate.name}({','.join(map(str, angles))}) {operands};"
        try:
            probe = qasm2.loads(
                f"{declarations} qreg probe_[{gate.num_qubits}]; {call}",
                include_path=(folder,),
                custom_instructions=others,
                custom_classical=qasm2.LEGACY_CUSTOM_CLASSICAL,
            )
            return bool(Operator(probe).equiv(gate.constructor(*angles)))
        except QiskitError:
            return False

    clashing = (gate for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if gate.name in defined)
    return [gate.name for gate in clashing if not means_the_same(gate)]


def _parse_qasm3(text: str) -> QuantumCircuit:
    require("qasm3", purpose="reading OpenQASM 3")
    complaints = io.StringIO()
    try:
        with redirect_stderr(complaints):
            return qasm3.loads(text)
    except Exception as error:  # The parser's own errors are not wrapped by Qiskit.
        reason = complaints.getvalue().partition("\n")[0] or _qasm3_reason(error)
        raise ValueError(f"invalid OpenQASM 3: {reason}") from None


def _qasm3_reason(error: BaseException) -> str:
    """A syntax error has no message; the token at fault is in the exception that caused it."""
    for detail in getattr(error.__cause__, "args", ()):
        if (token := getattr(detail, "offendingToken", None)) is not None:
            return f"line {token.line}: unexpected {token.text!r}"
    return re.sub(r"^L?(\d+)(,|:C)\d+", r"line \1", getattr(error, "message", str(error)))


def dump_circuit(circuit: QuantumCircuit, format: Format) -> bytes:
    """Raises a ValueError if the format cannot express the circuit."""
    if format == "qpy":
        buffer = io.BytesIO()
        qpy.dump(circuit, buffer)
        return buffer.getvalue()
    try:
        text: str = qasm2.dumps(circuit) if format == "qasm2" else qasm3.dumps(circuit)
    except (qasm2.QASM2Error, qasm3.QASM3Error) as error:
        raise ValueError(
            f"OpenQASM {format[-1]} cannot express the routed circuit: {error.message}"
        ) from None
    return f"{text.rstrip()}\n".encode()
