"""A switch for each technique, so that ``python -m benchmarks ablate`` can tell which ones pay."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

TECHNIQUES: dict[str, Technique] = {}
SWITCHED_OFF: ContextVar[frozenset[str]] = ContextVar("switched_off", default=frozenset())


@dataclass(frozen=True)
class Technique:
    """Something that a search can do without. Its name is the source of what it finds."""

    name: str
    purpose: str

    def __post_init__(self) -> None:
        TECHNIQUES[self.name] = self

    @property
    def on(self) -> bool:
        return self.name not in SWITCHED_OFF.get()


@contextmanager
def switched_off(*techniques: Technique) -> Iterator[None]:
    """Search without these techniques, in this thread."""
    token = SWITCHED_OFF.set(SWITCHED_OFF.get() | {each.name for each in techniques})
    try:
        yield
    finally:
        SWITCHED_OFF.reset(token)
