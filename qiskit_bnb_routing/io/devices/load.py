"""Takes a device in any of the forms that the command and its functions accept."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path
from typing import Any, Final, TypeAlias

from qiskit.providers import BackendV2
from qiskit.transpiler import CouplingMap, Target

from ...support.display import printable
from ..files import PathLike, decode, read_bytes
from .datasheet import Datasheet
from .fake_backends import fake_backend
from .formats import datasheet_of, parse_text
from .loaded import LoadedDevice
from .shapes import SHAPES, shape_edges

DeviceLike: TypeAlias = (
    "PathLike | BackendV2 | Target | CouplingMap | Mapping[Any, Any] | Iterable[Any]"
)

_CHOICES: Final = (
    f"give a shape ({', '.join(example for example, _ in SHAPES.values())}), "
    "an IBM fake backend such as FakeFez, or a file"
)


def load_device(device: LoadedDevice | DeviceLike) -> LoadedDevice:
    """Warns of whatever in a file or a list was ignored or assumed."""
    if isinstance(device, LoadedDevice):
        return device
    if isinstance(device, BackendV2):
        return _from_backend(device)
    if isinstance(device, Target):
        name = device.description or "the Target"
        return LoadedDevice(name, "Target", device.build_coupling_map(), device)
    if isinstance(device, CouplingMap):
        return LoadedDevice("the coupling map", "graph", device)
    if isinstance(device, str):
        return _from_name(device.strip())
    if _is_source(device):
        return _from_sources([device])
    if not isinstance(device, Iterable):
        raise TypeError(f"{device!r} is not a device: {_CHOICES}")
    items = list(device)
    return _from_sources(items if _is_pair_of_sources(items) else [items])


def looks_like_device(path: PathLike) -> bool:
    try:
        datasheet_of(_value(Path(path))).build()
    except (ValueError, OSError):
        return False
    return True


def _from_backend(backend: BackendV2) -> LoadedDevice:
    hooks = {stage: f"get_{stage}_stage_plugin" for stage in ("translation", "scheduling")}
    methods = {
        f"{stage}_method": getattr(backend, hook)()
        for stage, hook in hooks.items()
        if hasattr(backend, hook)
    }
    return LoadedDevice(str(backend.name), "backend", backend.coupling_map, backend.target, methods)


def _from_name(name: str) -> LoadedDevice:
    shape, colon, size = re.sub(r"heavy[_ ]?hex", "heavy-hex", name.lower()).partition(":")
    if colon and shape in SHAPES:
        coupling_map, _ = Datasheet("shape", edges=shape_edges(shape, size.strip())).build()
        return LoadedDevice(name, "shape", coupling_map)
    if Path(name).is_file():
        return _from_sources([name])
    if len(pair := name.split(",")) == 2 and any(Path(part).is_file() for part in pair):
        return _from_sources(pair)
    if re.search(r"[./\\]", name):
        return _from_sources([name])
    if shape in SHAPES:
        raise ValueError(f"device {name!r} needs a size, as in {SHAPES[shape][0]}")
    stem = shape if colon else re.sub(r"[-_ ]?\d[\dx]*$", "", shape)
    if (colon or stem != shape) and (close := get_close_matches(stem, SHAPES, n=1, cutoff=0.7)):
        raise ValueError(f"unknown device {name!r}: did you mean one like {SHAPES[close[0]][0]}?")
    if colon or not name:
        raise ValueError(f"unknown device {name!r}: {_CHOICES}")
    return _from_backend(fake_backend(name))


def _is_source(source: object) -> bool:
    """IBM's configuration and properties objects have ``to_dict``."""
    from_ibm = hasattr(source, "backend_name") and hasattr(source, "to_dict")
    return from_ibm or isinstance(source, str | os.PathLike | Mapping)


def _is_pair_of_sources(items: Sequence[object]) -> bool:
    whole = (not isinstance(item, Mapping) or "gates" in item for item in items)
    return len(items) == 2 and all(map(_is_source, items)) and all(whole)


def _value(source: Any) -> object:
    if isinstance(source, Path):
        data = read_bytes(source)
        with _blaming(str(source)):
            return parse_text(decode(data))
    return source.to_dict() if hasattr(source, "backend_name") else source


def _from_sources(sources: Sequence[object]) -> LoadedDevice:
    sources = [Path(each) if isinstance(each, str | os.PathLike) else each for each in sources]
    files = [source for source in sources if isinstance(source, Path)]
    values = list(map(_value, sources))
    own_name = values[0].get("backend_name") if isinstance(values[0], Mapping) else None
    name = printable(",".join(map(str, files)) or str(own_name or "the given device"))
    with _blaming(name):
        sheet = datasheet_of(*values)
        coupling_map, target = sheet.build()
    for doubt in sheet.doubts:
        warnings.warn(f"{name}: {printable(doubt)}", stacklevel=4)
    return LoadedDevice(name, sheet.kind, coupling_map, target, files=files)


@contextmanager
def _blaming(name: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
