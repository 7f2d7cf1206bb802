"""The keywords that ``solve``, ``configure`` and the passes share, checked in one place."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from difflib import get_close_matches
from typing import Any, Final

import numpy as np

from .quantities import amount, whole

OBJECTIVES: Final = ("auto", "swaps", "duration", "gates", "error")
TIMINGS: Final = ("exact", "paper")
ENGINES: Final = ("native", "python")
DEFAULT_MEMORY_LIMIT: Final = 2 * 2**30

_UNREACHABLE_COUNT: Final = 2**62
_MAX_BEAM_WIDTH: Final = 2**24
_MAX_THREADS: Final = 1024

Progress = Callable[[float, float, int], object]


@dataclass(frozen=True)
class Weighted:
    """The objective ``duration * makespan + swaps * SWAP count``.

    The makespan is in the problem's unit of time, which is seconds for a Target.
    """

    duration: float
    swaps: float

    def __post_init__(self) -> None:
        weights = [amount(f"the {name} weight", getattr(self, name)) for name in vars(self)]
        if not any(weights):
            raise ValueError("Weighted needs a duration weight or a swaps weight above zero")


class CustomEngine:
    """The base of ``PythonEngine``, which the options must recognise and cannot import."""


@dataclass(frozen=True)
class Options:
    """How to search. docs/options.md describes each field."""

    objective: str | Weighted = "auto"
    layered: bool = False
    time_limit: float | None = None
    node_limit: int | None = None
    memory_limit: int = DEFAULT_MEMORY_LIMIT
    require_optimal: bool = False
    beam_width: int | None = None
    durations: Mapping[str, float] | None = None
    timing: str = "exact"
    engine: str | CustomEngine = "native"
    seed: int | None = None
    threads: int | None = None
    progress: Progress | None = None
    commute: bool | str = "auto"
    bridges: bool = False

    @classmethod
    def from_keywords(cls, **keywords: Any) -> Options:
        """Check the keywords, refusing unknown names with the nearest known one."""
        for name in keywords:
            if name not in _NAMES:
                raise TypeError(f"unknown option {name!r}; {_suggest(name, _NAMES)}")
        return cls(**keywords)

    def __post_init__(self) -> None:
        for name, check in _CHECKS.items():
            object.__setattr__(self, name, check(name, getattr(self, name)))
        if self.beam_width is not None and self.engine != "native":
            raise ValueError('beam_width needs engine="native"')

    def thread_count(self) -> int:
        """The threads to use now: one inside Qiskit's worker processes, unless forced."""
        if _is_set("QISKIT_IN_PARALLEL") and not _is_set("QISKIT_FORCE_THREADS"):
            return 1
        if self.threads is not None:
            return self.threads
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1


def _is_set(variable: str) -> bool:
    return os.environ.get(variable, "").upper() == "TRUE"


def _suggest(word: str, known: tuple[str, ...]) -> str:
    if close := get_close_matches(word.lower(), known, n=1):
        return f"did you mean {close[0]!r}?"
    return "choose from " + ", ".join(map(repr, known))


def _choice(name: str, value: object, known: tuple[str, ...]) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{name} must be one of {', '.join(map(repr, known))}, not {value!r}")
    if value not in known:
        raise ValueError(f"unknown {name} {value!r}; {_suggest(value, known)}")
    return value


def _objective(name: str, value: object) -> str | Weighted:
    return value if isinstance(value, Weighted) else _choice(name, value, OBJECTIVES)


def _engine(name: str, value: object) -> str | CustomEngine:
    return value if isinstance(value, CustomEngine) else _choice(name, value, ENGINES)


def _flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def _commute(name: str, value: object) -> bool | str:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, str) and value == "auto":
        return value
    fault = ValueError if isinstance(value, str) else TypeError
    raise fault(f"{name} must be True, False or 'auto', not {value!r}")


def _memory_limit(name: str, value: object) -> int:
    if value is None:
        return DEFAULT_MEMORY_LIMIT
    return min(whole(name, value, least=1), _UNREACHABLE_COUNT)


def _durations(name: str, value: object) -> dict[str, float]:
    if not isinstance(value, Mapping) or not all(isinstance(gate, str) for gate in value):
        raise TypeError(f"{name} must map gate names to durations, not {value!r}")
    return {gate: amount(f"{name}[{gate!r}]", duration) for gate, duration in value.items()}


def _callable(name: str, value: object) -> object:
    if not callable(value):
        raise TypeError(f"{name} must be callable, not {value!r}")
    return value


_Check = Callable[[str, object], object]


def _optional(check: _Check) -> _Check:
    return lambda name, value: None if value is None else check(name, value)


_NAMES: Final = tuple(field.name for field in fields(Options))
_CHECKS: Final[dict[str, _Check]] = {
    "objective": _objective,
    "layered": _flag,
    "time_limit": _optional(lambda name, value: float(min(amount(name, value), 1e18))),
    "node_limit": _optional(lambda name, value: min(whole(name, value), _UNREACHABLE_COUNT)),
    "memory_limit": _memory_limit,
    "require_optimal": _flag,
    "beam_width": _optional(lambda name, value: whole(name, value, least=1, most=_MAX_BEAM_WIDTH)),
    "durations": _optional(_durations),
    "timing": lambda name, value: _choice(name, value, TIMINGS),
    "engine": _engine,
    "seed": _optional(lambda name, value: whole(name, value, most=2**64 - 1)),
    "threads": _optional(lambda name, value: whole(name, value, least=1, most=_MAX_THREADS)),
    "progress": _optional(_callable),
    "commute": _commute,
    "bridges": _flag,
}
