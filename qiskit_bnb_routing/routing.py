"""Qiskit's preset pipeline around a router, for a device in any form."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.transpiler import StagedPassManager, generate_preset_pass_manager
from qiskit.transpiler.preset_passmanagers import generate_unroll_3q

from .io.circuit_files import only_circuit, read_circuits
from .io.devices import DeviceLike, LoadedDevice, load_device
from .io.files import PathLike
from .transpiler.settings import configure, current_options


def check_level(optimization_level: int) -> None:
    if optimization_level not in (0, 1, 2, 3):
        raise ValueError(f"optimization_level must be 0, 1, 2 or 3, not {optimization_level!r}")


def check_fits(circuit: QuantumCircuit, device: LoadedDevice) -> None:
    if device.target is not None and device.target.build_coupling_map() is None:
        raise ValueError(f"{device.name} couples all its qubits, so there is nothing to route")
    if device.num_qubits is not None and circuit.num_qubits > device.num_qubits:
        raise ValueError(
            f"{circuit.name} has {circuit.num_qubits} qubits, "
            f"but {device.name} has only {device.num_qubits}"
        )


def preset(
    device: LoadedDevice, level: int, seed: int | None, *, translate: bool = True, **keywords: Any
) -> StagedPassManager:
    """All of ``transpile`` for a Target. Otherwise only what routing needs: the gates stay as they
    are, except that those on three qubits or more are broken up."""
    manager = generate_preset_pass_manager(
        level,
        target=device.target,
        coupling_map=device.coupling_map,
        seed_transpiler=seed or 0,
        **keywords,
    )
    if device.target is None or not translate:
        manager.init = generate_unroll_3q(device.target)
        manager.translation = manager.optimization = manager.scheduling = None
    return manager


def route(
    circuit: QuantumCircuit | PathLike,
    device: DeviceLike,
    *,
    optimization_level: int = 2,
    initial_layout: Sequence[int] | None = None,
    translate: bool = True,
    **options: Any,
) -> QuantumCircuit:
    """Lays out and routes one circuit.

    Args:
        circuit: A circuit, or the path of an OpenQASM 2, OpenQASM 3 or QPY file.
        device: A backend, Target, CouplingMap or list of edges; a shape such as ``"line:6"``,
            ``"ring:8"``, ``"grid:3x4"``, ``"y:6"`` or ``"heavy-hex:5"``; an IBM fake backend's
            name; or the path of an edge list.
        optimization_level: As in ``transpile``. It also sets the search's work budget.
        initial_layout: The physical qubit that each of the circuit's qubits must start on.
        translate: Whether to optimize the circuit and translate it to the device's own gates, as
            ``transpile`` does. Without it, and on a device that is only a graph, the circuit keeps
            its gates and gains SWAPs.
        **options: The search options of `configure`.

    Returns:
        The routed circuit, with the report in ``metadata["bnb"]`` and the layouts in ``layout``.

    Raises:
        ValueError: A file, the device or an option is invalid, or the circuit is too wide.
        TranspilerError: The circuit cannot be placed, or ``require_optimal`` was not met.
    """
    seed = current_options(**options).seed
    check_level(optimization_level)
    if isinstance(circuit, str | os.PathLike):
        circuit = only_circuit(read_circuits(circuit)[0], circuit)
    if not isinstance(circuit, QuantumCircuit):
        raise TypeError(f"circuit must be a QuantumCircuit or a path, not {type(circuit).__name__}")
    loaded = load_device(device)
    check_fits(circuit, loaded)
    with configure(**options):
        manager = preset(
            loaded,
            optimization_level,
            seed,
            translate=translate,
            initial_layout=_checked_layout(initial_layout, circuit, loaded),
            layout_method="bnb",
            routing_method="bnb",
        )
        return manager.run(circuit)


def _checked_layout(
    layout: Sequence[int] | None, circuit: QuantumCircuit, device: LoadedDevice
) -> list[int] | None:
    if layout is None:
        return None
    sites = list(layout)
    if len(sites) != circuit.num_qubits:
        raise ValueError(
            f"initial_layout places {len(sites)} qubits, but {circuit.name} has "
            f"{circuit.num_qubits}"
        )
    for site in sites:
        if device.num_qubits is not None and site not in range(device.num_qubits):
            raise ValueError(f"initial_layout uses qubit {site!r}, which {device.name} lacks")
        if sites.count(site) > 1:
            raise ValueError(f"initial_layout puts two qubits on physical qubit {site}")
    return sites
