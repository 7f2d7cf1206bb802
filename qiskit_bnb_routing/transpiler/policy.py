"""The choices that follow from the options and the pipeline: objective, merging and commuting."""

from __future__ import annotations

from dataclasses import dataclass

from ..model.options import Weighted
from .settings import Settings
from .target.basis import Basis
from .target.hardware import Hardware
from .target.timing import Timing


@dataclass(frozen=True)
class Policy:
    """How one circuit is modelled and written."""

    objective: str | Weighted
    """Never "auto"."""
    layered: bool
    paper_timing: bool
    bridges: bool
    commutes: bool = False
    merges: bool = False
    """Whether runs are priced as they are when synthesised, with or without a SWAP."""
    rewrites: bool = False
    """Whether the writer synthesises them, because no later stage is sure to."""
    keeps_runs: bool = False
    """Whether a run must stay whole, although its parts might commute with more."""
    fuses: bool = False
    """Whether single-qubit gates are timed as a later stage will fuse them."""
    resynthesised_later: bool = False
    """Whether a later stage may rewrite any run."""

    @property
    def minds_time(self) -> bool:
        return minds_time(self.objective)

    def wants_error_rates(self, hardware: Hardware, *, is_fixed: bool) -> bool:
        """Beyond "error", they choose among routings of equal value."""
        may_choose = self.objective == "gates" or not is_fixed
        return self.objective == "error" or (may_choose and hardware.has_error_rates)


def minds_time(objective: str | Weighted) -> bool:
    return objective.duration > 0 if isinstance(objective, Weighted) else objective == "duration"


def auto_counts_gates(settings: Settings, basis: Basis) -> bool:
    """Whether the objective is "auto", and means "gates" for a circuit that needs SWAPs."""
    if settings.options.objective != "auto" or not _can_merge(settings, basis):
        return False
    if basis.swap == 1:
        # A native SWAP gains too little from a merge to rewrite gates, or to give up a proof, for.
        return settings.resynthesised and basis.is_familiar
    return settings.in_pipeline


def choose(
    settings: Settings, basis: Basis, timing: Timing, *, fits: bool, has_inner_gates: bool
) -> Policy:
    """The policy for a circuit that ``fits`` with no SWAP, or has gates inside blocks."""
    options = settings.options
    objective = options.objective
    if objective == "auto":
        counts_gates = auto_counts_gates(settings, basis) and not fits and not has_inner_gates
        objective = "gates" if counts_gates else "swaps"

    # Times that the user states are for gates as they stand, and not for fused or merged ones.
    paper_timing = options.timing == "paper"
    stated = bool(timing.given) or paper_timing
    optimised = settings.in_pipeline and settings.translated and settings.level > 0
    fuses = (
        optimised and timing.is_calibrated and not stated and not isinstance(objective, Weighted)
    )
    counts_merges = objective in ("gates", "error")
    if objective == "duration" and optimised and not stated:
        # Without the device's times this is the paper's model, until the user asks to leave it.
        counts_merges = fuses or options.commute is True
    merges = counts_merges and _can_merge(settings, basis)
    # Before Qiskit 2.5, the optimization stage misses merges on a fractional basis.
    left_to_qiskit = settings.resynthesised and basis.rotation is None and objective != "duration"
    return Policy(
        objective,
        options.layered,
        paper_timing,
        options.bridges,
        commutes=_commutes(settings, timing.hardware),
        merges=merges,
        rewrites=merges and not left_to_qiskit,
        keeps_runs=merges or (settings.resynthesised and options.objective == "auto"),
        fuses=fuses,
        resynthesised_later=settings.resynthesised,
    )


def _can_merge(settings: Settings, basis: Basis) -> bool:
    return settings.translated and settings.level > 0 and basis.can_synthesise


def _commutes(settings: Settings, hardware: Hardware) -> bool:
    options = settings.options
    if options.layered or options.commute != "auto":
        return options.commute is True and not options.layered
    # Only where Qiskit commutes gates itself, and no published optimum is at stake.
    return (
        settings.in_pipeline
        and settings.translated
        and settings.level >= 2
        and bool(hardware.listings)
        and options.objective in ("auto", "gates", "error")
        and not options.require_optimal
    )
