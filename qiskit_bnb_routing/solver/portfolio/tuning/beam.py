"""Tuning of the beam."""

from typing import Final

from ..work import MICROSECOND, MILLISECOND, SECOND
from .switches import Technique

# --- The budget of a call ---

SEEDS: Final = Technique("seeds", "Starts from SABRE's routing, where the budget is large.")
STALLING: Final = Technique("stalling", "Stops the beam once wider sweeps find nothing better.")
TIE_BREAK: Final = Technique("tie-break", "Of proven routings, looks for a shorter one.")
QUIET_SITES: Final = Technique("quiet sites", "Moves the result to the sites of least error.")
SHORTENING: Final = Technique("shortening", "Orders commuting gates for a short schedule.")

BUDGET_BY_LEVEL: Final = (SECOND, SECOND, 3 * SECOND, 20 * SECOND)
"""The most that a proof may take, and the beam unless one sweep takes more."""
BEAM_WORK_BY_LEVEL: Final = (
    (400 * MICROSECOND, 330 * MICROSECOND),
    (400 * MICROSECOND, 330 * MICROSECOND),
    (3 * MILLISECOND, 4 * MILLISECOND),
    (150 * MILLISECOND, 50 * MILLISECOND),
)
"""Per qubit and per SWAP. Plain transpile takes about 2 ms and 1.6 ms at level 2."""
SURVEY_SHARE: Final = 1 / 16
"""Of that, what the heuristics get first, to show what they can reach."""
HOPE_BY_LEVEL: Final = (0.25, 0.25, 4, 4)
"""A proof goes on while its forecast is within so many budgets. Forecasts err on both sides."""
LEAST_SWEEPS_BY_LEVEL: Final = (0, 0, 1.5, 4)
"""Beyond the first. A sweep that is cut short yields nothing, so a huge circuit gets this many."""
LEVEL_FOR_SEEDS: Final = 3
"""SABRE takes a third of a call at level 2, and the beam alone matches it."""
EARLY_PROOF_WORK: Final = 30 * MILLISECOND
"""Many small circuits are proven sooner than anything else could route them."""
FIRST_PROOF_SLICE: Final = MILLISECOND
PROOF_SLICES: Final = 8
"""Slices double until the budget holds only this many, so that forecasts are looked at again."""
BEAM_SHARE_OF_PROOF: Final = 1 / 12
"""A good routing prunes the proof, so the beam keeps a small share."""
BOUND_SHARE_OF_BEAM: Final = 1 / 24
"""A bound is worth knowing, but makes no routing better."""
WRITTEN_ORDER_SHARE: Final = 1 / 2
"""Of a caller's limit, the most that a proof for the written order takes from reordering."""
WORK_PER_NODE: Final = 2 * MICROSECOND
"""For guessing when ``node_limit`` will cut in."""
FINISHING_WORK_BY_LEVEL: Final = (MILLISECOND, MILLISECOND, 3 * MILLISECOND, 20 * MILLISECOND)
FINISHING_SHARE: Final = 1 / 48
MOST_FINISHING_WORK: Final = 200 * MILLISECOND
"""The tie-break and each move to quiet sites get a fixed part, and a share of the search."""
MOST_IDLE_SWEEPS: Final = 16
"""If so many in a row need no move, the beam has nothing to try, and counts no node either."""
SECONDS_PER_OPERATION: Final = 3e-6
"""The replay in Python follows the search, and counts towards the time limit."""

# --- The beam ---

ANNEALED_STARTS: Final = Technique("annealed start", "Places qubits that meet often together.")
LATE_PLACEMENT: Final = Technique("late placement", "Places a qubit when its first gate presses.")
PATH_STARTS: Final = Technique("path start", "Lines the qubits up in order of first use.")
SWAP_NETWORKS: Final = Technique("SWAP network", "Runs a dense commuting layer on a line.")
REDOING: Final = Technique("redo", "Sweeps again from an end layout of a good routing.")
WINDOWS: Final = Technique("window", "Keeps one end of a good routing, and searches the rest.")
TURNING: Final = Technique("turning", "Grows the routing of one layer from its middle.")
MIRRORING: Final = Technique("mirroring", "Routes one of repeated layers, and runs it to and fro.")

STYLE_IN_ORDER: Final[dict[str, float]] = {
    "focus": 6,
    "nearness": 0,
    "keeps_order": 1,
    "layer_decay": 0.7,
    "queue_decay": 0.55,
    "leeway_decay": 0.7,
    "crowding": 0.3,
    "convexity": 0.14,
    "concavity": 0,
    "gate_reward": 0.5,
    "swap_penalty": 0.9,
    "tolerance": 0,
    "lateness_weight": 0.8,
    "slack": 1.8,
    "foresight": 0.25,
    "anchor_pull": 0,
    "placement_leeway": 0,
}
"""Where styles start; kernel/beam/style.hpp has the meanings. Fitted on random styles."""
STYLE_IN_LAYERS: Final = STYLE_IN_ORDER | {
    "keeps_order": 0,
    "focus": 48,
    "nearness": 0.3,
    "convexity": 0,
    "concavity": 0.3,
    "gate_reward": 1.2,
    "swap_penalty": 0.7,
}
"""With a wide choice of gates it pays to finish near ones first, and to consider many."""
LAYERED_CROWD: Final = 1.5
LAYERED_GATES_PER_QUBIT: Final = 0.75
"""A circuit starts with that style if its groups are so large, and its layers so full."""
TIME_SHARE_IN_LAYERS: Final = 0.08
"""Layers of equal gate counts differ by half in depth, so a little regard for time is cheap."""
STYLE_CHOICES: Final[dict[str, tuple[float, ...]]] = {
    "focus": (2, 4, 8, 12),
    "layer_decay": (0.55, 0.65, 0.75, 0.85),
    "queue_decay": (0.42, 0.52, 0.6, 0.72),
    "tolerance": (0, 0, 9),
    "keeps_order": (0, 0, 1),
    "crowding": (0, 0.3, 0.6),
    "leeway_decay": (0, 0.3, 1, 3),
    "convexity": (0.03, 0.1, 0.16, 0.25),
    "gate_reward": (0.1, 0.3, 0.5, 0.8, 2),
    "swap_penalty": (0.7, 1, 1.4, 2),
    "lateness_weight": (0.4, 0.6, 0.9, 1.3),
    "slack": (1.2, 1.8, 2.7),
    "foresight": (0, 0.25, 0.5, 1),
}
STYLE_CHOICES_IN_LAYERS: Final = STYLE_CHOICES | {
    "keeps_order": (0, 0, 0, 0, 0, 1),
    "focus": (16, 32, 64),
    "convexity": (0, 0, 0.03),
    "concavity": (0.1, 0.2, 0.4, 0.8),
    "gate_reward": (0.5, 1, 2),
    "swap_penalty": (0.4, 0.7, 1, 1.4),
}
NARROW_CIRCUIT: Final = 32
"""A circuit with more qubits has more gates next in line, and they span more hops."""
FARSIGHT_PER_DOUBLING: Final = 0.08
"""A wider beam can act on gates that are further off, so their weights fall more slowly."""
FOCUS_PER_QUBIT: Final = 0.25
MOST_FOCUS: Final = 64
"""Each gate in focus costs time, and beyond this gains none."""
FRESH_VARIATION: Final = 0.5
"""The chance that a new lineage draws each field of its style anew..."""
INHERITED_VARIATION: Final = 0.2
"""...and that one with a parent does."""

FEWEST_SWEEPS: Final = 2
"""In the last stage, which has one more each time that the grant is four times as large."""
MOST_STAGES: Final = 4
WIDENING: Final = 4
"""Each stage of a grant has up to this many times fewer sweeps than the last, as much wider."""
MOST_WIDTH: Final = 2**14
"""Beyond this, several sweeps do better than one wider."""
SWEEPS_FOR_LANES: Final = (8, 400, 20_000)
"""Sweeps of width 1 that a grant must pay for, before each doubling of those run side by side."""
WIDTH_OVERHEAD: Final = 1.5
"""A sweep takes as long as if it were this much wider, as each level has work of its own."""
LEARNING_RATE: Final = 0.3
"""How far each sweep moves the estimate of what the next will take."""
USABLE_SHARE: Final = 0.8
"""Of what is left of a grant, as a sweep may well take longer than estimated."""
MOST_NARROWING: Final = 8
"""Narrower sweeps than this would not beat the stage's own, even if they ended in time."""
STALLED_SHARE: Final = {True: 0.3, False: 0.7}
STALLING_AGREEMENT: Final = 3
"""The beam stops if that share of its grant brings nothing, by whether this many lineages end
alike. Where they do not, wider sweeps may still gain."""
LEAST_BEAM_SHARE: Final = 0.5
"""Of a grant, however much the search for a layout took."""
ANNEALED_ROUTING_SHARE: Final = 1 / 8
"""Of the beam's work, what is kept back for annealing its best routing."""
MOST_LINEAGES: Final = 64
"""Parents are drawn from the best few, so more would never be picked."""
STARTS_FOR_A_WIDTH: Final = 4
"""New layouts that ``beam_width`` is tried on."""
EXPLORATION_BY_STAGE: Final = (0.55, 0.07)
"""The chance of a new lineage in the first stage, and in later ones."""
IMITATION_BY_STAGE: Final = (0.55, 1)
"""The chance that it takes after a good routing."""
WINDOW_CHANCE: Final = 0.7
WINDOW_CHANCE_IF_FIXED: Final = 0.8
"""From a fixed layout there is little else to vary."""
SHORTEST_WINDOW: Final = 0.06
MOST_WINDOW_WIDENING: Final = 2
"""A short window affords a wider beam, but several of them gain more than one very wide."""
TURNING_CHANCE: Final = 0.6
TURNING_POINT: Final = (0.25, 0.6)
"""The share of a first sweep that the second keeps, on the other side of the start."""
KEPT_STRETCH: Final = (0.2, 1)
"""Of a turned route. With less, the sweep is as good as a new start."""
PATH_CHANCE: Final = 0.15
"""Paths win on few circuits, but clearly, and imitation then draws more of them."""
PATH_SHARES: Final = (1, 1, 0.9, 0.8)
"""The share of the qubits on the path itself. The others hang beside it."""
PATH_TRIES: Final = 8
"""Enough to find a path through two thirds of a heavy-hex."""
LATE_PLACEMENT_CHANCE: Final = (0.25, 0.03)
"""In the written order, and where many gates commute, so that all qubits are needed at once."""
ANCHOR_PULLS: Final = (0.005, 0.02, 0.05, 0.15)
PLACEMENT_LEEWAYS: Final = (0, 0, 1, 3)
"""Chains of Toffoli gates want weak anchors and no leeway; other circuits hardly mind."""
ANNEALING_DECAYS: Final = (0.92, 0.97, 1, 1)
"""A long memory wins, as a sweep mends what is wrong nearby but not what is wrong overall."""
ANNEALING_CONCAVITIES: Final = (-0.05, -0.05, 0, 0, 0.2)
"""Concave energies win on some circuits that nearly fit, and lose on most others."""
HEATS: Final = (0.07, 0.1, 0.15)
"""Cooler, and a wide layout freezes before its arrangement is right."""
GENTLE_HEAT: Final = 0.03
REANNEALING_CHANCE: Final = 0.3
"""Some redone routings start from a layout that is shaken, but not melted."""
ANNEALING_SHARE: Final = 0.6
"""Of the work of one sweep."""
THOROUGH_ANNEALING: Final = (3 * MICROSECOND, 10 * MICROSECOND, 30 * MICROSECOND)
"""Times the square of the qubits, for a circuit with at most SHALLOW_DEPTH gates on each."""
MOST_ANNEALING: Final = 100 * MICROSECOND
"""Likewise. More than this finds no better layout, however large the grant."""
SHALLOW_DEPTH: Final = 6
MOST_ANNEALING_SHARE: Final = 0.1
"""Of a grant, for one start."""
FIRST_ANNEALING_WORK: Final = 15 * MICROSECOND
"""Per qubit. A rough layout already halves the first sweep."""
MOST_FIRST_ANNEALING: Final = 50 * MILLISECOND
"""It comes before any grant, so it must stay small on a huge device."""
NETWORK_DENSITY: Final = 0.3
"""The share of all pairs from which a network can win. It swaps pairs without a gate too."""
NETWORK_SHARE: Final = 1 / 40
MOST_NETWORK_WORK: Final = 20 * MILLISECOND
"""For ordering the qubits on the line, which cannot be interrupted."""
MIRRORED_SHARE: Final = 0.9
"""Of a grant. The whole circuit keeps some, as a fixed layout or few gates can favour it."""
FULLNESS_OF_LAYERS: Final = 0.7
"""Layers count as repeats if they hold this share of the gates of their union."""
ERROR_FLATTENING: Final = {True: 1, False: 12}
"""Median errors added to each edge's own, by whether error is the objective. A beam that follows
raw rates takes detours and ends with more error. Under "gates" they only break ties."""
WORTH_MOVING: Final = 1.15
"""A routing within this factor of the best may overtake it on cheaper sites."""
MOST_TIES: Final = 3
"""Routings of the best value that are each moved to quiet sites."""

# What the beam's Python takes.
WORK_PER_JOB: Final = 60 * MICROSECOND
WORK_PER_PATH_SITE: Final = 3 * MICROSECOND
WORK_PER_MIRRORED_STEP: Final = MICROSECOND // 2
WORK_PER_LEVEL: Final = (MICROSECOND, 20)
"""A guess at a level of width 1, until one is measured: a fixed part and a part per qubit."""
