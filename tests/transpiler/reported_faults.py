"""Small inputs shaped like layout and routing faults that people have reported in public.

``CASES`` maps a name to a function returning ``(circuit, transpile_kwargs)``.
The caller adds ``routing_method``, ``optimization_level`` and a seed.  No
device has more than seven qubits.  ``RAISES`` lists the inputs that must be refused.
"""

from itertools import combinations

from qiskit.circuit import (
    BoxOp,
    BreakLoopOp,
    ContinueLoopOp,
    Measure,
    Parameter,
    QuantumCircuit,
    QuantumRegister,
)
from qiskit.circuit.library import CXGate, RZGate, SXGate
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap, InstructionProperties, Target, TranspilerError

CASES = {}

RAISES = {
    "gate_across_islands": TranspilerError,
    "wider_than_any_island": TranspilerError,
}


def _case(build):
    CASES[build.__name__] = build
    return build


def _line(size):
    return CouplingMap.from_line(size)


def _both_ways(*edges):
    return CouplingMap([*edges, *((b, a) for a, b in edges)])


def _backend(coupling):
    backend = GenericBackendV2(coupling.size(), coupling_map=coupling, control_flow=True, seed=11)
    extras = {"box": BoxOp, "break_loop": BreakLoopOp, "continue_loop": ContinueLoopOp}
    for name, operation in extras.items():
        if name not in backend.target:
            backend.target.add_instruction(operation, name=name)
    return backend


def _pinned(size):
    """Arguments that put qubit i at place i of a line, so that distant gates need SWAPs."""
    return {"backend": _backend(_line(size)), "initial_layout": list(range(size))}


def _target(size, cx_errors, dead=()):
    target = Target(num_qubits=size, dt=1e-9)
    for gate, duration in ((RZGate(Parameter("angle")), 0.0), (SXGate(), 3e-8), (Measure(), 1e-6)):
        alive = (q for q in range(size) if q not in dead)
        target.add_instruction(gate, {(q,): InstructionProperties(duration, 1e-4) for q in alive})
    target.add_instruction(
        CXGate(), {edge: InstructionProperties(3e-7, error) for edge, error in cx_errors.items()}
    )
    return target


def _entangle(circuit, pairs):
    """Append a CX per pair, behind distinct rotations so that no two qubits look alike."""
    for step, (control, target) in enumerate(pairs):
        circuit.ry(0.4 + 0.3 * step, control)
        circuit.cx(control, target)
    return circuit


def _all_pairs(*qubits):
    return list(combinations(qubits, 2))


@_case
def cyclic_initial_layout():
    """Neither permutation is its own inverse, so a mixed-up convention shows."""
    circuit = _entangle(QuantumCircuit(5), [(0, 3), (4, 1), (2, 0), (1, 3), (4, 2)])
    return circuit, {"coupling_map": _line(5), "initial_layout": [1, 3, 4, 2, 0]}


@_case
def elided_swaps():
    """At levels 2 and 3 the circuit carries a permutation before the router adds its own."""
    circuit = _entangle(QuantumCircuit(4), [(0, 1), (2, 3)])
    circuit.swap(0, 2)
    circuit.swap(2, 3)
    return _entangle(circuit, _all_pairs(0, 1, 2, 3)), {"backend": _backend(_line(5))}


@_case
def several_registers():
    """The layout must remember the registers, one of which has the name Qiskit gives ancillas."""
    circuit = QuantumCircuit(QuantumRegister(2, "data"), QuantumRegister(2, "ancilla"))
    return _entangle(circuit, _all_pairs(0, 1, 2, 3)), {"backend": _backend(_line(6))}


@_case
def global_phase_kept():
    """Phase, name and metadata survive; compare operators exactly, not up to phase."""
    circuit = QuantumCircuit(3, name="phased", global_phase=0.7, metadata={"owner": "me"})
    return _entangle(circuit, _all_pairs(0, 1, 2)), {"coupling_map": _line(3)}


@_case
def clbit_written_twice():
    """The second measurement is ready first, yet its value (0) is the one that must stay."""
    circuit = QuantumCircuit(4, 1)
    circuit.x(0)
    circuit.cx(0, 3)
    circuit.measure(3, 0)
    circuit.measure(1, 0)
    circuit.x([1, 3])
    return circuit, _pinned(4)


@_case
def final_measurements_stay_final():
    """Qubit 1 finishes early and lies on the only path; nothing may follow its measurement."""
    circuit = QuantumCircuit(4, 4)
    circuit.x(1)
    circuit.measure(1, 1)
    _entangle(circuit, [(0, 2), (3, 0)])
    circuit.measure([0, 2, 3], [0, 2, 3])
    return circuit, _pinned(4)


@_case
def barrier_is_not_a_gate():
    """A barrier on two distant qubits needs no SWAP."""
    circuit = _entangle(QuantumCircuit(4), [(0, 1), (2, 3)])
    circuit.barrier(0, 3)
    return _entangle(circuit, [(1, 2)]), _pinned(4)


@_case
def branch_not_taken():
    """SWAPs inside a skipped branch must not count towards the layout that follows."""
    circuit = QuantumCircuit(4, 4)
    circuit.x(0)
    circuit.measure(1, 1)
    with circuit.if_test((1, True)):
        _entangle(circuit, [(0, 3), (2, 0)])
    circuit.cx(0, 2)
    circuit.measure(range(4), range(4))
    return circuit, _pinned(4)


def _loop_left_early(leave):
    circuit = QuantumCircuit(3, 3)
    circuit.x(0)
    with circuit.for_loop(range(3)):
        circuit.cx(0, 2)
        circuit.measure(0, 0)
        circuit.barrier()
        with circuit.if_test((0, True)):
            leave(circuit)
        circuit.x(1)
    circuit.measure(range(3), range(3))
    return circuit, _pinned(3)


@_case
def break_skips_restoring_swaps():
    """Leaving the loop jumps over whatever puts the qubits back at the end of its body."""
    return _loop_left_early(QuantumCircuit.break_loop)


@_case
def box_keeps_idle_qubit():
    """Qubit 1 is in the box although nothing acts on it, and must still be there afterwards."""
    circuit = QuantumCircuit(4)
    with circuit.box():
        circuit.noop(1)
        _entangle(circuit, [(0, 3)])
    return circuit, _pinned(4)


@_case
def barrier_across_islands():
    """Two groups need an island each and share a barrier and a classical register."""
    circuit = _entangle(QuantumCircuit(6), _all_pairs(0, 1, 2))
    circuit.barrier()
    _entangle(circuit, _all_pairs(3, 4, 5))
    circuit.measure_all()
    return circuit, {"backend": _backend(_both_ways((0, 1), (1, 2), (3, 4), (4, 5)))}


@_case
def idle_qubits_overflow_island():
    """The busy qubits fit on one island; the idle ones have to go elsewhere."""
    circuit = _entangle(QuantumCircuit(5), _all_pairs(0, 1, 2))
    return circuit, {"coupling_map": _both_ways((0, 1), (1, 2), (3, 4))}


@_case
def gate_across_islands():
    """The given layout separates the operands of a gate for good."""
    circuit = _entangle(QuantumCircuit(2), [(0, 1)])
    return circuit, {"coupling_map": _both_ways((0, 1), (2, 3)), "initial_layout": [0, 3]}


@_case
def wider_than_any_island():
    """No layout exists: three qubits interact and the islands hold two."""
    circuit = _entangle(QuantumCircuit(3), [(0, 1), (1, 2)])
    return circuit, {"coupling_map": _both_ways((0, 1), (2, 3))}


@_case
def dead_qubit():
    """Qubit 5 supports nothing, so no operation, not even a barrier, may touch it."""
    circuit = _entangle(QuantumCircuit(3, 3), _all_pairs(0, 1, 2))
    circuit.measure(range(3), range(3))
    return circuit, {"target": _target(6, dict.fromkeys(_line(5).get_edges(), 0.01), dead={5})}


@_case
def initial_layout_is_binding():
    """The user asks for the worst qubits, in an order that costs SWAPs, and gets them."""
    errors = {edge: 0.2 / 3 ** min(edge) for edge in _line(6).get_edges()}
    circuit = _entangle(QuantumCircuit(3), [(0, 1), (1, 2)])
    return circuit, {"target": _target(6, errors), "initial_layout": [0, 2, 1]}


@_case
def nested_long_gates():
    """Concentric gates on a line, where a greedy score can shuffle for ever."""
    circuit = _entangle(QuantumCircuit(7), [(0, 6), (1, 5), (2, 4), (1, 2), (4, 5), (3, 0)])
    return circuit, _pinned(7)


@_case
def all_layouts_tie():
    """Every placement is as good as every other; repeated runs must still agree."""
    circuit = QuantumCircuit(4)
    circuit.sx(range(4))
    errors = dict.fromkeys(CouplingMap.from_ring(6).get_edges(), 0.01)
    return circuit, {"target": _target(6, errors)}


@_case
def one_way_couplings():
    """Every edge runs one way and the circuit uses pairs in both, so direction has a price."""
    circuit = _entangle(QuantumCircuit(4), [(0, 1), (1, 0), (1, 2), (3, 2), (2, 3), (0, 3)])
    edges = [(0, 1), (2, 1), (2, 0), (2, 3), (4, 3)]
    return circuit, {"target": _target(5, dict.fromkeys(edges, 0.01))}
