"""The branch and bound beside SABRE, on finished circuits."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import asdict
from typing import TYPE_CHECKING, Any, TypeAlias

from qiskit.circuit import QuantumCircuit
from rich.console import RenderableType

from ..io.circuits import CircuitFile, read_circuits, without_name_clashes
from ..io.devices import DeviceLike, LoadedDevice, load_device
from ..io.files import PathLike, write_whole
from ..routing import check_fits, check_level
from ..support.display import Tabular, csv_text, printable
from ..support.executors import or_local, run_jobs
from ..support.extras import require
from ..transpiler.settings import current_options
from .examples import example_circuits, example_device
from .results import ComparisonRow, Results
from .table import ComparisonTable
from .trial import Trial, run_trial

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Source: TypeAlias = "QuantumCircuit | PathLike"
StageProgress: TypeAlias = Callable[[str, int, int], None]


class Comparison(Results, Tabular):
    """The result of `compare`. It prints as a table."""

    def __rich__(self) -> RenderableType:
        return ComparisonTable(self)

    def to_csv(self, path: PathLike | None = None) -> str:
        """The rows as CSV text, which is also written to ``path`` if one is given."""
        text = csv_text(ComparisonRow, self.rows)
        if path is not None:
            write_whole(path, text)
        return text

    def to_json(self) -> str:
        """The device, the level and the rows, as one JSON object."""
        content = {
            "version": 1,
            "device": self.device_facts,
            "optimization_level": self.optimization_level,
            "duration_unit": "s" if self.in_seconds else "units",
            "rows": list(map(asdict, self.rows)),
            "unfinished": self.unfinished,
        }
        return json.dumps(content)

    def plot(self) -> Figure:
        """One bar chart per figure, with the two routers side by side. Needs the plot extra."""
        require("plot", purpose="plotting")
        from .plot import comparison_figure

        return comparison_figure(self)


def compare(
    circuits: Source | Iterable[Source] | Mapping[str, QuantumCircuit] | None = None,
    backend: DeviceLike | None = None,
    *,
    optimization_level: int = 2,
    executor: Executor | None = None,
    on_progress: StageProgress | None = None,
    **options: Any,
) -> Comparison:
    """Transpiles each circuit with SABRE and with "bnb", at the same level and seed.

    On a device that is only a graph, both routers keep the circuit's gates, as in `route`.

    Args:
        circuits: Circuits or paths of circuit files, or circuits by name. By default, the built-in
            examples that fit the device.
        backend: A device in any form that `route` takes. By default, a simulated heavy-hex device.
        optimization_level: As in ``transpile``.
        executor: Where the circuits run. By default, on one local process per core.
        on_progress: Called with the stage's name, the finished circuits and their total.
        **options: The search options of `configure`.

    Returns:
        A result that prints as a table, and has ``rows``, ``to_csv``, ``to_json`` and ``plot``.

    Raises:
        ValueError: A file, the device or an option is invalid, or a circuit is too large.
        TranspilerError: A router failed. The message names it and the circuit. The other circuits
            run first, and the error's ``comparison`` holds their rows. So does that of any other
            error during the run, and of a ``KeyboardInterrupt``.
        NotOptimalError: ``require_optimal`` is set, and a search ended before a proof.
    """
    trials = Trials(backend, optimization_level, options)
    if circuits is None:
        trials.add_examples()
    else:
        for label, source in _labelled(circuits):
            trials.add(read_circuits(source) if _is_path(source) else source, label)
    try:
        trials.run(executor, on_progress)
        for error in trials.errors.values():
            raise error
    except BaseException as error:
        error.comparison = trials.comparison()  # type: ignore[attr-defined]
        raise
    return trials.comparison()


def _is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def _labelled(sources: Any) -> Iterable[tuple[object, Any]]:
    if isinstance(sources, QuantumCircuit | str) or not isinstance(sources, Iterable):
        sources = [sources]
    return sources.items() if isinstance(sources, Mapping) else ((None, s) for s in sources)


class Trials:
    """The circuits of one comparison. Finished rows stay here, whatever becomes of the rest."""

    def __init__(self, backend: DeviceLike | None, level: int, options: Mapping[str, Any]) -> None:
        # An enclosing `configure` does not reach other processes by itself.
        self._options = vars(current_options(**options))
        check_level(level)
        self._level = level
        self.device: LoadedDevice = example_device() if backend is None else load_device(backend)
        self._trials: dict[str, Trial] = {}
        self._rows: dict[str, list[ComparisonRow]] = {}
        self.errors: dict[str, Exception] = {}

    def __len__(self) -> int:
        return len(self._trials)

    def add(self, source: QuantumCircuit | CircuitFile, label: object = None) -> None:
        if not isinstance(source, QuantumCircuit | CircuitFile):
            kind = type(source).__name__
            raise TypeError(f"circuits must be QuantumCircuits or paths, not {kind}")
        layout: Sequence[int] | None = None
        circuits: Sequence[QuantumCircuit] = [source]
        if isinstance(source, CircuitFile):
            layout, circuits = source.layout, source.circuits
        for circuit in circuits:
            check_fits(circuit, self.device)
        for circuit in circuits:
            name = self._unused(printable(str(circuit.name if label is None else label)))
            safe = without_name_clashes(circuit, self.device.target)
            self._trials[name] = Trial(name, safe, self.device, self._level, self._options, layout)

    def add_examples(self) -> None:
        for name, circuit in example_circuits().items():
            if self.device.num_qubits is None or circuit.num_qubits <= self.device.num_qubits:
                self.add(circuit, name)
        if not self._trials:
            raise ValueError(
                f"no built-in example fits {self.device.name}: give circuits of your own"
            )

    def _unused(self, name: str) -> str:
        numbered, number = name, 1
        while numbered in self._trials:
            number += 1
            numbered = f"{name} ({number})"
        return numbered

    def run(self, executor: Executor | None, on_progress: StageProgress | None) -> None:
        trials, outcomes = list(self._trials.values()), 0
        if not trials:
            raise ValueError("there are no circuits to compare")

        def record(position: int, outcome: list[ComparisonRow] | Exception) -> None:
            nonlocal outcomes
            outcomes += 1
            if isinstance(outcome, Exception):
                self.errors[trials[position].name] = outcome
            else:
                self._rows[trials[position].name] = outcome
            if on_progress is not None:
                on_progress("Comparing", outcomes, len(trials))

        if on_progress is not None:
            on_progress("Comparing", 0, len(trials))
        with or_local(executor, len(trials)) as pool:
            run_jobs(pool, run_trial, trials, record, record)
        if unrouted := [
            sabre.circuit for sabre, _ in self.comparison().pairs() if not sabre.routed
        ]:
            warnings.warn(
                f"plain transpile left {', '.join(unrouted)} unrouted on {self.device.name}",
                stacklevel=3,
            )

    def comparison(self) -> Comparison:
        """Of the circuits that have finished."""
        unfinished = dict.fromkeys((n for n in self._trials if n not in self._rows), "not run")
        for name, error in self.errors.items():
            unfinished[name] = str(getattr(error, "message", error))
        return Comparison(
            device=self.device.name,
            optimization_level=self._level,
            rows=[row for name in self._trials for row in self._rows.get(name, ())],
            in_seconds=self.device.has_durations,
            device_facts=self.device.facts(),
            device_description=self.device.description(),
            unfinished=unfinished,
        )
