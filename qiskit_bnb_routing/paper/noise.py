"""Noise for the study's devices, from a real calibration."""

from __future__ import annotations

from dataclasses import dataclass
from statistics import median
from typing import TYPE_CHECKING, Final

from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.transpiler import InstructionProperties, QubitProperties, Target

from ..io.devices.fake_backends import fake_backend
from .instances import BASIS

if TYPE_CHECKING:
    from qiskit_aer.noise import QuantumError

CALIBRATED_BACKEND: Final = "FakeOsaka"
"""The paper used ibm_kyoto, whose snapshot has an error of 1.0 on every ECR gate. This one is of
the same processor (Eagle r3), has the same gate times, and was taken on the same day."""


@dataclass(frozen=True)
class Calibration:
    """A device's median figures.

    A grid does not fit a heavy-hex chip, and the study's objectives are blind to error rates, so
    every qubit and coupler gets the same noise and no routing wins by a lucky placement.
    """

    t1: float
    t2: float
    readout_error: float
    gates: tuple[tuple[str, float, float], ...]
    """The name, duration and error of each basis gate."""

    @classmethod
    def load(cls) -> Calibration:
        target = fake_backend(CALIBRATED_BACKEND).target

        def typical(name: str) -> tuple[str, float, float]:
            sound = [entry for entry in target[name].values() if entry.error < 1]
            return name, median(e.duration for e in sound), median(e.error for e in sound)

        return cls(
            t1=median(qubit.t1 for qubit in target.qubit_properties if qubit.t1),
            t2=median(qubit.t2 for qubit in target.qubit_properties if qubit.t2),
            readout_error=typical("measure")[2],
            gates=tuple(map(typical, BASIS)),
        )

    def gate_errors(self) -> dict[str, QuantumError]:
        """Aer's device model: depolarizing noise and thermal relaxation after each noisy gate."""
        from qiskit_aer.noise.device import basic_device_gate_errors

        qubit = QubitProperties(t1=self.t1, t2=self.t2)
        target = Target(num_qubits=2, qubit_properties=[qubit, qubit])
        for name, duration, error in self.gates:
            gate = get_standard_gate_name_mapping()[name]
            sites = tuple(range(gate.num_qubits))
            target.add_instruction(gate, {sites: InstructionProperties(duration, error)})
        return {name: error for name, _, error in basic_device_gate_errors(target=target)}

    def readout_matrix(self) -> list[list[float]]:
        flip = self.readout_error
        return [[1 - flip, flip], [flip, 1 - flip]]
