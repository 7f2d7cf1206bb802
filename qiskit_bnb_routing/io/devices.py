"""Devices by shape, by an IBM fake backend's name, or from an edge list."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Final, TypeAlias

from qiskit.providers import BackendV2
from qiskit.transpiler import CouplingMap, Target

from ..model.limits import MAX_SITES
from ..support.extras import require
from .edge_lists import edge_from, parse_edges
from .files import PathLike, decode
from .shapes import Edges, graph_edges, grid_edges

DeviceLike: TypeAlias = "PathLike | BackendV2 | Target | CouplingMap | Iterable[Sequence[int]]"


_SHAPES: Final = {
    "line": "line:6",
    "ring": "ring:8",
    "grid": "grid:3x4",
    "y": "y:6",
    "heavy-hex": "heavy-hex:5",
}
_CHOICES: Final = (
    f"give a shape ({', '.join(_SHAPES.values())}), an IBM fake backend such as FakeFez, "
    "or an edge-list file"
)


@dataclass(frozen=True)
class LoadedDevice:
    """A Target, or only couplers. Exactly one of the two is set."""

    name: str
    target: Target | None = None
    coupling_map: CouplingMap | None = None

    @property
    def num_qubits(self) -> int | None:
        if self.coupling_map is not None:
            return int(self.coupling_map.size())
        return None if self.target is None else self.target.num_qubits

    @property
    def has_durations(self) -> bool:
        return self.target is not None and any(
            entry is not None and entry.duration is not None
            for entries in self.target.values()
            for entry in entries.values()
        )


def load_device(device: LoadedDevice | DeviceLike) -> LoadedDevice:
    """Takes a device in any of the forms that the command and its functions accept."""
    if isinstance(device, LoadedDevice):
        return device
    if isinstance(device, BackendV2):
        return LoadedDevice(device.name, target=device.target)
    if isinstance(device, Target):
        return LoadedDevice(device.description or "the Target", target=device)
    if isinstance(device, CouplingMap):
        return LoadedDevice("the coupling map", coupling_map=device)
    if isinstance(device, os.PathLike):
        return _from_file(Path(device))
    if isinstance(device, str):
        return _from_name(device.strip())
    if not isinstance(device, Iterable):
        raise TypeError(f"{device!r} is not a device: {_CHOICES}")
    pairs = (list(pair) if isinstance(pair, Iterable) else pair for pair in device)
    edges = [edge_from(pair, f"edge {number}") for number, pair in enumerate(pairs, start=1)]
    return _from_edges("the edge list", edges)


def _from_name(name: str) -> LoadedDevice:
    shape, colon, size = re.sub(r"heavy[_ ]?hex", "heavy-hex", name.lower()).partition(":")
    if colon and shape in _SHAPES:
        return _from_edges(name, _shape_edges(shape, size.strip()))
    if Path(name).is_file() or re.search(r"[./\\]", name):
        return _from_file(Path(name))
    if shape in _SHAPES:
        raise ValueError(f"device {name!r} needs a size, as in {_SHAPES[shape]}")
    if colon or not name:
        raise ValueError(f"unknown device {name!r}: {_CHOICES}")
    return load_device(fake_backend(name))


def _shape_edges(shape: str, size: str) -> Edges:
    pattern = r"(\d{1,9})\s*[x\u00d7]\s*(\d{1,9})" if shape == "grid" else r"(\d{1,9})"
    match = re.fullmatch(pattern, size)
    if match is None:
        raise ValueError(f"device {shape}:{size} has no valid size: write it as {_SHAPES[shape]}")
    first = int(match[1])
    if shape == "heavy-hex":
        if first < 3 or first % 2 == 0:
            raise ValueError(f"heavy-hex takes an odd code distance of 3 or more, not {first}")
        _check_size(f"{shape}:{size}", (5 * first**2 - 2 * first - 1) // 2)
        return list(CouplingMap.from_heavy_hex(first).get_edges())
    qubits = first * int(match[2]) if shape == "grid" else first
    _check_size(f"{shape}:{size}", qubits)
    least = 3 if shape == "ring" else 2
    if qubits < least:
        raise ValueError(f"device {shape}:{size} is too small: it needs {least} qubits or more")
    if shape == "grid":
        return grid_edges(qubits, int(match[2]))
    if shape == "ring":
        return [*graph_edges("line", qubits), (qubits - 1, 0)]
    return graph_edges(shape, qubits)


def _check_size(name: str, qubits: int) -> None:
    if qubits > MAX_SITES:
        raise ValueError(f"{name} has {qubits:,} qubits; the most supported is {MAX_SITES:,}")


def _from_edges(name: str, edges: Edges) -> LoadedDevice:
    if not edges:
        raise ValueError(f"{name} has no edges: expected pairs of qubit numbers, such as 0,1")
    _check_size(name, 1 + max(map(max, edges)))
    # Sorted, so that the order of a file's rows cannot change the routing.
    arcs = sorted({arc for a, b in edges for arc in ((a, b), (b, a))})
    return LoadedDevice(name, coupling_map=CouplingMap(arcs))


def _from_file(path: Path) -> LoadedDevice:
    try:
        edges = parse_edges(decode(path.read_bytes()))
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    return _from_edges(str(path), edges)


def _plain(name: str) -> str:
    return re.sub(r"^(fake|ibmq?)|v2$", "", re.sub(r"[-_ ]", "", name.lower()))


def fake_backend(name: str) -> BackendV2:
    """The backend called, say, ``FakeManilaV2``, ``fake_manila``, ``ibm_manila`` or ``manila``."""
    require("ibm", purpose=f"device {name!r} is no shape or file, and an IBM fake backend")
    from qiskit_ibm_runtime import fake_provider

    classes = {
        _plain(key): value
        for key, value in vars(fake_provider).items()
        if key.startswith("Fake") and isinstance(value, type) and issubclass(value, BackendV2)
    }
    if _plain(name) in classes:
        return classes[_plain(name)]()
    close = get_close_matches(_plain(name), classes, n=1)
    advice = f"did you mean {classes[close[0]].__name__}?" if close else _CHOICES
    raise ValueError(f"unknown device {name!r}: {advice}")
