"""Beyond the brute force's reach, results must still agree with each other and with a planting."""

import random

import pytest
from planting import plant

import qiskit_bnb_routing as bnb

NODE_LIMIT = 4_000
# Proofs reach less far where time counts, or each edge has its own price.
SIZES = {
    "swaps": range(6, 13),
    "gates": range(6, 13),
    "error": (6, 6, 7, 8, 10),
    "duration": (6, 6, 7, 8, 12),
    bnb.Weighted(1, 3): (6, 6, 7, 9),
}


@pytest.mark.parametrize("commute", [False, True], ids=["written", "groups"])
@pytest.mark.parametrize("objective", SIZES, ids=str)
def test_no_bound_exceeds_an_equivalent_or_planted_routing(objective, commute):
    """Between two proofs, this says that the optima are equal."""
    proofs = 0
    for seed, sites in enumerate(2 * [*SIZES[objective]]):
        rng = random.Random(seed)
        planted, value = plant(seed, objective, sites, commute=commute, bridges=seed % 3 == 1)
        variants = planted, planted.renamed(rng), planted.reversed(), planted.with_another_edge(rng)
        solutions = [variant.solve(node_limit=NODE_LIMIT) for variant in variants]
        best = min(value, *(solution.value for solution in solutions[:-1]))
        # A bound for the written order says nothing of these routings.
        covering = [solution for solution in solutions if solution.commute == commute]
        assert all(solution.lower_bound <= best for solution in covering), (seed, best, solutions)
        proofs += sum(solution.optimal for solution in covering)
    assert proofs >= len(SIZES[objective]), "too few proofs to compare"
