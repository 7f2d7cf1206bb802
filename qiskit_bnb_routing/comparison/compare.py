"""The branch and bound beside SABRE, on finished circuits."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

from qiskit.circuit import QuantumCircuit
from rich.console import RenderableType

from ..io.circuit_files import read_circuits
from ..io.devices import DeviceLike, LoadedDevice, load_device
from ..io.files import PathLike, write_whole
from ..routing import check_fits, check_level
from ..support.display import Tabular, csv_text
from ..support.executors import or_local, run_jobs
from ..support.extras import require
from ..transpiler.settings import current_options
from .examples import example_circuits, example_device
from .table import comparison_table
from .trial import ComparisonRow, Trial, run_trial

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Source: TypeAlias = "QuantumCircuit | PathLike"


@dataclass(frozen=True, repr=False)
class Comparison(Tabular):
    """The result of `compare`. It prints as a table."""

    device: str
    optimization_level: int
    rows: Sequence[ComparisonRow]
    """For each circuit, SABRE's row and then ours."""
    in_seconds: bool
    """Whether durations are seconds. Otherwise they are in the paper's units, or the caller's."""

    def __rich__(self) -> RenderableType:
        return comparison_table(self)

    def to_csv(self, path: PathLike | None = None) -> str:
        """The rows as CSV text, which is also written to ``path`` if one is given."""
        text = csv_text(ComparisonRow, self.rows)
        if path is not None:
            write_whole(path, text)
        return text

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
    on_progress: Callable[[str, int, int], None] | None = None,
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
        A result that prints as a table, and has ``rows``, ``to_csv`` and ``plot``.

    Raises:
        ValueError: A file, the device or an option is invalid, or a circuit is too wide.
        TranspilerError: A router failed. The message names it and the circuit.
    """
    # An enclosing `configure` does not reach other processes by itself.
    options = vars(current_options(**options))
    check_level(optimization_level)
    device = example_device() if backend is None else load_device(backend)
    named = _examples_for(device) if circuits is None else _named(circuits)
    if not named:
        raise ValueError("there are no circuits to compare")
    for _, circuit in named:
        check_fits(circuit, device)

    trials = [Trial(name, circuit, device, optimization_level, options) for name, circuit in named]
    results: dict[int, list[ComparisonRow]] = {}
    report = on_progress or (lambda stage, done, total: None)

    def record(position: int, rows: list[ComparisonRow]) -> None:
        results[position] = rows
        report("Comparing", len(results), len(trials))

    report("Comparing", 0, len(trials))
    with or_local(executor, len(trials)) as pool:
        run_jobs(pool, run_trial, trials, record)
    rows = [row for position in sorted(results) for row in results[position]]
    return Comparison(device.name, optimization_level, rows, device.has_durations)


def _examples_for(device: LoadedDevice) -> list[tuple[str, QuantumCircuit]]:
    named = [
        (name, circuit)
        for name, circuit in example_circuits().items()
        if device.num_qubits is None or circuit.num_qubits <= device.num_qubits
    ]
    if not named:
        raise ValueError(f"no built-in example fits {device.name}: give circuits of your own")
    return named


def _named(sources: Any) -> list[tuple[str, QuantumCircuit]]:
    if isinstance(sources, QuantumCircuit | str) or not isinstance(sources, Iterable):
        sources = [sources]
    labelled = sources.items() if isinstance(sources, Mapping) else ((None, s) for s in sources)
    seen: Counter[str] = Counter()
    named = []
    for label, source in labelled:
        for circuit in _circuits(source):
            name = str(circuit.name if label is None else label)
            seen[name] += 1
            named.append((name if seen[name] == 1 else f"{name} ({seen[name]})", circuit))
    return named


def _circuits(source: object) -> list[QuantumCircuit]:
    if isinstance(source, str | os.PathLike):
        return read_circuits(source)[0]
    if isinstance(source, QuantumCircuit):
        return [source]
    raise TypeError(f"circuits must be QuantumCircuits or paths, not {type(source).__name__}")
