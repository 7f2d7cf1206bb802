"""Qiskit's preset pipeline around a router, for a device in any form."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Sequence
from contextlib import nullcontext
from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.transpiler import PassManager, StagedPassManager, generate_preset_pass_manager
from qiskit.transpiler.preset_passmanagers import generate_unroll_3q

from .io.circuits import read_circuits, without_name_clashes
from .io.devices import DeviceLike, LoadedDevice, load_device
from .io.files import PathLike
from .transpiler.settings import configure, current_options, untranslated


def check_level(optimization_level: int) -> None:
    if optimization_level not in (0, 1, 2, 3):
        raise ValueError(f"optimization_level must be 0, 1, 2 or 3, not {optimization_level!r}")


def check_fits(circuit: QuantumCircuit, device: LoadedDevice) -> None:
    if device.coupling_map is None:
        raise ValueError(f"{device.name} couples all its qubits, so there is nothing to route")
    if circuit.num_qubits > device.coupling_map.size():
        raise ValueError(
            f"{circuit.name} has {circuit.num_qubits} qubits, "
            f"but {device.name} has only {device.num_qubits}"
        )


def preset(
    device: LoadedDevice, level: int, seed: int | None, *, translate: bool = True, **keywords: Any
) -> StagedPassManager:
    """All of ``transpile`` for a Target. Otherwise only what routing needs: the gates stay as they
    are, except that those on three qubits or more are broken up."""
    target = device.target
    whole = translate and target is not None
    with nullcontext() if whole else untranslated():
        manager = generate_preset_pass_manager(
            level,
            target=target,
            coupling_map=device.coupling_map,
            seed_transpiler=seed or 0,
            **(device.stage_methods if whole else {}),
            **keywords,
        )
    if target is None or not whole:
        manager.init = _breaking_up_wide_gates()
        stages = manager.expanded_stages
        for stage in stages[stages.index("pre_translation") :]:
            setattr(manager, stage, None)
    elif target.instruction_supported("ccx") and None in target["ccx"]:
        # A simulator runs wide gates anywhere, which would take them past its coupling map.
        manager.post_init = _breaking_up_wide_gates()
    return manager


def _breaking_up_wide_gates() -> PassManager:
    # An idle qubit may be in any state, so it must not be borrowed as a clean ancilla.
    return generate_unroll_3q(None, qubits_initially_zero=False)


def route(
    circuit: QuantumCircuit | PathLike,
    device: LoadedDevice | DeviceLike,
    *,
    optimization_level: int = 2,
    initial_layout: Sequence[int] | None = None,
    translate: bool = True,
    **options: Any,
) -> QuantumCircuit:
    """Lays out and routes one circuit.

    Args:
        circuit: A circuit, or the path of an OpenQASM 2, OpenQASM 3 or QPY file.
        device: A backend, Target, CouplingMap or list of edges; a shape such as ``"line:6"`` or
            ``"grid:3x4"``; an IBM fake backend's name; or the path of an edge list or of IBM's
            calibration data. docs/devices.md has all forms.
        optimization_level: As in ``transpile``. It also sets the search's work budget.
        initial_layout: The physical qubit that each of the circuit's qubits must start on. By
            default the search chooses, unless the file names physical qubits, such as ``$4``.
        translate: Whether to optimize the circuit and translate it to the device's own gates, as
            ``transpile`` does. Without it, and on a device that is only a graph, the circuit keeps
            its gates and gains SWAPs.
        **options: The search options of `configure`.

    Returns:
        The routed circuit, with the report in ``metadata["bnb"]`` and the layouts in ``layout``.
        The report also says what ``device`` was read.

    Raises:
        ValueError: A file, the device or an option is invalid, or the circuit is too large.
        TranspilerError: The circuit cannot be placed or translated.
        NotOptimalError: ``require_optimal`` is set, and the search ended before a proof.
    """
    seed = current_options(**options).seed
    check_level(optimization_level)
    if isinstance(circuit, str | os.PathLike):
        file = read_circuits(circuit)
        circuit = file.only_circuit()
        initial_layout = file.layout if initial_layout is None else initial_layout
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
        routed = manager.run(without_name_clashes(circuit, loaded.target))
    report = {**routed.metadata["bnb"], "device": loaded.facts()}
    routed.metadata = {**routed.metadata, "bnb": report}
    return routed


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
    for site, count in Counter(sites).items():
        if site not in range(device.num_qubits or 0):
            raise ValueError(f"initial_layout uses qubit {site!r}, which {device.name} lacks")
        if count > 1:
            raise ValueError(f"initial_layout puts two qubits on physical qubit {site}")
    return sites
