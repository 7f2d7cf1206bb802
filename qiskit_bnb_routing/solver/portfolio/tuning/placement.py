"""Tuning of the placement."""

from typing import Final

from ..work import MICROSECOND, MILLISECOND
from .switches import Technique

PERFECT_LAYOUT: Final = Technique("perfect layout", "Looks for a layout that needs no SWAP.")
DEGREES: Final = Technique("degrees", "Counts the SWAPs that the device's degrees force.")
SEGMENTS: Final = Technique("segments", "Adds up the optima of short parts of a long circuit.")
REWIRING: Final = Technique("rewiring", "Proves few SWAPs on wide circuits, placing nothing.")

# Narrow segments give a bound soonest, and nine qubits is the most that is solved in milliseconds.
SEGMENT_WIDTHS: Final = (5, 7, 9)
# Longer segments lose less at their anchors, but are no longer solved.
SEGMENT_GATES_PER_QUBIT: Final = 12
MOST_GATES_AS_ONE_SEGMENT: Final = 60
# One hard segment must not starve the rest of the chain.
MOST_WORK_PER_SEGMENT: Final = 10 * MILLISECOND
# All pairs of two large groups would be quadratic, and no segment could hold them.
MOST_SUCCESSORS_PER_QUBIT: Final = 6
# What the Python takes: to read a gate, to try it for a segment, and to set up a search.
SEGMENT_WORK_PER_GATE: Final = 3 * MICROSECOND
SEGMENT_WORK_PER_VISIT: Final = 3 * MICROSECOND
SEGMENT_SETUP_WORK: Final = 200 * MICROSECOND
