"""Routings found before, so that circuits which differ only in their angles are searched once."""

from __future__ import annotations

import hashlib
import logging
import time
from collections.abc import Callable, Hashable
from dataclasses import fields, replace
from typing import Final

import numpy as np

from ..model.model import Plan
from .memory import Memory
from .portfolio.switches import SWITCHED_OFF
from .task import Outcome, Task

_log = logging.getLogger("qiskit_bnb_routing.search")

_BYTES: Final = 64 * 2**20
_LEAST_BYTES_PER_ENTRY: Final = _BYTES // 256
"""A key keeps its device alive, so small routings must not be kept without number."""

_outcomes: Final[Memory[Outcome]] = Memory(_BYTES)


def recalled(task: Task, seeds_identity: Hashable, search: Callable[[Task], Outcome]) -> Outcome:
    """What ``search`` gives for ``task``, from memory if it is certain to give the same again."""
    options = task.options
    # A caller who watches the search may also stop it, and a custom engine may do anything.
    if options.progress is not None or not isinstance(options.engine, str):
        return search(task)
    key = (
        _digest(task),
        replace(options, durations=None, threads=options.thread_count()),
        task.level,
        SWITCHED_OFF.get(),
        seeds_identity,
    )
    if (outcome := _outcomes.get(key)) is not None:
        _log.debug("the routing is remembered from an earlier search")
        return outcome
    outcome = search(task)
    # Phases plan by the time that is left, so a limit can cut in well before it is reached.
    if options.time_limit is None or time.perf_counter() - task.started < options.time_limit / 2:
        plan = Plan(outcome.plan.initial_layout.copy(), outcome.plan.steps.copy())
        size = max(plan.steps.nbytes, _LEAST_BYTES_PER_ENTRY)
        if outcome.stopped_by not in ("time_limit", "interrupt"):
            _outcomes.put(key, replace(outcome, plan=plan), size)
    return outcome


def _forget() -> None:
    """For benchmarks and tests, which need every call to search."""
    _outcomes.clear()


def _digest(task: Task) -> bytes:
    digest = hashlib.blake2b()
    for value in (task.start, *(getattr(task.model, field.name) for field in fields(task.model))):
        if isinstance(value, np.ndarray):
            digest.update(f"{value.dtype.str}{value.shape}".encode())
            digest.update(value.tobytes())
        else:
            digest.update(f"{value!r};".encode())
    return digest.digest()
