"""Problems of 6 to 12 qubits, each built around a routing, and their equivalents."""

import random
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from generators import random_edges, random_labels

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.model.model import ERROR_TICK
from qiskit_bnb_routing.model.options import Options
from qiskit_bnb_routing.model.problem import model_of
from qiskit_bnb_routing.solver.solve import solve_model

SWAP_TIME = 4
NATIVES_PER_SWAP = 3
NATIVES_WITH_MERGED_SWAP = 2


@dataclass(frozen=True)
class Planted:
    gates: list
    labels: list | None
    errors: dict
    """Ticks of error, by edge."""
    objective: str | bnb.Weighted
    bridges: bool

    def solve(self, **limits):
        options = Options(objective=self.objective, bridges=self.bridges, threads=1, **limits)
        problem = bnb.Problem(self.gates, list(self.errors), SWAP_TIME, groups=self.labels)
        model = model_of(problem, options)
        if self.objective in ("gates", "error"):
            model = replace(
                model,
                merged_natives=np.full(len(self.gates), NATIVES_WITH_MERGED_SWAP, np.int32),
                edge_errors=np.array(list(self.errors.values()), np.int64),
                readout_errors=np.zeros(model.num_sites, np.int64),
            )
        is_forced = self.labels is not None and model.groups is None
        return solve_model(model, options, order_is_forced=is_forced)

    def renamed(self, rng):
        """With other numbers for qubits and sites, and the edges in another order."""
        qubits = rng.sample(range(self.num_sites), self.num_sites)
        sites = rng.sample(range(self.num_sites), self.num_sites)
        edges = rng.sample(list(self.errors), len(self.errors))
        return replace(
            self,
            gates=[(qubits[first], qubits[second], time) for first, second, time in self.gates],
            errors={tuple(sorted(sites[end] for end in edge)): self.errors[edge] for edge in edges},
        )

    def reversed(self):
        return replace(self, gates=self.gates[::-1], labels=self.labels and self.labels[::-1])

    def with_another_edge(self, rng):
        absent = sorted({*combinations(range(self.num_sites), 2)} - self.errors.keys())
        return replace(self, errors={**self.errors, rng.choice(absent): rng.randint(1, 3)})

    @property
    def num_sites(self):
        return 1 + max(map(max, self.errors))


def plant(seed, objective, sites, *, commute, bridges):
    """A Planted, and the value of the routing that it was built around."""
    rng = random.Random(f"planted {seed}")
    edges = [tuple(sorted(edge)) for edge in random_edges(rng, sites)]
    errors = {edge: rng.randint(1, 3) for edge in edges}
    paths = [
        (*sorted({*first} ^ {*second}), *({*first} & {*second}))
        for first, second in combinations(edges, 2)
        if {*first} & {*second}
    ]
    # Gates on every edge pin the layout down, so that the moves between them are needed.
    steps = [("gate", edge) for edge in rng.sample(edges, len(edges))]
    for _ in range(rng.randint(1, 3)):
        move = rng.choice(["swap", "merge", "bridge" if bridges else "swap"])
        place = rng.choice(paths if move == "bridge" else edges)
        nearby = [edge for edge in edges if len({*edge} & {*place}) == 1] or edges
        steps += [(move, place), *(("gate", edge) for edge in rng.choices(nearby, k=2))]
    gates, value = _run(rng, steps, errors, objective, rng.sample(range(sites), sites))
    labels = random_labels(rng, len(gates)) if commute else None
    if commute:
        _shuffle_within_groups(rng, gates, labels)
    return Planted(gates, labels, errors, objective, bridges), value


def _run(rng, steps, errors, objective, qubit_at):
    gates, free_at = [], [0] * len(qubit_at)
    moves = natives = error = 0
    for kind, place in steps:
        first, second = place[:2]
        time, uses = rng.randint(1, 3), {place: 1}
        if kind == "swap" or (kind == "merge" and objective not in ("gates", "error")):
            time, uses = SWAP_TIME, {place: NATIVES_PER_SWAP}
        else:
            gates.append((qubit_at[first], qubit_at[second], time))
            if kind == "merge":
                uses = {place: NATIVES_WITH_MERGED_SWAP}
            elif kind == "bridge":
                time, uses = 4 * time, {tuple(sorted((end, place[2]))): 2 for end in place[:2]}
        if kind in ("swap", "merge"):
            qubit_at[first], qubit_at[second] = qubit_at[second], qubit_at[first]
        end = max(free_at[site] for site in place) + time
        for site in place:
            free_at[site] = end
        moves += kind != "gate"
        natives += sum(uses.values())
        error += sum(count * errors[edge] for edge, count in uses.items())
    if isinstance(objective, bnb.Weighted):
        return gates, objective.duration * max(free_at) + objective.swaps * moves
    values = {"swaps": moves, "duration": max(free_at), "gates": natives}
    return gates, {**values, "error": float(error * ERROR_TICK)}[objective]


def _shuffle_within_groups(rng, gates, labels):
    """Exchange neighbours in the list that commute, so that the planted order must be found."""
    for _ in range(len(gates) ** 2):
        at = rng.randrange(len(gates) - 1)
        first, second = (dict(zip(gates[i][:2], labels[i], strict=True)) for i in (at, at + 1))
        if all(first[qubit] == second[qubit] is not None for qubit in first.keys() & second.keys()):
            for items in (gates, labels):
                items[at], items[at + 1] = items[at + 1], items[at]
