"""What the search makes of error rates, beyond the objective's own prices."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ....kernel import _native
from ....model.limits import MAX_COST
from ....model.model import Model
from ....model.pricing import Pricing, price
from .. import tuning
from ..run import UNLIMITED, Run


def guide_of(run: Run) -> _native.Instance:
    """The instance whose prices steer the beam. Its finds are always judged by the true prices."""
    if not (run.pricing.counts_natives and _has_error_rates(run.model)):
        return run.instance
    errors = price(run.model, "error")
    typical = max(int(np.median(errors.edge_prices)), 1)
    added = tuning.ERROR_FLATTENING[run.pricing.prices_by_error] * typical
    return run.priced_by(replace(errors, edge_prices=errors.edge_prices + added))


def quietest(run: Run, ties: Iterable[_native.Plan], work: int) -> _native.Plan:
    """The routing of least error, of the best and its ``ties`` each moved to other sites.

    It is never of a higher value than the best. Each move takes about ``work``.
    """
    if run.model.initial_layout is not None or not _has_error_rates(run.model):
        return run.best
    errors = price(run.model, "error")
    judge = run.priced_by(errors)
    searches = [judge]
    if run.pricing.duration_weight and (timed := _time_first(run, errors)):
        searches.append(run.priced_by(timed))
    # The run's own limits may be spent already, and this is worth its few milliseconds.
    monitor = _native.Monitor(math.inf, UNLIMITED, UNLIMITED, 1, lambda: True)

    def error_of(plan: _native.Plan) -> int:
        priced = _native.complete(judge, plan.initial_layout, plan.steps)
        return UNLIMITED if priced is None else priced.value

    found = []
    for plan in (run.best, *ties):
        found.append(plan)
        for instance in searches:
            moved = _native.relocate(instance, plan, 0, work, work, monitor).plan
            moved = moved and _native.complete(run.instance, moved.initial_layout, moved.steps)
            if moved is not None and moved.value <= run.best.value:
                found.append(moved)
    return min(found, key=lambda plan: (plan.value, error_of(plan)))


def _time_first(run: Run, errors: Pricing) -> Pricing | None:
    """Prices under which error only decides between equally short routings."""
    gates = run.model.natives.sum() + run.model.swap_natives * (run.best.swaps + run.best.bridges)
    most_error = int(gates) * int(errors.edge_prices.max())
    most_error += int(run.model.readouts.sum()) * int(errors.readout_prices.max())
    # On other sites the same steps may take far longer, which must not overflow either.
    slowest = [run.model.swap_durations, run.model.arc_durations, run.model.site_durations]
    step = sum(int(each.max(initial=0)) for each in (*slowest, run.model.durations))
    longest = 4 * (step + int(run.model.merged_durations.max(initial=0))) * len(run.best.steps)
    weight = min(most_error + 1, MAX_COST // max(longest, 1))
    return replace(errors, duration_weight=weight) if weight else None


def _has_error_rates(model: Model) -> bool:
    has_rates = model.edge_errors is not None and model.readout_errors is not None
    return has_rates and len(model.edges) > 0
