"""How long each operation takes at each place: given, listed in the Target, or estimated."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from typing import Final

import numpy as np
from qiskit.circuit import CONTROL_FLOW_OP_NAMES
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.utils import apply_prefix

from ..model.model import Kind, Ticks
from ..model.quantities import exact
from .hardware import Floats, Hardware, Pair, lower_median
from .natives import CX_LIKE
from .operations import Body, Operation, interacts, wires_of

PAPER_ONE_QUBIT: Final = 1.0
PAPER_TWO_QUBIT: Final = 4.0
PAPER_SWAP: Final = 15.0

_NO_PULSE: Final = frozenset({"rz", "p", "u1", "z", "s", "sdg", "t", "tdg"})
_ONE_PULSE: Final = frozenset({"h", "sx", "sxdg", "x", "y", "u2", "id"})
_SYMMETRIC: Final = frozenset({"cz", "cp", "swap", "iswap", "rxx", "ryy", "rzz"})
_OTHER_NAMES: Final = frozenset({"unitary", "barrier", *CONTROL_FLOW_OP_NAMES})
_MAX_TICKS: Final = 2**40
"""The longest operation, in ticks. Durations that would need a finer tick are rounded."""
_ROUNDED_DIGITS: Final = 6


@dataclass(frozen=True, eq=False)
class Times:
    """A duration for each arc or each qubit of the hardware, or one for all places."""

    values: Floats

    @cached_property
    def typical(self) -> float:
        return lower_median(self.values)


class Timing:
    """The durations on one device. Operations that take the same time share one ``Times``."""

    def __init__(self, hardware: Hardware, durations: Mapping[str, float] | None) -> None:
        self.hardware = hardware
        self.given = dict(durations or {})
        self._dt: float | None = None if hardware.target is None else hardware.target.dt
        self._known: dict[Hashable, Times] = {}
        self._by_name: dict[tuple[str, int, int], Times] = {}

    def warn_of_slips(self, operations: Iterable[Operation]) -> None:
        """Point out given durations that name no gate, or that seem to be in the wrong unit."""
        if not self.given:
            return
        names = {*get_standard_gate_name_mapping(), *(operation.name for operation in operations)}
        unknown = [name for name in self.given if name not in names | _OTHER_NAMES]
        if unknown := [name for name in unknown if not self.hardware.lists(name)]:
            warnings.warn(f"durations names no known gate: {unknown}", stacklevel=2)
        if self.is_calibrated and max(self.given.values()) >= 1:
            warnings.warn(
                "durations has a value of 1 or more, but the Target's times, which it joins, are "
                "in seconds",
                stacklevel=2,
            )

    def of(self, operation: Operation) -> Times:
        """By arc for a two-qubit gate, and otherwise by the place of the first qubit."""
        if len(operation.members) > 1 or operation.resynthesised:
            return self.of_natives(operation.natives)
        key = (operation.name, len(operation.qubits), operation.natives)
        if (times := self._by_name.get(key)) is not None:
            return times
        if operation.name not in self.given:
            if operation.bodies:
                return self.constant(max(map(self._longest_path, operation.bodies)))
            if operation.name == "delay":
                return self.constant(self._delay(operation))
        times = self._by_name[key] = Times(np.atleast_1d(self._lookup(operation)))
        return times

    def of_natives(self, count: int) -> Times:
        """A synthesised block of ``count`` native gates."""
        return self._shared(("natives", count), lambda: self._estimate(count))

    def constant(self, duration: float) -> Times:
        return self._shared(duration, lambda: duration)

    def _shared(self, key: Hashable, values: Callable[[], Floats | float]) -> Times:
        if key not in self._known:
            self._known[key] = Times(np.atleast_1d(values()))
        return self._known[key]

    @cached_property
    def swap(self) -> Times:
        """By arc."""
        if "swap" in self.given:
            return self.constant(float(self.given["swap"]))
        if not self.is_calibrated:
            return self.constant(3 * self._given_entangler if self._given_entangler else PAPER_SWAP)
        forward = self._listed_by_arc("cx")
        from_cx = 2 * forward + _reversed(forward)
        from_any = 3 * (self._entangler + self._arc_pulse)
        return Times(_first_known(self._listed_by_arc("swap"), from_cx, from_any))

    @cached_property
    def slow_swaps(self) -> set[Pair]:
        """Arcs on which a SWAP is better written the other way round."""
        if len(self.swap.values) == 1:
            return set()
        slower = self.swap.values > _reversed(self.swap.values)
        return {self.hardware.arcs[arc] for arc in np.flatnonzero(slower)}

    @cached_property
    def is_calibrated(self) -> bool:
        """Whether the Target gives any duration. Times are then in seconds."""
        target = self.hardware.target
        tables = () if target is None else target.values()
        entries = (entry for table in tables for entry in table.values())
        return any(getattr(entry, "duration", None) is not None for entry in entries)

    def _lookup(self, operation: Operation) -> Floats | float:
        name, width = operation.name, len(operation.qubits)
        if name in self.given:
            return float(self.given[name])
        if not width or not interacts(operation):
            return 0.0
        if name == "swap":
            return self.swap.values
        if not self.is_calibrated:
            if width == 1:
                return self._pulse
            count = max(operation.natives, 1)
            return count * self._given_entangler if self._given_entangler else PAPER_TWO_QUBIT
        if operation.kind == Kind.GATE:
            return _first_known(self._listed_by_arc(name), self._estimate(operation.natives))
        if width == 1:
            listed = self.hardware.by_qubit(name, "duration")
            return _first_known(listed, lower_median(listed), self._pulses(name) * self._pulse)
        target = self.hardware.target
        places = target[name] if target is not None and name in target else ()
        usual = lower_median(self.hardware.column(name, "duration", places))
        return _first_known(usual, lower_median(np.atleast_1d(self._entangler)))

    def _listed_by_arc(self, name: str) -> Floats:
        """A gate listed one way round is turned by single-qubit gates before and after it."""
        listed = self.hardware.by_arc(name, "duration")
        turning = 0.0 if name in _SYMMETRIC else 2 * self._arc_pulse
        return _first_known(listed, _reversed(listed) + turning)

    def _estimate(self, natives: int) -> Floats | float:
        return natives * self._entangler + (natives + 1) * self._arc_pulse

    def _pulses(self, name: str) -> int:
        if name in _NO_PULSE:
            return 0
        return 1 if name in _ONE_PULSE or not self.hardware.lists("sx") else 2

    @cached_property
    def _given_entangler(self) -> float:
        return float(min((self.given[name] for name in CX_LIKE if name in self.given), default=0))

    @cached_property
    def _pulse(self) -> Floats | float:
        """By qubit: one single-qubit pulse."""
        if not self.is_calibrated:
            in_seconds = 0 < self._given_entangler < 1
            return self._given_entangler / PAPER_TWO_QUBIT if in_seconds else PAPER_ONE_QUBIT
        names = set(self.hardware.gate_names(1)) - _NO_PULSE
        columns = (
            self.hardware.by_qubit(name, "duration")
            for name in sorted(names, key=lambda name: (name != "sx", name == "id", name))
        )
        listed = next((column for column in columns if not np.isnan(column).all()), None)
        return 0.0 if listed is None else _first_known(listed, lower_median(listed))

    @cached_property
    def _arc_pulse(self) -> Floats | float:
        if isinstance(self._pulse, float):
            return self._pulse
        ends = np.array(self.hardware.arcs, np.intp).reshape(-1, 2)
        slower: Floats = self._pulse[ends].max(axis=1, initial=0)
        return slower

    @cached_property
    def _entangler(self) -> Floats | float:
        """By arc: the quickest native two-qubit gate on its edge."""
        if self._given_entangler or not self.is_calibrated:
            return self._given_entangler or PAPER_TWO_QUBIT
        quickest = np.full(len(self.hardware.arcs), np.nan)
        for name in set(self.hardware.gate_names(2)) - {"swap"}:
            listed = self.hardware.by_arc(name, "duration")
            quickest = np.fmin(quickest, np.fmin(listed, _reversed(listed)))
        return _first_known(quickest, lower_median(quickest), PAPER_TWO_QUBIT * self._arc_pulse)

    def _delay(self, operation: Operation) -> float:
        length, unit = operation.node.op.duration, operation.node.op.unit
        if not isinstance(length, int | float | np.number):
            return 0.0
        if unit != "dt":
            seconds = float(apply_prefix(length, unit))
            return seconds / self._dt if self._dt and not self.is_calibrated else seconds
        return float(length) * ((self._dt or 0.0) if self.is_calibrated else 1.0)

    def _longest_path(self, body: Body) -> float:
        free_at: dict[int, float] = {}
        for operation in body.operations:
            wires = wires_of(operation)
            end = max(free_at.get(wire, 0.0) for wire in wires) + self.of(operation).typical
            free_at.update(dict.fromkeys(wires, end))
        return max(free_at.values(), default=0.0)

    def in_ticks(self, rows: Iterable[Floats]) -> tuple[Fraction, list[Ticks]]:
        """The coarsest tick that measures all of ``rows``, and each of them in that tick."""
        rows = list(rows)
        distinct = np.unique(np.concatenate(rows))
        lengths = [self._exact(value) for value in distinct.tolist()]
        tick = _common_measure(lengths)
        if lengths and lengths[-1] > tick * _MAX_TICKS:
            tick = Fraction(10) ** (math.floor(math.log10(lengths[-1])) - _ROUNDED_DIGITS)
        counts = np.array([round(length / tick) for length in lengths], np.int64)
        return tick, [counts[np.searchsorted(distinct, row)] for row in rows]

    def _exact(self, duration: float) -> Fraction:
        if self._dt and self.is_calibrated:
            samples = round(duration / self._dt)
            if math.isclose(samples * self._dt, duration, rel_tol=1e-9):
                return samples * _simplest(self._dt)
        return Fraction(exact("a duration", duration))


def _reversed(by_arc: Floats) -> Floats:
    return by_arc.reshape(-1, 2)[:, ::-1].ravel()


def _first_known(*choices: Floats | float) -> Floats:
    """At each place, the first of ``choices`` that is not NaN."""
    known = np.atleast_1d(choices[0])
    for choice in choices[1:]:
        known = np.where(np.isnan(known), choice, known)
    return known


@cache
def _simplest(dt: float) -> Fraction:
    """Some devices have a round sample time and others a round rate, such as 4.5 GHz."""
    readings = Fraction(exact("dt", dt)), 1 / Fraction(exact("1 / dt", 1 / dt))
    return min(readings, key=lambda reading: reading.denominator)


def _common_measure(lengths: list[Fraction]) -> Fraction:
    numerator = math.gcd(*(length.numerator for length in lengths))
    return Fraction(numerator or 1, math.lcm(*(length.denominator for length in lengths)))
