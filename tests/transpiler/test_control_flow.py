"""Dynamic circuits. They use only classical gates, so one shot on Aer decides."""

import pytest
from circuit_checks import (
    BOTH,
    LEVELS,
    ROUTING,
    assert_runs_on,
    assert_sound_report,
    both_ways,
    count,
    instructions,
    line,
    make_target,
    outcomes,
    route,
)
from qiskit import QuantumCircuit
from qiskit.circuit.classical import expr, types
from qiskit.transpiler import TranspilerError

import qiskit_bnb_routing as bnb


def branches(circuit):
    circuit.measure(1, 1)
    with circuit.if_test((1, True)) as otherwise:
        circuit.cx(0, 3)
        circuit.cx(2, 0)
    with otherwise:
        circuit.cx([0, 2, 3], [2, 3, 0])


def switch(circuit):
    circuit.measure(0, 1)
    with circuit.switch(circuit.cregs[0]) as case:
        with case(0):
            circuit.cx(0, 3)
        with case(2):
            circuit.cx([0, 2, 0], [2, 1, 1])
        with case(case.DEFAULT):
            circuit.x(3)


def nested_loops(circuit):
    with circuit.for_loop(range(3)):
        circuit.cx(0, 2)
        circuit.measure(2, 0)
        with circuit.while_loop((0, True)):
            circuit.cx([2, 3], [3, 1])
            circuit.cx(0, 2)
            circuit.measure(2, 0)


def leaving(jump):
    def build(circuit):
        with circuit.for_loop(range(3)):
            circuit.cx(0, 3)
            circuit.measure(3, 0)
            with circuit.if_test((0, True)):
                circuit.cx([3, 2], [2, 0])
                with circuit.if_test((1, False)):
                    getattr(circuit, jump)()
            circuit.x(2)

    build.__name__ = jump
    return build


def clbit_written_twice(circuit):
    circuit.cx(0, 3)
    circuit.measure(3, 0)
    circuit.measure(1, 0)
    circuit.reset(3)
    with circuit.if_test((0, False)):
        circuit.x(2)


def boxed(circuit):
    with circuit.box():
        circuit.noop(1)
        circuit.cx([0, 3, 2], [3, 2, 0])


def dynamic(build):
    circuit = QuantumCircuit(4, 4)
    circuit.x(0)
    build(circuit)
    circuit.cx(0, 2)
    circuit.measure(range(4), range(4))
    return circuit


BUILDERS = [
    *(branches, switch, nested_loops, leaving("break_loop"), leaving("continue_loop")),
    *(clbit_written_twice, boxed),
]


@pytest.mark.parametrize("build", BUILDERS, ids=lambda build: build.__name__)
@pytest.mark.parametrize("level", LEVELS)
def test_the_outcome_is_unchanged(build, level):
    circuit, target = dynamic(build), make_target(line(6), errors={(4, 5): 0.001})
    expected = outcomes(circuit)
    for method, layout in ((ROUTING, None), (BOTH, None), (ROUTING, [0, 2, 3, 5])):
        routed = route(circuit, target, level, method, layout=layout)
        assert_runs_on(routed, target)
        assert_sound_report(routed)
        assert outcomes(routed) == expected


@pytest.mark.parametrize("build", BUILDERS, ids=lambda build: build.__name__)
@pytest.mark.parametrize("objective", ["swaps", "duration", "gates", "error"])
def test_every_swap_is_reported_under_every_objective(build, objective):
    circuit = dynamic(build)
    routed = route(circuit, make_target(line(5)), 0, BOTH, objective=objective)
    report = assert_sound_report(routed)
    assert count(routed, "cx") == report["two_qubit_gates"]
    assert count(routed, "cx") == count(circuit, "cx") + 3 * report["swaps"]
    assert outcomes(routed) == outcomes(circuit)


def test_the_layout_suits_the_gates_inside_a_loop():
    circuit = QuantumCircuit(4)
    with circuit.for_loop(range(5)):
        circuit.cx([0, 3, 1], [3, 1, 2])
    report = bnb.BnBLayout(line(4))(circuit).metadata["bnb"]
    assert (report["swaps"], report["optimal"]) == (0, True)


def test_swaps_stay_outside_a_loop_when_they_can():
    circuit = QuantumCircuit(3)
    with circuit.for_loop(range(5)):
        circuit.cx([0, 2, 0], [2, 1, 2])
    routed = bnb.BnBSwap(line(3))(circuit)
    assert routed.count_ops()["swap"] == count(routed, "swap") == 1
    assert routed.metadata["bnb"]["optimal"]


def test_swaps_that_restore_a_block_are_not_called_optimal():
    circuit = QuantumCircuit(3)
    with circuit.for_loop(range(5)):
        circuit.cx([0, 1, 2], [1, 2, 0])
    report = bnb.BnBLayout(line(3))(circuit).metadata["bnb"]
    assert (report["value"], report["lower_bound"]) == (2, 1)
    assert (report["optimal"], report["stopped_by"]) == (False, "control_flow")
    with pytest.raises(bnb.NotOptimalError, match=r"require_optimal.* is 2 .* bound 1"):
        bnb.BnBLayout(line(3), require_optimal=True)(circuit)


def test_a_duration_with_control_flow_is_never_called_optimal():
    report = bnb.BnBLayout(line(4), objective="duration")(dynamic(clbit_written_twice)).metadata[
        "bnb"
    ]
    assert not report["optimal"]


def test_a_box_keeps_its_idle_qubit_and_its_duration():
    circuit = QuantumCircuit(5)
    with circuit.box(duration=800, unit="dt"):
        circuit.noop(4)
        circuit.cx([0, 1, 2], [1, 2, 0])
    routed = bnb.BnBSwap(line(5))(circuit)
    ((box, qubits),) = (found for found in instructions(routed) if found[0].name == "box")
    assert 4 in qubits
    assert box.duration == 800


def test_a_widened_block_keeps_its_variables_stretches_and_parameter():
    circuit = QuantumCircuit(5)
    given, rest = circuit.add_input("given", types.Bool()), circuit.add_stretch("rest")
    with circuit.for_loop(range(3)) as turn:
        own = circuit.add_var("own", given)
        circuit.rx(turn, 0)
        circuit.cx([0, 2, 4], [2, 4, 0])
        circuit.delay(rest, 0)
    routed = bnb.BnBSwap(line(5))(circuit)
    (loop,) = (op for op, _ in instructions(routed) if op.name == "for_loop")
    (body,) = loop.blocks
    assert body.num_qubits == 5
    assert (set(body.iter_captures()), list(body.iter_declared_vars())) == ({given, rest}, [own])
    assert list(body.parameters) == [loop.params[1]] == [turn]
    assert list(routed.iter_input_vars()) == [given]


def test_a_block_never_borrows_a_qubit_after_its_final_measurement():
    circuit = QuantumCircuit(4, 1)
    circuit.measure(1, 0)
    with circuit.for_loop(range(2)):
        circuit.cx([0, 2, 3], [2, 3, 0])
    assert bnb.BnBSwap(line(4))(circuit).data[-1].name == "measure"


def test_gates_inside_blocks_decide_the_islands():
    circuit = QuantumCircuit(4)
    with circuit.for_loop(range(2)):
        circuit.cx([0, 1], [2, 3])
    device = both_ways((0, 1), (2, 3))
    assert_runs_on(bnb.BnBLayout(device)(circuit), device)
    with pytest.raises(TranspilerError, match="qubits 0 and 2"):
        bnb.BnBSwap(device)(circuit)


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("objective", ["swaps", "duration"])
@pytest.mark.filterwarnings("ignore:optimization level 3")
def test_variables_order_operations_on_unrelated_qubits(level, objective):
    circuit = QuantumCircuit(5, 1)
    flag = circuit.add_var("flag", False)
    circuit.cx([0, 1, 2], [1, 2, 0])
    circuit.measure(0, 0)
    circuit.store(flag, expr.lift(circuit.clbits[0]))
    with circuit.if_test(flag):
        circuit.x(3)
    with circuit.for_loop(range(2)):
        circuit.store(flag, expr.logic_not(flag))
        circuit.cx([4, 1, 2], [1, 2, 4])
    routed = route(circuit, make_target(line(5)), level, objective=objective)
    classical = ["store", "measure", "store", "if_else", "for_loop", "store"]
    order = [op.name for op, _ in instructions(routed) if op.name in classical]
    assert order[2:] == classical[2:]
    assert list(routed.iter_vars()) == [flag]
    assert_runs_on(routed, make_target(line(5)))


def needs_in_the_middle(circuit, qubit):
    left, right = (other for other in range(3) if other != qubit)
    circuit.cx([left, qubit, left, qubit], [qubit, right, qubit, right])


@pytest.mark.parametrize("jump", ["break_loop", "continue_loop"])
@pytest.mark.parametrize("jumps", [1, 2, 3])
def test_the_bound_holds_when_blocks_end_in_a_jump(jump, jumps):
    """Written out in line, each of those blocks would need a second SWAP to come back."""
    circuit = QuantumCircuit(3, 1)
    needs_in_the_middle(circuit, 1)
    with circuit.for_loop(range(2)):
        needs_in_the_middle(circuit, 0)
        for _ in range(jumps):
            with circuit.if_test((0, True)):
                needs_in_the_middle(circuit, 1)
                getattr(circuit, jump)()
            needs_in_the_middle(circuit, 0)
    needs_in_the_middle(circuit, 1)
    routed = bnb.BnBLayout(line(3))(circuit)
    report = assert_sound_report(routed)
    assert report["value"] == count(routed, "swap")
    assert (report["lower_bound"], report["optimal"]) == (2, False)


@pytest.mark.parametrize("width", [2, 3])
def test_a_bridge_in_a_block_saves_the_restoring_swap(width):
    circuit = QuantumCircuit(3, 3)
    circuit.x(0)
    needs_in_the_middle(circuit, 1)
    with circuit.for_loop(range(3)):
        circuit.cx(0, 2)
        if width == 3:
            needs_in_the_middle(circuit, 1)
    needs_in_the_middle(circuit, 1)
    circuit.measure(range(3), range(3))
    swapped, bridged = (bnb.BnBSwap(line(3), bridges=asked)(circuit) for asked in (False, True))
    assert (swapped.metadata["bnb"]["swaps"], swapped.metadata["bnb"]["bridges"]) == (2, 0)
    report = assert_sound_report(bridged)
    assert (report["swaps"], report["bridges"], report["value"]) == (0, 1, 1)
    assert report["two_qubit_gates"] == count(bridged, "cx") == count(circuit, "cx") + 3
    assert_runs_on(bridged, line(3))
    assert outcomes(bridged) == outcomes(circuit)
