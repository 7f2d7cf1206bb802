"""The search for a layout that needs no SWAP."""

from __future__ import annotations

from .. import tuning
from ..run import Run
from ..work import MILLISECOND


class Placement:
    """Offers routings to a run that come from subgraph matching."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._may_fit = run.model.initial_layout is None and tuning.PERFECT_LAYOUT.on

    def at_once(self) -> None:
        """What is worth trying before any other search."""
        self._look_for_fit(5 * MILLISECOND)

    def improve(self, grant: int) -> None:
        """Spend the part of the heuristics' ``grant`` that this circuit deserves."""
        self._look_for_fit(grant // 4)

    def _look_for_fit(self, work: int) -> None:
        run, source = self._run, tuning.PERFECT_LAYOUT.name
        if not (self._may_fit and run.open and run.least_swaps == 0):
            return
        finding = run.relocate(None, work, min(2 * work, 100 * MILLISECOND), source=source)
        self._may_fit = finding.plan is None
        if finding.impossible:
            run.need_swaps(1, source=source)
