"""First routings, so that the search has an answer however early it is stopped."""

from __future__ import annotations

from ...model.model import NONE, Indices, Kind, Plan, Row, StepKind, run_row, swap_row
from .instance import Instance, Operation


def route_greedily(instance: Instance, layout: Indices) -> Plan:
    """From ``layout``, walk each gate's first qubit along a shortest path to its second."""
    gates = [op for op in instance.operations if op.kind == Kind.GATE]
    if instance.layered:
        gates.sort(key=lambda gate: gate.gates_in_lower_layers)
    site_of: list[int] = layout.tolist()
    qubit_at = {site: qubit for qubit, site in enumerate(site_of)}
    rows = []
    for gate in gates:
        p, q = gate.qubits
        distances = instance.distances_from(site_of[q])
        while distances[v := site_of[p]] > 1:
            w = min(instance.arcs[v], key=distances.__getitem__)
            rows.append(swap_row(v, w))
            del qubit_at[v]
            if w in qubit_at:
                qubit_at[v] = qubit_at[w]
                site_of[qubit_at[v]] = v
            site_of[p], qubit_at[w] = w, p
        rows.append(run_row(gate.index))
    return Plan.from_rows(layout, _with_other_operations(instance, rows))


def adopt(instance: Instance, seed: Plan) -> Plan:
    """A whole plan from a routing found elsewhere, which may list only its gates and SWAPs."""
    operations = instance.operations
    rows: list[Row] = list(map(tuple, seed.steps.tolist()))
    for index, (kind, _, first, second) in enumerate(rows):
        if kind == StepKind.MERGED_SWAP and not operations[rows[index - 1][1]].mergeable:
            rows[index] = swap_row(first, second)
    listed = [operations[row[1]] for row in rows if row[1] != NONE]
    layers = [op.gates_in_lower_layers for op in listed if op.kind == Kind.GATE]
    if instance.layered and layers != sorted(layers):
        return route_greedily(instance, seed.initial_layout)
    if len(listed) == len(operations):
        rows.sort(key=lambda row: row[1] != NONE and operations[row[1]].kind == Kind.FINAL)
        return Plan.from_rows(seed.initial_layout, rows)
    outline = [row for row in rows if row[1] == NONE or operations[row[1]].kind == Kind.GATE]
    return Plan.from_rows(seed.initial_layout, _with_other_operations(instance, outline))


def _with_other_operations(instance: Instance, outline: list[Row]) -> list[Row]:
    """Put each local operation as early as it can go, and the final ones last."""
    rows = [run_row(op.index) for op in instance.wireless]
    done = [0] * len(instance.on_wire)
    advanced = list(range(len(done)))

    def run(op: Operation) -> None:
        rows.append(run_row(op.index))
        for wire in op.wires:
            done[wire] += 1
        advanced.extend(op.wires)

    def run_ready_locals() -> None:
        while advanced:
            wire = advanced.pop()
            for op in instance.on_wire[wire][done[wire] : done[wire] + 1]:
                if op.kind == Kind.LOCAL and [done[other] for other in op.wires] == op.turns:
                    run(op)

    for row in outline:
        if row[0] != StepKind.MERGED_SWAP:
            run_ready_locals()
        if row[1] != NONE:
            run(instance.operations[row[1]])
        else:
            rows.append(row)
    run_ready_locals()
    return rows + [run_row(op.index) for op in instance.finals]
