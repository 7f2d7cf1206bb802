from ...model.model import Indices
from .core import Instance, Monitor, Plan

def route_greedily(instance: Instance, layout: Indices) -> Plan: ...

class Settings:
    width: int
    focus: int
    layer_decay: float
    queue_decay: float
    leeway_decay: float
    convexity: float
    gate_reward: float
    swap_penalty: float
    haste: float
    slack: float
    foresight: float
    tether: float
    seed: int
    def __init__(self) -> None: ...

class Route:
    def __init__(self, first_layout: Indices, backward: bool) -> None: ...
    @property
    def backward(self) -> bool: ...
    @property
    def first_layout(self) -> Indices: ...
    @property
    def swaps(self) -> int: ...
    def opening(self, swaps: int) -> Route: ...

class Arena:
    def __init__(self, instance: Instance) -> None: ...
    @property
    def work(self) -> int: ...
    def reversed(self, route: Route, /) -> Route: ...
    def route_of(self, plan: Plan, /) -> Route: ...
    def plan_of(self, route: Route, priced_by: Instance, /) -> Plan: ...

class Job:
    @property
    def done(self) -> bool: ...
    @property
    def work(self) -> int: ...

class Sweep(Job):
    def __init__(self, arena: Arena, opening: Route, settings: Settings, memory: int) -> None: ...
    @property
    def route(self) -> Route: ...
    @property
    def value(self) -> float: ...

class Annealing(Job):
    def __init__(
        self,
        arena: Arena,
        layout: Indices,
        backward: bool,
        decay: float,
        heat: float,
        effort: int,
        seed: int,
    ) -> None: ...
    @property
    def layout(self) -> Indices: ...

def advance(jobs: list[Job], allowance: int, monitor: Monitor) -> None: ...
