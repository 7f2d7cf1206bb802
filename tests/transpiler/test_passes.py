"""GateTiming, BnBLayout and BnBSwap in a pass manager of one's own."""

import os
import pickle
import subprocess
import sys
import textwrap

import pytest
from circuit_checks import (
    all_pairs,
    assert_runs_on,
    assert_same_unitary,
    assert_sound_report,
    count,
    line,
    longest_path,
    make_target,
    paper_duration,
    random_pairs,
    route,
)
from qiskit import QuantumCircuit
from qiskit.transpiler import CouplingMap, PassManager, Target, TranspilerError
from qiskit.transpiler.passes import ElidePermutations, SabreLayout, SabreSwap, SetLayout
from qiskit.transpiler.preset_passmanagers import generate_embed_passmanager

import qiskit_bnb_routing as bnb


@pytest.mark.parametrize("engine", ["native", "python"])
@pytest.mark.parametrize("layered", [False, True])
@pytest.mark.parametrize("objective", ["swaps", "duration", bnb.Weighted(duration=1, swaps=3)])
def test_the_report_describes_the_routed_circuit(objective, layered, engine):
    circuit = random_pairs(4, 6, seed=3)
    routed = bnb.BnBLayout(line(4), objective=objective, layered=layered, engine=engine)(circuit)
    report = assert_sound_report(routed)
    assert report["optimal"]
    assert report["swaps"] == count(routed, "swap") > 0
    assert report["duration"] == longest_path(routed, paper_duration)
    assert_runs_on(routed, line(4))
    assert_same_unitary(routed, circuit)


def test_the_dag_is_in_schedule_order_with_every_start_time():
    circuit = all_pairs(4)
    circuit.measure_all()
    dags = []
    manager = PassManager([bnb.GateTiming(line(5)), bnb.BnBLayout(line(5), objective="duration")])
    manager.run(circuit, callback=lambda dag, **_: dags.append(dag))
    schedule, free_at = manager.property_set["bnb_schedule"], {}
    starts = [schedule[node] for node in dags[-1].op_nodes()]
    assert starts == sorted(starts) == list(schedule.values())
    for node in dags[-1].op_nodes():
        assert schedule[node] == max(free_at.get(qubit, 0) for qubit in node.qargs)
        end = schedule[node] + paper_duration(node.name, node.qargs)
        free_at.update(dict.fromkeys(node.qargs, end))
    assert manager.property_set["node_start_time"] is None


@pytest.mark.parametrize("make", [bnb.GateTiming, bnb.BnBLayout, bnb.BnBSwap])
def test_durations_and_layers_are_recorded(make):
    circuit = QuantumCircuit(4)
    circuit.cx(0, 1)
    circuit.sx(1)
    circuit.cz(1, 2)
    circuit.barrier(2, 3)
    circuit.ecr(3, 0)
    manager = PassManager([make(line(4), durations={"cz": 4, "ecr": 9})])
    manager.run(circuit)
    durations, layers = (manager.property_set[key] for key in ("bnb_durations", "bnb_layers"))
    assert {node.name: layer for node, layer in layers.items()} == {"cx": 0, "cz": 1, "ecr": 2}
    expected = {"cx": 4, "sx": 1, "cz": 4, "barrier": 0, "ecr": 9}
    assert {node.name: time for node, time in durations.items()} == expected


def test_the_router_takes_its_times_from_an_earlier_gate_timing():
    target = make_target(line(3), times={(1, 2): 70})
    circuit = QuantumCircuit(2)
    circuit.cx(0, 1)
    manager = PassManager([bnb.GateTiming(target), bnb.BnBLayout(line(3), objective="duration")])
    assert manager.run(circuit).metadata["bnb"]["value"] == pytest.approx(70e-9)


@pytest.mark.parametrize("make", [bnb.BnBLayout, bnb.BnBSwap])
def test_a_pass_can_be_called_again(make):
    router = make(line(4))
    for circuit in (all_pairs(4), random_pairs(4, 5, seed=1)):
        assert_same_unitary(router(circuit), circuit)


def test_a_pass_can_be_called_again_after_an_error():
    router = bnb.BnBLayout(line(4))
    with pytest.raises(TranspilerError):
        router(QuantumCircuit(6))
    assert_same_unitary(router(all_pairs(3)), all_pairs(3))


@pytest.mark.parametrize("level", [0, 1, 2, 3])
def test_a_search_with_no_nodes_is_no_worse_than_plain_transpile(level):
    circuit, device = random_pairs(10, 50, seed=level), CouplingMap.from_grid(3, 4)
    plain = route(circuit, device, level, {})
    assert count(route(circuit, device, level, node_limit=0), "swap") <= count(plain, "swap")


def test_routing_twice_composes_the_permutations():
    circuit = all_pairs(4)
    circuit.swap(0, 3)
    circuit.cx(0, 1)
    other = CouplingMap([(0, 2), (2, 4), (4, 1), (1, 3)])
    manager = PassManager([ElidePermutations(), SetLayout([1, 3, 4, 0])])
    manager += generate_embed_passmanager(other)
    manager.append([SabreSwap(other, seed=1), bnb.BnBSwap(line(5))])
    routed = manager.run(circuit)
    assert_runs_on(routed, line(5))
    assert_same_unitary(routed, circuit)


@pytest.mark.parametrize("seed", range(4))
def test_the_search_starts_from_sabres_own_routing(seed):
    circuit, device = random_pairs(12, 60, seed), CouplingMap.from_grid(4, 4)
    circuit.barrier(0, 5, 7)
    circuit.compose(random_pairs(12, 20, seed + 9), inplace=True)
    sabre = SabreLayout(device, seed=seed, max_iterations=4, swap_trials=20, layout_trials=20)
    baseline = sabre(circuit)
    for objective, value in (
        ("swaps", count(baseline, "swap")),
        ("duration", longest_path(baseline, paper_duration)),
    ):
        routed = bnb.BnBLayout(device, objective=objective, seed=seed, node_limit=0)(circuit)
        assert routed.metadata["bnb"]["value"] <= value


def test_sabre_gives_a_start_for_a_circuit_with_classical_wires(caplog):
    circuit = QuantumCircuit(9, 2)
    flag = circuit.add_var("flag", False)
    for seed in range(3):
        circuit.compose(random_pairs(9, 15, seed), inplace=True)
        circuit.measure(seed, 0)
        circuit.store(flag, circuit.clbits[0])
        with circuit.if_test(flag):
            circuit.cx(4, 8)
    with caplog.at_level("INFO", "qiskit_bnb_routing"):
        for made in (bnb.BnBLayout, bnb.BnBSwap):
            assert_runs_on(made(line(9), node_limit=0)(circuit), line(9))
    assert "SABRE gave no" not in caplog.text


def test_a_panic_in_sabre_only_costs_the_starting_point(monkeypatch):
    class Panic(BaseException):
        pass

    panics = []

    def panic(*_):
        panics.append(1)
        raise Panic

    monkeypatch.setattr(SabreLayout, "run", panic)
    circuit = random_pairs(8, 60, seed=1)
    routed = bnb.BnBLayout(line(8), node_limit=50)(circuit)
    assert panics
    assert_same_unitary(routed, circuit)


def test_limits_give_a_valid_circuit_and_say_which():
    circuit = random_pairs(14, 150, seed=2)
    for limit, value in (("node_limit", 100), ("time_limit", 0.05)):
        routed = route(circuit, line(14), **{limit: value})
        assert assert_sound_report(routed)["stopped_by"] == limit
        assert_runs_on(routed, line(14))
    with pytest.raises(bnb.NotOptimalError, match=r"require_optimal.*best value.*lower bound"):
        route(circuit, line(14), node_limit=100, require_optimal=True)


def test_an_exception_from_progress_propagates():
    def fail(*_):
        raise KeyError("mine")

    with pytest.raises(KeyError, match="mine"):
        route(random_pairs(10, 80, seed=2), line(10), progress=fail)


def test_the_same_input_gives_the_same_output():
    circuit, device = random_pairs(9, 40, seed=4), CouplingMap.from_ring(10)
    first, second = (bnb.BnBLayout(device, node_limit=3000, threads=n)(circuit) for n in (1, 2))
    assert first == second
    assert device == CouplingMap.from_ring(10)


def test_passes_pickle_before_and_after_a_run():
    target = make_target(line(4))
    for made in (bnb.BnBLayout, bnb.BnBSwap):
        router = made(target, objective="duration", durations={"swap": 1e-6})
        fresh = pickle.loads(pickle.dumps(router))
        expected = PassManager([router]).run(all_pairs(4))
        for copy in (fresh, pickle.loads(pickle.dumps(router))):
            assert PassManager([copy]).run(all_pairs(4)) == expected


def test_lists_transpile_in_worker_processes_with_their_options():
    script = """
        import multiprocessing, os
        from qiskit import QuantumCircuit, transpile
        import qiskit_bnb_routing as bnb

        multiprocessing.set_start_method("fork")
        parent = os.getpid()
        def in_a_worker(**_):
            assert os.getpid() != parent
        circuit = QuantumCircuit(3)
        circuit.cx([0, 1, 0], [1, 2, 2])
        with bnb.configure(objective="duration", durations={"swap": 6}, progress=lambda *_: None):
            routed = transpile([circuit] * 3, coupling_map=[[0, 1], [1, 2]], routing_method="bnb",
                               basis_gates=["u", "cx"], num_processes=2, callback=in_a_worker)
        print([each.metadata["bnb"]["value"] for each in routed])
    """
    done = subprocess.run(
        [sys.executable, "-c", textwrap.dedent(script)],
        env=os.environ | {"QISKIT_PARALLEL": "TRUE"},
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.stdout.strip() == "[18, 18, 18]", done.stderr


def test_a_device_without_constraints_needs_no_swap():
    circuit = all_pairs(4)
    routed = bnb.BnBLayout(Target.from_configuration(["ry", "cx"]))(circuit)
    assert assert_sound_report(routed)["swaps"] == 0
    assert_same_unitary(routed, circuit)


def test_wrong_sizes_and_devices_are_refused():
    with pytest.raises(TranspilerError, match="4 qubits, and the device only 3"):
        bnb.BnBLayout(line(3))(QuantumCircuit(4))
    with pytest.raises(TranspilerError, match="all 5 qubits"):
        bnb.BnBSwap(line(5))(all_pairs(3))
    with pytest.raises(TypeError, match="Target or a CouplingMap"):
        bnb.BnBLayout([(0, 1)])
    with pytest.raises(ValueError, match="the limit is"):
        bnb.BnBLayout(line(6000))(all_pairs(3))
