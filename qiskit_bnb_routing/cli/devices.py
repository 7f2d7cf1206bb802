"""``qiskit-bnb devices``."""

from __future__ import annotations

import argparse
import json
import warnings
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, Final

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from .report import lines_table
from .terminal import emit, show

if TYPE_CHECKING:
    from ..io.devices import LoadedDevice

SUMMARY: Final = "list what --device takes, or show how one is read"
DESCRIPTION: Final = (
    "Lists the shapes, file formats and IBM fake backends that --device takes. "
    "Given a device, shows its couplers and figures as they were read."
)

_FILES: Final = {
    "edge list": "CSV, text, JSON or Python; may have error and duration columns",
    "adjacency matrix": "CSV, text or JSON",
    "MQT .arch": "a qubit count, then edges",
    "IBM calibration": "the CSV from IBM Quantum, old or new",
    "IBM JSON": "configuration or properties, or both as conf.json,props.json",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("device", nargs="?", metavar="DEVICE", help="as for --device")
    parser.add_argument("--json", action="store_true", help="print JSON instead")


def run(arguments: argparse.Namespace) -> None:
    from ..io.devices import load_device
    from ..io.devices.shapes import SHAPES

    if arguments.device is not None:
        device = load_device(arguments.device)
        couplers = _couplers(device)
        content, view = {**device.facts(), "edges": couplers}, _device_view(device, couplers)
    else:
        content = {"shapes": dict(SHAPES.values()), "files": _FILES, "backends": _backends()}
        view = _catalogue_view(content)
    if arguments.json:
        emit(json.dumps({"version": 1, **content}) + "\n")
    else:
        show(view)


def _backends() -> dict[str, dict[str, Any]]:
    from ..io.devices.fake_backends import fake_backend_classes

    if find_spec("qiskit_ibm_runtime") is None:
        return {}
    backends = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Some warn about their figures, which are not used here.
        for kind in fake_backend_classes().values():
            configuration = kind().configuration()
            if gates := sorted({"cx", "cz", "ecr"}.intersection(configuration.basis_gates)):
                backends[kind.__name__] = {"qubits": configuration.n_qubits, "gates": gates}
    return dict(sorted(backends.items(), key=lambda item: (-item[1]["qubits"], item[0])))


def _catalogue_view(content: dict[str, Any]) -> RenderableType:
    groups: dict[str, list[str]] = {}
    for name, facts in content["backends"].items():
        groups.setdefault(f"{facts['qubits']} qubits, {'/'.join(facts['gates'])}", []).append(name)
    backends = {size: ", ".join(names) for size, names in groups.items()}
    missing = {"none": 'they need the ibm extra: pip install ".[ibm]"'}
    sections = {
        "Shapes, of any size": content["shapes"],
        "Files, told by their content": content["files"],
        "IBM fake backends, also written as ibm_fez or fez": backends or missing,
    }
    parts: list[RenderableType] = []
    for title, lines in sections.items():
        parts += [Text(title, "bold"), lines_table({f"  {k}": v for k, v in lines.items()}, 80), ""]
    return Group(*parts, Text("To see how one is read: qiskit-bnb devices DEVICE"))


def _couplers(device: LoadedDevice) -> list[dict[str, Any]]:
    """With a Target, one entry per gate and direction. Durations are seconds."""
    if device.target is None:
        return [{"source": a, "target": b} for a, b in sorted(device.couplers)]
    entries = [
        {
            "source": arc[0],
            "target": arc[1],
            "gate": gate,
            "error": getattr(figures, "error", None),
            "duration": getattr(figures, "duration", None),
        }
        for gate in device.two_qubit_gates
        for arc, figures in device.target[gate].items()
    ]
    return sorted(entries, key=lambda entry: (entry["source"], entry["target"]))


def _device_view(device: LoadedDevice, couplers: list[dict[str, Any]]) -> RenderableType:
    title = Text(device.description() + "\n")
    if device.target is None:
        return Group(title, Text(" ".join(f"{c['source']}-{c['target']}" for c in couplers)))
    table = Table(box=None, pad_edge=False)
    for heading in ("From", "To", "Gate", "Error %", "Duration ns"):
        table.add_column(heading, justify="right")
    for source, target, gate, error, duration in (coupler.values() for coupler in couplers):
        percent = "-" if error is None else f"{100 * error:.3f}"
        time = "-" if duration is None else f"{1e9 * duration:,.1f}"
        table.add_row(str(source), str(target), gate, percent, time)
    return Group(title, table)
