"""``plot_schedule``, which loads matplotlib only when it is called."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from qiskit.circuit import QuantumCircuit

from ..io.devices import DeviceLike, LoadedDevice, load_device
from ..model.solution import Solution
from ..support.extras import require
from .timeline import circuit_timeline, solution_timeline, with_bridges_marked

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_schedule(
    routed: Solution | QuantumCircuit,
    device: LoadedDevice | DeviceLike | None = None,
    *,
    durations: Mapping[str, float] | None = None,
) -> Figure:
    """Draws a timeline per physical qubit, with SWAPs, bridges and the critical path marked.

    Qubits that share gates get neighbouring lanes.

    Args:
        routed: A result of `solve`, or a routed circuit. Translation turns SWAPs into native gates;
            to see them on a backend, use ``route(circuit, backend, translate=False)``.
        device: The source of a circuit's durations, in any form that `route` takes. Without one
            that has durations, they are the paper's: 1 for one qubit, 4 for two, 15 for a SWAP.
        durations: Gate name to duration, ahead of the device's.

    Returns:
        A matplotlib figure. A notebook shows it, and its ``savefig`` writes it.

    Raises:
        ImportError: The plot extra is missing.
        ValueError: The circuit is not as wide as the device, so it was not routed for it.
    """
    require("plot", purpose="plotting")
    from .lanes import schedule_figure

    if isinstance(routed, Solution):
        if device is not None or durations is not None:
            raise TypeError("a Solution has its own times, so it takes no device or durations")
        return schedule_figure(solution_timeline(routed), False, routed.swaps, routed.bridges)
    if not isinstance(routed, QuantumCircuit):
        raise TypeError(f"expected a Solution or a QuantumCircuit, not {type(routed).__name__}")
    loaded = None if device is None else load_device(device)
    if loaded is not None and not _is_as_wide(routed, loaded):
        raise ValueError(
            f"the circuit has {routed.num_qubits} qubits and {loaded.name} has "
            f"{loaded.num_qubits}: route it for that device first"
        )
    report = routed.metadata.get("bnb", {})
    spans, bridges = circuit_timeline(routed, loaded, durations), report.get("bridges", 0)
    if bridges:
        spans = with_bridges_marked(spans, bridges)
    swaps = routed.count_ops().get("swap", 0) or report.get("swaps")
    figure = schedule_figure(spans, loaded is not None and loaded.has_durations, swaps, bridges)
    if loaded is not None:
        figure.suptitle(f"On {loaded.description()}", fontsize=10, parse_math=False)
    return figure


def _is_as_wide(circuit: QuantumCircuit, device: LoadedDevice) -> bool:
    """A simulator's Target may be wider than its coupling map."""
    targets_width = None if device.target is None else device.target.num_qubits
    return device.num_qubits is None or circuit.num_qubits in (device.num_qubits, targets_width)
