"""From a problem to a checked solution."""

from __future__ import annotations

import math
import time
from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..model.errors import NotOptimalError, VerificationError
from ..model.graphs import fits
from ..model.limits import check_costs, check_size
from ..model.model import NONE, Indices, Model, Plan, StepKind
from ..model.options import Options
from ..model.placement import check_placement
from ..model.pricing import price
from ..model.problem import Problem, may_commute, model_of
from ..model.quantities import in_unit
from ..model.replay import replay
from ..model.solution import Solution, build_schedule
from .task import Outcome, Seeds, Task


def solve(problem: Problem, **options: Any) -> Solution:
    """Find the best layout and routing that the limits allow, with a proven lower bound.

    Args:
        problem: The gates and the device.
        **options: As in docs/options.md. The default objective is the number of SWAPs.

    Raises:
        TypeError: An option is unknown, or of the wrong type.
        ValueError: An option has a value that is not allowed, or costs could overflow.
        PlacementError: The circuit does not fit the device.
        NotOptimalError: ``require_optimal`` is set and the search ended before a proof.
    """
    started = time.perf_counter()
    checked = Options.from_keywords(**options)
    for name in ("durations", "timing"):
        if getattr(checked, name) != getattr(Options, name):
            raise ValueError(f"the option {name} is for circuits; a Problem has its own durations")
    model = model_of(problem, checked)
    check_size(model.num_sites, model.num_operations)
    check_placement(model)
    order_is_forced = model.groups is None and may_commute(problem, checked)
    return solve_model(model, checked, started=started, order_is_forced=order_is_forced)


def solve_model(
    model: Model,
    options: Options,
    *,
    level: int = 2,
    seeds: Seeds | None = None,
    start: Indices | None = None,
    started: float | None = None,
    order_is_forced: bool = False,
    remember_by: Hashable = None,
) -> Solution:
    """Search a model that can be placed, and replay the result. Most keywords are the task's.

    ``order_is_forced`` says that gates were free to commute and none does, so that a bound for the
    written order covers every order. With ``remember_by``, which must tell apart all that ``seeds``
    may give, the result may come from an earlier search.
    """
    started = time.perf_counter() if started is None else started
    pricing = price(model, options.objective)
    check_costs(model, pricing)

    task = Task(model, pricing, options, level, started, seeds, start)
    if (outcome := _without_search(task)) is None and remember_by is not None:
        from .recall import recalled

        outcome = recalled(task, remember_by, _search)
    solution = _conclude(task, outcome or _search(task), order_is_forced)
    if options.require_optimal and not solution.optimal:
        raise NotOptimalError(
            f"require_optimal is set, but the search was stopped by {solution.stopped_by} before a "
            f"proof: the best value is {solution.value} and the lower bound {solution.lower_bound}"
        )
    return solution


def solution_of(model: Model, options: Options, plan: Plan) -> Solution:
    """A plan that was made elsewhere, replayed and priced. It comes with no bound."""
    task = Task(model, price(model, options.objective), options, 0, time.perf_counter())
    return _conclude(task, Outcome(plan, 0, 0, "work_budget"), order_is_forced=False)


def _without_search(task: Task) -> Outcome | None:
    """The circuit as it stands, if its layout is fixed and fits, and only SWAPs count."""
    model, options, layout = task.model, task.options, task.model.initial_layout
    has_choices = model.groups is not None or options.layered
    if layout is None or has_choices or options.progress or not task.pricing.counts_moves:
        return None
    if not fits(model, layout):
        return None
    steps = np.full((model.num_operations, 4), NONE, np.int32)
    steps[:, 0], steps[:, 1] = StepKind.RUN, np.arange(model.num_operations)
    return Outcome(Plan(layout, steps), 0, 0, "proof")


def _search(task: Task) -> Outcome:
    if task.options.engine == "native":
        from . import portfolio

        return portfolio.search(task)
    from . import reference

    return reference.search(task)


def _conclude(task: Task, outcome: Outcome, order_is_forced: bool) -> Solution:
    """Take nothing from the engine on trust, except that its bound is a bound."""
    model, pricing, options, plan = task.model, task.pricing, task.options, outcome.plan
    reorders = model.groups is not None and not outcome.written_order
    model = model if reorders else replace(model, groups=None)
    run = replay(model, pricing, plan, layered=options.layered)
    optimal = int(outcome.lower_bound) == run.cost
    value, lower_bound = pricing.to_user(run.cost), pricing.to_user(outcome.lower_bound)
    if outcome.lower_bound > run.cost or (outcome.stopped_by == "proof" and not optimal):
        raise VerificationError(
            f"the engine claims a bound of {lower_bound} ({outcome.stopped_by}) for a routing of "
            f"value {value}; this is a fault in the engine or in a bound declared admissible"
        )
    if not optimal and lower_bound >= value:
        # Rounding to floats must not close a gap that the search left open.
        lower_bound = math.nextafter(value, 0)
    return Solution(
        objective=pricing.name if options.objective == "auto" else options.objective,
        layered=options.layered,
        value=value,
        lower_bound=lower_bound,
        optimal=optimal,
        swaps=run.swaps,
        duration=in_unit(run.makespan, model.tick),
        initial_layout=tuple(plan.initial_layout.tolist()),
        final_layout=tuple(run.final_layout),
        nodes=int(outcome.nodes),
        seconds=time.perf_counter() - task.started,
        stopped_by="proof" if optimal else outcome.stopped_by,
        natives=run.natives,
        commute=reorders or order_is_forced,
        bridges=run.bridges,
        plan=plan,
        trace=run.trace,
        start_ticks=run.start_ticks,
        schedule=partial(build_schedule, model, plan, run.start_ticks, run.end_ticks),
    )
