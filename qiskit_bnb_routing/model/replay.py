"""Runs a plan step by step, to check it and to measure it. It shares no code with any engine."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .errors import VerificationError
from .model import NONE, Indices, Kind, Model, Plan, StepKind, Ticks
from .pricing import Pricing


@dataclass(frozen=True, eq=False)
class Trace:
    """Where and when each step of a plan happens."""

    start_ticks: Ticks
    """A merged SWAP takes no time, at the end of its gate."""
    end_ticks: Ticks
    places: Ticks
    """The arc of a gate or a SWAP, the first arc of a bridge, or else the first wire's site."""
    exits: Ticks
    """The second arc of each bridge."""
    spans: dict[int, list[int]]
    """By operation, the sites of the qubits of those that are not on just one arc or one site."""
    moved_to: list[int]
    """For each site, where what it held at first has ended up."""


@dataclass(frozen=True, eq=False)
class Replay:
    """What a valid plan does when each step starts as early as it can."""

    final_layout: list[int]
    trace: Trace
    makespan: int
    cost: int
    swaps: int
    bridges: int
    natives: int

    @property
    def start_ticks(self) -> Ticks:
        return self.trace.start_ticks

    @property
    def end_ticks(self) -> Ticks:
        return self.trace.end_ticks


def replay(model: Model, pricing: Pricing, plan: Plan, *, layered: bool = False) -> Replay:
    """Check ``plan`` against every rule of ``model``, and price it.

    Raises:
        VerificationError: Names the first rule found broken.
    """
    _check_layout(model, plan.initial_layout)
    kinds = plan.kinds
    if len(unknown := kinds[(kinds < min(StepKind)) | (kinds > max(StepKind))]):
        raise VerificationError(f"there is no kind of step {unknown[0]}")
    is_operation = ~plan.is_swap
    order = plan.ops[is_operation]
    _check_order(model, order)
    if layered:
        _check_layers(model, order)
    merged = _merged_gates(pricing, plan)
    bridged = _bridged_gates(model, plan)

    trace = _run(model, plan, merged)
    places, exits = trace.places, trace.exits

    is_swap = kinds == StepKind.SWAP
    is_gate = model.kinds[order] == Kind.GATE
    is_readout = model.readouts[order] != 0
    op_places = places[is_operation]
    units = np.where(merged, pricing.merged_units, pricing.units)
    units[bridged] *= 2
    makespan = int(trace.end_ticks.max(initial=0))
    cost = (
        pricing.duration_weight * makespan
        + int((units[order[is_gate]] * pricing.edge_prices[op_places[is_gate] // 2]).sum())
        + int((units[bridged] * pricing.edge_prices[exits // 2]).sum())
        + pricing.bridge_price * len(bridged)
        + int(pricing.readout_prices[op_places[is_readout]].sum())
        + int(pricing.edge_prices[places[is_swap] // 2].sum()) * pricing.swap_units
    )
    natives = int(np.where(merged, model.merged_natives, model.natives).sum())
    natives += model.swap_natives * int(is_swap.sum()) + 3 * int(model.natives[bridged].sum())
    swaps = len(kinds) - len(order)
    final_layout = [trace.moved_to[site] for site in plan.initial_layout.tolist()]
    return Replay(final_layout, trace, makespan, cost, swaps, len(bridged), natives)


def _check_layout(model: Model, layout: Indices) -> None:
    sites = layout.tolist()
    distinct = len(sites) == len(set(sites)) == model.num_qubits
    if not distinct or not all(0 <= site < model.num_sites for site in sites):
        raise VerificationError(
            f"the initial layout {sites} does not give each of {model.num_qubits} qubits its own "
            "place on the device"
        )
    if model.initial_layout is not None and sites != model.initial_layout.tolist():
        raise VerificationError(f"the initial layout {sites} is not the one that was fixed")


def _check_order(model: Model, order: Indices) -> None:
    """Each operation runs once, and group numbers never fall along a wire."""
    if len(unknown := order[(order < 0) | (order >= model.num_operations)]):
        raise VerificationError(f"there is no operation {unknown[0]}")
    runs = np.bincount(order, minlength=model.num_operations)
    if (wrong := runs != 1).any():
        op = wrong.argmax()
        raise VerificationError(f"operation {op} runs {runs[op]} times instead of once")
    widths = np.diff(model.wire_starts)[order]
    ops = np.repeat(order, widths)
    slots = (
        model.wire_starts[ops] + np.arange(len(ops)) - np.repeat(widths.cumsum() - widths, widths)
    )
    # NumPy sorts 16-bit keys in linear time.
    wires = model.wires[slots].astype(np.uint16 if model.num_wires <= 2**16 else np.int32)
    by_wire = np.argsort(wires, kind="stable")
    ops, wires = ops[by_wire], wires[by_wire]
    groups = ops if model.groups is None else model.groups[slots[by_wire]]
    if (wrong := (wires[1:] == wires[:-1]) & (groups[1:] < groups[:-1])).any():
        at = wrong.argmax()
        raise VerificationError(
            f"operation {ops[at]} runs before operation {ops[at + 1]}, out of "
            f"order on wire {wires[at]}"
        )


def _check_layers(model: Model, order: Indices) -> None:
    gates = order[model.kinds[order] == Kind.GATE]
    if (wrong := np.diff(model.layers[gates]) < 0).any():
        at = wrong.argmax()
        raise VerificationError(f"gate {gates[at]} comes before {gates[at + 1]}, of a lower layer")


def _merged_gates(pricing: Pricing, plan: Plan) -> NDArray[np.bool_]:
    """For each operation, whether a SWAP merges with it."""
    merged = np.zeros(len(pricing.units), np.bool_)
    if len(steps := np.flatnonzero(plan.kinds == StepKind.MERGED_SWAP)):
        gates = plan.ops[steps - 1]
        follows_gate = steps[0] > 0 and (plan.kinds[steps - 1] == StepKind.RUN).all()
        if not follows_gate or (pricing.merged_units[gates] == NONE).any():
            raise VerificationError("a merged SWAP does not follow a gate that it can merge with")
        merged[gates] = True
    return merged


def _bridged_gates(model: Model, plan: Plan) -> Indices:
    gates: Indices = plan.ops[plan.kinds == StepKind.BRIDGE]
    allowed = () if model.bridgeable is None else model.bridgeable
    if len(gates) and len(wrong := np.setdiff1d(gates, allowed)):
        raise VerificationError(f"operation {wrong[0]} may not run as a bridge")
    return gates


def _run(model: Model, plan: Plan, merged: NDArray[np.bool_]) -> Trace:
    """This loop runs once per operation of every routed circuit, hence its flat style."""
    num_sites, num_qubits = model.num_sites, model.num_qubits
    tails, heads = model.edges.ravel().tolist(), model.edges[:, ::-1].ravel().tolist()
    arc_of = dict(zip(zip(tails, heads, strict=True), range(len(tails)), strict=True)).get
    kinds, wires, bounds = model.kinds.tolist(), model.wires.tolist(), model.wire_starts.tolist()
    durations = np.where(merged, model.merged_durations, model.durations).tolist()
    rows = np.where(merged, model.merged_duration_rows, model.duration_rows).tolist()
    arc_duration, site_duration = model.arc_durations.item, model.site_durations.item
    swap_durations = np.repeat(model.swap_durations, 2).tolist()
    gate_kind, final_kind = int(Kind.GATE), int(Kind.FINAL)

    # A classical wire is treated as a site of its own, beyond the device. An empty site holds a
    # stand-in, numbered after the wires.
    site_of: list[int] = plan.initial_layout.tolist()
    empty = sorted(set(range(num_sites)).difference(site_of))
    site_of += [*range(num_sites, num_sites + model.num_wires - num_qubits), *empty]
    first_held = sorted(range(len(site_of)), key=site_of.__getitem__)
    held, free_at = first_held.copy(), [0] * len(site_of)
    finished: set[int] = set()

    run_step, swap_step, bridge_step = int(StepKind.RUN), int(StepKind.SWAP), int(StepKind.BRIDGE)
    named_sites = zip(*plan.sites[plan.kinds != StepKind.RUN].T.tolist(), strict=True)
    starts, ends, places, exits, spans = [], [], [], [], {}
    place = end = 0
    for step, op in zip(plan.kinds.tolist(), plan.ops.tolist(), strict=True):
        if step == run_step:
            at, row, kind = bounds[op], rows[op], kinds[op]
            width = bounds[op + 1] - at
            duration = durations[op]
            if kind == gate_kind:
                first, second = pair = site_of[wires[at]], site_of[wires[at + 1]]
                if (place := arc_of(pair, NONE)) == NONE:
                    raise VerificationError(f"gate {op} is on {pair}, which is no edge")
                if row != NONE:
                    duration += arc_duration(row, place)
            else:
                place = site_of[wires[at]] if width else NONE
                if row != NONE:
                    duration += site_duration(row, place)
            if width == 2 and kind == gate_kind:
                start = free_at[first] if free_at[first] > free_at[second] else free_at[second]
                free_at[first] = free_at[second] = end = start + duration
            elif width == 1 and kind != final_kind:
                start = free_at[place]
                free_at[place] = end = start + duration
            else:
                sites = [site_of[wire] for wire in wires[at : at + width]]
                start = max([free_at[site] for site in sites], default=0)
                end = start + duration
                for site in sites:
                    free_at[site] = end
                if kind == final_kind:
                    finished.update(sites)
                spans[op] = [site for site in sites if site < num_sites]
        elif step != bridge_step:
            first, second = pair = next(named_sites)
            if (arc := arc_of(pair)) is None:
                raise VerificationError(f"a SWAP is on {pair}, which is no edge")
            if finished and not finished.isdisjoint(pair):
                raise VerificationError(f"a SWAP on {pair} follows a final operation")
            if step == swap_step:
                start = free_at[first] if free_at[first] > free_at[second] else free_at[second]
                free_at[first] = free_at[second] = end = start + swap_durations[arc]
            elif arc // 2 == place // 2:
                start = end
            else:
                raise VerificationError(f"a merged SWAP on {pair} is off its gate")
            place = arc
            held[second], held[first] = there, here = held[first], held[second]
            site_of[there], site_of[here] = second, first
        else:
            middle, _ = next(named_sites)
            first, second = spans[op] = [site_of[wires[bounds[op] + side]] for side in (0, 1)]
            place = arc_of((first, middle), NONE)
            exits.append(arc_of((middle, second), NONE))
            if NONE in (place, exits[-1]):
                raise VerificationError(
                    f"gate {op} is bridged over ({first}, {middle}, {second}), which is no path"
                )
            if middle in finished:
                raise VerificationError(f"a bridge over {middle} follows a final operation")
            duration = 4 * durations[op]
            if rows[op] != NONE:
                duration += 2 * (arc_duration(rows[op], place) + arc_duration(rows[op], exits[-1]))
            start = max(free_at[first], free_at[middle], free_at[second])
            free_at[first] = free_at[middle] = free_at[second] = end = start + duration
        starts.append(start)
        ends.append(end)
        places.append(place)
    return Trace(
        np.array(starts, np.int64),
        np.array(ends, np.int64),
        np.array(places, np.int64),
        np.array(exits, np.int64),
        spans,
        [site_of[each] for each in first_held[:num_sites]],
    )
