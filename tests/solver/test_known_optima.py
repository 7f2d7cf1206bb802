"""Published optima are reproduced and proven. These tests need data from outside the repository."""

import json

import pytest

import qiskit_bnb_routing as bnb
from benchmarks.tables import VARIANTS, duration_rows, paper_rows, route, swap_rows


def _check_paper_row(row, objective, layered, engine):
    solution = bnb.solve(
        row.problem, objective=objective, layered=layered, engine=engine, time_limit=120, threads=1
    )
    assert (solution.value, solution.optimal) == (row.optimum(objective, layered), True), row.name
    bnb.verify(row.problem, solution)


@pytest.mark.parametrize(("objective", "layered"), VARIANTS)
def test_paper_instances_native(known_optima, objective, layered):
    for row in paper_rows(known_optima):
        _check_paper_row(row, objective, layered, "native")


@pytest.mark.parametrize(("objective", "layered"), VARIANTS)
def test_smallest_paper_instances_python(known_optima, objective, layered):
    for row in sorted(
        paper_rows(known_optima), key=lambda r: (r.problem.qubits, len(r.problem.gates))
    )[:5]:
        _check_paper_row(row, objective, layered, "python")


@pytest.mark.parametrize("read", [swap_rows, duration_rows])
def test_circuit_tables_through_transpile(known_optima, read):
    """Proofs that take long are left to the benchmarks. No bound may pass the optimum here."""
    rows = [row for row in read(known_optima) if row.optimum is not None]
    proven = 0
    for row in rows:
        report, _ = route(row, node_limit=20_000, threads=1)
        assert report["lower_bound"] <= row.optimum <= report["value"], row.name
        assert json.loads(json.dumps(report)) == report
        proven += report["optimal"]
    assert proven > 0.7 * len(rows)
