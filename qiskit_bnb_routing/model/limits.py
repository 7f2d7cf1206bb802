"""The largest problems accepted, chosen so that no index or cost can overflow."""

from __future__ import annotations

from typing import Final

import numpy as np
import rustworkx as rx

from .graphs import components, graph_of
from .model import NONE, Indices, Kind, Model, Ticks
from .pricing import Pricing

MAX_SITES: Final = 5_000
MAX_OPERATIONS: Final = 20_000_000
MAX_COST: Final = 2**59
"""Above the makespan in ticks, and the cost, of any routing that moves qubits by shortest paths."""


def check_size(num_sites: int, num_operations: int) -> None:
    """Refuse a device or a circuit that is too large."""
    if num_sites > MAX_SITES:
        raise ValueError(f"the device has {num_sites:,} qubits; the limit is {MAX_SITES:,}")
    if num_operations > MAX_OPERATIONS:
        raise ValueError(
            f"the circuit has {num_operations:,} operations; the limit is {MAX_OPERATIONS:,}"
        )


def check_costs(model: Model, pricing: Pricing) -> None:
    """Refuse durations, weights and error rates with which a routing's cost could overflow."""
    # The site count bounds every path, and nearly always spares us the search for a better bound.
    if max(_ceilings(model, pricing, model.num_sites)) < MAX_COST:
        return
    makespan, cost = _ceilings(model, pricing, _longest_path_bound(model))
    if makespan >= MAX_COST:
        raise ValueError(
            f"the durations are too long or too finely divided: a routing could take {makespan:.3g}"
            f" ticks of {float(model.tick):.3g}, and the limit is 2**59"
        )
    if cost >= MAX_COST:
        raise ValueError(
            f"the weights of the {pricing.name} objective are too large or too finely divided: a "
            f"routing could cost {cost:.3g} units of {float(pricing.unit):.3g}, and the limit is "
            "2**59"
        )


def _ceilings(model: Model, pricing: Pricing, swaps_per_gate: int) -> tuple[float, float]:
    """The makespan and the cost with every step in series, at its worst place."""
    swaps = max(int(np.count_nonzero(model.kinds == Kind.GATE)), 1) * swaps_per_gate
    is_gate = model.kinds == Kind.GATE
    makespan = (
        _total(np.maximum(model.durations, model.merged_durations))
        + _worst_total(model.arc_durations, model.duration_rows[is_gate])
        + _worst_total(model.arc_durations, model.merged_duration_rows)
        + _worst_total(model.site_durations, model.duration_rows[~is_gate])
        + swaps * _largest(model.swap_durations)
    )
    units = _total(np.maximum(pricing.units, pricing.merged_units)) + swaps * pricing.swap_units
    charges = units * _largest(pricing.edge_prices)
    if model.bridgeable is not None:
        # A bridge is its gate four times.
        makespan, charges = 4 * makespan, 4 * charges
    charges += _total(model.readouts) * _largest(pricing.readout_prices)
    return makespan, pricing.duration_weight * makespan + charges


def _total(values: Ticks | Indices) -> float:
    return float(values.sum(dtype=np.float64))


def _largest(values: Ticks) -> float:
    return float(values.max(initial=0))


def _worst_total(table: Ticks, rows: Indices) -> float:
    return _total(table.max(axis=1)[rows[rows != NONE]]) if table.size else 0.0


def _longest_path_bound(model: Model) -> int:
    device = graph_of(model.num_sites, model.edges)
    radii = (len(rx.bfs_layers(device, island[:1])) - 1 for island in components(device))
    return min(2 * max(radii, default=0), model.num_sites)
