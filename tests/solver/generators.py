"""Seeded random problems and models, small enough for brute force."""

import random
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations, pairwise

import numpy as np

from qiskit_bnb_routing import Problem, Weighted
from qiskit_bnb_routing.model.model import NONE, Kind, Model

ENGINES = ("native", "python")
WEIGHTINGS = (Weighted(1, 1), Weighted(2, 5), Weighted(0.5, 0.25), Weighted(3, 0), Weighted(0, 2))
# Whether gates commute, and whether they may run as bridges.
_RELAXATIONS = ((True, False), (True, False), (False, True), (True, True))


@dataclass
class Case:
    """What to solve: the arguments of a Problem, or a Model."""

    subject: dict | Model
    objective: str | Weighted
    layered: bool
    bridges: bool = False
    """The option, for a Problem. A Model says itself which gates may run as bridges."""


def counts_time(objective):
    return objective == "duration" or bool(getattr(objective, "duration", 0))


def random_edges(rng, sites):
    """A line, a star, a ring, a tree with a few more edges, or now and then two islands."""
    shape = rng.choice(["line", "line", "star", "ring", "tree", "tree", "dense", "islands"])
    if shape in ("line", "ring", "islands"):
        edges = [(site, site + 1) for site in range(sites - 1)]
        if shape == "ring" and sites > 3:
            edges.append((0, sites - 1))
        if shape == "islands" and sites > 3:
            del edges[rng.randrange(sites - 2)]
    else:
        edges = [(0 if shape == "star" else rng.randrange(site), site) for site in range(1, sites)]
        if shape == "dense":
            edges = sorted({*edges, rng.choice(list(combinations(range(sites), 2)))})
    names = rng.sample(range(sites), sites)
    return [(names[first], names[second]) for first, second in rng.sample(edges, len(edges))]


def _sizes(rng, objective, size):
    """Sites, qubits and gates. Searches that track time are far larger, so they get less."""
    timed = counts_time(objective)
    sites = rng.choice([3, 3, 4, 4, 4] if timed else [3, 4, 4, 5, 5]) + rng.randint(0, size)
    qubits = max(2, sites - rng.choice([0, 0, 0, 1, 1, 2]))
    return sites, qubits, rng.randint(2, 5 if timed else 8) + rng.randint(0, 2 * size)


def _pairs(rng, qubits, count):
    """Mostly without repeats, since pairs that differ are what needs SWAPs."""
    pool = list(combinations(range(qubits), 2))
    pool += rng.choices(pool, k=max(count - len(pool), 2))
    return [tuple(rng.sample(pair, 2)) for pair in rng.sample(pool, count)]


def _layout(rng, sites, qubits):
    return rng.sample(range(sites), qubits) if rng.random() < 0.3 else None


def random_problem(seed, size=0):
    """A Case for ``Problem(**case.subject)``. Each step of ``size`` adds up to a site."""
    rng = random.Random(f"problem {seed}")
    objective = rng.choice(["swaps", "duration", "duration", rng.choice(WEIGHTINGS)])
    sites, qubits, count = _sizes(rng, objective, size)
    times = rng.choice([[1], [0, 1], [1, 2, 3], [0, 1, 2, 5], [0.5, 1, 1.5], [0.1, 0.3]])
    edges = random_edges(rng, sites)
    sites = 1 + max(map(max, edges))
    arguments = {
        "gates": [(*pair, rng.choice(times)) for pair in _pairs(rng, qubits, count)],
        "edges": edges,
        "swap_duration": rng.choice([0, 1, 1, 2, 3, 3]) * max(times),
        "qubits": qubits,
        "initial_layout": _layout(rng, sites, min(qubits, sites)) if qubits <= sites else None,
    }
    return Case(arguments, objective, rng.random() < 0.3)


def random_model(seed, size=0, objective=None):
    """A Case with everything that a pass can put into a Model, each feature now and then."""
    rng = random.Random(f"model {seed}")
    names = ["swaps", "duration", "duration", "gates", "error", rng.choice(WEIGHTINGS)]
    objective = objective or rng.choice(names)
    sites, qubits, count = _sizes(rng, objective, size)
    clbits = rng.choice([0, 1, 2])
    operations = _operations(rng, qubits, clbits, count - counts_time(objective))
    merges = objective in ("duration", "gates", "error") and rng.random() < 0.6
    model = _build(rng, operations, random_edges(rng, sites), (sites, qubits, clbits), merges)
    return Case(model, objective, rng.random() < 0.25)


def model_on(edges, seed, qubits, gates, objective):
    """A Model like those of ``random_model``, on a given device."""
    rng = random.Random(f"model on {seed}")
    clbits = rng.choice([0, 1, 2])
    merges = objective in ("duration", "gates", "error") and rng.random() < 0.5
    shape = (1 + max(map(max, edges)), qubits, clbits)
    return _build(rng, _operations(rng, qubits, clbits, gates), edges, shape, merges)


def relaxed_problem(seed, size=0):
    """A ``random_problem`` with groups, bridges or both."""
    case, rng = random_problem(seed, size), random.Random(f"relaxed problem {seed}")
    commute, bridges = rng.choice(_RELAXATIONS)
    if commute:
        case.subject["groups"] = random_labels(rng, len(case.subject["gates"]))
    return Case(case.subject, case.objective, case.layered and not commute, bridges)


def random_labels(rng, count):
    """``Problem.groups`` for diagonal gates, for CX gates, or for a mixture."""
    pool = rng.choice([["z"], ["z"], ["z", "z", "z", None], ["z", "z", "x"], None])
    return [tuple(rng.choices(pool, k=2)) if pool else ("z", "x") for _ in range(count)]


def relaxed_model(seed, size=0, objective=None):
    """A ``random_model`` with groups, bridges or both."""
    case = random_model(seed, size, objective)
    commute, bridges = random.Random(f"relaxed model {seed}").choice(_RELAXATIONS)
    model = relax(case.subject, seed, commute=commute, bridges=bridges)
    return Case(model, case.objective, case.layered and not commute)


def relax(model, seed, *, commute=True, bridges=False):
    """``model`` with random groups of gates and single-qubit gates, and gates that may bridge."""
    rng = random.Random(f"relax {seed}")
    joins = rng.choice([0.5, 0.8, 1])
    numbers, is_open = [-1] * model.num_wires, [False] * model.num_wires
    groups, bridgeable = [], []
    for op, (start, end) in enumerate(pairwise(model.wire_starts)):
        wires, kind = model.wires[start:end], model.kinds[op]
        width = {Kind.GATE: 2, Kind.LOCAL: 1}.get(kind)
        is_unitary = len(wires) == width and max(wires) < model.num_qubits
        is_unitary = is_unitary and not model.readouts[op]
        for wire in wires:
            numbers[wire] += not (is_unitary and is_open[wire] and rng.random() < joins)
            is_open[wire] = is_unitary
            groups.append(numbers[wire])
        if is_unitary and kind == Kind.GATE and rng.random() < 0.8:
            bridgeable.append(op)
    return replace(
        model,
        groups=np.array(groups, np.int32) if commute else None,
        bridgeable=np.array(bridgeable, np.int32) if bridges and bridgeable else None,
    )


def written_order(case):
    """The same Case with nothing allowed to commute."""
    if isinstance(case.subject, dict):
        return replace(case, subject={**case.subject, "groups": None})
    return replace(case, subject=replace(case.subject, groups=None))


def has_groups(case):
    subject = case.subject
    return (subject.get("groups") if isinstance(subject, dict) else subject.groups) is not None


def _operations(rng, qubits, clbits, count):
    """Each as (kind, wires, is a readout)."""

    def classical(chance):
        return [qubits + rng.randrange(clbits)] if clbits and rng.random() < chance else []

    def barrier():
        return rng.sample(range(qubits), rng.randint(2, qubits))

    operations = [(Kind.GATE, [*pair, *classical(0.05)], 0) for pair in _pairs(rng, qubits, count)]
    for _ in range(rng.choice([0, 1, 2, 3, 4])):
        qubit = rng.randrange(qubits)
        choices = [([qubit], 0), ([qubit, *classical(0.9)], 1), (barrier(), 0), (classical(0.7), 0)]
        (local,) = rng.choices(choices, weights=[12, 3, 3, 1])
        operations.insert(rng.randint(0, len(operations)), (Kind.LOCAL, *local))
    if rng.random() < 0.4:
        if rng.random() < 0.3:
            operations.append((Kind.FINAL, barrier(), 0))
        measured = rng.sample(range(qubits), rng.randint(1, min(qubits, 3)))
        operations += [(Kind.FINAL, [qubit, *classical(0.7)], 1) for qubit in measured]
    return operations


def _layers(operations, wires):
    reached, layers = [0] * wires, []
    for kind, own, _ in operations:
        layer = max((reached[wire] for wire in own), default=0)
        layers.append(layer if kind == Kind.GATE else NONE)
        for wire in own:
            reached[wire] = layer + (kind == Kind.GATE)
    return layers


def _build(rng, operations, edges, shape, merges):
    sites, qubits, clbits = shape
    per_place = rng.random() < 0.4
    gate_times = rng.choice([[1], [2], [0, 1, 2], [1, 2, 4]])
    local_times = rng.choice([[0], [1], [1], [0, 1], [1, 2, 3]])
    swap_time = rng.choice([0, 1, 2, 3, 3, 4])
    even_errors = rng.random() < 0.2

    def table(columns):
        rows = 2 * per_place
        return np.array(rng.choices([0, 1, 2], k=rows * columns), np.int64).reshape(rows, columns)

    def row(allowed):
        return rng.choice([NONE, 0, 1]) if per_place and allowed else NONE

    def errors(count, choices):
        return np.array([3] * count if even_errors else rng.choices(choices, k=count), np.int64)

    def column(values, dtype=np.int32):
        return np.array(list(values), dtype)

    is_gate = [kind == Kind.GATE for kind, _, _ in operations]
    mergeable = [gate and merges and rng.random() < 0.75 for gate in is_gate]
    widths = [sum(wire < qubits for wire in wires) for _, wires, _ in operations]
    durations = [
        rng.choice(gate_times if gate else local_times if width < 2 else [0, 0, 0, 1])
        for gate, width in zip(is_gate, widths, strict=True)
    ]
    layout = _layout(rng, sites, qubits)
    return Model(
        num_qubits=qubits,
        num_sites=sites,
        num_wires=qubits + clbits,
        edges=column(edges).reshape(-1, 2),
        kinds=column(kind for kind, _, _ in operations),
        wire_starts=column(np.cumsum([0, *(len(wires) for _, wires, _ in operations)])),
        wires=column(wire for _, wires, _ in operations for wire in wires),
        layers=column(_layers(operations, qubits + clbits)),
        durations=column(durations, np.int64),
        duration_rows=column(map(row, widths)),
        arc_durations=table(2 * len(edges)),
        site_durations=table(sites),
        swap_durations=column((swap_time + per_place * rng.randint(0, 2) for _ in edges), np.int64),
        natives=column(rng.choice([0, 1, 1, 1, 2, 3]) if gate else 0 for gate in is_gate),
        swap_natives=3,
        merged_natives=column(rng.choice([0, 1, 2, 2, 3, 3]) if can else NONE for can in mergeable),
        merged_durations=column(
            (
                max(time + rng.choice([-1, 0, 1, 1, 2]), 0) if can else 0
                for time, can in zip(durations, mergeable, strict=True)
            ),
            np.int64,
        ),
        merged_duration_rows=column(map(row, mergeable)),
        readouts=column(readout for _, _, readout in operations),
        edge_errors=errors(len(edges), [0, 1, 1, 2, 3, 10]),
        readout_errors=errors(sites, [0, 1, 5, 20, 40]),
        initial_layout=None if layout is None else column(layout),
        tick=rng.choice([Fraction(1), Fraction(1), Fraction(1, 4)]),
    )


def hard_problem(qubits=16, gates=300, seed=0):
    """Random gates on a ring: far beyond any proof, so that only a limit ends the search."""
    rng = random.Random(seed)
    circuit = [(*rng.sample(range(qubits), 2), rng.randint(1, 9)) for _ in range(gates)]
    return Problem(circuit, [(site, (site + 1) % qubits) for site in range(qubits)], 7)
