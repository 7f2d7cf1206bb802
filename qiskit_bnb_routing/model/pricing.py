"""Each objective as integer weights and prices, which is all an engine knows of it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from .model import ERROR_TICK, NONE, Indices, Model, Ticks
from .options import Weighted
from .quantities import FLOAT_DIGITS, exact, in_unit

_MAX_PRICE = 2**59
_MAX_EXACT_TERM = 10**FLOAT_DIGITS


@dataclass(frozen=True, eq=False)
class Pricing:
    """The cost of a routing is ``duration_weight * makespan + charges``.

    A gate is charged its ``units`` times its edge's price, or its ``merged_units`` with a SWAP
    merged in. A SWAP alone is charged ``swap_units`` times that price, and a readout the price of
    its site. A bridge is charged its gate's units twice on each of its edges, and ``bridge_price``.
    """

    name: str
    duration_weight: int
    swap_units: int
    units: Indices
    merged_units: Indices
    """NONE where no SWAP may merge with the operation."""
    edge_prices: Ticks
    readout_prices: Ticks
    bridge_price: int
    unit: Fraction = Fraction(1)
    """One unit of cost in the caller's terms."""

    @property
    def counts_moves(self) -> bool:
        """Whether the cost is the number of SWAPs and bridges, and nothing else."""
        return self.name == "swaps"

    @property
    def counts_natives(self) -> bool:
        """Whether gates are charged too, by the native gates that they become."""
        return self.name in ("gates", "error")

    @property
    def prices_by_error(self) -> bool:
        """Whether each edge and site has its own price."""
        return self.name == "error"

    @property
    def counts_time_alone(self) -> bool:
        return self.duration_weight > 0 and self.swap_units == 0

    def to_user(self, cost: int) -> int | float:
        """``cost`` in the caller's terms: SWAPs, time, gates or minus the log of success."""
        return in_unit(cost, self.unit)


def price(model: Model, objective: str | Weighted) -> Pricing:
    """The pricing of ``objective`` on ``model``. Here ``"auto"`` means ``"swaps"``."""
    if isinstance(objective, Weighted):
        return _weighted(model, objective)
    return _BY_NAME[objective](model)


def _swaps(model: Model) -> Pricing:
    return Pricing(
        name="swaps",
        duration_weight=0,
        swap_units=1,
        units=np.zeros(model.num_operations, np.int32),
        merged_units=np.full(model.num_operations, NONE, np.int32),
        edge_prices=np.ones(len(model.edges), np.int64),
        readout_prices=np.zeros(model.num_sites, np.int64),
        bridge_price=1,
    )


def _duration(model: Model) -> Pricing:
    return replace(
        _swaps(model),
        name="duration",
        duration_weight=1,
        swap_units=0,
        bridge_price=0,
        merged_units=np.where(model.merged_natives == NONE, NONE, 0).astype(np.int32),
        unit=model.tick,
    )


def _gates(model: Model) -> Pricing:
    return replace(
        _swaps(model),
        name="gates",
        swap_units=model.swap_natives,
        bridge_price=0,
        units=model.natives,
        merged_units=model.merged_natives,
    )


def _error(model: Model) -> Pricing:
    if model.edge_errors is None or model.readout_errors is None:
        raise ValueError('objective="error" needs error rates, and the device gives none')
    return replace(
        _gates(model),
        name="error",
        edge_prices=model.edge_errors,
        readout_prices=model.readout_errors,
        unit=ERROR_TICK,
    )


def _weighted(model: Model, weights: Weighted) -> Pricing:
    per_time = exact("the duration weight", weights.duration)
    per_swap = Fraction(exact("the swaps weight", weights.swaps))
    if per_swap == 0:
        duration_weight, swap_price, unit = 1, 0, per_time * model.tick
    else:
        ratio = per_time * model.tick / per_swap
        rounded = (float(per_time), float(per_swap)) != (
            float(weights.duration),
            float(weights.swaps),
        )
        if rounded or max(ratio.numerator, ratio.denominator) > _MAX_EXACT_TERM:
            ratio = _simplest_near(ratio)
        duration_weight, swap_price = ratio.numerator, ratio.denominator
        unit = per_swap / swap_price
    if max(duration_weight, swap_price) >= _MAX_PRICE:
        raise ValueError(f"the weights of {weights} are too far apart to count exactly")
    # The weight goes into the prices because those have 64 bits.
    return replace(
        _swaps(model),
        name="weighted",
        duration_weight=duration_weight,
        swap_units=min(swap_price, 1),
        bridge_price=swap_price,
        edge_prices=np.full(len(model.edges), max(swap_price, 1), np.int64),
        unit=unit,
    )


def _simplest_near(ratio: Fraction) -> Fraction:
    """Small terms for a ratio that came through floats: a weight of ``1 / 3e-7``, or a ``dt``."""
    tolerance = ratio / 10 ** (FLOAT_DIGITS - 1)
    denominator = 1
    while abs((near := ratio.limit_denominator(denominator)) - ratio) > tolerance:
        denominator *= 2
    return near


_BY_NAME: dict[str, Callable[[Model], Pricing]] = {
    "auto": _swaps,
    "swaps": _swaps,
    "duration": _duration,
    "gates": _gates,
    "error": _error,
}
