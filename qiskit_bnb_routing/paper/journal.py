"""The file to which a study appends its results, and from which it resumes.

It is JSON Lines: a header, then one record per line. A later record of an instance replaces an
earlier one.
"""

from __future__ import annotations

import json
import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, Final

from ..io.files import write_whole
from .instances import PaperInstance
from .routings import Solved, StoredRouting

FORMAT: Final = "qiskit-bnb-study"
VERSION: Final = 1


def _line(record: dict[str, Any]) -> str:
    return json.dumps(record, separators=(",", ":"), default=vars) + "\n"


class Journal:
    """The results so far, in memory and on disk."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.results: dict[PaperInstance, Solved] = {}
        if not path.exists():
            write_whole(path, _line({"format": FORMAT, "version": VERSION}))
        self._load()

    def add_routings(self, results: Iterable[Solved]) -> None:
        self._append(
            {
                "kind": "routings",
                "instance": solved.instance,
                "two_qubit_gates": solved.two_qubit_gates,
                "fingerprint": solved.fingerprint,
                "routings": [vars(routing) for routing in solved.routings],
            }
            for solved in results
        )

    def add_heavy_outputs(
        self, results: dict[PaperInstance, list[float]], calibration: str
    ) -> None:
        self._append(
            {"kind": "hop", "instance": instance, "calibration": calibration, "values": values}
            for instance, values in results.items()
        )

    def _append(self, records: Iterable[dict[str, Any]]) -> None:
        lines = [_line(record) for record in records]
        with self._path.open("ab") as file:
            file.write("".join(lines).encode())
        for line in lines:
            self._take(json.loads(line))

    def _take(self, record: dict[str, Any]) -> None:
        instance = PaperInstance(*record["instance"])
        if record["kind"] == "routings":
            routings = [StoredRouting(**routing) for routing in record["routings"]]
            self.results[instance] = Solved(
                instance, record["two_qubit_gates"], record["fingerprint"], routings
            )
        else:
            self.results[instance] = replace(self.results[instance], heavy_outputs=record["values"])

    def _load(self) -> None:
        data = self._path.read_bytes()
        *lines, unfinished = data.split(b"\n")
        self._check_header(lines[0] if lines else b"")
        for number, line in enumerate(lines[1:], start=2):
            try:
                if line.strip():
                    self._take(json.loads(line))
            except (ValueError, KeyError, TypeError):
                raise ValueError(
                    f"{self._path}: line {number} is damaged; delete that line and run again"
                ) from None
        if unfinished:
            # The run was killed while writing this record, so its work is simply done again.
            os.truncate(self._path, len(data) - len(unfinished))

    def _check_header(self, line: bytes) -> None:
        try:
            header = json.loads(line)
        except ValueError:
            header = None
        if not isinstance(header, dict) or header.get("format") != FORMAT:
            raise ValueError(f"{self._path} is not a study's results: choose another folder")
        if header.get("version") != VERSION:
            raise ValueError(
                f"{self._path} has format version {header.get('version')}, and this release reads "
                f"version {VERSION}: choose another folder"
            )
