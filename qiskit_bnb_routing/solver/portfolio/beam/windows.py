"""Solves the first or last few SWAPs of a routing exactly, as the beam does not try every SWAP."""

from __future__ import annotations

from dataclasses import replace
from typing import Final

import numpy as np

from ....kernel import _native
from ....model.model import NONE, Indices, Kind, StepKind
from ....model.pricing import price
from ..proof.segments import only_gates
from ..run import Run
from ..work import MILLISECOND

_MOST_OPERATIONS: Final = 20_000
_MOST_SITES: Final = 400


def windows_may_pay(run: Run) -> bool:
    """Only a count of SWAPs is the sum of its parts. On a huge circuit one SWAP more is nothing."""
    model = run.model
    is_small = model.num_operations <= _MOST_OPERATIONS and model.num_sites <= _MOST_SITES
    return run.pricing.name == "swaps" and not run.options.layered and is_small


def with_exact_window(
    run: Run, plan: _native.Plan, swaps: int, work: int, *, at_start: bool
) -> _native.Plan | None:
    """``plan`` with its last, or first, ``swaps`` SWAPs made fewer, if ``work`` finds how."""
    model = run.model
    steps = plan.steps
    steps = steps[(steps[:, 1] == NONE) | (model.kinds[steps[:, 1]] == Kind.GATE)]
    steps, layout = (steps[::-1], plan.final_layout) if at_start else (steps, plan.initial_layout)
    places = np.flatnonzero(steps[:, 1] == NONE)[-swaps:]
    if len(places) < swaps:
        return None
    kept, window = steps[: places[0]], steps[places[0] :]
    gates = window[window[:, 0] != StepKind.SWAP, 1]
    if not len(gates):
        return None

    starts = model.wire_starts[gates]
    pairs = np.stack([model.wires[starts], model.wires[starts + 1]], axis=1)
    qubits, renamed = np.unique(pairs.ravel(), return_inverse=True)
    part = only_gates(model, tuple(map(tuple, renamed.reshape(-1, 2))))
    part = replace(part, initial_layout=_after(layout, kept, model.num_sites)[qubits])
    instance = _native.Instance(run.topology.device, part, price(part, "swaps"), False)
    prover = _native.Prover(instance, run.symmetries)
    run.monitor.charge(MILLISECOND + 300 * len(steps))
    prover.run(swaps, work, run.monitor)
    if prover.plan is None or prover.plan.value >= swaps:
        return None

    found = prover.plan.steps
    found[:, 1] = np.where(found[:, 1] == NONE, NONE, gates[found[:, 1]])
    steps = np.concatenate([kept, found])
    if at_start:
        steps, layout = steps[::-1].copy(), _after(layout, steps, model.num_sites)
    # None if the new order crosses a barrier, which the window knew nothing of.
    return _native.complete(run.instance, layout, steps)


def _after(layout: Indices, steps: Indices, num_sites: int) -> Indices:
    origins = list(range(num_sites))
    for _, _, first, second in steps[steps[:, 1] == NONE].tolist():
        origins[first], origins[second] = origins[second], origins[first]
    return np.argsort(origins).astype(np.int32)[layout]
