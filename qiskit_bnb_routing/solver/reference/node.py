"""A node n = (f_n, i_n, e_n) of the search tree, and the way back from it to a plan."""

from __future__ import annotations

from dataclasses import dataclass

from ...model.model import NONE, Plan, run_row, swap_row
from .instance import Instance, Operation


@dataclass(slots=True, eq=False)
class Node:
    """A partial schedule. Its state is ``(assignment, done)``."""

    parent: Node | None
    op: Operation | None
    """What was appended to the parent: an operation, or None for a SWAP."""
    sites: tuple[int, ...]
    """Where it was appended. Empty for an operation that needs no place."""
    merged: bool
    """Whether a SWAP was merged into the gate."""

    assignment: tuple[int, ...]
    """A_n: the site of each qubit, or NONE while it is not placed."""
    done: tuple[int, ...]
    """How many operations of each wire are scheduled, which defines C_n."""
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


def root_of(instance: Instance) -> Node:
    """n_0, with nothing scheduled."""
    model = instance.model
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
        operations_left=model.num_operations - len(instance.wireless),
    )


def backtrack(instance: Instance, leaf: Node) -> Plan:
    """The routing that ``leaf`` completes."""
    chain = []
    root = leaf
    while root.parent is not None:
        chain.append(root)
        root = root.parent

    # A qubit placed late started wherever its slot started, so follow the slots through the SWAPs.
    layout = list(root.assignment)
    origin = list(range(instance.model.num_sites))
    steps = [run_row(op.index) for op in instance.wireless]
    for node in reversed(chain):
        if node.op is not None:
            steps.append(run_row(node.op.index))
            for qubit, site in zip(node.op.qubits, node.sites, strict=False):
                layout[qubit] = origin[site]
        if node.op is None or node.merged:
            v, w = node.sites
            steps.append(swap_row(v, w, merged=node.merged))
            origin[v], origin[w] = origin[w], origin[v]
    spare = iter(sorted(set(origin) - set(layout)))
    layout = [next(spare) if site == NONE else site for site in layout]
    return Plan.from_rows(layout, steps)
