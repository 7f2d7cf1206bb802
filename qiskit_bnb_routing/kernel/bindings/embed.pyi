from ...model.model import Indices
from .core import Device, Instance, Monitor, Plan
from .exact import Prover

class Finding:
    """With neither a plan nor a proof that there is none, the work ran out."""

    @property
    def plan(self) -> Plan | None: ...
    @property
    def impossible(self) -> bool: ...

def swaps_by_degrees(instance: Instance) -> int:
    """How many moves (SWAPs, merged or not, and bridges) the device's degrees force."""

def least_value(instance: Instance, swaps: int) -> int:
    """A bound on the value of any routing with at least so many moves, in any allowed order."""

def relocate(
    instance: Instance,
    plan: Plan | None,
    enough: int,
    work: int,
    polish: int,
    monitor: Monitor,
    hint: Indices | None = None,
) -> Finding:
    """The same steps on the sites of least value. The instance's layout must be free.

    The sites of ``plan`` are mere names, and may be another device's. None stands for the circuit
    without SWAPs, from the layout ``hint``. If those sites fit, the result is no worse than they
    are. Up to ``work`` goes into a first match and up to ``polish`` into better ones, until the
    value is ``enough``.
    """

def contains(whole: Device, part: Device, work: int) -> bool:
    """Whether ``work`` suffices to show that ``part`` is a subgraph of ``whole``."""

class Skeleton:
    """The circuit reduced to runs of gates, and to the operations that order them."""

    def __init__(self, instance: Instance) -> None: ...
    @property
    def num_nodes(self) -> int: ...

class Cooling:
    """In SWAPs, and all above 0. A gate pays the stiffness for each hop too many."""

    def __init__(
        self,
        first_temperature: float,
        last_temperature: float,
        first_stiffness: float,
        last_stiffness: float,
    ) -> None: ...

class Timeline:
    """A routing whose gates may be off their couplers.

    The caller must keep the skeleton for as long as any timeline that came from it.
    """

    def __init__(self, skeleton: Skeleton, plan: Plan) -> None: ...
    @staticmethod
    def unrouted(skeleton: Skeleton, layout: Indices, seed: int) -> Timeline:
        """The circuit from ``layout``, with no SWAP."""
    @property
    def layout(self) -> Indices:
        """Where each qubit starts."""
    def copy(self) -> Timeline: ...
    def regrown(self, width: int, power: float, seed: int, monitor: Monitor) -> Timeline | None:
        """The same gates and SWAPs on sites that a beam finds anew. None if a limit cuts in."""
    def anneal(self, cooling: Cooling, work: int, seed: int, monitor: Monitor) -> float:
        """Change this timeline for about ``work``, and give its energy. A fixed layout stays."""
    def plan(self, monitor: Monitor) -> Plan | None:
        """A valid routing. None if a gate lies between islands, or breaks the layers."""

class Rewirer:
    """Decides how many moves a circuit needs, for a free layout, without placing any qubit."""

    def __init__(self, instance: Instance, monitor: Monitor) -> None: ...
    def decide(self, moves: int, work: int) -> Finding:
        """A routing of at most so many SWAPs and bridges, or the proof that there is none.

        With the same ``moves``, a call goes on where the last one ran out of ``work``.
        """
    def use_lattice(self, lattice: Device) -> None:
        """Rule shapes out faster, in a graph that holds the device and has all edges alike."""
    def adopt_cones(self, prover: Prover) -> None:
        """Prune with the cones that a prover of the same instance has solved so far."""
