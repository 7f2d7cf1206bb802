"""How a sweep of the beam scores its states. No one style suits every circuit, so styles evolve."""

from __future__ import annotations

import math
from random import Random
from types import SimpleNamespace

from ....kernel import _native
from ....model.model import NONE
from .. import tuning
from ..run import Run
from .stars import hub_of

Style = dict[str, float]
"""The fields of ``kernel/beam/style.hpp``, before they are scaled to the circuit."""


class Styles:
    """Draws the styles that suit one circuit and objective."""

    def __init__(self, run: Run, context: _native.Context, random: Random) -> None:
        self._random = random
        self._num_qubits = run.model.num_qubits
        self.is_star = hub_of(run) != NONE
        self.in_layers = not self.is_star and _is_in_layers(run, context)
        self._time_share = _time_share(run)
        if self.in_layers and run.pricing.counts_natives:
            self._time_share = tuning.TIME_SHARE_IN_LAYERS
        self.usual = tuning.STYLE_IN_LAYERS if self.in_layers else tuning.STYLE_IN_ORDER
        self._choices = tuning.STYLE_CHOICES_IN_LAYERS if self.in_layers else tuning.STYLE_CHOICES
        if self.is_star:
            # Pulled by all of its partners at once, the hub goes nowhere.
            self._choices = self._choices | {"keeps_order": (1,)}

    def varied(self, style: Style, chance: float) -> Style:
        """``style`` with each field drawn anew at the given chance."""
        random, choices = self._random, self._choices.items()
        return style | {
            name: random.choice(each) for name, each in choices if random.random() < chance
        }

    def placing_late(self, style: Style, *, loosely: bool = False) -> Style:
        if loosely:
            return style | {"anchor_pull": min(tuning.ANCHOR_PULLS), "placement_leeway": 0}
        return style | {
            "anchor_pull": self._random.choice(tuning.ANCHOR_PULLS),
            "placement_leeway": self._random.choice(tuning.PLACEMENT_LEEWAYS),
        }

    def for_kernel(self, style: Style, beam_width: int) -> SimpleNamespace:
        scaled = SimpleNamespace(**style)
        width = max(self._num_qubits, tuning.NARROW_CIRCUIT)
        scaled.focus += int(tuning.FOCUS_PER_QUBIT * (width - tuning.NARROW_CIRCUIT))
        scaled.focus = min(scaled.focus, tuning.MOST_FOCUS)
        scaled.convexity *= tuning.NARROW_CIRCUIT / width
        farsight = 1 + tuning.FARSIGHT_PER_DOUBLING * math.log2(beam_width)
        scaled.layer_decay **= 1 / farsight
        scaled.queue_decay **= 1 / farsight
        scaled.lateness_weight *= self._time_share
        return scaled


def placing_first(style: Style) -> Style:
    return style | {"anchor_pull": 0}


def _is_in_layers(run: Run, context: _native.Context) -> bool:
    """Whether many gates at a time are free to run."""
    gates = len(run.gate_qubits)
    return bool(
        context.mean_crowd >= tuning.LAYERED_CROWD
        and gates >= tuning.LAYERED_GATES_PER_QUBIT * run.width * context.height
    )


def _time_share(run: Run) -> float:
    """How much of the cost of a SWAP on the critical path is time."""
    if not run.pricing.duration_weight:
        return 0
    time = run.pricing.duration_weight * max(int(run.model.swap_durations.sum(dtype=float)), 1)
    return time / (time + run.pricing.swap_units * int(run.pricing.edge_prices.sum(dtype=float)))
