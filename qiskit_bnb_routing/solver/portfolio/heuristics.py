"""Everything that looks for good routings and proves nothing, behind one grant of work."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from itertools import islice

from ...kernel import _native
from . import tuning
from .beam.layers import Mirror, layers_of
from .beam.noise import quietest
from .beam.search import Beam
from .placement.search import Placement
from .run import Run


class Heuristics:
    """Shares work between subgraph matching, mirrored layers and the beam."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.placement = Placement(run)
        self.beam = Beam(run)

    @cached_property
    def _mirror(self) -> Mirror | None:
        layers = layers_of(self.run.model) if tuning.MIRRORING.on else None
        return None if layers is None else Mirror(self.run, layers)

    @cached_property
    def in_written_order(self) -> Heuristics:
        run = self.run
        return Heuristics(run.beside(replace(run.model, groups=None), tuning.WRITTEN_ORDER.name))

    def sweep_once(self) -> None:
        if self.run.open:
            (self._mirror or self.beam).sweep_once()

    def improve(self, work: int, *, may_stall: bool = False) -> None:
        """Spend about ``work``, or with ``may_stall`` less if it brings nothing."""
        run = self.run
        until = run.monitor.work + work
        self.placement.improve(work)
        work = max(until - run.monitor.work, int(tuning.LEAST_BEAM_SHARE * work))
        if run.open and self._mirror:
            self._mirror.improve(int(tuning.MIRRORED_SHARE * work), may_stall=may_stall)
            work -= int(tuning.MIRRORED_SHARE * work)
        elif run.open and self._has_rival(work):
            work = self._rival_written_order(work, may_stall)
        if run.open:
            self.beam.improve(work, may_stall=may_stall)

    def _has_rival(self, work: int) -> bool:
        """Whether the beam may do better in the written order, and ``work`` lets it show that."""
        return (
            self.run.model.groups is not None
            and tuning.WRITTEN_ORDER.on
            and self.beam.mean_crowd >= tuning.LEAST_RIVALLED_CROWD
            and tuning.RIVAL_SHARE * work >= tuning.LEAST_RIVAL_SWEEPS * self.beam.sweep_work
        )

    def _rival_written_order(self, work: int, may_stall: bool) -> int:
        """Give part of ``work`` to a beam that keeps the order, and return the rest.

        A written order can hold a pattern, such as that of a Fourier transform on a line, which a
        beam with a free choice of gates strays from.
        """
        run, written = self.run, self.in_written_order
        trial = int(tuning.RIVAL_SHARE * work)
        written.beam.sweep_once()
        for beam in (written.beam, self.beam):
            beam.improve(trial)
        work -= 2 * trial
        if run.upper_bound > tuning.CLEAR_LEAD * written.run.upper_bound:
            work //= 2
            written.beam.improve(work, may_stall=may_stall)
        best = written.run.best
        run.adopt(best.initial_layout, best.steps, source=tuning.WRITTEN_ORDER.name)
        return work

    def sweep_at(self, width: int) -> None:
        if self._mirror:
            self._mirror.sweep_at(width)
        self.beam.sweep_at(width)

    def polish(self, work: int) -> None:
        """Trade the best routing for one that is as good, and tidier, quieter or shorter."""
        run = self.run
        run.best = _native.tidy(run.instance, run.best)
        if tuning.QUIET_SITES.on:
            ties = self.beam.ties() if run.pricing.counts_natives else iter(())
            run.best = quietest(run, islice(ties, tuning.MOST_TIES), work)
        # Mirrored layers are short already, and end with the gates that the next begins with.
        if tuning.SHORTENING.on and run.routing_source != tuning.MIRRORING.name:
            run.best = _native.shorten(run.instance, run.best)
