"""Checks, before any work, that the outputs can be written and would destroy nothing."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path

from ..io.circuits import looks_like_circuit
from ..io.devices import looks_like_device
from ..io.files import PathLike, check_writable
from ..support.extras import require


def check_outputs(outputs: Mapping[str, str | None], inputs: Iterable[PathLike]) -> None:
    """``outputs`` has the path of each flag. Only ``--out`` may replace a circuit.

    A forgotten file name makes a flag swallow the input after it, so the content of an existing
    file counts too.
    """
    claimed: dict[str, Path] = {f"the input {path}": Path(path) for path in inputs}
    for flag, name in outputs.items():
        if name is None:
            continue
        path = Path(name)
        check_writable(path)
        for owner, other in claimed.items():
            if _are_one_file(path, other):
                raise ValueError(f"{flag} {name} would overwrite {owner}")
        claimed[f"the output of {flag}"] = path
        if path.is_file() and (kind := _kind_to_keep(path, flag)):
            raise ValueError(
                f"{flag} {name} would overwrite {kind}: name another file, or delete it first"
            )
        if flag == "--plot":
            require("plot", purpose="--plot")
            from ..plots.figures import check_picture_path

            check_picture_path(path)


def _are_one_file(first: Path, second: Path) -> bool:
    if first.exists() and second.exists():
        # Several outputs may share a terminal or /dev/null.
        return first.is_file() and first.samefile(second)
    return first.resolve() == second.resolve()


def _kind_to_keep(path: Path, flag: str) -> str | None:
    if looks_like_circuit(path):
        return None if flag == "--out" else "a circuit"
    return "a device file" if looks_like_device(path) else None
