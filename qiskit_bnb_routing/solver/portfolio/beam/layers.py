"""Repeated commuting layers, as in QAOA: one is routed, and then run forwards and backwards.

A routing of one layer, read from its end, routes the same gates from where it left the qubits. So
all the work goes into one layer with a free layout, and each later layer costs no more.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ....kernel import _native
from ....model.graphs import gate_qubits
from ....model.model import NONE, Indices, Kind, Model, StepKind
from .. import tuning
from ..run import Run


@dataclass(frozen=True)
class Layers:
    """A circuit whose gates fall into layers that commute within, on about the same pairs."""

    model: Model
    """One layer that has the gates of all."""
    gates: Indices
    """Per layer, the circuit's operation for each of those, or NONE."""


def layers_of(model: Model) -> Layers | None:
    """The layers of ``model``, if all its gates are in some and they repeat."""
    ops = np.flatnonzero(model.kinds == Kind.GATE).astype(np.int32)
    if model.groups is None or not len(ops):
        return None
    pairs = gate_qubits(model)
    ranks = _ranks(pairs, model.groups[model.wire_starts[ops, None] + np.arange(2)])
    layer = ranks[:, 0]
    count = int(layer.max()) + 1
    if count < 2 or (layer != ranks[:, 1]).any():
        return None
    pair = pairs.min(axis=1).astype(np.int64) * model.num_qubits + pairs.max(axis=1)
    # A pair with several gates in a layer needs as many in the union.
    turn = _ranks(pair * count + layer, ops)
    _, first, place = np.unique(pair * len(ops) + turn, return_index=True, return_inverse=True)
    if len(ops) < tuning.FULLNESS_OF_LAYERS * count * len(first):
        return None
    gates = np.full((count, len(first)), NONE, np.int32)
    gates[layer, place] = ops
    return Layers(_one_layer(model, ops[first], gates), gates)


def _ranks(owners: np.ndarray, values: Indices) -> Indices:
    """For each value, how many distinct smaller ones have the same owner."""
    span = int(values.max()) + 1
    owners = np.unique(owners, return_inverse=True)[1].reshape(values.shape)
    keys = owners.astype(np.int64) * span + values
    distinct = np.unique(keys)
    ranks = np.searchsorted(distinct, keys) - np.searchsorted(distinct, keys - values)
    return ranks.astype(np.int32)


def _one_layer(model: Model, ops: Indices, gates: Indices) -> Model:
    bridgeable = None
    if model.bridgeable is not None:
        in_all = (np.isin(gates, model.bridgeable) | (gates == NONE)).all(axis=0)
        bridgeable = np.flatnonzero(in_all).astype(np.int32)
    per_operation = (
        *("kinds", "layers", "durations", "duration_rows", "natives", "readouts"),
        *("merged_natives", "merged_durations", "merged_duration_rows"),
    )
    return replace(
        model,
        num_wires=model.num_qubits,
        wire_starts=2 * np.arange(len(ops) + 1, dtype=np.int32),
        wires=model.wires[model.wire_starts[ops, None] + np.arange(2)].ravel(),
        groups=np.zeros(2 * len(ops), np.int32),
        bridgeable=bridgeable,
        **{name: getattr(model, name)[ops] for name in per_operation},
    )


class Mirror:
    """Turns the best routing of one layer into a routing of them all."""

    def __init__(self, run: Run, layers: Layers) -> None:
        self._run, self._gates = run, layers.gates
        self.layer = run.beside(layers.model, "one layer")
        self.layer.starts += run.starts[len(self.layer.starts) :]

    def offer(self) -> None:
        run, layer = self._run, self.layer
        plan = _native.tidy(layer.instance, layer.best)
        if tuning.SHORTENING.on:
            plan = _native.shorten(layer.instance, plan)
        there = plan.steps
        back = _reversed(there)
        steps = np.concatenate(
            [
                self._in_layer((there, back)[turn % 2], gates)
                for turn, gates in enumerate(self._gates)
            ]
        )
        run.monitor.charge(tuning.WORK_PER_MIRRORED_STEP * len(steps))
        # It is refused where classical wires order the gates of a layer.
        run.adopt(plan.initial_layout, steps, source=tuning.MIRRORING.name)

    def _in_layer(self, steps: Indices, gates: Indices) -> Indices:
        """The steps with this layer's gates. A SWAP with none to merge with stands alone."""
        steps = steps.copy()
        runs_gate = steps[:, 1] != NONE
        steps[runs_gate, 1] = gates[steps[runs_gate, 1]]
        merges = np.flatnonzero(steps[:, 0] == StepKind.MERGED_SWAP)
        hosts = steps[merges - 1, 1]
        alone = (hosts == NONE) | (self._run.pricing.merged_units[hosts] == NONE)
        steps[merges[alone], 0] = StepKind.SWAP
        kept: Indices = steps[~runs_gate | (steps[:, 1] != NONE)]
        return kept


def _reversed(steps: Indices) -> Indices:
    """The steps from last to first, with each merged SWAP still after its gate."""
    order = np.arange(len(steps))
    merges = np.flatnonzero(steps[:, 0] == StepKind.MERGED_SWAP)
    order[merges], order[merges - 1] = merges - 1, merges
    return steps[order[::-1]]
