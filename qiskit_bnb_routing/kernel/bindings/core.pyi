from collections.abc import Callable
from enum import Enum
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ...model.model import Indices

class Device:
    UNREACHABLE: ClassVar[int]
    def __init__(self, num_sites: int, edges: Indices, distances: NDArray[np.int16]) -> None: ...

class Instance:
    def __init__(self, device: Device, model: object, pricing: object, layered: bool) -> None: ...

class Stop(Enum):
    RUNNING = 0
    TIME_LIMIT = 1
    NODE_LIMIT = 2
    INTERRUPT = 3

class Monitor:
    def __init__(
        self,
        seconds: float,
        node_limit: int,
        memory_limit: int,
        threads: int,
        poll: Callable[[], bool],
    ) -> None: ...
    def check(self) -> None: ...
    def charge(self, work: int, nodes: int = 0) -> bool: ...
    @property
    def running(self) -> bool: ...
    @property
    def stop(self) -> Stop: ...
    @property
    def work(self) -> int: ...
    @property
    def nodes(self) -> int: ...

class Plan:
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

def complete(instance: Instance, initial_layout: Indices, steps: Indices) -> Plan | None: ...
def tidy(instance: Instance, plan: Plan) -> Plan: ...
