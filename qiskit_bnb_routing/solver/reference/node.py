"""A node n = (f_n, i_n, e_n) of the search tree, and the way back from it to a plan."""

from __future__ import annotations

from dataclasses import dataclass

from ...model.layout import Layout
from ...model.model import NONE, Plan, bridge_row, run_row, swap_row
from .tables import ModelTables, OperationEntry


@dataclass(slots=True, eq=False)
class Node:
    """A partial schedule. Its state is ``(assignment, done)``."""

    parent: Node | None
    op: OperationEntry | None
    """What was appended to the parent: an operation, or None for a SWAP."""
    sites: tuple[int, ...]
    """Where it was appended. Empty if it needs no place. A bridge has its middle site last."""
    merged: bool
    """Whether a SWAP was merged into the gate."""

    assignment: tuple[int, ...]
    """A_n: the site of each qubit, or NONE while it is not placed."""
    done: tuple[int, ...]
    """For each wire, a bit for each turn whose operation is scheduled. This defines C_n."""
    depths: tuple[int, ...]
    """D_n: when each site is free, and after the sites each classical wire."""
    swaps: int
    """s_n."""
    extra_charges: int
    """What the steps so far were charged beyond the least that they could have been."""
    gates_done: int
    operations_left: int

    bound: int = 0
    unexpanded: bool = False
    """Whether the node is in T_U."""

    def has_run(self, op: OperationEntry) -> bool:
        return bool(self.done[op.wires[0]] >> op.turns[0] & 1)


def root_of(tables: ModelTables) -> Node:
    """n_0, with nothing scheduled."""
    model = tables.model
    fixed = model.initial_layout
    return Node(
        parent=None,
        op=None,
        sites=(),
        merged=False,
        assignment=(NONE,) * model.num_qubits if fixed is None else tuple(fixed.tolist()),
        done=(0,) * model.num_wires,
        depths=(0,) * (model.num_sites + model.num_wires - model.num_qubits),
        swaps=0,
        extra_charges=0,
        gates_done=0,
        operations_left=model.num_operations - len(tables.wireless),
    )


def backtrack(tables: ModelTables, leaf: Node) -> Plan:
    """The routing that ``leaf`` completes."""
    chain = []
    root = leaf
    while root.parent is not None:
        chain.append(root)
        root = root.parent

    # A qubit placed late started wherever its slot started, so follow the slots through the SWAPs.
    layout = list(root.assignment)
    slots = Layout(range(tables.model.num_sites))
    steps = [run_row(op.index) for op in tables.wireless]
    for node in reversed(chain):
        if node.op is not None:
            index, middle = node.op.index, node.sites[len(node.op.qubits) :]
            steps.append(bridge_row(index, *middle) if middle else run_row(index))
            for qubit, site in zip(node.op.qubits, node.sites, strict=False):
                layout[qubit] = slots.qubit_at[site]
        if node.op is None or node.merged:
            v, w = node.sites
            steps.append(swap_row(v, w, merged=node.merged))
            slots.swap(v, w)
    spare = iter(sorted(set(slots.site_of) - set(layout)))
    layout = [next(spare) if site == NONE else site for site in layout]
    return Plan.from_rows(layout, steps)
