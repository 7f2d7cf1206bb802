"""A stand-in circuit for SABRE to route, and the plan that its routing amounts to."""

from __future__ import annotations

from collections import deque

import numpy as np
from qiskit.circuit import Barrier, CircuitInstruction, Instruction, QuantumCircuit
from qiskit.circuit.library import CXGate, XGate
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit

from ..model.model import NONE, Indices, Kind, Model, Plan, StepKind
from . import compat


class Skeleton:
    """A model's dependencies, in the order in which SABRE would meet them in the circuit.

    It has no SWAP gate and no control flow, so every SWAP that comes back is SABRE's own.
    """

    def __init__(self, model: Model, numbers: list[int], width: int) -> None:
        """Qubit ``i`` of the model becomes qubit ``numbers[i]`` of ``width``."""
        circuit = QuantumCircuit(width, model.num_wires - model.num_qubits)
        self._final = np.flatnonzero(model.kinds == Kind.FINAL).tolist()
        # Each node waits in the queue of its first wire, as the operations that it stands for.
        self._on_qubit: dict[int, deque[list[int]]] = {q: deque() for q in range(len(numbers))}
        self._on_clbit: dict[object, deque[list[int]]] = {c: deque() for c in circuit.clbits}
        # Built by hand, a DAG has its edges in a random order in Qiskit 2.2.0, and SABRE varies.
        self._fill(circuit, model, numbers)
        self.dag = circuit_to_dag(circuit, copy_operations=False)

    def _fill(self, circuit: QuantumCircuit, model: Model, numbers: list[int]) -> None:
        bits, clbits = circuit.qubits, circuit.clbits
        bit_of = [bits[number] for number in numbers]
        wires, bounds = model.wires.tolist(), model.wire_starts.tolist()
        append = compat.appender(circuit)
        two_qubit, one_qubit = CircuitInstruction(CXGate()), CircuitInstruction(XGate())
        runs: dict[int, list[int]] = {}
        for index, kind in enumerate(model.kinds.tolist()):
            own = wires[bounds[index] : bounds[index + 1]]
            qubits = [wire for wire in own if wire < len(numbers)]
            classical = [wire - len(numbers) for wire in own[len(qubits) :]]
            if kind == Kind.FINAL:
                continue
            if len(qubits) == 1 and not classical:
                if qubits[0] not in runs:
                    self._on_qubit[qubits[0]].append(runs.setdefault(qubits[0], []))
                    append(one_qubit.replace(qubits=[bit_of[qubits[0]]]))
                runs[qubits[0]].append(index)
                continue
            for qubit in qubits:
                runs.pop(qubit, None)
            qargs = [bit_of[qubit] for qubit in qubits]
            if kind == Kind.GATE:
                whole = two_qubit.replace(qubits=qargs)
            else:
                whole = CircuitInstruction(Barrier(len(qargs)), qargs)
            if not classical:
                self._on_qubit[qubits[0]].append([index])
                append(whole)
                continue
            # SABRE would couple the qubits of any instruction, so only one carries the clbits.
            cargs = [clbits[wire] for wire in classical]
            opaque = Instruction("link", len(qargs[:1]), len(cargs), [])
            link = CircuitInstruction(opaque, qargs[:1], cargs)
            queue = self._on_qubit[qubits[0]] if qubits else self._on_clbit[cargs[0]]
            queue.extend([[], [index], []] if len(qargs) > 1 else [[index]])
            append(link)
            if len(qargs) > 1:
                append(whole)
                append(link)

    def plan(self, routed: DAGCircuit, layout: Indices, sites: list[int]) -> Plan:
        """Read back, once, this skeleton as routed from ``layout`` on the qubits ``sites``."""
        queue_at = {site: deque[list[int]]() for site in sites}
        queue_at.update(zip(layout.tolist(), self._on_qubit.values(), strict=True))
        site_of = dict(zip(routed.qubits, sites, strict=True))
        ops: list[int] = []
        swaps = []
        for node in routed.topological_op_nodes():
            qargs = node.qargs
            if node.name == "swap":
                first, second = site_of[qargs[0]], site_of[qargs[1]]
                queue_at[first], queue_at[second] = queue_at[second], queue_at[first]
                ops.append(NONE)
                swaps.append((first, second))
            else:
                queue = queue_at[site_of[qargs[0]]] if qargs else self._on_clbit[node.cargs[0]]
                ops += queue.popleft()
        steps = np.full((len(ops) + len(self._final), 4), NONE, np.int32)
        steps[:, 1] = ops + self._final
        steps[:, 0] = np.where(steps[:, 1] == NONE, StepKind.SWAP, StepKind.RUN)
        steps[steps[:, 1] == NONE, 2:] = np.reshape(swaps, (-1, 2))
        return Plan(layout, steps)
