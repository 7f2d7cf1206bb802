"""A stand-in circuit for SABRE to route, and the plan that its routing amounts to."""

from __future__ import annotations

from collections import deque

import numpy as np
from qiskit.circuit import Barrier, ClassicalRegister, Instruction, QuantumRegister
from qiskit.circuit.library import CXGate, XGate
from qiskit.dagcircuit import DAGCircuit

from ..solver.model import NONE, SWAP, Indices, Kind, Plan
from .instance import Instance


class Skeleton:
    """An instance's dependencies, in the order in which SABRE would meet them in the circuit.

    It has no SWAP gate and no control flow, so every SWAP that comes back is SABRE's own.
    """

    def __init__(self, instance: Instance, numbers: list[int], width: int) -> None:
        """Qubit ``i`` of the model becomes qubit ``numbers[i]`` of ``width``."""
        model = instance.model
        self.dag = DAGCircuit()
        self.dag.add_qreg(QuantumRegister(width, "q"))
        self.dag.add_creg(ClassicalRegister(model.num_wires - model.num_qubits, "c"))
        self._final = np.flatnonzero(model.kinds == Kind.FINAL).tolist()
        # Each node waits in the queue of its first wire, as the operations that it stands for.
        self._on_qubit: dict[int, deque[list[int]]] = {q: deque() for q in instance.qubits}
        self._on_clbit: dict[object, deque[list[int]]] = {c: deque() for c in self.dag.clbits}
        self._fill(instance, numbers)

    def _fill(self, instance: Instance, numbers: list[int]) -> None:
        bits, clbits = self.dag.qubits, self.dag.clbits
        bit_of = {q: bits[number] for q, number in zip(instance.qubits, numbers, strict=True)}
        append, two_qubit, one_qubit = self.dag.apply_operation_back, CXGate(), XGate()
        runs: dict[int, list[int]] = {}
        for index, operation in enumerate(instance.operations):
            qubits, classical = operation.qubits, operation.classical
            if operation.kind == Kind.FINAL:
                continue
            if len(qubits) == 1 and not classical:
                if qubits[0] not in runs:
                    self._on_qubit[qubits[0]].append(runs.setdefault(qubits[0], []))
                    append(one_qubit, (bit_of[qubits[0]],), (), check=False)
                runs[qubits[0]].append(index)
                continue
            for qubit in qubits:
                runs.pop(qubit, None)
            qargs = [bit_of[qubit] for qubit in qubits]
            whole = two_qubit if operation.kind == Kind.GATE else Barrier(len(qargs))
            if not classical:
                self._on_qubit[qubits[0]].append([index])
                append(whole, qargs, (), check=False)
                continue
            # SABRE would couple the qubits of any instruction, so only one carries the clbits.
            link = Instruction("link", len(qargs[:1]), len(classical), [])
            cargs = [clbits[wire] for wire in classical]
            queue = self._on_qubit[qubits[0]] if qubits else self._on_clbit[cargs[0]]
            queue.extend([[], [index], []] if len(qargs) > 1 else [[index]])
            append(link, qargs[:1], cargs, check=False)
            if len(qargs) > 1:
                append(whole, qargs, (), check=False)
                append(link, qargs[:1], cargs, check=False)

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
                ops.append(SWAP)
                swaps.append((first, second))
            else:
                queue = queue_at[site_of[qargs[0]]] if qargs else self._on_clbit[node.cargs[0]]
                ops += queue.popleft()
        steps = np.full((len(ops) + len(self._final), 3), NONE, np.int32)
        steps[:, 0] = ops + self._final
        steps[steps[:, 0] == SWAP, 1:] = np.reshape(swaps, (-1, 2))
        return Plan(layout, steps)
