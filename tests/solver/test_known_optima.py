"""Known optima are reproduced. ``python -m benchmarks optima`` does the long proofs too."""

import json

import pytest

import qiskit_bnb_routing as bnb
from benchmarks.tables import VARIANTS, duration_rows, paper_rows, route, swap_rows


@pytest.mark.parametrize(("objective", "layered"), VARIANTS)
@pytest.mark.parametrize(
    ("engine", "proofs", "others"), [("native", 30, 10), ("python", 2, 0)], ids=["native", "python"]
)
def test_paper_instances(paper_optima, objective, layered, engine, proofs, others):
    """The smallest are proven. For the others a short search must bracket the optimum."""
    rows = paper_rows(paper_optima.parent)
    rows.sort(key=lambda row: (row.problem.qubits, len(row.problem.gates)))
    assert len(rows) >= proofs + others
    for rank, row in enumerate(rows[: proofs + others]):
        limit = (
            {"time_limit": 120, "require_optimal": True}
            if rank < proofs
            else {"node_limit": 10_000}
        )
        solution = bnb.solve(
            row.problem, objective=objective, layered=layered, engine=engine, threads=1, **limit
        )
        assert solution.lower_bound <= row.optimum(objective, layered) <= solution.value, row.name
        bnb.verify(row.problem, solution)


@pytest.mark.parametrize("read", [swap_rows, duration_rows])
def test_circuit_tables_through_transpile(known_optima, read):
    rows = [row for row in read(known_optima) if row.optimum is not None][::2]
    proven = 0
    for row in rows:
        report, _ = route(row, node_limit=20_000, threads=1)
        assert report["lower_bound"] <= row.optimum <= report["value"], row.name
        assert json.loads(json.dumps(report)) == report
        proven += report["optimal"]
    assert proven > 0.7 * len(rows)
