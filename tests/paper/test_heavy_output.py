"""The multiplied-out channels against Aer running the routed circuit gate by gate."""

from dataclasses import replace

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError

from qiskit_bnb_routing.paper.heavy_output import (
    NoisyCircuit,
    heavy_outputs,
    noisy_device,
    simulate,
)
from qiskit_bnb_routing.paper.instances import PaperInstance, to_basis
from qiskit_bnb_routing.paper.noise import Calibration
from qiskit_bnb_routing.paper.routings import solve_instance

INSTANCE = PaperInstance("y", 4, 10, 0)


@pytest.fixture(scope="module")
def calibration():
    return Calibration.load()


@pytest.fixture(scope="module")
def solved():
    return solve_instance(INSTANCE, time_limit=60)


def gate_by_gate(routing):
    """The routed circuit with its SWAP gates, and where each qubit ends."""
    source = INSTANCE.source()
    circuit = QuantumCircuit(INSTANCE.qubits)
    site_of = list(routing.initial_layout)

    def add(run, qubit):
        for name, angle in run:
            getattr(circuit, name)(*([angle] if name == "rz" else []), site_of[qubit])

    for step in routing.steps:
        if isinstance(step, int):
            block = source.blocks[step]
            for qubit, run in zip(block.qubits, block.runs, strict=True):
                add(run, qubit)
            circuit.ecr(*(site_of[qubit] for qubit in block.qubits))
        else:
            circuit.swap(*step)
            site_of = [{step[0]: step[1], step[1]: step[0]}.get(site, site) for site in site_of]
    for qubit, tail in enumerate(source.tails):
        add(tail, qubit)
    return circuit, site_of


def plain_simulator(calibration):
    noise = NoiseModel(basis_gates=["ecr", "id", "rz", "sx", "x"])
    for name, error in calibration.gate_errors().items():
        noise.add_all_qubit_quantum_error(error, name)
    noise.add_all_qubit_readout_error(ReadoutError(calibration.readout_matrix()))
    return AerSimulator(method="density_matrix", noise_model=noise, max_parallel_threads=1)


def density_matrix(simulator, circuit):
    circuit.save_density_matrix()
    return np.asarray(simulator.run(circuit, shots=1).result().data()["density_matrix"])


def test_the_calibration_is_sound(calibration):
    errors = {name: error for name, _, error in calibration.gates}
    assert 0.003 < errors["ecr"] < 0.02
    assert errors["rz"] == 0
    assert set(calibration.gate_errors()) == {"ecr", "id", "sx", "x"}


def test_routings_are_the_circuit_and_have_the_stated_depth(solved):
    ideal = Statevector(INSTANCE.circuit()).probabilities()
    for routing in solved.routings:
        circuit, final = gate_by_gate(routing)
        assert Statevector(circuit).probabilities(final) == pytest.approx(ideal)
        assert circuit.depth() == routing.unweighted_depth
        assert circuit.count_ops()["swap"] == routing.swaps


def test_channels_give_the_same_density_matrix(solved, calibration):
    routing, device = solved.routings[0], noisy_device(calibration)
    quick = NoisyCircuit(INSTANCE.source(), device).routed(routing)
    quick.remove_final_measurements()
    plain = to_basis(gate_by_gate(routing)[0])
    expected = density_matrix(plain_simulator(calibration), plain)
    assert np.trace(expected @ expected).real < 0.9
    assert density_matrix(device.simulator, quick) == pytest.approx(expected, abs=1e-9)


def test_probability_matches_a_plain_run(solved, calibration):
    ideal = Statevector(INSTANCE.circuit()).probabilities().round(12)
    heavy = ideal > np.median(ideal)
    circuit, final = gate_by_gate(solved.routings[3])
    measured = QuantumCircuit(4, 4).compose(to_basis(circuit))
    measured.measure(final, range(4))
    job = plain_simulator(calibration).run(measured, shots=20_000, seed_simulator=1)
    counts = job.result().get_counts().int_outcomes()
    expected = sum(count for outcome, count in counts.items() if heavy[outcome]) / 20_000
    assert expected < ideal[heavy].sum() - 0.05
    assert simulate([solved], calibration)[INSTANCE][3] == pytest.approx(expected, abs=0.04)


def test_a_circuit_without_two_qubit_gates(calibration):
    instance = PaperInstance("line", 5, 15, 1)
    result = solve_instance(instance, time_limit=60)
    assert result.two_qubit_gates == 0
    depth = instance.circuit().depth()
    assert {(r.swaps, r.duration, r.unweighted_depth) for r in result.routings} == {(0, 0, depth)}
    assert min(simulate([result], calibration)[instance]) > 0.8


def test_outcomes_that_tie_with_the_median_are_not_heavy():
    circuit = QuantumCircuit(3)
    circuit.h(range(3))
    assert not heavy_outputs(to_basis(circuit)).any()
    circuit.h(range(3))
    circuit.x(0)
    assert np.flatnonzero(heavy_outputs(to_basis(circuit))).tolist() == [1]


def test_routings_of_another_circuit_are_refused(solved, calibration):
    with pytest.raises(ValueError, match="other circuits"):
        simulate([replace(solved, fingerprint="0")], calibration)
