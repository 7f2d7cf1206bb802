"""One circuit through both routers, measured on what comes out."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Final

from qiskit.circuit import QuantumCircuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import AnalysisPass, PassManager, TranspilerError

from ..io.devices import LoadedDevice, load_device
from ..model.errors import NotOptimalError
from ..routing import preset
from ..solver.recall import _forget
from ..support.executors import dask_threads
from ..transpiler.settings import configure
from .finished import Finished
from .results import ComparisonRow

ROUTERS: Final = ("sabre", "bnb")


@dataclass(frozen=True)
class Trial:
    name: str
    circuit: QuantumCircuit
    device: LoadedDevice
    level: int
    options: Mapping[str, Any]
    initial_layout: Sequence[int] | None = None


class _CountSwaps(AnalysisPass):  # type: ignore[misc]
    def __init__(self, key: str) -> None:
        super().__init__()
        self._key = key

    def run(self, dag: DAGCircuit) -> None:
        self.property_set[self._key] = dag.count_ops(recurse=True).get("swap", 0)


def _run(trial: Trial, router: str) -> ComparisonRow:
    keywords: dict[str, Any] = {"initial_layout": trial.initial_layout}
    if router == "bnb":
        keywords["routing_method"] = "bnb"
        if trial.level > 0:  # At level 0 both routers get the trivial layout.
            keywords["layout_method"] = "bnb"
    with configure(**trial.options):
        manager = preset(trial.device, trial.level, trial.options.get("seed"), **keywords)
    manager.pre_layout = PassManager(_CountSwaps("swaps_before"))
    manager.post_routing = PassManager(_CountSwaps("swaps_after"))
    _forget()  # An earlier circuit of the same shape must not shorten the time.
    started = time.perf_counter()
    routed = manager.run(trial.circuit)
    seconds = time.perf_counter() - started

    finished = Finished.of(routed, trial.device, trial.options.get("durations"))
    row = ComparisonRow(
        circuit=trial.name,
        qubits=trial.circuit.num_qubits,
        router=router,
        swaps=manager.property_set["swaps_after"] - manager.property_set["swaps_before"],
        two_qubit_gates=finished.two_qubit_gates,
        depth=finished.depth,
        duration=finished.duration,
        success=finished.success,
        objective=None,
        gap=None,
        seconds=seconds,
        routed=finished.routed,
        device=trial.device.name,
    )
    if router != "bnb":
        return row
    report = routed.metadata["bnb"]
    reported = {key: report[key] for key in ("swaps", "objective", "bridges", "commute")}
    return replace(row, gap=proven_gap(report), **reported)


def proven_gap(report: Mapping[str, Any]) -> float | None:
    """Zero only with a proof. None where value and bound meet without one."""
    if report["optimal"]:
        return 0.0
    gap: float = report["value"] - report["lower_bound"]
    return gap / report["value"] if gap > 0 else None


@cache
def _warm_up() -> None:
    """Keeps a process's imports out of the first time that it measures."""
    circuit = QuantumCircuit(3)
    circuit.ccx(0, 1, 2)
    device = load_device([{"source": site, "target": site + 1, "error": 0.01} for site in (0, 1)])
    for router in ROUTERS:
        _run(Trial("warm-up", circuit, device, 2, {"threads": 1}), router)


def run_trial(trial: Trial) -> list[ComparisonRow]:
    threads = dask_threads()
    if trial.options.get("threads") is None:
        trial = replace(trial, options={**trial.options, "threads": threads})
    _warm_up()
    rows = []
    for router in ROUTERS:
        try:
            rows.append(_run(trial, router))
        except NotOptimalError as error:
            raise NotOptimalError(f"{router} failed on {trial.name}: {error}") from None
        except BaseException as error:
            # A Rust panic inside SABRE is no Exception, and cannot be sent between processes.
            if isinstance(error, TranspilerError) or type(error).__name__ == "PanicException":
                reason = getattr(error, "message", error)
                raise TranspilerError(f"{router} failed on {trial.name}: {reason}") from None
            raise
    return rows
