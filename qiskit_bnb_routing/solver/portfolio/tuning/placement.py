"""Tuning of the placement."""

from typing import Final

from .switches import Technique

PERFECT_LAYOUT: Final = Technique("perfect layout", "Looks for a layout that needs no SWAP.")
DEGREES: Final = Technique("degrees", "Counts the SWAPs that the device's degrees force.")
SEGMENTS: Final = Technique("segments", "Adds up the optima of short parts of a long circuit.")
REWIRING: Final = Technique("rewiring", "Proves few SWAPs on wide circuits, placing nothing.")
