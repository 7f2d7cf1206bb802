"""The proof for wide or sparse circuits that need few moves."""

from __future__ import annotations

import math
from functools import cached_property

from ....kernel import _native
from .. import tuning
from ..run import Run
from .torus import torus_around


class Rewiring:
    """Asks whether the bound can be met, and raises it by one move each time that it cannot."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._applies = (
            tuning.REWIRING.on
            and run.model.initial_layout is None
            and not (run.pricing.duration_weight or run.pricing.prices_by_error)
            and tuning.REWIRED_WIDTHS[0] <= run.width <= tuning.REWIRED_WIDTHS[1]
        )
        self._is_sparse = len(run.gate_qubits) <= tuning.SPARSE_GATES_PER_QUBIT * run.width
        self._wants_lattice = tuning.TORUS.on and run.model.num_sites >= 2 * run.width
        self._work_by_moves: dict[int, int] = {}
        self._refuted: list[int] = []
        self._has_routed = False

    @property
    def share(self) -> float:
        """How much of the proof's next slice it should get, from 0 to 1."""
        run = self._run
        if not self._applies or self._has_routed:
            return 0
        if self._moves > tuning.MOST_REWIRED_MOVES[self._is_sparse]:
            return 0
        if run.pricing.counts_moves:
            return tuning.REWIRING_SHARES[self._is_sparse]
        # A count of moves proves a count of gates only if each move is as cheap as any can be.
        return tuning.REWIRING_SHARE_OF_GATES if self._would_settle() else 0

    @property
    def expected_work(self) -> float:
        """The budget that would make going on worth while."""
        if not self.share:
            return math.inf
        to_settle = math.inf
        if self._refuted and self._best_moves <= tuning.MOST_REWIRED_MOVES[self._is_sparse] + 1:
            to_settle = self._work_to_refute(self._best_moves - 1)
        if self._run.options.time_limit is None:
            return to_settle
        # The best routing may yet improve, and one more move on the bound is worth a little too.
        return min(to_settle, tuning.BUDGET_PER_REWIRED_MOVE * self._work_to_refute(self._moves))

    def _work_to_refute(self, moves: int) -> float:
        spent = self._work_by_moves
        least = 2 * spent.get(self._moves, 0)
        if not self._refuted:
            return least
        last = self._refuted[-1]
        growth = max(spent[last] / spent.get(last - 1, spent[last]), tuning.LEAST_REWIRING_GROWTH)
        return max(spent[last] * math.pow(growth, moves - last), least)

    def advance(self, prover: _native.Prover, work: int) -> None:
        """Spend about ``work``, with the cones that ``prover`` has solved."""
        run, rewirer, source = self._run, self._rewirer, tuning.REWIRING.name
        until = run.monitor.work + work
        if run.pricing.counts_moves:
            rewirer.adopt_cones(prover)
        if self._wants_lattice and sum(self._work_by_moves.values()) >= tuning.WORK_BEFORE_LATTICE:
            self._wants_lattice = False
            if (torus := torus_around(run.topology)) is not None:
                rewirer.use_lattice(torus.topology.device)
        while run.open and self.share and (left := until - run.monitor.work) > 0:
            moves = self._moves
            finding = rewirer.decide(moves, left)
            spent = max(run.monitor.work - (until - left), 1)
            self._work_by_moves[moves] = self._work_by_moves.get(moves, 0) + spent
            self._has_routed = finding.plan is not None
            run.offer(finding.plan, source=source)
            if not finding.impossible:
                return
            self._refuted.append(moves)
            run.need_swaps(moves + 1, source=source)

    @cached_property
    def _rewirer(self) -> _native.Rewirer:
        return _native.Rewirer(self._run.instance, self._run.monitor)

    @property
    def _moves(self) -> int:
        """The fewest that are not ruled out."""
        run = self._run
        return run.lower_bound if run.pricing.counts_moves else run.least_swaps

    @property
    def _best_moves(self) -> int:
        return self._run.best.swaps + self._run.best.bridges

    def _would_settle(self) -> bool:
        run = self._run
        return _native.least_value(run.instance, self._best_moves) >= run.upper_bound
