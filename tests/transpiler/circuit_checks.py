"""Devices, circuits and checks that share no code with the passes."""

import functools
import itertools
import json
import warnings

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Delay, Measure, Parameter, Reset
from qiskit.circuit.controlflow import BreakLoopOp, ContinueLoopOp, get_control_flow_name_mapping
from qiskit.circuit.library import CXGate, RZGate, SXGate, XGate
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap, InstructionProperties, Target

import qiskit_bnb_routing as bnb

LEVELS = [0, 1, 2, 3]
ROUTING = {"routing_method": "bnb"}
LAYOUT = {"layout_method": "bnb"}
BOTH = ROUTING | LAYOUT
REPORT_KEYS = {
    *("objective", "value", "lower_bound", "optimal", "commute", "swaps", "bridges"),
    *("duration", "nodes", "seconds", "stopped_by", "two_qubit_gates"),
}
line = CouplingMap.from_line


def both_ways(*edges):
    return CouplingMap([*edges, *((b, a) for a, b in edges)])


@functools.cache
def fake_target(name):
    from qiskit_ibm_runtime import fake_provider as provider

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return getattr(provider, name)().target


def make_target(
    coupling, *, gate=None, couplers=None, errors=None, times=None, readouts=None, faulty=()
):
    """Errors and times are by edge, either way round; times are in nanoseconds."""

    def lookup(table, edge, default):
        return (table or {}).get(edge, (table or {}).get(edge[::-1], default))

    target = Target(num_qubits=coupling.size(), dt=1e-9)
    qubits = [(q,) for q in range(coupling.size()) if q not in faulty]
    for op, time in ((RZGate(Parameter("a")), 0), (SXGate(), 30), (XGate(), 30), (Reset(), 900)):
        target.add_instruction(op, {q: InstructionProperties(time * 1e-9, 1e-4) for q in qubits})
    target.add_instruction(
        Measure(),
        {q: InstructionProperties(8e-7, (readouts or {}).get(q[0], 0.02)) for q in qubits},
    )
    target.add_instruction(
        gate or CXGate(),
        {
            edge: InstructionProperties(lookup(times, edge, 300) * 1e-9, lookup(errors, edge, 0.01))
            for edge in couplers or coupling.get_edges()
        },
    )
    target.add_instruction(Delay(Parameter("t")), dict.fromkeys(qubits))
    jumps = {"break_loop": BreakLoopOp, "continue_loop": ContinueLoopOp}
    for name, op in (get_control_flow_name_mapping() | jumps).items():
        target.add_instruction(op, name=name)
    return target


def entangled(width, pairs):
    """A CX per pair, behind distinct rotations so that no two qubits look alike."""
    circuit = QuantumCircuit(width)
    for step, (control, target) in enumerate(pairs):
        circuit.ry(0.4 + 0.3 * step, control)
        circuit.cx(control, target)
    return circuit


def all_pairs(width):
    return entangled(width, itertools.combinations(range(width), 2))


def random_pairs(width, gates, seed):
    random = np.random.default_rng(seed)
    return entangled(width, (random.choice(width, 2, replace=False).tolist() for _ in range(gates)))


def route(circuit, device, level=2, method=ROUTING, *, layout=None, seed=1, **options):
    kind = "target" if isinstance(device, Target) else "coupling_map"
    with bnb.configure(**{"threads": 1} | options):
        return transpile(
            circuit,
            optimization_level=level,
            seed_transpiler=seed,
            initial_layout=layout,
            **{kind: device},
            **method,
        )


def instructions(circuit, places=None):
    """Every operation with its outermost qubit indices, those inside blocks included."""
    place = dict(zip(circuit.qubits, places or range(circuit.num_qubits), strict=True))
    for instruction in circuit.data:
        qubits = tuple(place[qubit] for qubit in instruction.qubits)
        yield instruction.operation, qubits
        for block in getattr(instruction.operation, "blocks", ()):
            yield from instructions(block, qubits)


def coupled_pairs(circuit):
    spanning = {"barrier", "break_loop", "continue_loop", *get_control_flow_name_mapping()}
    return [q for op, q in instructions(circuit) if len(q) == 2 and op.name not in spanning]


def count(circuit, name):
    return sum(op.name == name for op, _ in instructions(circuit))


def assert_runs_on(circuit, device):
    if isinstance(device, Target):
        for op, qubits in instructions(circuit):
            if op.name not in ("barrier", "store"):
                assert device.instruction_supported(op.name, qubits), (op.name, qubits)
    else:
        edges = {frozenset(edge) for edge in device.get_edges()}
        assert all(frozenset(pair) in edges for pair in coupled_pairs(circuit))
    assert not any(op.name == "barrier" and op.label for op, _ in instructions(circuit))


def assert_same_unitary(routed, circuit):
    padded = QuantumCircuit(routed.num_qubits)
    padded.compose(circuit, range(circuit.num_qubits), inplace=True)
    ours = Operator.from_circuit(routed)
    np.testing.assert_allclose(ours.data, Operator(padded).data, atol=1e-6)


def assert_sound_report(routed):
    report = routed.metadata["bnb"]
    assert json.loads(json.dumps(report)) == report
    assert set(report) == REPORT_KEYS
    assert report["lower_bound"] <= report["value"]
    assert report["optimal"] == (report["stopped_by"] == "proof")
    assert not report["optimal"] or report["lower_bound"] == report["value"]
    return report


def without_boxes(circuit):
    plain = circuit.copy_empty_like()
    for instruction in circuit.data:
        op = instruction.operation
        if op.name == "box":
            body = without_boxes(op.body)
            plain.compose(
                body, instruction.qubits, instruction.clbits, inplace=True, inline_captures=True
            )
            continue
        if hasattr(op, "blocks"):
            op = op.replace_blocks([without_boxes(block) for block in op.blocks])
        plain.append(op, instruction.qubits, instruction.clbits)
    return plain


def outcomes(circuit, shots=1):
    """The frequency of each result on Aer."""
    simulator = pytest.importorskip("qiskit_aer").AerSimulator(max_parallel_threads=1)
    result = simulator.run(without_boxes(circuit), shots=shots, seed_simulator=5).result()
    return {bits: times / shots for bits, times in result.get_counts().items()}


def longest_path(circuit, duration_of):
    free_at = {}
    for instruction in circuit.data:
        wires = (*instruction.qubits, *instruction.clbits)
        qubits = tuple(circuit.find_bit(qubit).index for qubit in instruction.qubits)
        end = max(free_at.get(wire, 0) for wire in wires) + duration_of(instruction.name, qubits)
        free_at.update(dict.fromkeys(wires, end))
    return max(free_at.values(), default=0)


def paper_duration(name, qubits):
    return {"swap": 15, "barrier": 0}.get(name, 4 if len(qubits) == 2 else 1)
