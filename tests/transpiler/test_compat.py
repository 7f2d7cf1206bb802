"""What transpiler/compat.py relies on. A failure here means that Qiskit has changed."""

import pytest
from circuit_checks import ROUTING, all_pairs, entangled, line, make_target
from qiskit import QuantumCircuit, generate_preset_pass_manager
from qiskit.circuit import CircuitInstruction
from qiskit.circuit.library import CXGate, PauliEvolutionGate
from qiskit.converters import circuit_to_dag
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import PassManagerConfig

from qiskit_bnb_routing.transpiler import compat, stages


def laid_out(circuit, level):
    """The circuit and the property set as Qiskit's default layout stage leaves them."""
    manager = generate_preset_pass_manager(level, target=make_target(line(4)), **ROUTING).layout
    return manager.run(circuit), manager.property_set


def test_the_guard_barrier_has_this_label():
    circuit = all_pairs(4)
    circuit.measure_all()
    assert compat.GUARD_LABEL in {step.label for step in laid_out(circuit, 2)[0].data}


@pytest.mark.parametrize("level", [1, 2, 3])
@pytest.mark.parametrize(
    ("pairs", "fits"),
    [([(0, 1), (1, 2)], True), ([(0, 2), (2, 1)], True), ([(0, 1), (1, 2), (2, 0)], False)],
)
def test_the_default_layout_stage_leaves_traces(level, pairs, fits):
    _, properties = laid_out(entangled(3, pairs), level)
    assert compat.laid_out_by_default(properties, level)
    assert compat.found_no_fit(properties) == (not fits)


def test_appended_instructions_become_nodes_in_that_order():
    circuit = QuantumCircuit(4)
    pairs = [tuple(circuit.qubits[2:]), tuple(circuit.qubits[:2])]
    for pair in pairs:
        compat.appender(circuit)(CircuitInstruction(CXGate(), pair))
    nodes = compat.nodes_as_written(circuit)
    assert [node.qargs for node in nodes] == pairs
    assert set(nodes) == set(circuit_to_dag(circuit).topological_op_nodes())


def test_an_evolution_gate_labels_itself_like_this():
    for terms in (SparsePauliOp("ZZ"), SparsePauliOp(["XX", "ZI"]), [SparsePauliOp("XY")] * 2):
        assert not compat.has_own_label(PauliEvolutionGate(terms))
        assert compat.has_own_label(PauliEvolutionGate(terms, label="mine"))


def test_the_stand_in_for_a_bare_coupling_map_has_no_operations(monkeypatch):
    seen = []
    build = stages.routing_stage
    monkeypatch.setattr(stages, "routing_stage", lambda c, level: seen.append(c) or build(c, level))
    generate_preset_pass_manager(1, coupling_map=line(3), **ROUTING)
    assert compat.real_target(seen[0]) is None
    assert compat.real_target(PassManagerConfig(target=make_target(line(3)))) is not None


def test_level_3_can_be_kept_from_its_last_move(monkeypatch):
    def moves():
        names = []
        manager = generate_preset_pass_manager(3, target=make_target(line(4)), **ROUTING)
        manager.run(all_pairs(3), callback=lambda pass_, **_: names.append(pass_.name()))
        return "VF2PostLayout" in names

    assert not moves()
    monkeypatch.setattr(compat, "forbid_last_move", lambda config: None)
    assert moves()
