"""Tuning of the proof."""

from typing import Final

from .switches import Technique

TORUS: Final = Technique("torus", "Bounds a large lattice by a torus, where all places are alike.")
FLOOD: Final = Technique("flood", "Searches all layouts of a small device, breadth first.")
