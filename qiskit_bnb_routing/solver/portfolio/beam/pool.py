"""The best routings that the beam has found, kept as parents of its next tries."""

from __future__ import annotations

from collections.abc import Iterator
from random import Random
from typing import NamedTuple

from ....kernel import _native
from .. import tuning
from ..switches import Technique
from .style import Style


class Lineage(NamedTuple):
    """The start that a routing descends from."""

    number: int
    start: Technique | None


class Origin(NamedTuple):
    lineage: Lineage
    tactic: str


class Find(NamedTuple):
    """A routing and the style that found it."""

    lineage: Lineage
    value: int
    route: _native.Route
    style: Style


class Pool:
    """Holds one find per lineage, so that the offspring of one good start cannot crowd out all."""

    def __init__(self) -> None:
        self._finds: list[Find] = []

    def __len__(self) -> int:
        return len(self._finds)

    def __iter__(self) -> Iterator[Find]:
        return iter(self._finds)

    def add(self, find: Find) -> None:
        """Keep ``find`` unless its lineage has a better one. A tie goes to the newer."""
        if any(old.lineage == find.lineage and old.value < find.value for old in self._finds):
            return
        others = [old for old in self._finds if old.lineage != find.lineage]
        self._finds = sorted([find, *others], key=lambda each: each.value)[: tuning.MOST_LINEAGES]

    def pick(self, random: Random, among: float) -> Find:
        """One of about the best ``among``, the better the likelier."""
        rank = int(among * random.random() * random.random())
        return self._finds[rank % len(self._finds)]
