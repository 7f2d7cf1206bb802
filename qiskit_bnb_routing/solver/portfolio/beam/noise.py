"""What the heuristic search makes of error rates, beyond the objective's own prices."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Final

import numpy as np

from ....kernel import _native
from ....model.pricing import price
from ..run import UNLIMITED, Run

# The median errors added to each edge's own. Raw rates are so uneven that a beam which follows them
# takes detours and ends up with more error. Under "gates" they only break ties.
_FLATTENING: Final = {"error": 1, "gates": 12}
_RELOCATION_WORK: Final = 8_000_000


def guide_of(run: Run) -> _native.Instance:
    """The instance whose prices steer the beam. Its finds are always judged by the true prices."""
    name, model = run.pricing.name, run.model
    if not _minds_errors(run):
        return run.instance
    errors = price(model, "error")
    added = _FLATTENING[name] * max(int(np.median(errors.edge_prices)), 1)
    pricing = replace(errors, edge_prices=errors.edge_prices + added)
    return _native.Instance(run.topology.device, model, pricing, run.options.layered)


def quietest(run: Run, plans: Iterable[_native.Plan]) -> _native.Plan | None:
    """Of routings of equal value, the one of least error once each is moved to its best sites.

    None unless the objective counts native gates and there is a choice of sites.
    """
    model = run.model
    if model.initial_layout is not None or not _minds_errors(run):
        return None
    noisy = _native.Instance(run.topology.device, model, price(model, "error"), run.options.layered)
    # The run's own limits may be spent already, and this is worth its few milliseconds.
    monitor = _native.Monitor(math.inf, UNLIMITED, UNLIMITED, 1, lambda: True)
    found = []
    for plan in plans:
        work = _RELOCATION_WORK
        found.append(_native.complete(noisy, plan.initial_layout, plan.steps))
        found.append(_native.relocate(noisy, plan, 0, work, work, monitor).plan)
    best = min(filter(None, found), key=lambda plan: plan.value)
    return _native.complete(run.instance, best.initial_layout, best.steps)


def _minds_errors(run: Run) -> bool:
    model = run.model
    has_rates = model.edge_errors is not None and model.readout_errors is not None
    return run.pricing.name in _FLATTENING and has_rates and len(model.edges) > 0
