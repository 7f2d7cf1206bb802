"""Holds an engine to the brute force on generated cases. The tests use it; so can a long campaign:

python tests/solver/fuzz.py model --engine native --seeds 0 100000 --size 1
"""

import argparse
import dataclasses
import sys

import pytest
from brute_force import TooLarge, as_reported, model_optimum, problem_optimum
from generators import random_model, random_problem

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.model.options import Options
from qiskit_bnb_routing.solver.solve import solve_model

MAX_STATES = 300_000


def optimum_of(case, max_states=MAX_STATES):
    """The brute force's value for a Case, or None if it has no routing."""
    if isinstance(case.subject, dict):
        optimum = problem_optimum(
            **case.subject, objective=case.objective, layered=case.layered, max_states=max_states
        )
    else:
        optimum = model_optimum(case.subject, case.objective, case.layered, max_states=max_states)
    return None if optimum is None else as_reported(optimum)


def solve_case(case, **options):
    options = {"objective": case.objective, "layered": case.layered, "threads": 1, **options}
    if not isinstance(case.subject, dict):
        return solve_model(case.subject, Options(**options))
    problem = bnb.Problem(**case.subject)
    solution = bnb.solve(problem, **options)
    bnb.verify(problem, solution)
    return solution


def check(case, optimum, **options):
    """The engine proves ``optimum``, and its bound is also true when it is stopped on the way."""
    if optimum is None:
        with pytest.raises(bnb.PlacementError):
            solve_case(case, **options)
        return
    solution = solve_case(case, time_limit=60, **options)
    assert (solution.value, solution.optimal) == (optimum, True), f"{solution} against {optimum}"
    if solution.nodes:
        stopped = solve_case(case, node_limit=solution.nodes // 2, **options)
        assert stopped.lower_bound <= optimum <= stopped.value, f"{stopped} against {optimum}"


def describe(case):
    subject = case.subject
    if not isinstance(subject, dict):
        fields = dataclasses.asdict(subject).items()
        subject = {key: getattr(value, "tolist", lambda v=value: v)() for key, value in fields}
    return f"objective={case.objective!r} layered={case.layered} {subject}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=["problem", "model"])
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
    generate = random_problem if args.kind == "problem" else random_model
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
