from collections.abc import Callable
from enum import Enum
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ...model.model import Indices

class Device:
    """A coupling graph. ``distances`` is its square matrix of hops, or UNREACHABLE."""

    UNREACHABLE: ClassVar[int]
    def __init__(self, num_sites: int, edges: Indices, distances: NDArray[np.int16]) -> None: ...

class Instance:
    """A copy of a Model and a Pricing, which the kernel trusts to be valid."""

    def __init__(self, device: Device, model: object, pricing: object, layered: bool) -> None: ...

class Stop(Enum):
    RUNNING = 0
    TIME_LIMIT = 1
    NODE_LIMIT = 2
    INTERRUPT = 3

class Monitor:
    """The limits and counters of one call, for the calling thread alone.

    ``poll`` runs every 20 ms, with the GIL. It returns False to stop the search, or raises.
    """

    def __init__(
        self,
        seconds: float,
        node_limit: int,
        memory_limit: int,
        threads: int,
        poll: Callable[[], bool],
    ) -> None: ...
    def check(self) -> None:
        """Look at the clock now."""
    def charge(self, work: int, nodes: int = 0) -> bool:
        """Record effort, and say whether the search may go on."""
    @property
    def running(self) -> bool: ...
    @property
    def stop(self) -> Stop: ...
    @property
    def work(self) -> int: ...
    @property
    def nodes(self) -> int: ...

class Plan:
    """A valid routing with every operation, priced. ``steps`` are rows as in the model's Plan."""

    @property
    def initial_layout(self) -> Indices: ...
    @property
    def final_layout(self) -> Indices: ...
    @property
    def steps(self) -> Indices: ...
    @property
    def value(self) -> int: ...
    @property
    def duration(self) -> int: ...
    @property
    def swaps(self) -> int: ...
    @property
    def bridges(self) -> int: ...

def complete(instance: Instance, initial_layout: Indices, steps: Indices) -> Plan | None:
    """Add the local operations that ``steps`` leave out. None if they are no valid routing."""

def shorten(instance: Instance, plan: Plan) -> Plan:
    """The same moves, with commuting operations ordered for a short schedule. Never worse."""

def tidy(instance: Instance, plan: Plan) -> Plan:
    """The same routing without the SWAPs that do nothing. Never worse."""
