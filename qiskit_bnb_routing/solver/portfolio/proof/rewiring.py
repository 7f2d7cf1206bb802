"""The proof for wide circuits that need few SWAPs."""

from __future__ import annotations

from ....kernel import _native
from .. import tuning
from ..run import Run

_FEWEST_REWIRED_QUBITS = 10
_MOST_REWIRED_SWAPS = 4


class Rewiring:
    """Asks whether the bound can be met, and raises it by one SWAP each time that it cannot."""

    def __init__(self, run: Run) -> None:
        self._run = run

    @property
    def share(self) -> float:
        """How much of the proof's next slice it should get, from 0 to 1."""
        run = self._run
        may_pay = (
            tuning.REWIRING.on
            and run.model.initial_layout is None
            and run.model.groups is None
            and run.model.bridgeable is None
            and run.pricing.counts_moves
            and run.width >= _FEWEST_REWIRED_QUBITS
            and run.lower_bound <= _MOST_REWIRED_SWAPS
        )
        return 0.5 if may_pay else 0

    def advance(self, prover: _native.Prover, work: int) -> None:
        """Spend about ``work``, with the cones that ``prover`` has solved."""
        run = self._run
        until = run.monitor.work + work
        while not run.proven and (left := until - run.monitor.work) > 0:
            finding = _native.rewire(prover, run.lower_bound, left, run.monitor)
            run.offer(finding.plan, source=tuning.REWIRING.name)
            if not finding.impossible:
                return
            run.need_swaps(run.lower_bound + 1, source=tuning.REWIRING.name)
