"""First routings, so that the search has an answer however early it is stopped."""

from __future__ import annotations

from ...model.layout import Layout
from ...model.model import NONE, Indices, Kind, Plan, Row, StepKind, run_row, swap_row
from .tables import ModelTables, OperationEntry


def route_greedily(tables: ModelTables, layout: Indices) -> Plan:
    """From ``layout``, walk each gate's first qubit along a shortest path to its second."""
    gates = [op for op in tables.operations if op.kind == Kind.GATE]
    if tables.layered:
        gates.sort(key=lambda gate: gate.gates_in_lower_layers)
    moving = Layout(layout.tolist())
    rows = []
    for gate in gates:
        p, q = gate.qubits
        distances = tables.distances_from(moving.site_of[q])
        while distances[v := moving.site_of[p]] > 1:
            w = min(tables.arcs[v], key=distances.__getitem__)
            rows.append(swap_row(v, w))
            moving.swap(v, w)
        rows.append(run_row(gate.index))
    return Plan.from_rows(layout, _with_other_operations(tables, rows))


def adopt(tables: ModelTables, seed: Plan) -> Plan:
    """A whole plan from a routing found elsewhere, which may list only its gates and SWAPs."""
    operations = tables.operations
    rows: list[Row] = list(map(tuple, seed.steps.tolist()))
    for index, (kind, _, first, second) in enumerate(rows):
        if kind == StepKind.MERGED_SWAP and not operations[rows[index - 1][1]].mergeable:
            rows[index] = swap_row(first, second)
    listed = [operations[row[1]] for row in rows if row[1] != NONE]
    if not _is_allowed_order(tables, listed):
        return route_greedily(tables, seed.initial_layout)
    if len(listed) == len(operations):
        rows.sort(key=lambda row: row[1] != NONE and operations[row[1]].kind == Kind.FINAL)
        return Plan.from_rows(seed.initial_layout, rows)
    outline = [row for row in rows if row[1] == NONE or operations[row[1]].kind == Kind.GATE]
    return Plan.from_rows(seed.initial_layout, _with_other_operations(tables, outline))


def _is_allowed_order(tables: ModelTables, listed: list[OperationEntry]) -> bool:
    """A seed may have ignored the layers, or have been found with more freedom to reorder."""
    reached = [0] * len(tables.group_at)
    for op in listed:
        for wire, group in zip(op.wires, op.groups, strict=True):
            if group.first_turn < reached[wire]:
                return False
            reached[wire] = group.first_turn
    layers = [op.gates_in_lower_layers for op in listed if op.kind == Kind.GATE]
    return not tables.layered or layers == sorted(layers)


def _with_other_operations(tables: ModelTables, outline: list[Row]) -> list[Row]:
    """Put each local operation as early as it can go, and the final ones last."""
    rows = [run_row(op.index) for op in tables.wireless]
    turns = [0] * len(tables.group_at)
    opened = [queue[0] for queue in tables.group_at]
    has_run = set()

    def run(op: OperationEntry, row: Row) -> None:
        rows.append(row)
        has_run.add(op.index)
        for wire in op.wires:
            turns[wire] += 1
            if (group := tables.group_at[wire][turns[wire]]).first_turn == turns[wire]:
                opened.append(group)

    def run_ready_locals() -> None:
        while opened:
            for op in opened.pop().operations:
                is_ready = [tables.group_at[wire][turns[wire]] for wire in op.wires] == op.groups
                if op.kind == Kind.LOCAL and is_ready and op.index not in has_run:
                    run(op, run_row(op.index))

    for row in outline:
        if row[0] != StepKind.MERGED_SWAP:
            run_ready_locals()
        if row[1] != NONE:
            run(tables.operations[row[1]], row)
        else:
            rows.append(row)
    run_ready_locals()
    return rows + [run_row(op.index) for op in tables.finals]
