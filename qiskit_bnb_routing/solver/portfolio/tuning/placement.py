"""Tuning of the placement, and of the bounds that need no exact search of the whole circuit."""

from typing import Final, NamedTuple

from ..work import MICROSECOND, MILLISECOND, SECOND
from .switches import Technique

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
)
"""Taken in turn. A SWAP must serve three gates, as more SWAPs would hide a wrong layout; or two,
as the softer drafts lose hold of qubits that have few gates."""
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
DRAFT_TRIAL_SHARE: Final = 0.08
"""The share until they have shown that."""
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
