"""Random circuits on random devices, with random options."""

import math
from collections import Counter

import pytest
import qiskit
from circuit_checks import (
    BOTH,
    LAYOUT,
    ROUTING,
    assert_runs_on,
    assert_same_unitary,
    assert_sound_report,
    coupled_pairs,
    instructions,
    make_target,
    outcomes,
    route,
)
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import (
    AnnotatedOperation,
    Barrier,
    ControlModifier,
    Delay,
    InverseModifier,
    Parameter,
)
from qiskit.circuit.library import (
    CXGate,
    CZGate,
    ECRGate,
    PauliEvolutionGate,
    RXXGate,
    RZGate,
    RZZGate,
    SwapGate,
    SXGate,
    UnitaryGate,
    iSwapGate,
)
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator, SparsePauliOp, random_clifford, random_unitary
from qiskit.transpiler import CouplingMap, InstructionProperties

import qiskit_bnb_routing as bnb

pytestmark = pytest.mark.filterwarnings("ignore:.*(error 1.0|optimization level 3):UserWarning")
seeded = settings(
    max_examples=40,
    derandomize=True,
    deadline=None,
    database=None,
    phases=[Phase.generate],  # Shrinking would transpile for minutes.
    suppress_health_check=list(HealthCheck),
)


@st.composite
def requests(draw, width, translated=True):
    """The arguments of ``route`` for a connected device of at least ``width`` qubits."""
    size = draw(st.integers(width, 6))
    name = draw(st.permutations(range(size)))
    edges = {(name[draw(st.integers(0, q - 1))], name[q]) for q in range(1, size)}
    edges |= {(name[0], name[q]) for q in draw(st.sets(st.integers(1, size - 1), max_size=1))}
    if draw(st.booleans()) or not translated:
        edges |= {edge[::-1] for edge in edges}
    edges = sorted(edges)
    device = make_target(
        CouplingMap(edges),
        gate=draw(st.sampled_from([CXGate(), CZGate(), ECRGate()])) if translated else CXGate(),
        errors={edge: draw(st.sampled_from([0.01, 0.002, 0.05, 0.03, 1.0])) for edge in edges},
        times={edge: draw(st.integers(0, 9)) * 50 for edge in edges},
    )
    if not translated:
        device.add_instruction(SwapGate(), dict.fromkeys(edges))
    objectives = ["auto", "swaps", "duration", "gates", "error", bnb.Weighted(1e6, 1)]
    return {
        "device": device,
        "level": draw(st.integers(0, 3)),
        "method": draw(st.sampled_from([ROUTING, LAYOUT, BOTH])),
        "layout": draw(st.none() | st.permutations(range(size)).map(lambda order: order[:width])),
        "objective": draw(st.sampled_from(objectives)),
        "layered": draw(st.booleans()),
        "timing": draw(st.sampled_from(["exact", "paper"])),
        "commute": draw(st.sampled_from(["auto", True, False])),
        "bridges": draw(st.booleans()),
        "node_limit": draw(st.sampled_from([0, 2000])),
    }


@seeded
@given(st.data(), st.integers(2, 5), st.integers(1, 5), st.integers(0, 999))
def test_unitary_circuits_keep_their_operator(data, width, depth, seed):
    circuit = random_circuit(width, depth, max_operands=min(width, 3), seed=seed)
    request = data.draw(requests(width))
    routed = route(circuit, **request)
    assert_runs_on(routed, request["device"])
    assert_sound_report(routed)
    assert_same_unitary(routed, circuit)


def subcircuit(name, *, pause=None, label=None):
    inner = QuantumCircuit(2, name=name, global_phase=0.3)
    inner.cx(0, 1)
    inner.ry(0.4, 1)
    if pause is not None:
        inner.append(pause, range(pause.num_qubits))
    inner.cx(0, 1)
    return inner.to_instruction(label=label)


UNUSUAL = [
    subcircuit("plain"),
    subcircuit("labelled", label="outer"),
    subcircuit("paused", pause=Delay(160)),
    subcircuit("fenced", pause=Barrier(2, label="fence")),
    subcircuit("marked", pause=SXGate(label="inner")),
    subcircuit("CX"),
    Delay(80),
    Barrier(2),
    SXGate(label="pulse"),
    AnnotatedOperation(SXGate(), [ControlModifier(1), InverseModifier()]),
    random_clifford(2, seed=1),
    random_clifford(1, seed=2),
    PauliEvolutionGate(SparsePauliOp(["XX", "ZI", "IZ"], [1, 0.8, 0.6]), 0.9),
    PauliEvolutionGate(SparsePauliOp("ZZ"), 0.4),
    UnitaryGate(random_unitary(4, seed=3)),
    *(CXGate(), CXGate(ctrl_state=0), CZGate(), RZZGate(0.7), RZGate(0.2)),
]


@st.composite
def odd_targets(draw, size):
    """A line whose couplers have iSWAP, a fixed angle, or gates that differ."""
    edges = CouplingMap.from_line(size).get_edges()
    gates = draw(
        st.sampled_from(
            [
                [(iSwapGate(), edges)],
                [(RXXGate(math.pi / 2), edges)],
                [(CZGate(), edges), (RZZGate(Parameter("a")), edges[:2])],
                [(CXGate(), edges[:2]), (ECRGate(), edges[2:])],
            ]
        )
    )
    target = make_target(CouplingMap.from_line(size), gate=gates[0][0], couplers=gates[0][1])
    for gate, places in gates[1:]:
        target.add_instruction(gate, dict.fromkeys(places, InstructionProperties(2e-7, 0.01)))
    return target


def marks(circuit):
    """Delays and barriers, which no stage may lose or add."""
    return Counter(
        (op.name, op.label) for op, _ in instructions(circuit) if op.name in ("delay", "barrier")
    )


@settings(seeded, max_examples=50)
@given(st.data(), st.integers(3, 4), st.booleans())
def test_unusual_circuits_come_out_as_from_plain_transpile(data, width, is_odd):
    circuit = QuantumCircuit(width)
    for op in data.draw(st.lists(st.sampled_from(UNUSUAL), min_size=4, max_size=9)):
        circuit.append(op, data.draw(st.permutations(range(width)))[: op.num_qubits])
    request = data.draw(requests(width))
    if is_odd:
        request["device"] = data.draw(odd_targets(request["device"].num_qubits))
    routed = route(circuit, **request)
    report = assert_sound_report(routed)
    plain = transpile(circuit, basis_gates=["u", "cx", "sx", "delay"], optimization_level=0)
    assert marks(routed) == marks(plain)
    if request["level"] == 0:
        assert labels(routed) == labels(route(circuit, request["device"], 0, {}))
    if is_odd and len(request["device"].operation_names_for_qargs((0, 1)) & {"cx"}) == 0:
        assert report["two_qubit_gates"] == len(coupled_pairs(routed))
    padded = QuantumCircuit(routed.num_qubits).compose(plain, range(width))
    assert Operator.from_circuit(routed).equiv(padded, atol=1e-6)


def labels(circuit):
    return Counter(op.label for op, _ in instructions(circuit) if op.label)


def append_statements(draw, circuit, depth, in_loop):
    qubit, clbit = st.sampled_from(circuit.qubits), st.sampled_from(circuit.clbits)
    kinds = ["cx", "cx", "cx", "x", "swap", "measure", "reset", "barrier"]
    kinds += ["if", "else", "for", "box"] if depth else []
    kinds += ["break_loop", "continue_loop"] if in_loop else []
    for kind in draw(st.lists(st.sampled_from(kinds), min_size=2, max_size=3 + 2 * depth)):
        if kind in ("cx", "swap", "barrier"):
            getattr(circuit, kind)(*draw(st.permutations(circuit.qubits))[:2])
        elif kind in ("x", "reset"):
            getattr(circuit, kind)(draw(qubit))
        elif kind == "measure":
            circuit.measure(draw(qubit), draw(clbit))
        elif kind == "for":
            with circuit.for_loop(range(draw(st.integers(1, 3)))):
                append_statements(draw, circuit, depth - 1, True)
        elif kind == "box":
            with circuit.box():
                append_statements(draw, circuit, depth - 1, False)
        elif kind in ("if", "else"):
            with circuit.if_test((draw(clbit), draw(st.booleans()))) as otherwise:
                append_statements(draw, circuit, depth - 1, in_loop)
            if kind == "else":
                with otherwise:
                    append_statements(draw, circuit, depth - 1, in_loop)
        else:
            with circuit.if_test((draw(clbit), draw(st.booleans()))):
                getattr(circuit, kind)()


@seeded
@given(st.data(), st.integers(3, 5))
def test_dynamic_circuits_keep_their_outcome(data, width):
    circuit = QuantumCircuit(width, width + 2)
    circuit.x(range(0, width, 2))
    append_statements(data.draw, circuit, depth=2, in_loop=False)
    circuit.measure(range(width), range(2, width + 2))
    # Older versions of Qiskit mistranslate gates in nested blocks, whatever the router.
    version = tuple(map(int, qiskit.__version__.split(".")[:2]))
    request = data.draw(requests(width, translated=version >= (2, 6)))
    routed = route(circuit, **request)
    assert_runs_on(routed, request["device"])
    assert_sound_report(routed)
    assert outcomes(routed) == outcomes(circuit)
