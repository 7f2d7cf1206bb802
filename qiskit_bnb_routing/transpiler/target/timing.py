"""How long each operation takes at each place: given, listed in the Target, or estimated."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import cached_property, lru_cache
from typing import Final

import numpy as np
from qiskit.circuit import CONTROL_FLOW_OP_NAMES
from qiskit.circuit.classical import expr
from qiskit.utils import apply_prefix

from ...model.model import NONE, Indices, Kind
from ..circuit_op import CircuitOp, Role, wires_of
from .basis import STANDARD_GATES, basis_of
from .hardware import Floats, Hardware, Pair, lower_median
from .listing import CX_LIKE
from .ticks import Times

PAPER_ONE_QUBIT: Final = 1.0
PAPER_TWO_QUBIT: Final = 4.0
PAPER_SWAP: Final = 15.0

MOST_PULSES: Final = 2
"""Enough for any single-qubit gate."""
PULSES: Final = {
    **dict.fromkeys(("rz", "p", "u1", "z", "s", "sdg", "t", "tdg"), 0),
    **dict.fromkeys(("h", "sx", "sxdg", "x", "y", "u2", "id"), 1),
}
"""The standard gates that take fewer."""

_SYMMETRIC: Final = frozenset({"cz", "cp", "swap", "iswap", "rxx", "ryy", "rzz"})
_OTHER_NAMES: Final = frozenset({"unitary", "barrier", *CONTROL_FLOW_OP_NAMES})
_ARITHMETIC: Final[dict[object, Callable[[float, float], float]]] = {
    expr.Binary.Op.ADD: lambda left, right: left + right,
    expr.Binary.Op.SUB: lambda left, right: left - right,
    expr.Binary.Op.MUL: lambda left, right: left * right,
    expr.Binary.Op.DIV: lambda left, right: left / right if right else 0.0,
}


def timing_of(hardware: Hardware, durations: Mapping[str, float] | None) -> Timing:
    return Timing(hardware, durations) if durations else _listed_timing(hardware)


@lru_cache(maxsize=8)
def _listed_timing(hardware: Hardware) -> Timing:
    return Timing(hardware, None)


class Timing:
    """The durations on one device."""

    def __init__(self, hardware: Hardware, durations: Mapping[str, float] | None) -> None:
        self.hardware = hardware
        self.given = dict(durations or {})
        self._known: dict[Hashable, Times] = {}

    def warn_of_slips(self, operations: Iterable[CircuitOp]) -> None:
        """Point out given durations that name no gate, or that seem to be in the wrong unit."""
        if not self.given:
            return
        names = {*STANDARD_GATES, *_OTHER_NAMES, *self.hardware.listings}
        names.update(operation.name for operation in operations)
        if unknown := [name for name in self.given if name not in names]:
            warnings.warn(f"durations names no known gate: {unknown}", stacklevel=2)
        if self.is_calibrated and max(self.given.values()) >= 1:
            warnings.warn(
                "durations has a value of 1 or more, but the Target's times, which it joins, are "
                "in seconds",
                stacklevel=2,
            )

    def of(self, operation: CircuitOp) -> Times:
        """By arc for a two-qubit gate, and otherwise by the place of the first qubit."""
        role, name, natives = operation.role, operation.name, operation.natives
        if operation.pulses != NONE:
            if operation.kind == Kind.GATE:
                return self._shared(self._counted, natives, operation.pulses, False)
            return self._shared(self._of_pulses, operation.pulses)
        is_synthesised = role is Role.RUN or (operation.resynthesised and self.is_calibrated)
        if is_synthesised and operation.shape is None:
            return self._shared(self._estimate, natives)
        if name in self.given:
            return self._times(self.given[name])
        if role in (Role.SERIES, Role.RUN):
            return self._times(self._in_series(operation))
        if role is Role.DELAY:
            return self._times(self._delay(operation))
        if operation.bodies:
            return self._times(max(self._longest_path(b.operations) for b in operation.bodies))
        if role is Role.OPAQUE and any(member.role is Role.DELAY for member in operation.members):
            return self._times(self._longest_path(operation.members))
        if role > Role.MEASURE or not operation.qubits:
            return self.instant
        known = name in STANDARD_GATES or name in self.hardware.listings
        return self._shared(self._by_name, name if known else "", len(operation.qubits), natives)

    def of_merged(self, operation: CircuitOp) -> Times:
        """By arc: a gate with a SWAP merged in."""
        if operation.merged_natives == NONE:
            return self.instant
        if not self.is_calibrated:
            step = self._entangler + self._arc_pulse
            more = (operation.merged_natives - operation.natives) * step
            return self._times(np.maximum(self.of(operation).values + more, 0))
        if operation.merged_pulses == NONE:
            return self._shared(self._estimate, operation.merged_natives)
        return self._shared(self._counted, operation.merged_natives, operation.merged_pulses, True)

    def _times(self, values: Floats | float) -> Times:
        values = np.atleast_1d(np.asarray(values, np.float64))
        return Times(values, self.hardware.dt if self.is_calibrated else None)

    def _shared(self, values: Callable[..., Floats | float], *arguments: Hashable) -> Times:
        key = values.__name__, *arguments
        if key not in self._known:
            self._known[key] = self._times(values(*arguments))
        return self._known[key]

    @cached_property
    def instant(self) -> Times:
        return self._times(0.0)

    @cached_property
    def swap(self) -> Times:
        """By arc."""
        if "swap" in self.given:
            return self._times(self.given["swap"])
        if not self.is_calibrated:
            return self._times(3 * self._given_entangler or PAPER_SWAP)
        forward = self._listed_by_arc("cx")
        from_cx = 2 * forward + _reversed(forward)
        from_any = 3 * (self._entangler + self._arc_pulse)
        return self._times(_first_known(self._listed_by_arc("swap"), from_cx, from_any))

    @cached_property
    def slow_swaps(self) -> set[Pair]:
        """Arcs on which a SWAP is better written the other way round."""
        slower = self.swap.values > _reversed(self.swap.values)
        return {self.hardware.arcs[arc] for arc in np.flatnonzero(slower)}

    @cached_property
    def is_calibrated(self) -> bool:
        """Whether the Target gives any duration. Times are then in seconds."""
        times = (time for listing in self.hardware.listings.values() for time in listing.durations)
        return any(time is not None and not math.isnan(time) for time in times)

    def _by_name(self, name: str, width: int, natives: int) -> Floats | float:
        if name == "swap" and width == 2:
            return self.swap.values
        if not self.is_calibrated:
            if width == 1:
                return self._pulse
            return max(natives, 1) * self._given_entangler or PAPER_TWO_QUBIT
        if width == 2:
            return _first_known(self._listed_by_arc(name), self._estimate(natives))
        if width == 1:
            listed = self.hardware.by_qubit(name, "duration")
            estimate = self._of_pulses(PULSES.get(name, MOST_PULSES))
            return _first_known(listed, lower_median(listed), estimate)
        places = self.hardware.listings[name].places if name in self.hardware.listings else ()
        usual = lower_median(self.hardware.column(name, "duration", places))
        return _first_known(usual, lower_median(np.atleast_1d(self._entangler)))

    def _listed_by_arc(self, name: str) -> Floats:
        """A gate listed one way round is turned by single-qubit gates before and after it."""
        listed = self.hardware.by_arc(name, "duration")
        turning = 0.0 if name in _SYMMETRIC else 2 * self._arc_pulse
        return _first_known(listed, _reversed(listed) + turning)

    def _estimate(self, natives: int) -> Floats | float:
        return natives * self._entangler + (natives + 1) * self._arc_pulse

    def _counted(self, natives: int, pulses: int, merged: bool) -> Floats | float:
        forward = np.atleast_1d(self._entangler)
        if basis_of(self.hardware).has_cx_both_ways:
            forward = _first_known(self.hardware.by_arc("cx", "duration"), forward)
        # A merged SWAP turns one CX round.
        turned = int(merged and natives > 0)
        gates = (natives - turned) * forward + turned * _reversed(forward)
        return np.asarray(gates + pulses * self._arc_pulse)

    def _of_pulses(self, pulses: int) -> Floats | float:
        return (pulses if "sx" in self.hardware.listings else min(pulses, 1)) * self._pulse

    def _in_series(self, series: CircuitOp) -> Floats | float:
        """Its longest path. A series on two qubits begins and ends with a gate on both."""
        if series.kind != Kind.GATE:
            return sum((self.of(member).values for member in series.members), np.zeros(1))
        total, waits = np.zeros(1), [np.zeros(1), np.zeros(1)]
        for member in series.members:
            values, side = self.of(member).values, series.qubits.index(member.qubits[0])
            if member.kind == Kind.GATE:
                total = total + np.maximum(*waits) + (_reversed(values) if side else values)
                waits = [np.zeros(1), np.zeros(1)]
            else:
                at_end = values if len(values) == 1 else values[self._arc_ends[:, side]]
                waits[side] = waits[side] + at_end
        return total

    @cached_property
    def _given_entangler(self) -> float:
        return float(min((self.given[name] for name in CX_LIKE if name in self.given), default=0))

    @cached_property
    def _pulse(self) -> Floats | float:
        """By qubit: one single-qubit pulse."""
        if not self.is_calibrated:
            in_seconds = 0 < self._given_entangler < 1
            return self._given_entangler / PAPER_TWO_QUBIT if in_seconds else PAPER_ONE_QUBIT
        names = [name for name in self.hardware.gate_names(1) if PULSES.get(name) != 0]
        columns = (
            self.hardware.by_qubit(name, "duration")
            for name in sorted(names, key=lambda name: (name != "sx", name == "id", name))
        )
        listed = next((column for column in columns if not np.isnan(column).all()), None)
        return 0.0 if listed is None else _first_known(listed, lower_median(listed))

    @cached_property
    def _arc_ends(self) -> Indices:
        return np.array(self.hardware.arcs, np.int32).reshape(-1, 2)

    @cached_property
    def _arc_pulse(self) -> Floats | float:
        if isinstance(self._pulse, float):
            return self._pulse
        slower: Floats = self._pulse[self._arc_ends].max(axis=1, initial=0)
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

    def _delay(self, operation: CircuitOp) -> float:
        assert operation.instruction is not None
        delay = operation.instruction.operation
        if isinstance(delay.duration, expr.Expr):
            return max(self._evaluated(delay.duration), 0.0)
        if isinstance(delay.duration, int | float | np.number):
            return self._length(float(delay.duration), delay.unit)
        return 0.0

    def _evaluated(self, term: expr.Expr) -> float:
        """A stretch counts as nothing."""
        if isinstance(term, expr.Binary) and term.op in _ARITHMETIC:
            return _ARITHMETIC[term.op](self._evaluated(term.left), self._evaluated(term.right))
        if isinstance(term, expr.Cast):
            return self._evaluated(term.operand)
        if not isinstance(term, expr.Value):
            return 0.0
        if isinstance(term.value, int | float):
            return float(term.value)
        return self._length(term.value.value(), term.value.unit())

    def _length(self, length: float, unit: str) -> float:
        dt = self.hardware.dt
        if unit != "dt":
            seconds = float(apply_prefix(length, unit))
            return seconds / dt if dt and not self.is_calibrated else seconds
        return length * ((dt or 0.0) if self.is_calibrated else 1.0)

    def _longest_path(self, operations: Iterable[CircuitOp]) -> float:
        free_at: dict[int, float] = {}
        for operation in operations:
            wires = wires_of(operation)
            end = max(free_at.get(wire, 0.0) for wire in wires) + self.of(operation).typical
            free_at.update(dict.fromkeys(wires, end))
        return max(free_at.values(), default=0.0)


def _reversed(by_arc: Floats) -> Floats:
    return by_arc if len(by_arc) == 1 else by_arc.reshape(-1, 2)[:, ::-1].ravel()


def _first_known(*choices: Floats | float) -> Floats:
    """At each place, the first of ``choices`` that is not NaN."""
    known = np.atleast_1d(choices[0])
    for choice in choices[1:]:
        known = np.where(np.isnan(known), choice, known)
    return known
