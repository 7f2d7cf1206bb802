"""For code that makes one small object per operation of a circuit."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import TypeVar

Key = TypeVar("Key")
Value = TypeVar("Value")


@contextmanager
def collector_paused() -> Iterator[None]:
    """Those objects form no cycles, and looking for some would take half of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class LazyMapping(Mapping[Key, Value]):
    """Is built on first use, because few callers want it and DAG nodes are large and slow."""

    def __init__(self, build: Callable[[], Mapping[Key, Value]]) -> None:
        self._build = build

    @cached_property
    def _built(self) -> Mapping[Key, Value]:
        return self._build()

    def __getitem__(self, key: Key) -> Value:
        return self._built[key]

    def __iter__(self) -> Iterator[Key]:
        return iter(self._built)

    def __len__(self) -> int:
        return len(self._built)

    def __repr__(self) -> str:
        return repr(self._built)
