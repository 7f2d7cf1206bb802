from ...model.model import Indices
from .core import Instance, Monitor, Plan

def route_greedily(instance: Instance, layout: Indices) -> Plan:
    """Walk the qubits of each gate together along a shortest path. Takes no limits."""

class Route:
    """A layout and its moves, from which a routing follows as gates run as soon as they can."""

    def __init__(self, first_layout: Indices, backward: bool) -> None: ...
    @property
    def backward(self) -> bool: ...
    @property
    def first_layout(self) -> Indices: ...
    @property
    def moves(self) -> int: ...
    def opening(self, moves: int) -> Route:
        """The same route, cut after so many moves."""

class Context:
    """What all sweeps over one model share. ``guide`` steers them, and ``judge`` prices them."""

    def __init__(self, guide: Instance, judge: Instance) -> None: ...
    @property
    def work(self) -> int:
        """What building it took, which the caller charges."""
    @property
    def height(self) -> int:
        """The most gates that must run one after another, repeats on one pair apart."""
    @property
    def mean_crowd(self) -> float:
        """The geometric mean size of the larger of a gate's groups. 1 if nothing commutes."""
    def reversed(self, route: Route) -> Route: ...
    def route_of(self, plan: Plan) -> Route: ...
    def plan_of(self, route: Route) -> Plan: ...
    def swap_network(self, path: list[int], work: int, seed: int) -> Route:
        """An odd-even network on ``path``, which has one site per qubit. The caller charges."""

class Job:
    """Does nothing until it is given to ``advance``. Its results may be read once it is done."""

    @property
    def done(self) -> bool: ...
    @property
    def work(self) -> int: ...

class Sweep(Job):
    """Follows ``opening``, and searches on from there. It ends whatever the ``style``."""

    def __init__(
        self, context: Context, opening: Route, style: object, width: int, seed: int, memory: int
    ) -> None: ...
    @property
    def route(self) -> Route: ...
    def take_plan(self) -> Plan:
        """The route as the context's judge prices it. Only the first call returns it."""

class Annealing(Job):
    """Moves qubits that meet early and often close together, in about ``effort`` work."""

    def __init__(
        self,
        context: Context,
        layout: Indices,
        backward: bool,
        decay: float,
        concavity: float,
        heat: float,
        effort: int,
        seed: int,
    ) -> None: ...
    @property
    def layout(self) -> Indices: ...

def advance(jobs: list[Job], allowance: int, monitor: Monitor) -> None:
    """Run the jobs until one is done or ``allowance`` is spent, alike on any number of threads."""
