"""The paper's problem: two-qubit gates with durations, to be routed on a graph."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set, Sized
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain
from typing import Any, Final

import numpy as np

from .limits import MAX_COST, MAX_SITES, check_size
from .model import NONE, Indices, Kind, Model
from .options import Options
from .quantities import exact, in_unit, whole

_DEFAULT_GATE_DURATION: Final = 4
_NATIVES_PER_SWAP: Final = 3

_Gate = tuple[int, int, int | Fraction]
_Labels = tuple[tuple[Hashable, Hashable], ...]


@dataclass(frozen=True, init=False, repr=False)
class Problem:
    """A circuit of two-qubit gates and the device to run it on.

    Args:
        gates: ``(qubit, qubit, duration)`` in circuit order. A pair alone takes 4 units of time.
        edges: The coupled pairs of physical qubits. Direction and repeats are ignored.
        swap_duration: The time that a SWAP takes.
        qubits: The number of virtual qubits, if some at the end have no gate.
        initial_layout: The physical qubit that each virtual qubit must start on.
        groups: Per gate, one hashable label for each of its two qubits. Neighbouring gates on a
            qubit with equal labels on it, other than None, may run in any order. For example,
            ``("z", "x")`` describes a CX and ``("z", "z")`` a CZ.

    Raises:
        ValueError: A number is negative, not finite or beyond the limits, a gate or an edge joins
            a qubit to itself, the layout does not give each qubit a place of its own, or
            ``groups`` does not have two labels for each gate.
        TypeError: An argument has the wrong shape, a number is not one, or a label is unhashable.
    """

    gates: tuple[tuple[int, int, float], ...]
    edges: tuple[tuple[int, int], ...]
    swap_duration: float
    qubits: int
    initial_layout: tuple[int, ...] | None
    groups: _Labels | None

    def __init__(
        self,
        gates: Iterable[Sequence[float]],
        edges: Iterable[Sequence[int]],
        swap_duration: float = 15,
        *,
        qubits: int | None = None,
        initial_layout: Iterable[int] | None = None,
        groups: Iterable[Sequence[Hashable]] | None = None,
    ) -> None:
        if isinstance(gates, Sized):
            check_size(0, len(gates))
        exact_gates = [_gate(index, gate) for index, gate in enumerate(_items("gates", gates))]
        couplers = _couplers(edges)
        num_sites = 1 + max((second for _, second in couplers), default=-1)
        check_size(num_sites, len(exact_gates))
        layout = None if initial_layout is None else _layout(initial_layout, num_sites)
        num_qubits = _count_qubits(exact_gates, qubits, layout)
        swap_time = exact("swap_duration", swap_duration)
        labels = None if groups is None else _labels(groups, len(exact_gates))
        model = _build_model(exact_gates, couplers, swap_time, num_qubits, num_sites, layout)
        vars(self).update(
            gates=tuple((first, second, _plain(time)) for first, second, time in exact_gates),
            edges=couplers,
            swap_duration=_plain(swap_time),
            qubits=num_qubits,
            initial_layout=layout,
            groups=labels,
            _model=replace(model, groups=_group_numbers(model, labels)) if labels else model,
        )

    def __repr__(self) -> str:
        return f"<Problem: {len(self.gates)} gates, {self.qubits} qubits, {len(self.edges)} edges>"


def may_commute(problem: Problem, options: Options) -> bool:
    """Whether ``options`` let the gates of ``problem`` change order where its groups do."""
    wanted = problem.groups is not None if options.commute == "auto" else bool(options.commute)
    return wanted and not options.layered


def model_of(problem: Problem, options: Options | None = None) -> Model:
    """The problem as the engines see it. With ``options.bridges``, every gate counts as a CX."""
    if not isinstance(problem, Problem):
        raise TypeError(f"problem must be a Problem, not {type(problem).__name__}")
    options = options or Options()
    model: Model = vars(problem)["_model"]
    if not may_commute(problem, options):
        model = replace(model, groups=None)
    if options.bridges and problem.gates:
        model = replace(model, bridgeable=np.arange(len(problem.gates), dtype=np.int32))
    return model


def _plain(number: int | Fraction) -> int | float:
    return number if isinstance(number, int) else in_unit(1, number)


def _items(name: str, value: Any) -> tuple[Any, ...]:
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise TypeError(f"{name} must be a sequence, not {value!r}")
    return tuple(value)


def _pair(name: str, first: object, second: object) -> tuple[int, int]:
    pair = whole(f"a qubit of {name}", first), whole(f"a qubit of {name}", second)
    if max(pair) >= MAX_SITES:
        raise ValueError(f"{name} is on qubit {max(pair)}; the limit is {MAX_SITES:,} qubits")
    if pair[0] == pair[1]:
        raise ValueError(f"{name} is a self-loop: it joins qubit {pair[0]} to itself")
    return pair


def _gate(index: int, gate: object) -> _Gate:
    match gate:
        # Plain, valid integers are the rule, and a million of them should not wait for the checks.
        case (first, second, time) if (
            type(first) is type(second) is type(time) is int
            and 0 <= first < MAX_SITES
            and 0 <= second < MAX_SITES
            and first != second
            and time >= 0
        ):
            return first, second, time
    name = f"gates[{index}]"
    items = _items(name, gate)
    if len(items) not in (2, 3):
        raise ValueError(f"{name} must be (qubit, qubit, duration), not {gate!r}")
    duration = items[2] if len(items) == 3 else _DEFAULT_GATE_DURATION
    return *_pair(name, items[0], items[1]), exact(f"the duration of {name}", duration)


def _couplers(edges: object) -> tuple[tuple[int, int], ...]:
    couplers: dict[tuple[int, int], None] = {}
    for index, edge in enumerate(_items("edges", edges)):
        name = f"edges[{index}]"
        items = _items(name, edge)
        if len(items) != 2:
            raise ValueError(f"{name} must be a pair of physical qubits, not {edge!r}")
        pair = _pair(name, *items)
        couplers[min(pair), max(pair)] = None
    return tuple(couplers)


def _layout(sites: object, num_sites: int) -> tuple[int, ...]:
    layout = tuple(
        whole(f"initial_layout[{qubit}]", site, most=num_sites - 1)
        for qubit, site in enumerate(_items("initial_layout", sites))
    )
    if len(set(layout)) < len(layout):
        shared = next(site for site in layout if layout.count(site) > 1)
        raise ValueError(f"initial_layout puts two qubits on physical qubit {shared}")
    return layout


def _labels(groups: object, num_gates: int) -> _Labels:
    entries = _items("groups", groups)
    if len(entries) != num_gates:
        raise ValueError(f"groups has {len(entries)} entries, but there are {num_gates} gates")
    labels = []
    for index, entry in enumerate(entries):
        name = f"groups[{index}]"
        if isinstance(entry, Set):
            raise TypeError(f"{name} must be in the order of the gate's qubits, not {entry!r}")
        pair = _items(name, entry)
        if len(pair) != 2:
            raise ValueError(f"{name} must be a label for each of two qubits, not {entry!r}")
        try:
            hash(pair)
        except TypeError:
            raise TypeError(f"the labels of {name} must be hashable, not {entry!r}") from None
        labels.append(pair)
    return tuple(labels)


def _group_numbers(model: Model, labels: _Labels) -> Indices | None:
    """``Model.groups``, or None if no two gates share a group."""
    last_label: list[Hashable] = [None] * model.num_qubits
    last_number = [-1] * model.num_qubits
    numbers = []
    for qubit, label in zip(model.wires.tolist(), chain.from_iterable(labels), strict=True):
        if label is None or label != last_label[qubit]:
            last_number[qubit] += 1
        last_label[qubit] = label
        numbers.append(last_number[qubit])
    num_groups = sum(last_number) + model.num_qubits
    return np.array(numbers, np.int32) if num_groups < len(numbers) else None


def _count_qubits(gates: list[_Gate], qubits: object, layout: tuple[int, ...] | None) -> int:
    used = 1 + max((max(first, second) for first, second, _ in gates), default=-1)
    if qubits is None:
        count = max(used, len(layout or ()))
    else:
        count = whole("qubits", qubits, most=MAX_SITES)
        if used > count:
            raise ValueError(f"a gate is on qubit {used - 1}, out of range for qubits={count}")
    if layout is not None and len(layout) != count:
        raise ValueError(f"initial_layout places {len(layout)} qubits, but there are {count}")
    return count


def _layers(gates: list[_Gate], num_qubits: int) -> list[int]:
    next_layer = [0] * num_qubits
    layers = []
    for first, second, _ in gates:
        layers.append(max(next_layer[first], next_layer[second]))
        next_layer[first] = next_layer[second] = layers[-1] + 1
    return layers


def _build_model(
    gates: list[_Gate],
    couplers: tuple[tuple[int, int], ...],
    swap_time: int | Fraction,
    num_qubits: int,
    num_sites: int,
    layout: tuple[int, ...] | None,
) -> Model:
    times = [*(time for _, _, time in gates), swap_time]
    ticks_per_unit = math.lcm(*{time.denominator for time in times})
    ticks = [time.numerator * (ticks_per_unit // time.denominator) for time in times]
    common = math.gcd(*ticks) or 1
    ticks = [count // common for count in ticks]
    if sum(ticks) >= MAX_COST:
        raise ValueError(
            "the durations, with swap_duration, are too long or too finely divided: in steps of "
            "their greatest common divisor they must add up to less than 2**59"
        )
    count = len(gates)
    absent = np.full(count, NONE, np.int32)
    return Model(
        num_qubits=num_qubits,
        num_sites=num_sites,
        num_wires=num_qubits,
        edges=np.array(couplers, np.int32).reshape(-1, 2),
        kinds=np.full(count, Kind.GATE, np.int32),
        wire_starts=np.arange(0, 2 * count + 1, 2, dtype=np.int32),
        wires=np.array([qubit for gate in gates for qubit in gate[:2]], np.int32),
        layers=np.array(_layers(gates, num_qubits), np.int32),
        durations=np.array(ticks[:-1], np.int64),
        duration_rows=absent,
        arc_durations=np.zeros((0, 2 * len(couplers)), np.int64),
        site_durations=np.zeros((0, num_sites), np.int64),
        swap_durations=np.full(len(couplers), ticks[-1], np.int64),
        natives=np.ones(count, np.int32),
        swap_natives=_NATIVES_PER_SWAP,
        merged_natives=absent,
        merged_durations=np.zeros(count, np.int64),
        merged_duration_rows=absent,
        readouts=np.zeros(count, np.int32),
        initial_layout=None if layout is None else np.array(layout, np.int32),
        tick=Fraction(common, ticks_per_unit),
    )
