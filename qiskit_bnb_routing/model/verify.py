"""Checks a solution from its public attributes alone."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from numbers import Integral, Real

from .errors import VerificationError
from .model import Model, Plan, bridge_row, run_row, swap_row
from .options import Options
from .pricing import price
from .problem import Problem, model_of
from .replay import replay
from .solution import Solution, Step, build_schedule

_MAX_INDEX = 2**31 - 1


def verify(problem: Problem, solution: Solution) -> None:
    """Replay ``solution.schedule`` on ``problem``, and check every figure that follows from it.

    A step may start later than it could, but never before its qubits are free. That the lower
    bound is true cannot be checked without searching again; that it agrees with the value and with
    ``optimal`` is checked. Gates may leave their written order only within the problem's groups,
    and only if ``solution.commute`` is true. A bridge also occupies its step's ``via``.

    Raises:
        VerificationError: Names the first violation found.
    """
    model = model_of(problem, Options(commute=solution.commute, bridges=True))
    pricing = price(model, solution.objective)
    schedule = list(solution.schedule)
    plan = _plan_of(solution.initial_layout, schedule)
    run = replay(model, pricing, plan, layered=solution.layered)
    earliest = build_schedule(model, plan, run.start_ticks, run.end_ticks)
    for index, (stated, true) in enumerate(zip(schedule, earliest, strict=True)):
        _expect(f"schedule[{index}].qubits", tuple(stated.qubits), true.qubits)
        _expect(f"schedule[{index}].via", stated.via, true.via)
        stated_duration = getattr(stated, "duration", true.duration)
        _expect(f"schedule[{index}].duration", stated_duration, true.duration)
    makespan = _makespan(model, schedule, (run.end_ticks - run.start_ticks).tolist())
    cost = run.cost + pricing.duration_weight * (makespan - run.makespan)

    _expect("final_layout", tuple(solution.final_layout), tuple(run.final_layout))
    _expect("swaps", solution.swaps, run.swaps)
    _expect("bridges", solution.bridges, run.bridges)
    _expect_amount("duration", solution.duration, makespan * model.tick)
    _expect_amount("value", solution.value, cost * pricing.unit)
    if (
        not isinstance(solution.lower_bound, Real)
        or not 0 <= solution.lower_bound <= solution.value
    ):
        raise VerificationError(
            f"lower_bound is {solution.lower_bound!r}, not between 0 and the value {solution.value}"
        )
    _expect("optimal", solution.optimal, solution.lower_bound == solution.value)


def _expect(name: str, stated: object, true: object) -> None:
    if stated != true:
        raise VerificationError(f"{name} is {stated!r}, but the replay gives {true!r}")


def _expect_amount(name: str, stated: object, true: Fraction) -> None:
    _expect(name, stated, int(true) if true.denominator == 1 else float(true))


def _indices(name: str, values: Iterable[object]) -> list[int]:
    indices = []
    for value in values:
        if not isinstance(value, Integral) or not 0 <= int(value) <= _MAX_INDEX:
            raise VerificationError(f"{name} holds {value!r}, which is not an index")
        indices.append(int(value))
    return indices


def _plan_of(initial_layout: Iterable[int], schedule: Sequence[Step]) -> Plan:
    rows = []
    for index, step in enumerate(schedule):
        name = f"schedule[{index}]"
        if len(sites := _indices(name, step.qubits)) != 2:
            raise VerificationError(f"{name} is on {len(sites)} qubits instead of two")
        if step.gate is None:
            rows.append(swap_row(*sites))
        elif step.via is None:
            rows.append(run_row(*_indices(name, [step.gate])))
        else:
            rows.append(bridge_row(*_indices(name, [step.gate, step.via])))
    return Plan.from_rows(_indices("initial_layout", initial_layout), rows)


def _makespan(model: Model, schedule: Sequence[Step], durations: list[int]) -> Fraction:
    """When the stated schedule ends, in ticks."""
    free_at = [Fraction(0)] * model.num_sites
    for index, (step, duration) in enumerate(zip(schedule, durations, strict=True)):
        if not isinstance(step.start, Real) or not math.isfinite(step.start):
            raise VerificationError(f"schedule[{index}] starts at {step.start!r}")
        start = _ticks(step.start, model.tick)
        for site in step.qubits if step.via is None else (*step.qubits, step.via):
            if start < free_at[site]:
                raise VerificationError(
                    f"schedule[{index}] starts at {step.start}, but physical qubit {site} is busy "
                    f"until {float(free_at[site] * model.tick):g}"
                )
            free_at[site] = start + duration
    return max(free_at, default=Fraction(0))


def _ticks(time: float, tick: Fraction) -> Fraction:
    """``time`` in ticks: a whole number, if only rounding to a float kept it from being one."""
    ticks = Fraction(time) / tick if isinstance(time, int) else Fraction(float(time)) / tick
    nearest = Fraction(round(ticks))
    return nearest if float(nearest * tick) == time else ticks
