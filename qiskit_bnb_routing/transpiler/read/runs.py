"""Gathers the gates that are routed as a whole, and prices them alone and with a SWAP merged in."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Final

from ...model.model import NONE, Kind
from ..circuit_op import CircuitOp, Role, gathered, leaves
from ..policy import Policy
from ..target.basis import Basis
from ..target.listing import CX_LIKE
from ..target.timing import MOST_PULSES, PULSES
from .commutation import commuting_twins, find_axes, with_blocks
from .matrices import coordinates_of
from .pulses import count_pulses

Chain = list[CircuitOp]
"""A longest sequence of gates on one pair, from its first two-qubit gate to its last."""

_WIDEST_WITH_PROOFS: Final = 10
_GATES_PER_SPLIT_RUN: Final = 16
"""A split run costs up to two more native gates, which at this rate is under 3 % of a routing."""


def collected(operations: list[CircuitOp], policy: Policy, basis: Basis) -> list[CircuitOp]:
    """The operations as the search is to see them."""
    if policy.merges or policy.commutes:
        operations = _with_runs(operations, policy)
    if policy.merges:
        gate, series = Kind.GATE, Role.SERIES
        price_gates([op for op in operations if op.kind is gate and op.role <= series], basis)
    if policy.fuses or (policy.commutes and not policy.minds_time):
        operations = _with_gaps(operations)
    if policy.commutes:
        find_axes(operations)
        if policy.merges:
            operations = _joined(operations, basis)
    if policy.fuses and policy.minds_time:
        count_pulses(operations, policy, basis)
    elif policy.fuses or policy.merges or policy.commutes:
        _describe_series(operations, policy)
    return operations


def _with_runs(operations: Iterable[CircuitOp], policy: Policy) -> list[CircuitOp]:
    chained = _chained(operations)
    chains = [item for item in chained if isinstance(item, list) and len(item) > 1]
    if policy.keeps_runs:
        role = Role.RUN if policy.merges else Role.SERIES
        for chain in chains:
            chain[:] = _bound_runs(chain, role)
    if policy.commutes:
        if policy.keeps_runs:
            _split_between_layers(chained, chains)
        chains = [c for c in chains if not policy.keeps_runs or any(op.unbound for op in c)]
        for chain, pieces in zip(chains, with_blocks(chains, Role.SERIES), strict=True):
            chain[:] = pieces
    flat: list[CircuitOp] = []
    for item in chained:
        if isinstance(item, list):
            flat += item
        else:
            flat.append(item)
    return flat


def _chained(operations: Iterable[CircuitOp]) -> list[CircuitOp | Chain]:
    """Single-qubit gates at either end stay outside a chain: they would spoil its axes, and a SWAP
    can come ahead of them."""
    items: list[CircuitOp | Chain] = []
    chain_on: dict[int, Chain] = {}
    waiting: dict[int, list[CircuitOp]] = {}
    composite, gate = Role.COMPOSITE, Kind.GATE
    for operation in operations:
        qubits = operation.qubits
        if operation.role > composite:
            for qubit in qubits:
                items += waiting.pop(qubit, ())
                chain_on.pop(qubit, None)
            items.append(operation)
        elif operation.kind is not gate:
            waiting.setdefault(qubits[0], []).append(operation)
        else:
            first, second = qubits
            chain = chain_on.get(first)
            if chain is not None and chain is chain_on.get(second):
                chain += (*waiting.pop(first, ()), *waiting.pop(second, ()), operation)
            else:
                chain = chain_on[first] = chain_on[second] = [operation]
                items += (*waiting.pop(first, ()), *waiting.pop(second, ()), chain)
    for gates in waiting.values():
        items += gates
    return items


def _bound_runs(chain: Chain, role: Role) -> Chain:
    """``chain`` with each stretch between unbound gates gathered, as synthesis would take it."""
    whole = gathered(role, tuple(chain))
    if not whole.unbound:
        return [whole]
    pieces: Chain = []
    for unbound, group in groupby(chain, key=lambda member: member.unbound):
        stretch = list(group)
        gates = [index for index, member in enumerate(stretch) if member.kind is Kind.GATE]
        if not unbound and len(gates) > 1:
            stretch[gates[0] : gates[-1] + 1] = [gathered(role, stretch[gates[0] : gates[-1] + 1])]
        pieces += stretch
    return pieces


def _split_between_layers(chained: Sequence[CircuitOp | Chain], chains: Sequence[Chain]) -> None:
    """Part the odd run that joins the end of one commuting layer to the start of the next.

    As one run it would hold back all else on its qubits, and hide that the layers are alike.
    """
    firsts = [item[0] for item in chained if isinstance(item, list)]
    if len({qubit for first in firsts for qubit in first.qubits}) <= _WIDEST_WITH_PROOFS:
        return
    runs = [chain for chain in chains if len(chain) == 1]
    find_axes(run for (run,) in runs)
    runs = [chain for chain in runs if not any(chain[0].axes)]
    if not runs or len(runs) * _GATES_PER_SPLIT_RUN > len(firsts):
        return
    splits = with_blocks([run.members for (run,) in runs], runs[0][0].role)
    for chain, pieces in zip(runs, splits, strict=True):
        gates = [piece for piece in pieces if piece.kind is Kind.GATE]
        find_axes(gates)
        if len(gates) == 2 and all(g.name not in CX_LIKE and all(g.axes or (0,)) for g in gates):
            chain[:] = pieces


def price_gates(gates: Sequence[CircuitOp], basis: Basis) -> None:
    """Set what each costs when it is synthesised, alone and with a SWAP."""
    swap, standard, in_series = basis.swap, Role.STANDARD, Role.SERIES
    series = [gate for gate in gates if gate.role is in_series]
    if series:
        price_gates([m for each in series for m in each.members if m.kind is Kind.GATE], basis)
    for each in series:
        last = each.members[-1]
        each.natives = sum(member.natives for member in each.members)
        if last.merged_natives != NONE:
            each.merged_natives = each.natives - last.natives + last.merged_natives

    measured = []
    for gate in gates:
        if gate.role is in_series:
            continue
        if gate.role is standard and gate.natives == 1 and gate.name in CX_LIKE:
            gate.merged_natives = 2 if swap > 1 else NONE
        elif gate.coordinates:
            _price_by(gate.coordinates, gate, basis)
        elif not gate.unbound:
            measured.append(gate)
        elif basis.rotation is None and swap > 1 and _ends_in_cx(gate):
            gate.merged_natives = gate.natives + 1
    for gate, coordinates in zip(measured, coordinates_of(measured), strict=True):
        _price_by(coordinates, gate, basis)


def _price_by(coordinates: tuple[float, ...], gate: CircuitOp, basis: Basis) -> None:
    plain, mirrored = basis.synthesised(coordinates)
    if plain < gate.natives:
        gate.natives, gate.resynthesised = plain, True
    if mirrored < gate.natives + basis.swap:
        gate.merged_natives = mirrored


def _ends_in_cx(gate: CircuitOp) -> bool:
    """Whether its last two-qubit gate is made of CX gates, of which a SWAP cancels the last."""
    inner = [leaf for leaf in leaves(gate) if leaf.kind is Kind.GATE]
    return bool(inner) and inner[-1].role is Role.STANDARD


def _with_gaps(operations: Iterable[CircuitOp]) -> list[CircuitOp]:
    """Each sequence of single-qubit gates as one operation."""
    result: list[CircuitOp] = []
    latest: dict[int, int] = {}
    gaps: dict[int, list[CircuitOp]] = {}
    composite, local = Role.COMPOSITE, Kind.LOCAL
    for operation in operations:
        if operation.role > composite or operation.kind is not local:
            for qubit in operation.qubits:
                latest.pop(qubit, None)
        elif (index := latest.get(qubit := operation.qubits[0])) is None:
            latest[qubit] = len(result)
        else:
            if index not in gaps:
                gaps[index] = [result[index]]
            gaps[index].append(operation)
            continue
        result.append(operation)
    for index, members in gaps.items():
        result[index] = gathered(Role.SERIES, members)
    return result


def _joined(operations: list[CircuitOp], basis: Basis) -> list[CircuitOp]:
    """Make one run of gates that commutation can bring together, where no routing loses by it."""
    sets = [
        twins
        for twins in commuting_twins(operations)
        if not any(twin.unbound or twin.role is Role.SERIES for twin in twins)
    ]
    runs = [gathered(Role.RUN, [gate for twin in twins for gate in _own(twin)]) for twins in sets]
    price_gates(runs, basis)
    find_axes(runs)

    def discount(gate: CircuitOp) -> int:
        return 0 if gate.merged_natives == NONE else gate.natives + basis.swap - gate.merged_natives

    replaced: dict[CircuitOp, tuple[CircuitOp, ...]] = {}
    for twins, run in zip(sets, runs, strict=True):
        saving = sum(twin.natives for twin in twins) - run.natives
        # Apart, each could have had a SWAP merged into it.
        if saving > 0 and saving + discount(run) >= sum(map(discount, twins)):
            replaced.update(dict.fromkeys(twins[1:], ()))
            replaced[twins[0]] = (run,)
    if not replaced:
        return operations
    return [each for operation in operations for each in replaced.get(operation, (operation,))]


def _own(gate: CircuitOp) -> Sequence[CircuitOp]:
    return gate.members if gate.role is Role.RUN else (gate,)


def _describe_series(operations: Iterable[CircuitOp], policy: Policy) -> None:
    """Say what the duration of each series follows from, and of each run if time is to be exact."""
    roles = (Role.SERIES, Role.RUN) if policy.minds_time else (Role.SERIES,)
    for series in operations:
        if series.role not in roles:
            continue
        if policy.fuses and series.kind is Kind.LOCAL:
            pulses = sum([PULSES.get(member.name, MOST_PULSES) for member in series.members])
            series.pulses = min(pulses, MOST_PULSES)
        else:
            series.shape = _shape(series)


def _shape(series: CircuitOp) -> tuple[object, ...]:
    low = series.qubits[0]
    return tuple(
        (m.name, m.qubits[0] == low, m.kind, m.natives, m.instruction is None and _shape(m))
        for m in series.members
    )
