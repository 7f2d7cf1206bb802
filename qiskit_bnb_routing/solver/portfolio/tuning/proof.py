"""Tuning of the proof."""

from typing import Final

from ..work import MILLISECOND
from .switches import Technique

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
"""A proof that has been worth the first share of that work gets the second in any case. So does a
narrow one that is past its cones."""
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
