"""Heavy-output probability of routed circuits, simulated by Aer.

A circuit has up to a thousand gates, mostly on one qubit. Each ECR gate, the runs before it and
all their noise are multiplied into one channel, which the routings of that circuit then share. Aer
evolves the same density matrix as it would gate by gate, in a tenth of the steps.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import Instruction, QuantumCircuit
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import SuperOp
from qiskit_aer import AerSimulator
from qiskit_aer.library import SaveProbabilities
from qiskit_aer.noise import NoiseModel, ReadoutError

from .instances import Block, PaperCircuit, PaperInstance, Rotations, to_basis
from .noise import Calibration
from .published import SHOTS
from .routings import Solved, StoredRouting, exchange, fingerprint

Channel = NDArray[np.complex128]


def _side_by_side(first: Channel, second: Channel) -> Channel:
    """As `SuperOp.expand`, whose checks cost more than the product."""
    shape = (2, 2, 2, 2)
    joint: Channel = np.einsum("abcd,efgh->aebfcgdh", second.reshape(shape), first.reshape(shape))
    return joint.reshape(16, 16)


def _instruction(channel: Channel) -> Instruction:
    return Instruction("superop", 1 if len(channel) == 4 else 2, 0, [channel])


class NoisyDevice:
    """The noisy gates of one calibration, and a simulator for them."""

    def __init__(self, calibration: Calibration) -> None:
        gates = get_standard_gate_name_mapping()
        self._channels: dict[str, Channel] = {
            name: SuperOp(gates[name]).compose(error.to_quantumchannel()).data
            for name, error in calibration.gate_errors().items()
        }
        swap = QuantumCircuit(2)
        swap.swap(0, 1)
        self.swap = _instruction(self._whole(PaperCircuit.cut(to_basis(swap))))
        readout = NoiseModel()
        readout.add_all_qubit_readout_error(ReadoutError(calibration.readout_matrix()))
        self.simulator = AerSimulator(
            method="density_matrix", noise_model=readout, max_parallel_threads=1
        )

    def run_channel(self, run: Rotations) -> Channel:
        channel = np.eye(4, dtype=np.complex128)
        for name, angle in run:
            if name == "rz":  # A change of frame: it takes no time and adds no noise.
                phase = np.exp(1j * angle)
                channel[1] *= phase
                channel[2] /= phase
            else:
                channel = self._channels[name] @ channel
        return channel

    def block_channel(self, block: Block) -> Channel:
        channel: Channel = self._channels["ecr"] @ _side_by_side(*map(self.run_channel, block.runs))
        return channel

    def _whole(self, source: PaperCircuit) -> Channel:
        channel = SuperOp(np.eye(16))
        for block in source.blocks:
            channel = channel.compose(SuperOp(self.block_channel(block)), list(block.qubits))
        whole: Channel = _side_by_side(*map(self.run_channel, source.tails)) @ channel.data
        return whole


@cache
def noisy_device(calibration: Calibration) -> NoisyDevice:
    return NoisyDevice(calibration)


class NoisyCircuit:
    """One circuit's channels, ready to be laid out along any of its routings."""

    def __init__(self, source: PaperCircuit, device: NoisyDevice) -> None:
        self._source, self._swap = source, device.swap
        self._blocks = [_instruction(device.block_channel(block)) for block in source.blocks]
        self._tails = [_instruction(device.run_channel(tail)) for tail in source.tails]

    def routed(self, routing: StoredRouting) -> QuantumCircuit:
        """Measures each virtual qubit, wherever it ends, into the bit of the same number."""
        site_of = list(routing.initial_layout)
        circuit = QuantumCircuit(len(site_of), len(site_of))
        for step in routing.steps:
            if isinstance(step, int):
                sites = [site_of[qubit] for qubit in self._source.blocks[step].qubits]
                circuit.append(self._blocks[step], sites, copy=False)
            else:
                circuit.append(self._swap, step, copy=False)
                exchange(site_of, *step)
        for site, tail in zip(site_of, self._tails, strict=True):
            circuit.append(tail, [site], copy=False)
        circuit.measure(site_of, range(len(site_of)))
        return circuit


def heavy_outputs(circuit: QuantumCircuit) -> NDArray[np.bool_]:
    """Which outcomes are more likely than the median, without noise. Routing changes none."""
    ideal = circuit.copy()
    ideal.append(SaveProbabilities(ideal.num_qubits), ideal.qubits)
    simulator = AerSimulator(method="statevector", max_parallel_threads=1)
    # Rounded, so that outcomes which tie with the median do not rise above it by float error.
    probabilities = np.round(simulator.run(ideal, shots=1).result().data()["probabilities"], 12)
    return np.asarray(probabilities > np.median(probabilities))


def simulate(
    results: Sequence[Solved], calibration: Calibration
) -> dict[PaperInstance, list[float]]:
    """The heavy-output probability of each routing, for instances that share one circuit."""
    first = results[0].instance
    source, device = first.source(), noisy_device(calibration)
    if any(solved.fingerprint != fingerprint(source) for solved in results):
        raise ValueError(
            f"{first.name} was solved under a Qiskit version that draws other circuits: "
            "use that version, or start again in another folder"
        )
    heavy, noisy = heavy_outputs(source.circuit), NoisyCircuit(source, device)

    def probability(routing: StoredRouting) -> float:
        # One seed for all routings of a circuit keeps most shot noise out of their differences.
        job = device.simulator.run(noisy.routed(routing), shots=SHOTS, seed_simulator=first.seed)
        counts: dict[str, int] = job.result().data()["counts"]
        return sum(count for outcome, count in counts.items() if heavy[int(outcome, 16)]) / SHOTS

    return {solved.instance: list(map(probability, solved.routings)) for solved in results}
