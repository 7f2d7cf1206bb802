"""Every number that steers the search, with its reason, and a switch for each technique."""

from typing import Final, NamedTuple

from .switches import Technique
from .work import MICROSECOND, MILLISECOND, SECOND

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
FIRST_ROUTING_SHARE: Final = 1 / 4
"""Of a caller's limit, the most that goes to matching level 1, before proofs and drafts."""
HOPE_BY_LEVEL: Final = (0.25, 0.25, 4, 4)
"""A proof goes on while its forecast is within so many budgets. Forecasts err on both sides."""
LEAST_SWEEPS_BY_LEVEL: Final = (0, 0, 1.5, 4)
"""Beyond the first. A sweep that is cut short yields nothing, so a huge circuit gets this many."""
AMPLE_LEVEL: Final = 3
"""From here on SABRE's routing is a start. It takes a third of a call at level 2."""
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
STAR_WALKS: Final = Technique("star walk", "Lays the partners of a hub along its way.")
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
STAR_CHANCE: Final = 0.4
MOST_WALKS: Final = 24
MOST_WALKED_SITES: Final = 4000
"""A hub's SWAPs are the steps of its walk. Drawing one is quick, but cannot be interrupted."""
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
WORK_PER_WALK_SITE: Final = 8 * MICROSECOND
WORK_PER_MIRRORED_STEP: Final = MICROSECOND // 2
WORK_PER_LEVEL: Final = (MICROSECOND, 20)
"""A guess at a level of width 1, until one is measured: a fixed part and a part per qubit."""

# --- Layouts that need no SWAP ---

PERFECT_LAYOUT: Final = Technique("perfect layout", "Looks for a layout that needs no SWAP.")

MATCHING_WORK_BY_LEVEL: Final = (5 * MILLISECOND, 5 * MILLISECOND, 300 * MILLISECOND, 2 * SECOND)
"""Nearly all patterns are settled in a millisecond. On the rest, Qiskit's own search takes more."""
MATCHING_SHARE: Final = 1 / 8
"""Of a time limit at first, and of each grant after that, while the question is open."""
MATCH_POLISH_WORK: Final = 10 * MILLISECOND
"""For a match of lower value, where the objective tells sites apart."""

# --- Circuits that nearly fit ---

DRAFTS: Final = Technique("drafts", "Grows layouts and anneals their routings, in turn.")
ANNEALED_ROUTINGS: Final = Technique("annealed routing", "Anneals the best routing as a whole.")


class AnnealingPhase(NamedTuple):
    passes: int
    """Moves per gate, at least."""
    temperatures: tuple[float, float]
    stiffnesses: tuple[float, float]
    """What a gate pays for each hop too many. All are in SWAPs, from the first to the last."""


DRAFTING: Final = (
    AnnealingPhase(12, (0.19, 0.08), (0.38, 0.38)),
    AnnealingPhase(12, (0.2, 0.08), (0.7, 0.7)),
    AnnealingPhase(12, (0.19, 0.08), (0.3, 0.3)),
)
"""Taken in turn. A SWAP must serve three or four gates, as more SWAPs would hide a wrong layout; or
two, as the softer drafts lose hold of qubits that have few gates."""
HARDENING: Final = AnnealingPhase(40, (0.2, 0.08), (0.55, 1.4))
"""Above these temperatures a good layout melts."""
REANNEALING: Final = AnnealingPhase(20, (0.17, 0.07), (0.8, 1.2))
"""Stiff enough to keep most of a finished routing."""
FREEZING: Final = AnnealingPhase(4, (0.08, 0.03), (1.3, 2.2))
"""A hop now costs more than a SWAP there and back, so hardly a gate stays off its coupler."""
MOST_ANNEALING_PASSES: Final = 1000
"""Beyond this, another try gains more than a longer one."""
HARDENING_SHARE: Final = 1 / 16
"""Of the work on drafts so far, so that later ones cool more slowly."""
ANNEALING_MOVE_WORK: Final = (280, 26)
"""What one move takes: a fixed part, and a part for each gate on a qubit."""

MOST_FORCED_SWAPS_PER_GATE: Final = 0.16
"""If the degrees alone force more, the circuit is dense and annealing never beats the beam."""
DRAFT_SHARES: Final = ((0.7, 0.25), (0.12, 1.2))
"""Shares of the heuristics' work, each for drafts that lead with at most so many SWAPs a gate."""
DRAFT_TRIAL_SHARES: Final = (0.08, 0.6)
"""The least share, by default and under a caller's limit or at level 3. A beam gains little from
so much work, while the right layout often turns up only after many drafts."""
DRAFT_LEAD: Final = 1.15
"""Drafts still lead while their routing adds at most this times what the best one adds."""
LEAST_DRAFT_PASSES: Final = 100
"""About what the first routing takes. With less, only the layout is grown, for the beam."""
DRAFTS_KEPT: Final = 3
"""For each stiffness, since energies compare only within one."""
REGROWTH_CHANCE: Final = 0.5
"""A kept draft may mend its last faults; one that is turned or folded needs a new start."""
REGROWTH_PATIENCE: Final = 3
LEAST_DRAFT_GAIN: Final = 0.5
"""A draft is grown again until so many tries have gained less than this, which is noise."""
DRAFT_MARGIN: Final = 1.05
"""Energy foretells SWAPs only roughly, so drafts this close to the best are finished too."""
GROWTH_WIDTHS: Final = (24, 2000)
WORK_PER_GROWTH_WIDTH: Final = 70 * MICROSECOND
"""Many narrow growths beat a few wide ones, so the width rises by one per this much per qubit."""
GROWTH_WORK_PER_QUBIT: Final = 40 * MICROSECOND
"""What the narrowest growth takes."""
GROWTH_POWERS: Final = (0.3, 1, 1, 1.5)
"""A low power lets a few gates lie far apart, and a high one keeps the shape of a lattice."""

# --- Bounds ---

DEGREES: Final = Technique("degrees", "Counts the SWAPs that the device's degrees force.")
SEGMENTS: Final = Technique("segments", "Adds up the optima of short parts of a long circuit.")
REWIRING: Final = Technique("rewiring", "Proves few moves on wide circuits, placing nothing.")

REWIRED_WIDTHS: Final = (10, 200)
"""Placing narrower circuits is quicker. Memory grows with the cube of the width."""
SPARSE_GATES_PER_QUBIT: Final = 2.5
"""Up to this, most gates meet a new qubit, which has too many places for the exact search."""
MOST_REWIRED_MOVES: Final = (4, 6)
"""For other circuits, and for sparse ones. Beyond, the exact search gets further."""
REWIRING_SHARES: Final = (0.5, 0.85)
"""Likewise. The rest of a slice solves cones, which prune it."""
REWIRING_SHARE_OF_GATES: Final = 0.25
LEAST_REWIRING_GROWTH: Final = 8
"""Each further move multiplies the work by about this on a heavy-hex, and by more elsewhere."""
BUDGET_PER_REWIRED_MOVE: Final = 40
"""With a time limit, a step that settles nothing may take a tenth of it, as hope is fourfold."""
WORK_BEFORE_LATTICE: Final = 3 * MILLISECOND
"""Many proofs end sooner than a torus is built."""

SEGMENT_WIDTHS: Final = (5, 7, 9)
"""Narrow segments give a bound soonest, and nine qubits is the most that milliseconds solve."""
SEGMENT_GATES_PER_QUBIT: Final = 12
MOST_GATES_AS_ONE_SEGMENT: Final = 60
"""Longer segments lose less at their anchors, but are no longer solved."""
MOST_WORK_PER_SEGMENT: Final = 10 * MILLISECOND
"""One hard segment must not starve the rest of the chain."""
MOST_SUCCESSORS_PER_QUBIT: Final = 6
"""All pairs of two large groups would be quadratic, and no segment could hold them."""
SEGMENT_WORK_PER_GATE: Final = 3 * MICROSECOND
SEGMENT_WORK_PER_VISIT: Final = 3 * MICROSECOND
SEGMENT_SETUP_WORK: Final = 200 * MICROSECOND
"""What the Python takes to read a gate, to try it for a segment, and to set up a search."""

# --- The proof ---

EXACT_SEARCH: Final = Technique("exact search", "Branches and bounds, best first.")
CONES: Final = Technique("cones", "Bounds the rest of a circuit by the optima of its ends.")
LEARNING: Final = Technique("learning", "Passes bounds on states from each cone to the next.")
LANE_SEARCH: Final = Technique("lane search", "Keeps the times of up to eight sites in a register.")
SYMMETRIES: Final = Technique("symmetries", "Searches one of each set of symmetric layouts.")
TORUS: Final = Technique("torus", "Bounds a large lattice by a torus, where all places are alike.")
FLOOD: Final = Technique("flood", "Searches all layouts of a small device, breadth first.")

MOST_PROOF_TASKS: Final = 60_000
"""Gates and barriers. With more, building the search's tables keeps a time limit waiting."""
MOST_GROUPED_PROOF_TASKS: Final = 2_000
"""With groups, every node has a flag for each task."""
MOST_WORK_PER_NODE: Final = 4_000_000
"""One node tries each ready gate on each arc, and must not keep Ctrl-C waiting."""

MOST_SYMMETRIES: Final = 48
"""Every node is compared under each symmetry, so many cost more than they save."""
MOST_SITES_FOR_SYMMETRY: Final = 400
SYMMETRY_MATCHING_CALLS: Final = 20_000
"""With this and the limit on sites, looking for symmetries takes a few milliseconds."""

WORK_BEFORE_TORUS: Final = 6 * MILLISECOND
"""Building a torus takes about as long."""
WIDTH_FOR_TORUS_AT_ONCE: Final = 7
"""Wider circuits are hardly ever proven on a large device before that."""
FEWEST_SITES_FOR_TORUS: Final = 24
"""A smaller device has fewer first placements than a torus has sites for the later ones."""
MOST_TORUS_SITES: Final = 700
"""The table of a torus's symmetries grows with the square of its sites."""
TORUS_MATCHING_WORK: Final = 10_000_000
"""A device of the right lattice is found in the torus with far less."""
TORUS_RELOCATION_WORK: Final = (20 * MILLISECOND, 100 * MILLISECOND)
"""For finding the torus's routing a place on the device, and then the best one."""

CONE_SHARE_OF_FLOOD: Final = 1 / 16
"""The cones that come first often settle it, and otherwise shorten the flood."""

WIDE_FOR_PROOF: Final = 12
"""From this many qubits on, only sparse circuits in their written order are ever proven."""
MANY_FORCED_SWAPS: Final = 9
"""A wide circuit is not sparse if it is known to need this many SWAPs."""
FEW_MOVES: Final = 10
"""If moves are all that counts, this many are often proven at any width, with little warning."""
NEARLY_PROVEN_MOVES: Final = 2
"""A gap of this many moves may close at any moment."""
WIDE_PROOF_TRIAL: Final = 2 * MILLISECOND
"""A wide circuit is judged after this much. The cones of a hopeless one are dear from the start."""
LEAST_PROOF_TRIAL: Final = 30 * MILLISECOND
PROOF_TRIAL_SHARE: Final = 1 / 64
"""Of the work that it may take, a narrow circuit in its written order always gets this much. Its
best routing is still poor at first, and its cones give a good bound even without a proof."""
COMMITTED_SHARES: Final = (1 / 32, 1 / 8)
"""A proof that has been worth the first share of that work gets the second, unless it is wide and
lacks many moves. So does a narrow one that is past its cones."""
CHEAP_CONES_WORK: Final = 30 * MILLISECOND
"""Cones that should take no more than this are finished. They often close the gap by themselves."""
LEAST_EXPLAINED_SHARE: Final = 1 / 2
"""Of one move. A bound that has yet to rise at all is taken to be this far on."""
GROWTH_POWER_BY_WIDTH: Final = ((6, 7, 8, 10, 12), (1, 2, 2.75, 4.5, 8))
"""Widths, and the power of the explained share by which the work has grown at each."""
FOREST_GROWTH_POWER: Final = 3
"""Without cycles, few qubits wait for each other at once, however many there are."""
BRANCHING_PER_QUBIT: Final = 0.3
"""One more move multiplies the nodes by about this times the qubits, or more."""
