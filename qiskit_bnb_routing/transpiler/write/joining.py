"""Joins gates on one pair that only the chosen order has made neighbours."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Final

from ...model.model import NONE, Kind
from ..circuit_op import CircuitOp, Role, gathered, instructions_of
from ..read.runs import price_gates
from ..routing import Placed
from ..target.basis import Basis

_NOTHING: Final = CircuitOp(None, "", Role.SERIES, Kind.LOCAL, ())


def joined(steps: Iterable[Placed], basis: Basis) -> tuple[list[Placed], int]:
    """``steps``, empty where an earlier one has taken them in, and the native gates saved."""
    items = list(steps)
    chains = _chains(items)
    runs = [gathered(Role.RUN, [g for item in chain for g in _own(item)]) for chain in chains]
    price_gates(runs, basis)
    saved = 0
    for chain, run in zip(chains, runs, strict=True):
        whole = Placed(run, chain[0].sites, merged=sum(item.merged for item in chain) % 2 == 1)
        if whole.merged and run.merged_natives == NONE:
            continue
        if (saving := sum(map(_natives, chain)) - _natives(whole)) > 0:
            saved += saving
            chain[0].operation, chain[0].merged = run, whole.merged
            for item in chain[1:]:
                item.operation, item.sites, item.merged = _NOTHING, (), False
    return items, saved


def _chains(items: Iterable[Placed]) -> list[list[Placed]]:
    """The longest sequences with two or more two-qubit gates, all on the same two sites."""
    chains = []
    chain_on: dict[int, list[Placed]] = {}
    waiting: dict[int, list[Placed]] = {}
    series = Role.SERIES
    for item in items:
        operation, sites = item.operation, item.sites
        if (
            operation is None
            or operation.role > series
            or operation.unbound
            or item.via is not None
        ):
            for site in sites if item.via is None else (*sites, item.via):
                chain_on.pop(site, None)
        elif len(sites) == 1:
            if sites[0] in chain_on:
                waiting[sites[0]].append(item)
        else:
            first, second = sites
            if (chain := chain_on.get(first)) is None or chain is not chain_on.get(second):
                chain_on[first] = chain_on[second] = [item]
            else:
                if len(chain) == 1:
                    chains.append(chain)
                chain += (*waiting[first], *waiting[second], item)
            waiting[first], waiting[second] = [], []
    return chains


def _own(item: Placed) -> Sequence[CircuitOp]:
    assert item.operation is not None
    return instructions_of(item.operation)


def _natives(item: Placed) -> int:
    assert item.operation is not None
    return item.operation.merged_natives if item.merged else item.operation.natives
