"""Random circuits on random devices, with random options."""

import pytest
import qiskit
from circuit_checks import (
    BOTH,
    LAYOUT,
    ROUTING,
    assert_runs_on,
    assert_same_unitary,
    assert_sound_report,
    make_target,
    outcomes,
    route,
)
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.circuit.library import CXGate, CZGate, ECRGate, SwapGate
from qiskit.circuit.random import random_circuit
from qiskit.transpiler import CouplingMap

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
