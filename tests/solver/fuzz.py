"""Holds an engine to the brute force on generated cases. The tests use it; so can a long campaign:

python tests/solver/fuzz.py relaxed_model --engine native --seeds 0 100000 --size 1
"""

import argparse
import dataclasses
import sys

import pytest
from brute_force import TooLarge, as_reported, model_optimum, problem_optimum
from generators import (
    has_groups,
    random_model,
    random_problem,
    relaxed_model,
    relaxed_problem,
    written_order,
)

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.model.options import Options
from qiskit_bnb_routing.solver.solve import solve_model

MAX_STATES = 300_000
PATIENCE = 20
"""Seconds. A proof of this size takes milliseconds."""
GENERATORS = {
    "problem": random_problem,
    "model": random_model,
    "relaxed_problem": relaxed_problem,
    "relaxed_model": relaxed_model,
}


def optimum_of(case, max_states=MAX_STATES):
    """The brute force's value for a Case, or None if it has no routing."""
    if isinstance(case.subject, dict):
        optimum = problem_optimum(
            **case.subject,
            objective=case.objective,
            layered=case.layered,
            bridges=case.bridges,
            max_states=max_states,
        )
    else:
        optimum = model_optimum(case.subject, case.objective, case.layered, max_states=max_states)
    return None if optimum is None else as_reported(optimum)


def solve_case(case, **options):
    options = {"objective": case.objective, "layered": case.layered, "threads": 1, **options}
    if not isinstance(case.subject, dict):
        return solve_model(case.subject, Options(**options))
    problem = bnb.Problem(**case.subject)
    solution = bnb.solve(problem, bridges=case.bridges, **options)
    bnb.verify(problem, solution)
    return solution


def check(case, optimum, *, time_limit=PATIENCE, **options):
    """The engine proves ``optimum``, and its bound is also true when it is stopped on the way."""
    if optimum is None:
        with pytest.raises(bnb.PlacementError):
            solve_case(case, **options)
        return
    solution = solve_case(case, time_limit=time_limit, **options)
    assert (solution.value, solution.optimal) == (optimum, True), f"{solution} against {optimum}"
    assert solution.commute == has_groups(case), f"{solution} has the wrong scope"
    if solution.nodes:
        check_bracket(case, optimum, solve_case(case, node_limit=solution.nodes // 2, **options))
    if has_groups(case) or case.bridges or getattr(case.subject, "bridgeable", None) is not None:
        # What stands before any search are the counting bounds.
        check_bracket(case, optimum, solve_case(case, node_limit=0, **options))


def check_bracket(case, optimum, solution):
    """A solution that does not claim to cover other orders is held to the written one."""
    if has_groups(case) and not solution.commute:
        optimum = optimum_of(written_order(case))
    assert solution.lower_bound <= optimum <= solution.value, f"{solution} against {optimum}"


def describe(case):
    subject = case.subject
    if not isinstance(subject, dict):
        fields = dataclasses.asdict(subject).items()
        subject = {key: getattr(value, "tolist", lambda v=value: v)() for key, value in fields}
    return f"objective={case.objective!r} layered={case.layered} bridges={case.bridges} {subject}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=GENERATORS)
    parser.add_argument("--engine", default="native")
    parser.add_argument("--seeds", type=int, nargs=2, default=[0, 1000], metavar=("FIRST", "END"))
    parser.add_argument("--size", type=int, default=0, help="each step adds up to one site")
    parser.add_argument("--max-states", type=int, default=MAX_STATES)
    parser.add_argument(
        "--oracle",
        choices=["brute", "python"],
        default="brute",
        help="the Python engine reaches larger sizes than the brute force",
    )
    args = parser.parse_args()
    generate = GENERATORS[args.kind]
    checked = failed = 0
    for seed in range(*args.seeds):
        case = generate(seed, args.size)
        try:
            optimum = (
                optimum_of(case, args.max_states) if args.oracle == "brute" else _by_python(case)
            )
        except (TooLarge, bnb.NotOptimalError):
            continue
        checked += 1
        try:
            check(case, optimum, engine=args.engine)
        except TooLarge:
            continue
        except (Exception, pytest.fail.Exception) as error:
            failed += 1
            print(f"seed {seed}: {error!r}\n  {describe(case)}", flush=True)
    print(f"{checked} checked, {failed} failed")
    sys.exit(bool(failed))


def _by_python(case):
    try:
        return solve_case(case, engine="python", require_optimal=True).value
    except bnb.PlacementError:
        return None


if __name__ == "__main__":
    main()
