"""The optimum by exhaustive search, sharing no code and no idea with the engines.

Every initial layout is tried, and from each every operation, SWAP and bridge, in every order that
the groups allow. Whole states go through Dijkstra's algorithm. There is no lazy placement, no bound
and no dominance.
"""

from fractions import Fraction
from heapq import heapify, heappop, heappush
from itertools import pairwise, permutations

from qiskit_bnb_routing import Weighted
from qiskit_bnb_routing.model.model import ERROR_TICK, NONE, Kind


class TooLarge(Exception):
    """The search passed its cap on states."""


def problem_optimum(
    gates,
    edges,
    swap_duration,
    qubits,
    initial_layout,
    objective,
    layered=False,
    *,
    groups=None,
    bridges=False,
    max_states=None,
):
    """The optimum from the arguments of a Problem, or None if there is no routing."""
    rules = _ProblemRules(gates, edges, swap_duration, qubits, initial_layout, objective)
    rules.labels = [(None, None)] * len(gates) if groups is None or layered else groups
    rules.bridgeable = range(len(gates)) if bridges else ()
    return _dijkstra(rules, layered, max_states)


def model_optimum(model, objective, layered=False, *, max_states=None):
    """The optimum of a Model in the caller's units, or None if there is no routing."""
    return _dijkstra(_ModelRules(model, objective), layered, max_states)


def as_reported(optimum):
    """An exact optimum as a Solution states it."""
    return int(optimum) if optimum.denominator == 1 else float(optimum)


def _weights(objective):
    """Per unit of time, and per SWAP."""
    if isinstance(objective, Weighted):
        return Fraction(str(objective.duration)), Fraction(str(objective.swaps))
    return Fraction(objective == "duration"), Fraction(objective == "swaps")


class _Rules:
    """What the search needs to know. Costs are whole numbers of ``unit``."""

    def set_weights(self, per_tick, per_swap):
        self.unit = Fraction(1, per_tick.denominator * per_swap.denominator)
        self.per_tick, self.per_swap = int(per_tick / self.unit), int(per_swap / self.unit)

    def bridges(self, op, sites):
        """Each (middle site, time, charge): the gate twice to the middle, and twice from it."""
        for middle in range(self.sites) if op in self.bridgeable else ():
            halves = [
                next(self.ways(op, ends), None) for ends in pairwise((sites[0], middle, sites[1]))
            ]
            if None not in halves:
                time, charge, _ = (2 * sum(parts) for parts in zip(*halves, strict=True))
                yield middle, time, charge + self.per_swap


class _ProblemRules(_Rules):
    def __init__(self, gates, edges, swap_duration, qubits, initial_layout, objective):
        per_time, per_swap = _weights(objective)
        # The generated durations have at most two decimals.
        self.set_weights(per_time / 100, per_swap)
        self.times = [round(100 * gate[2]) for gate in gates]
        self.swap_time = round(100 * swap_duration)
        self.edges = sorted({tuple(sorted(edge)) for edge in edges})
        self.sites = 1 + max(max(edge) for edge in edges)
        self.qubits, self.clbits, self.fixed = qubits, 0, initial_layout
        self.wires = [gate[:2] for gate in gates]
        self.finals = [False] * len(gates)
        self.layers = []
        for op, wires in enumerate(self.wires):
            earlier = [self.layers[i] for i in range(op) if set(self.wires[i]) & set(wires)]
            self.layers.append(1 + max(earlier, default=-1))

    def ways(self, op, sites):
        if tuple(sorted(sites)) in self.edges:
            yield self.times[op], 0, False

    def swap(self, edge):
        return self.swap_time, self.per_swap

    def commute(self, first, second, wire):
        """On ``wire``, both gates and all those between them have one label."""
        between = [op for op in range(first, second + 1) if wire in self.wires[op]]
        labels = {self.labels[op][self.wires[op].index(wire)] for op in between}
        return len(labels) == 1 and None not in labels


class _ModelRules(_Rules):
    def __init__(self, model, objective):
        self.model, self.objective = model, objective
        per_time, per_swap = _weights(objective)
        self.set_weights(per_time * model.tick, per_swap)
        if objective == "error":
            self.unit = ERROR_TICK
        self.edges = [tuple(edge) for edge in model.edges.tolist()]
        self.sites, self.qubits = model.num_sites, model.num_qubits
        self.clbits = model.num_wires - model.num_qubits
        self.fixed = None if model.initial_layout is None else model.initial_layout.tolist()
        starts = model.wire_starts
        self.wires = [
            model.wires[starts[i] : starts[i + 1]].tolist() for i in range(len(starts) - 1)
        ]
        self.finals = [kind == Kind.FINAL for kind in model.kinds]
        self.layers = [None if layer == NONE else layer for layer in model.layers.tolist()]
        self.bridgeable = () if model.bridgeable is None else model.bridgeable.tolist()

    def commute(self, first, second, wire):
        groups, starts = self.model.groups, self.model.wire_starts
        slots = [starts[op] + self.wires[op].index(wire) for op in (first, second)]
        return groups is not None and groups[slots[0]] == groups[slots[1]]

    def native_price(self, edge):
        if self.objective == "error":
            return int(self.model.edge_errors[edge])
        return int(self.objective == "gates")

    def ways(self, op, sites):
        """Each (time, charge, whether the qubits trade places) with which ``op`` can run."""
        model = self.model

        def time(fixed, rows, table, place):
            return int(fixed[op] + (0 if rows[op] == NONE else table[rows[op], place]))

        if model.kinds[op] != Kind.GATE:
            site = sites[0] if sites else None
            pays = self.objective == "error" and model.readouts[op]
            charge = int(model.readout_errors[site]) if pays else 0
            yield (
                time(model.durations, model.duration_rows, model.site_durations, site),
                charge,
                False,
            )
            return
        for edge, ends in enumerate(self.edges):
            if set(ends) == set(sites):
                arc, price = 2 * edge + (ends != sites), self.native_price(edge)
                plain = time(model.durations, model.duration_rows, model.arc_durations, arc)
                yield plain, int(model.natives[op]) * price, False
                counts_merges = self.objective in ("duration", "gates", "error")
                if counts_merges and model.merged_natives[op] != NONE:
                    rows = model.merged_duration_rows
                    merged = time(model.merged_durations, rows, model.arc_durations, arc)
                    yield merged, int(model.merged_natives[op]) * price, True

    def swap(self, edge):
        charge = self.per_swap + self.model.swap_natives * self.native_price(edge)
        return int(self.model.swap_durations[edge]), charge


def _dijkstra(rules, layered, max_states):
    """A state is (layout, operations done, when each site and clbit is free, makespan)."""
    count = len(rules.wires)
    needs = [_prerequisites(rules, op, layered) for op in range(count)]
    qubits_of = [[wire for wire in wires if wire < rules.qubits] for wires in rules.wires]
    clbits_of = [
        [rules.sites + wire - rules.qubits for wire in wires if wire >= rules.qubits]
        for wires in rules.wires
    ]
    final_ops = [op for op in range(count) if rules.finals[op]]
    finals = sum(1 << op for op in final_ops)
    swaps = [(ends, *rules.swap(edge)) for edge, ends in enumerate(rules.edges)]
    ways, bridges = {}, {}
    everywhere = permutations(range(rules.sites), rules.qubits)
    layouts = everywhere if rules.fixed is None else [tuple(rules.fixed)]
    zeros = (0,) * (rules.sites + rules.clbits) if rules.per_tick else ()
    best = {(layout, 0, zeros, 0): 0 for layout in layouts}
    queue = [(0, state) for state in best]
    heapify(queue)

    def visit(layout, done, clocks, makespan, charges, slots, time):
        if rules.per_tick:
            end = max([clocks[slot] for slot in slots], default=0) + time
            clocks = tuple([end if slot in slots else clock for slot, clock in enumerate(clocks)])
            makespan = max(makespan, end)
        state, cost = (layout, done, clocks, makespan), charges + rules.per_tick * makespan
        if cost < best.get(state, cost + 1):
            best[state] = cost
            heappush(queue, (cost, state))

    if rules.per_tick and not _routable(rules):
        return None
    while queue:
        cost, state = heappop(queue)
        if cost > best[state]:
            continue
        layout, done, clocks, makespan = state
        if done == (1 << count) - 1:
            return cost * rules.unit
        if max_states is not None and len(best) > max_states:
            raise TooLarge
        charges = cost - rules.per_tick * makespan
        finished = {layout[qubit] for op in final_ops if done >> op & 1 for qubit in qubits_of[op]}
        for op in range(count):
            if done >> op & 1 or needs[op] & ~done:
                continue
            sites = tuple([layout[qubit] for qubit in qubits_of[op]])
            if (op, sites) not in ways:
                ways[op, sites] = list(rules.ways(op, sites))
                bridges[op, sites] = list(rules.bridges(op, sites))
            for time, charge, trades in ways[op, sites]:
                after = _traded(layout, *sites) if trades else layout
                slots = [*sites, *clbits_of[op]]
                visit(after, done | 1 << op, clocks, makespan, charges + charge, slots, time)
            for middle, time, charge in bridges[op, sites]:
                if middle not in finished:
                    slots = [*sites, middle, *clbits_of[op]]
                    visit(layout, done | 1 << op, clocks, makespan, charges + charge, slots, time)
        if not done & finals:
            for ends, time, charge in swaps:
                visit(_traded(layout, *ends), done, clocks, makespan, charges + charge, ends, time)
    return None


def _prerequisites(rules, op, layered):
    """As a bit mask, the operations that must come before ``op``."""
    mask = 0
    for other, wires in enumerate(rules.wires):
        shared = set(wires) & set(rules.wires[op]) if other < op else ()
        blocks = not all(rules.commute(other, op, wire) for wire in shared)
        layers = rules.layers[other], rules.layers[op]
        if blocks or (layered and None not in layers and layers[0] < layers[1]):
            mask |= 1 << other
    return mask


def _routable(rules):
    """With time in the state, a search for a routing that does not exist would never end."""
    island = list(range(rules.sites))
    for first, second in rules.edges:
        island = [island[first] if label == island[second] else label for label in island]
    pairs = [w[:2] for w, layer in zip(rules.wires, rules.layers, strict=True) if layer is not None]
    everywhere = permutations(range(rules.sites), rules.qubits)
    return any(
        all(island[layout[first]] == island[layout[second]] for first, second in pairs)
        for layout in (everywhere if rules.fixed is None else [rules.fixed])
    )


def _traded(layout, first, second):
    return tuple(
        [second if site == first else first if site == second else site for site in layout]
    )
