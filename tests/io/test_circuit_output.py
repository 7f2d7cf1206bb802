"""What is written reads back as the same circuit, in any reader."""

import io
import re
from pathlib import Path

import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2, qasm3, qpy
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.io.circuits import dump_circuit, parse_circuits

HEADER = 'OPENQASM 2.0; include "qelib1.inc";'
GATES = {
    name: gate
    for name, gate in get_standard_gate_name_mapping().items()
    if name not in ("measure", "reset", "delay", "global_phase")
}


def qasm2_of(circuit):
    return dump_circuit(circuit, "qasm2").decode()


@pytest.mark.parametrize("name", GATES)
def test_both_of_qiskits_readers_get_the_same_operator(name):
    gate = GATES[name]
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate.base_class(*[0.3, 0.5, 0.7, 1.1][: len(gate.params)]), circuit.qubits)
    strict, legacy = qasm2.loads(qasm2_of(circuit)), QuantumCircuit.from_qasm_str(qasm2_of(circuit))
    assert Operator(strict) == Operator(legacy)
    assert Operator(strict).equiv(circuit)


@pytest.mark.parametrize("format", ["qasm2", "qasm3", "qpy"])
def test_a_classical_register_called_q_keeps_its_name(format):
    circuit = QuantumCircuit(QuantumRegister(2, "a"), ClassicalRegister(2, "q"))
    circuit.measure([0, 1], [1, 0])
    content = dump_circuit(bnb.route(circuit, "line:3", initial_layout=[2, 0]), format)
    if format == "qpy":
        (read,) = qpy.load(io.BytesIO(content))
    else:
        read = {"qasm2": qasm2, "qasm3": qasm3}[format].loads(content.decode())
    assert [(register.name, register.size) for register in read.cregs] == [("q", 2)]
    bits = {tuple(read.find_bit(b).index for b in (*s.qubits, *s.clbits)) for s in read.data}
    assert bits == {(2, 1), (0, 0)}


def test_own_gates_get_the_same_names_in_every_run_and_none_of_a_registers():
    text = f"{HEADER} gate q(t) a {{ rx(2*t) a; }} qreg r[1]; q(1) r[0]; q(2) r[0]; q(3) r[0];"
    circuits = [bnb.route(qasm2.loads(text), "line:2", initial_layout=[0]) for _ in range(2)]
    first, second = map(qasm2_of, circuits)
    assert first == second
    assert Operator(qasm2.loads(first)).equiv(Operator(circuits[0]))


@pytest.mark.parametrize("format", ["qasm2", "qasm3", "qpy"])
def test_an_own_gate_keeps_each_of_its_angles(format):
    text = f"""{HEADER} gate inner(t) a {{ rx(2*t) a; }} qreg q[2];
        gate outer(t) a,b {{ inner(t) a; cx a,b; inner(t+1) b; }}
        outer(0.3) q[0],q[1]; outer(0.4) q[1],q[0]; inner(0.3) q[1]; outer(0.3) q[1],q[0];"""
    routed = bnb.route(qasm2.loads(text), "line:2", initial_layout=[0, 1])
    read = parse_circuits(dump_circuit(routed, format), Path("out")).only_circuit()
    assert Operator(read).equiv(qasm2.loads(text))


def test_an_own_gate_keeps_an_unbound_angle():
    text = """OPENQASM 3; include "stdgates.inc"; input float x0; qubit[2] q;
        gate own(t) a, b { cx a, b; rz(2 * t) b; } own(x0) q[0], q[1]; own(x0 + 1) q[1], q[0];"""
    routed = bnb.route(qasm3.loads(text), "line:2", initial_layout=[0, 1])
    read = qasm3.loads(dump_circuit(routed, "qasm3").decode())
    assert Operator(read.assign_parameters([0.3])).equiv(qasm3.loads(text).assign_parameters([0.3]))


def test_an_if_holds_one_operation_on_the_circuits_own_qubits():
    block, circuit = QuantumCircuit(2), QuantumCircuit(2, 1)
    block.sx(0)
    block.cx(0, 1)
    circuit.if_test((circuit.cregs[0], 1), block, [1, 0], [])
    lines = re.findall(r"^if.*", qasm2_of(circuit), re.MULTILINE)
    assert lines == ["if (c == 1) sx q[1];", "if (c == 1) cx q[1],q[0];"]
    assert len(qasm2.loads(qasm2_of(circuit)).data) == 2


def test_what_openqasm_2_would_change_is_refused():
    timed, measured = QuantumCircuit(1), QuantumCircuit(1, 1)
    timed.delay(5, 0, "us")
    with measured.if_test((measured.cregs[0], 0)):
        measured.measure(0, 0)
        measured.x(0)
    clashing = QuantumCircuit(QuantumRegister(1), ClassicalRegister(1, "x"))
    for circuit, cause in [(timed, "unit"), (measured, "condition"), (clashing, "register x")]:
        with pytest.raises(ValueError, match=f"OpenQASM 2 cannot express.*{cause}"):
            qasm2_of(circuit)
