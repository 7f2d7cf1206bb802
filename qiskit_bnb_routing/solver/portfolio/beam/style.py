"""How a sweep of the beam scores its states. No one style suits every circuit, so styles evolve."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from random import Random
from typing import Final

from ....kernel import _native

_NARROW: Final = 32
_MOST_FOCUS: Final = 64


@dataclass(frozen=True)
class Style:
    """The fields of ``kernel/beam/settings.hpp`` that are worth varying."""

    focus: int = 6
    layer_decay: float = 0.75
    queue_decay: float = 0.62
    leeway_decay: float = 2.0
    convexity: float = 0.08
    gate_reward: float = 0.7
    swap_penalty: float = 1.0
    haste: float = 0.8
    slack: float = 1.8
    foresight: float = 0.25
    tether: float = 0.0

    def varied(self, random: Random, chance: float) -> Style:
        """This style with each field drawn anew at the given chance."""
        changes = {
            name: random.choice(values)
            for name, values in _CHOICES.items()
            if random.random() < chance
        }
        return replace(self, **changes)  # type: ignore[arg-type]

    def settings(
        self, width: int, seed: int, num_qubits: int, time_share: float
    ) -> _native.Settings:
        """``time_share`` is how much of the objective is time, from 0 to 1."""
        settings = _native.Settings()
        for field in fields(self):
            setattr(settings, field.name, getattr(self, field.name))
        settings.width, settings.seed = width, seed
        settings.haste *= time_share
        # A wide circuit has more gates next in line, and they span more hops.
        settings.focus = min(self.focus + max(num_qubits - _NARROW, 0) // 2, _MOST_FOCUS)
        settings.convexity *= _NARROW / max(num_qubits, _NARROW)
        return settings


_CHOICES: Final[dict[str, tuple[float, ...]]] = {
    "focus": (2, 4, 6, 10),
    "layer_decay": (0.6, 0.7, 0.8, 0.9),
    "queue_decay": (0.45, 0.6, 0.7, 0.78),
    "leeway_decay": (0, 0.3, 1, 3),
    "convexity": (0.02, 0.06, 0.12, 0.25),
    "gate_reward": (0.1, 0.3, 0.6, 1.2, 3),
    "swap_penalty": (0.7, 1, 1.4, 2),
    "haste": (0.4, 0.6, 0.9, 1.3),
    "slack": (1.2, 1.8, 2.7),
    "foresight": (0, 0.25, 0.5, 1),
}
