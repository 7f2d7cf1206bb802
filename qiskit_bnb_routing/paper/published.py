"""The paper's results, by graph and objective. Its "depth" objective is our "duration"."""

from __future__ import annotations

from typing import Final, NamedTuple


class Deviation(NamedTuple):
    """How far layered optima lie above free ones."""

    instances: int
    solved: int
    equal: int
    rmd: float | None
    """The mean of (layered - free) / layered over the solved instances, in percent."""
    rmd_unequal: float | None
    """The same over those whose optima differ."""


class HeavyOutput(NamedTuple):
    """Mean heavy-output probabilities, in percent."""

    free: float
    layered: float


DEVIATIONS: Final = {
    ("line", "duration"): Deviation(900, 900, 679, 0.48, 1.96),
    ("line", "swaps"): Deviation(900, 892, 604, 4.05, 12.53),
    ("grid", "duration"): Deviation(600, 595, 554, 0.09, 1.26),
    ("grid", "swaps"): Deviation(600, 530, 430, 3.92, 20.75),
    ("y", "duration"): Deviation(900, 815, 152, 6.38, 7.85),
    ("y", "swaps"): Deviation(900, 811, 59, 30.79, 33.21),
}

HEAVY_OUTPUTS: Final = {
    ("line", "duration"): HeavyOutput(64.13, 64.02),
    ("line", "swaps"): HeavyOutput(64.61, 64.42),
    ("grid", "duration"): HeavyOutput(69.06, 68.92),
    ("grid", "swaps"): HeavyOutput(69.78, 69.84),
    ("y", "duration"): HeavyOutput(70.04, 69.41),
    ("y", "swaps"): HeavyOutput(70.02, 69.81),
}

GRAPH_NAMES: Final = {"line": "Linear", "grid": "Grid", "y": "Y"}
OBJECTIVES: Final = ("duration", "swaps")
SECONDS_PER_SOLVE: Final = 500.0
SHOTS: Final = 1024
