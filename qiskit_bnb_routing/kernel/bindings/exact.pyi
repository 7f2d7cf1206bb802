from enum import Enum

from ...model.model import Indices
from .core import Instance, Monitor, Plan

class Symmetries:
    """Automorphisms of a device. Any subset will do, and the identity is always added."""

    def __init__(self, num_sites: int, images: Indices) -> None:
        """``images`` has one row per automorphism, with the image of each site."""

class Status(Enum):
    """How a slice of search ended."""

    PAUSED = 0
    """Its work is spent, or the monitor has stopped it. It can be resumed."""
    FINISHED = 1
    OUT_OF_MEMORY = 2

class Headway:
    """How far a prover's cones have come."""

    @property
    def cones_left(self) -> int:
        """Those that have yet to be tried. At 0, the whole circuit is being searched."""
    @property
    def cones_tried(self) -> int: ...
    @property
    def dearest_cone(self) -> int:
        """The most work that a cone has taken so far."""

class Prover:
    """The exact search of an instance: first its cones, then the whole circuit.

    It covers groups and bridges. Under a duration objective, a FINAL operation must not share a
    group, unless with other FINAL operations on that one wire alone.
    """

    def __init__(
        self,
        instance: Instance,
        symmetries: Symmetries,
        cones: bool = True,
        learning: bool = True,
        lanes: bool = True,
    ) -> None:
        """``symmetries`` must keep every cost. The switches change the effort, not the optimum."""
    def run(self, upper_bound: int, work: int, monitor: Monitor) -> Status:
        """Look for a routing of a value below ``upper_bound``, for about ``work``.

        ``upper_bound`` must not rise between calls. Once finished, ``lower_bound`` is the optimum
        or ``upper_bound``, whichever is less.
        """
    def adopt(self, relaxed: Prover) -> None:
        """Take over the bounds of the same circuit on a device that is no worse."""
    def break_tie(self, plan: Plan, work: int, monitor: Monitor) -> Plan | None:
        """A routing as good as the optimal ``plan`` and better otherwise, if ``work`` finds one.

        That is shorter if moves are counted, or with fewer moves if time is.
        """
    @property
    def lower_bound(self) -> int:
        """No routing has a lower value. This holds at any moment."""
    @property
    def plan(self) -> Plan | None:
        """The best routing that this search has found itself."""
    @property
    def headway(self) -> Headway: ...

class Flood:
    """The fewest SWAPs, by a breadth-first search of all layouts of a small device."""

    def __init__(self, prover: Prover) -> None:
        """``prover`` must count SWAPs. It lends its cones, which may still rise."""
    def expected_work(self, upper_bound: int, memory: int) -> int | None:
        """For a whole run. None with groups or bridges, or if it would not fit ``memory`` bytes."""
    def run(self, upper_bound: int, work: int, monitor: Monitor) -> Status:
        """As ``Prover.run``. Only allowed if there is an ``expected_work``."""
    @property
    def lower_bound(self) -> int: ...
    @property
    def plan(self) -> Plan | None: ...
