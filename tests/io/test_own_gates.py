"""A file's own gate keeps its definition, whatever its name, format or include."""

import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, qpy
from qiskit.circuit import AnnotatedOperation, ControlModifier, Gate, Parameter
from qiskit.circuit.library import RZZGate, XGate, get_standard_gate_name_mapping
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap, Target

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.io.circuits import dump_circuit, parse_circuits, read_circuits

BACKEND = GenericBackendV2(3, coupling_map=CouplingMap.from_line(3), control_flow=True, seed=1)
STARTS = {"qasm2": "OPENQASM 2.0; qreg q[3];", "qasm3": "OPENQASM 3.0; qubit[3] q;"}
CX = {"qasm2": "CX", "qasm3": "ctrl @ U(pi,0,pi)"}
WIDTHS = {
    **{name: gate.num_qubits for name, gate in get_standard_gate_name_mapping().items()},
    **dict.fromkeys(["unitary", "qft", "clifford", "permutation", "mcx", "cx_o0", "ms"], 2),
    **dict.fromkeys(["store", "annotated", "linear_function", "if_else", "initialize"], 2),
}
KEYWORDS = ("measure", "reset", "delay")
NAMES = [name for name, width in WIDTHS.items() if 0 < width < 4 and name not in KEYWORDS]


def body(number, width):
    """A gate that no library has."""
    circuit = QuantumCircuit(width)
    circuit.u(0.1 * number, 0.2, 0.3, 0)
    for other in range(1, width):
        circuit.cx(0, other)
    return circuit


def own_gate(name, definition):
    gate = Gate(name, definition.num_qubits, [])
    gate.definition = definition
    return gate


def write(path, format, names):
    """Uses each name directly and inside another gate. Returns the circuit that this means."""
    meant, named, definitions, uses = QuantumCircuit(3), QuantumCircuit(3), [], []
    for number, name in enumerate(names, start=1):
        width = WIDTHS[name]
        qubits = [(number + offset) % 3 for offset in range(width)]
        gate = own_gate(name if format == "qpy" else "any", body(number, width))
        outer = QuantumCircuit(width)
        outer.append(gate, outer.qubits)
        formal, actual = ",".join("abc"[:width]), ",".join(f"q[{qubit}]" for qubit in qubits)
        steps = "".join(f"{CX.get(format)} a,{other};" for other in "abc"[1:width])
        definitions.append(f"gate {name} {formal} {{ U({0.1 * number},0.2,0.3) a; {steps} }}")
        definitions.append(f"gate outer{number} {formal} {{ {name} {formal}; }}")
        uses += [f"{name} {actual};", f"outer{number} {actual};"]
        for operation in (gate, own_gate(f"outer{number}", outer)):
            named.append(operation, qubits)
            meant.compose(gate.definition, qubits, inplace=True)
    if format == "qpy":
        with path.open("wb") as file:
            qpy.dump(named, file)
    else:
        path.with_name("mine.inc").write_text("\n".join(definitions[::2]))
        path.write_text(
            "\n".join([STARTS[format], 'include "mine.inc";', *definitions[1::2], *uses])
        )
    return meant


@pytest.mark.parametrize("format", ["qasm2", "qasm3", "qpy"])
def test_every_name_that_qiskit_knows(tmp_path, format):
    # Qiskit cannot even put gates with these names into a circuit.
    unstorable = {"unitary", "if_else", "store"} if format == "qpy" else set()
    meant = write(tmp_path / "own", format, [name for name in NAMES if name not in unstorable])
    circuit = read_circuits(tmp_path / "own").only_circuit()
    for device in (BACKEND, "line:3"):
        routed = bnb.route(circuit, device, node_limit=0, objective="swaps")
        assert Operator.from_circuit(routed).equiv(meant)
    written = qasm2.loads(dump_circuit(routed, "qasm2").decode())
    assert Operator(written).equiv(Operator(routed))


def test_under_a_modifier_and_inside_control_flow(tmp_path):
    text = """OPENQASM 3; include "stdgates.inc"; qubit[3] q; bit c;
        gate NAME(t) a, b { cx a, b; rz(2 * t) b; h a; }
        ctrl @ NAME(0.7) q[0], q[1], q[2]; inv @ NAME(0.2) q[0], q[2];"""
    (tmp_path / "own").write_text(text.replace("NAME", "rzz"))
    meant = qasm3.loads(text.replace("NAME", "mine"))
    assert Operator.from_circuit(bnb.route(tmp_path / "own", BACKEND, node_limit=0)).equiv(meant)

    circuit = QuantumCircuit(2, 1)
    with circuit.if_test((0, 1)):
        circuit.append(own_gate("cz", body(1, 2)), [0, 1])
    routed = bnb.route(circuit, BACKEND, initial_layout=[0, 1])
    (block,) = routed.get_instructions("if_else")[0].operation.blocks
    assert Operator(block).equiv(body(1, 2))


def test_inside_an_annotated_operation():
    circuit = QuantumCircuit(3)
    circuit.append(AnnotatedOperation(own_gate("x", body(1, 1)), ControlModifier(2)), range(3))
    meant = body(1, 1).to_gate().control(2, annotated=False)
    assert Operator.from_circuit(bnb.route(circuit, BACKEND, node_limit=0)).equiv(meant)


def test_a_name_that_only_the_device_has():
    target = Target.from_configuration(["cx", "u"], 2, CouplingMap.from_line(2))
    target.add_instruction(XGate(), {(0,): None, (1,): None}, name="flip")
    circuit = QuantumCircuit(1)
    circuit.append(own_gate("flip", body(1, 1)), [0])
    routed = bnb.route(circuit, target, optimization_level=0)
    assert routed.count_ops() == {"u": 1}


@pytest.mark.parametrize(
    ("definition", "name"),
    [
        ("cx a,b; u1(t) b; cx a,b;", "rzz"),
        ("cx b,a; rz(t) a; cx b,a;", "rzz"),
        ("cx a,b; rz(t + 0.000000001) b; cx a,b;", "rzz_"),
        ("cx a,b; barrier a; rz(t) b; cx a,b;", "rzz_"),
    ],
)
def test_only_a_gate_that_is_qiskits_becomes_qiskits(tmp_path, definition, name):
    text = f'include "qelib1.inc"; gate rzz(t) a,b {{ {definition} }} qreg q[2]; rzz(1) q[0],q[1];'
    read = parse_circuits(text.encode(), tmp_path / "own").only_circuit()
    assert read.count_ops() == {name: 1}
    assert Operator(read) == Operator(qasm2.loads(text))


def test_qiskits_own_export_with_an_unbound_angle_is_recognised(tmp_path):
    circuit = QuantumCircuit(2)
    circuit.rzz(Parameter("gamma"), 0, 1)
    read = parse_circuits(qasm3.dumps(circuit).encode(), tmp_path / "own").only_circuit()
    assert read.data[0].operation == RZZGate(read.parameters[0])
