"""Tuning of the beam."""

from typing import Final

from .switches import Technique

SEEDS: Final = Technique("seeds", "Starts from SABRE's routing.")
