"""Everything that looks for good routings and proves nothing, behind one grant of work."""

from __future__ import annotations

from collections.abc import Callable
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
        self._run = run
        self.placement = Placement(run)
        self.beam = Beam(run)
        self._layer: Heuristics | None = None

    @cached_property
    def _mirror(self) -> Mirror | None:
        layers = layers_of(self._run.model) if tuning.MIRRORING.on else None
        return None if layers is None else Mirror(self._run, layers)

    def _on_one_layer(self, search: Callable[[Heuristics], None]) -> bool:
        """If layers repeat, let ``search`` work on one of them, and mirror what it finds."""
        if self._mirror is None:
            return False
        self._layer = self._layer or Heuristics(self._mirror.layer)
        search(self._layer)
        self._mirror.offer()
        return True

    def sweep_once(self) -> None:
        if self._run.open and not self._on_one_layer(Heuristics.sweep_once):
            self.beam.sweep_once()

    def sweep_for(self, work: int) -> None:
        """Spend about ``work`` on the beam alone."""
        if self._run.open and not self._on_one_layer(lambda one: one.sweep_for(work)):
            self.beam.improve(work)

    def improve(self, work: int, *, may_stall: bool = False) -> None:
        """Spend about ``work``, or with ``may_stall`` less if it brings nothing."""
        run, mirrored = self._run, int(tuning.MIRRORED_SHARE * work)
        if run.open and self._on_one_layer(lambda one: one.improve(mirrored, may_stall=may_stall)):
            work -= mirrored
        until = run.monitor.work + work
        self.placement.improve(work)
        work = max(until - run.monitor.work, int(tuning.LEAST_BEAM_SHARE * work))
        annealed = int(tuning.ANNEALED_ROUTING_SHARE * work)
        if run.open:
            self.beam.improve(work - annealed, may_stall=may_stall)
        self.placement.anneal_best(annealed)

    def sweep_at(self, width: int) -> None:
        self._on_one_layer(lambda one: one.sweep_at(width))
        self.beam.sweep_at(width)

    def polish(self, work: int) -> None:
        """Trade the best routing for one that is as good, and tidier, quieter or shorter."""
        run = self._run
        run.best = _native.tidy(run.instance, run.best)
        if tuning.QUIET_SITES.on:
            ties = self.beam.ties() if run.pricing.counts_natives else iter(())
            run.best = quietest(run, islice(ties, tuning.MOST_TIES), work)
        # Mirrored layers are short already, and end with the gates that the next begins with.
        if tuning.SHORTENING.on and run.routing_source != tuning.MIRRORING.name:
            run.best = _native.shorten(run.instance, run.best)
