"""transpile() with the "bnb" stages: who lays out, who routes, and what is reported."""

import threading
import warnings

import pytest
from circuit_checks import (
    BOTH,
    LAYOUT,
    LEVELS,
    ROUTING,
    all_pairs,
    assert_runs_on,
    assert_same_unitary,
    assert_sound_report,
    count,
    coupled_pairs,
    entangled,
    fake_target,
    line,
    make_target,
    route,
)
from qiskit import QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit import Parameter, Qubit
from qiskit.circuit.library import CXGate, CZGate, GlobalPhaseGate
from qiskit.transpiler import CouplingMap, Layout, PassManager, Target, generate_preset_pass_manager
from qiskit.transpiler.passes import CheckMap, SetLayout, VF2Layout
from qiskit.transpiler.preset_passmanagers import generate_embed_passmanager

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.transpiler import search
from qiskit_bnb_routing.transpiler.settings import untranslated

METHODS = pytest.mark.parametrize("method", [ROUTING, LAYOUT, BOTH], ids=["route", "lay", "both"])
EVERY_LEVEL = pytest.mark.parametrize("level", LEVELS)
STAR = [(0, 1), (0, 2), (0, 1), (0, 2)]


@EVERY_LEVEL
@METHODS
@pytest.mark.parametrize("device", [line(5), make_target(line(5))], ids=["map", "target"])
def test_one_search_gives_an_equivalent_optimal_circuit(device, method, level, monkeypatch):
    searches = []
    solve = search.solve_model
    monkeypatch.setattr(search, "solve_model", lambda *a, **k: searches.append(1) or solve(*a, **k))
    circuit = all_pairs(4)
    circuit.swap(0, 2)
    circuit.swap(2, 3)
    circuit.cx(3, 0)
    before = circuit.copy()
    routed = route(circuit, device, level, method)
    assert_runs_on(routed, device)
    assert_same_unitary(routed, circuit)
    assert assert_sound_report(routed)["optimal"]
    assert len(searches) == 1
    assert circuit == before
    assert circuit.metadata == {}


@pytest.mark.parametrize("name", ["FakeManilaV2", "FakeLagosV2", "FakeFez"])
@pytest.mark.parametrize("level", [1, 2])
def test_small_circuits_are_proven_on_ibm_devices_by_default(name, level):
    circuit = all_pairs(4)
    circuit.measure_all()
    routed = route(circuit, fake_target(name), level)
    assert_runs_on(routed, fake_target(name))
    assert assert_sound_report(routed)["optimal"]


@pytest.mark.parametrize(
    ("level", "method", "layout", "chooses"),
    [
        (0, ROUTING, None, False),
        (0, LAYOUT, None, True),
        (1, ROUTING | {"layout_method": "trivial"}, None, False),
        (2, ROUTING, [0, 1, 2], False),
        (2, LAYOUT, [0, 1, 2], False),
        (3, BOTH, [0, 1, 2], False),
        (1, ROUTING, None, True),
    ],
)
def test_the_layout_is_chosen_only_if_the_user_left_it_open(level, method, layout, chooses):
    routed = route(entangled(3, STAR), line(3), level, method, layout=layout)
    assert (routed.layout.initial_index_layout() != [0, 1, 2]) == chooses
    assert routed.metadata["bnb"]["swaps"] == count(routed, "swap") == (0 if chooses else 1)


def test_routing_alone_improves_on_the_layout_that_qiskit_chose():
    circuit = all_pairs(5)
    alone = route(circuit, line(6), 1, ROUTING, objective="duration")
    both = route(circuit, line(6), 1, BOTH, objective="duration")
    assert alone.metadata["bnb"]["value"] == both.metadata["bnb"]["value"]
    assert_same_unitary(alone, circuit)


@pytest.mark.parametrize("router", ["sabre", "basic"])
def test_another_router_does_the_routing_and_no_proof_is_claimed(router):
    circuit = all_pairs(4)
    routed = route(circuit, line(5), 2, LAYOUT | {"routing_method": router})
    assert_runs_on(routed, line(5))
    assert_same_unitary(routed, circuit)
    assert assert_sound_report(routed)["stopped_by"] == "other_router"


@METHODS
@EVERY_LEVEL
def test_a_circuit_that_fits_still_gets_a_report(method, level):
    circuit = entangled(3, [(0, 1), (1, 2)])
    routed = route(circuit, make_target(line(4)), level, method)
    report = assert_sound_report(routed)
    assert (report["objective"], report["swaps"], report["optimal"]) == ("swaps", 0, True)
    assert_same_unitary(routed, circuit)


@METHODS
@pytest.mark.parametrize("width", [0, 3])
@pytest.mark.parametrize("objective", ["auto", "duration", "error"])
def test_empty_circuits(method, width, objective):
    routed = route(QuantumCircuit(width), make_target(line(4)), 2, method, objective=objective)
    assert routed.size() == 0
    assert assert_sound_report(routed)["value"] == 0


@METHODS
@pytest.mark.parametrize("level", [0, 2])
def test_registers_name_phase_and_metadata_are_kept(method, level):
    registers = QuantumRegister(2, "data"), QuantumRegister(2, "ancilla")
    circuit = QuantumCircuit(*registers, name="kept", global_phase=0.7, metadata={"owner": "me"})
    circuit.append(GlobalPhaseGate(0.2))
    circuit.compose(all_pairs(4), inplace=True)
    routed = route(circuit, line(6), level, method)
    assert (routed.name, routed.metadata["owner"]) == ("kept", "me")
    assert set(registers) <= routed.layout.initial_layout.get_registers()
    assert_same_unitary(routed, circuit)


@METHODS
def test_loose_and_idle_qubits(method):
    circuit = QuantumCircuit([Qubit() for _ in range(5)])
    circuit.compose(all_pairs(3), [4, 0, 2], inplace=True)
    assert_same_unitary(route(circuit, line(6), 1, method), circuit)


def test_a_layout_object_is_binding():
    circuit = all_pairs(3)
    layout = Layout(dict(zip(circuit.qubits, [3, 0, 2], strict=True)))
    routed = route(circuit, make_target(line(4)), 3, BOTH, layout=layout)
    assert routed.layout.initial_index_layout(filter_ancillas=True) == [3, 0, 2]
    assert_same_unitary(routed, circuit)


@pytest.mark.parametrize("objective", ["auto", "duration", "error"])
def test_unbound_parameters(objective):
    angle = Parameter("angle")
    circuit = all_pairs(3)
    circuit.rzz(angle, 0, 1)
    circuit.rx(angle, 1)
    circuit.cp(2 * angle, 2, 0)
    routed = route(circuit, make_target(line(4)), objective=objective)
    assert_same_unitary(routed.assign_parameters([0.3]), circuit.assign_parameters([0.3]))


@METHODS
@EVERY_LEVEL
def test_final_measurements_stay_final(method, level):
    circuit = QuantumCircuit(4, 4)
    circuit.x(1)
    circuit.measure(1, 1)
    circuit.compose(entangled(4, [(0, 2), (3, 0), (2, 3)]), inplace=True)
    circuit.measure([0, 2, 3], [0, 2, 3])
    routed = route(circuit, line(4), level, method, layout=[0, 1, 2, 3])
    measured = set()
    for instruction in routed.data:
        assert measured.isdisjoint(instruction.qubits)
        if instruction.name == "measure":
            measured.update(instruction.qubits)
    assert len(measured) == 4
    assert count(routed, "barrier") == 0


@METHODS
@pytest.mark.parametrize("layout", [None, [2, 0, 1]])
def test_no_device_at_all(method, layout):
    circuit = all_pairs(3)
    routed = transpile(circuit, basis_gates=["u", "cx"], initial_layout=layout, **method)
    assert count(routed, "cx") == 3
    assert_same_unitary(routed, circuit)


@METHODS
@pytest.mark.parametrize("level", [1, 2, 3])
def test_fewest_swaps_moves_to_the_best_couplers_and_reports_their_times(method, level):
    good = {(4, 5): 0.001, (5, 6): 0.001}
    target = make_target(line(7), errors=good, times=dict.fromkeys(good, 100))
    circuit = entangled(3, [(0, 1), (1, 2), (0, 2)])
    routed = route(circuit, target, level, method, objective="swaps")
    assert {tuple(sorted(pair)) for pair in coupled_pairs(routed)} == set(good)
    assert 600e-9 <= routed.metadata["bnb"]["duration"] < 900e-9
    assert_same_unitary(routed, circuit)


@METHODS
@pytest.mark.parametrize("level", [1, 2, 3])
def test_a_shortest_circuit_is_never_moved(method, level):
    target = make_target(line(4), errors={(2, 3): 1e-4}, times={(0, 1): 100})
    circuit = QuantumCircuit(2)
    circuit.cx(0, 1)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        routed = route(circuit, target, level, method, objective="duration")
    assert routed.estimate_duration(target) == pytest.approx(100e-9)
    assert routed.metadata["bnb"]["duration"] == pytest.approx(100e-9)
    warned = any('layout_method="bnb"' in str(warning.message) for warning in caught)
    assert warned == (level == 3 and method == ROUTING)


def test_options_are_read_when_the_stage_is_built_and_nest():
    with bnb.configure(objective="duration", durations={"swap": 6}):
        with bnb.configure(durations={"swap": 7}):
            inner = generate_preset_pass_manager(0, coupling_map=line(3), **BOTH)
        outer = generate_preset_pass_manager(0, coupling_map=line(3), **BOTH)
    after = generate_preset_pass_manager(0, coupling_map=line(3), **BOTH)
    circuit = QuantumCircuit(3)
    circuit.cx([0, 1, 0], [1, 2, 2])
    assert [pm.run(circuit).metadata["bnb"]["value"] for pm in (inner, outer, after)] == [19, 18, 1]


def test_threads_do_not_share_options():
    objectives, seen = ["swaps", "duration", "gates"], {}
    together = threading.Barrier(len(objectives))

    def work(objective):
        with bnb.configure(objective=objective):
            together.wait()
            routed = transpile(all_pairs(3), coupling_map=line(3), **ROUTING)
            together.wait()
        seen[objective] = routed.metadata["bnb"]["objective"]

    threads = [threading.Thread(target=work, args=[objective]) for objective in objectives]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert seen == {objective: objective for objective in objectives}


@pytest.mark.parametrize(
    "bad", [{"objectve": "swaps"}, {"time_limit": -1}, {"durations": {"cx": float("nan")}}]
)
def test_bad_options_are_refused_by_name_at_once(bad):
    for make in (bnb.configure, lambda **options: bnb.BnBLayout(line(2), **options)):
        with pytest.raises((TypeError, ValueError), match=next(iter(bad))):
            make(**bad)


@pytest.mark.parametrize("level", [1, 2, 3])
def test_a_layout_stage_of_ones_own_is_binding(level):
    manager = generate_preset_pass_manager(level, coupling_map=line(3), **ROUTING)
    manager.layout = PassManager([SetLayout([0, 1, 2])]) + generate_embed_passmanager(line(3))
    routed = manager.run(entangled(3, STAR))
    assert (routed.layout.initial_index_layout(), count(routed, "swap")) == ([0, 1, 2], 1)


@pytest.mark.parametrize(
    ("level", "way"),
    [(1, "vf2"), (1, "vf2 in vain"), (1, "checked"), (2, "checked"), (3, "vf2 checked")],
)
def test_a_layout_stage_with_qiskits_own_passes_is_binding_too(level, way):
    target = make_target(line(5), times={(3, 4): 50}, errors={(0, 1): 1e-4, (3, 4): 0.2})
    passes = {
        "vf2": [VF2Layout(target=target, seed=-1)],
        "vf2 in vain": [VF2Layout(target=target, seed=-1), SetLayout([2, 0, 1])],
        "vf2 checked": [VF2Layout(target=target, seed=-1), CheckMap(target)],
        "checked": [SetLayout([1, 0]), CheckMap(target)],
    }[way]
    circuit = all_pairs(3 if way == "vf2 in vain" else 2)
    with bnb.configure(objective="duration"):
        manager = generate_preset_pass_manager(
            level, target=target, layout_method="default", **ROUTING
        )
    manager.layout = PassManager(passes) + generate_embed_passmanager(target)
    chosen = manager.layout.run(circuit).layout.initial_index_layout()
    assert manager.run(circuit).layout.initial_index_layout() == chosen


def test_the_default_layout_method_may_be_spelled_out():
    target, circuit = make_target(line(4), times={(2, 3): 100}), all_pairs(2)
    routed = route(circuit, target, 1, ROUTING | {"layout_method": "default"}, objective="duration")
    assert set(*coupled_pairs(routed)) == {2, 3}


def test_a_layout_fills_a_target_without_constraints():
    target = Target.from_configuration(["cx", "u"], num_qubits=5)
    routed = route(all_pairs(3), target, 1, BOTH, layout=[4, 3, 1])
    assert routed.num_qubits == 5
    assert_same_unitary(routed, all_pairs(3))


def test_a_coupling_map_beside_the_target_causes_no_second_routing():
    routed = transpile(all_pairs(4), target=make_target(line(6)), coupling_map=line(4), **BOTH)
    assert routed.metadata["bnb"]["swaps"] >= 3


def test_a_second_routing_adds_to_the_report_of_the_first():
    other = CouplingMap([(0, 2), (2, 1), (1, 3)])
    first = [bnb.BnBLayout(line(4))]
    again = PassManager([*first, bnb.BnBSwap(line(4))]).run(all_pairs(4))
    assert again.metadata["bnb"]["swaps"] == count(again, "swap") > 0
    assert again.metadata["bnb"]["optimal"]
    twice = PassManager([*first, bnb.BnBSwap(other)]).run(all_pairs(4))
    assert assert_sound_report(twice)["swaps"] == count(twice, "swap") > count(again, "swap")
    assert not twice.metadata["bnb"]["optimal"]


@pytest.mark.parametrize("level", [1, 2])
@pytest.mark.parametrize("objective", ["auto", "gates", "duration"])
def test_stages_that_nothing_will_translate_keep_the_gates(level, objective):
    with untranslated(), bnb.configure(objective=objective):
        manager = generate_preset_pass_manager(level, target=make_target(line(3)), **BOTH)
    manager.init = manager.translation = manager.optimization = None
    routed = manager.run(all_pairs(3))
    assert dict(routed.count_ops()) == {"ry": 3, "cx": 3, "swap": 1}
    assert routed.metadata["bnb"]["two_qubit_gates"] == 6


@METHODS
def test_a_circuit_that_fits_keeps_its_phase_and_has_a_schedule(method):
    circuit = entangled(3, [(2, 0), (1, 0)])
    circuit.global_phase = 0.6
    circuit.rx(0.2, [0, 0])
    dags = []
    manager = generate_preset_pass_manager(1, target=make_target(line(4)), **method)
    manager.translation = manager.optimization = None
    routed = manager.run(circuit, callback=lambda dag, **_: dags.append(dag))
    assert_same_unitary(routed, circuit)
    schedule = manager.property_set["bnb_schedule"]
    starts = sorted(schedule[node] for node in dags[-1].named_nodes("cx"))
    assert starts == pytest.approx([60e-9, 360e-9])


@pytest.mark.parametrize("objective", ["swaps", "gates", "duration", "error"])
def test_only_a_true_lone_cx_runs_as_a_bridge(objective):
    def far(gate):
        circuit = entangled(3, [(0, 1), (1, 2)])
        for pair in 2 * [(0, 2), (0, 1), (2, 1), (1, 0), (1, 2)]:
            circuit.barrier()
            circuit.append(gate if pair == (0, 2) else CZGate(label="unmerged"), pair)
        return circuit

    router = bnb.BnBSwap(make_target(line(3)), objective=objective, bridges=True)
    routed = router(far(CXGate()))
    assert (routed.metadata["bnb"]["bridges"], routed.metadata["bnb"]["swaps"]) == (2, 0)
    assert routed.metadata["bnb"]["two_qubit_gates"] == len(coupled_pairs(routed))
    assert_same_unitary(routed, far(CXGate()))
    assert_runs_on(routed, line(3))
    impostor = QuantumCircuit(2, name="cx")
    impostor.cz(0, 1)
    for gate in (CXGate(label="mine"), CXGate(ctrl_state=0), impostor.to_gate()):
        assert router(far(gate)).metadata["bnb"]["bridges"] == 0
