"""Fewest SWAPs, proven: the native engine beside the Python engine, Q-Synth and QMAP.

The circuits are generated, or read from a folder of OpenQASM 2 files (--qasm, --device), or taken
from a table of known optima (--data). Our times cover the whole transpile call on one thread, and
a peer's its routing call. QMAP keeps the order of the file's gates, so its answer can be above the
optimum. A peer that is not installed is left out. To install them:

    pip install mqt.qmap python-sat==1.8.dev14 python-constraint
    pip install --no-deps q-synth==5.1
"""

from __future__ import annotations

import argparse
import json
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from statistics import geometric_mean

from qiskit import QuantumCircuit, qasm2, transpile

from qiskit_bnb_routing.io.devices import load_device
from qiskit_bnb_routing.paper.instances import graph_edges

from .markdown import print_table
from .tables import CircuitRow, random_cx, route, swap_rows, warm_up

LABELS = {"native": "bnb", "python": "bnb, Python engine", "qsynth": "Q-Synth", "qmap": "QMAP"}
PEER_MODULES = {"qsynth": "qsynth", "qmap": "mqt.qmap"}
SLOW_SECONDS = 1.0


@dataclass(frozen=True)
class Result:
    """``seconds`` is None if the router did not finish, and ``text`` then says how far it got."""

    text: str
    seconds: float | None = None
    swaps: int | None = None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--qasm", type=Path, help="a folder of OpenQASM 2 files")
    source.add_argument("--data", type=Path, help="a folder with swap_optima.csv")
    parser.add_argument("--device", default="grid:3x4", help="for --qasm, as qiskit-bnb names it")
    parser.add_argument("--peers", nargs="*", choices=list(LABELS)[1:], default=list(LABELS)[1:])
    parser.add_argument("--peer-python", default=sys.executable, help="the Python with the peers")
    parser.add_argument("--time-limit", type=float, default=10, help="seconds per router and row")
    parser.add_argument("--every", type=int, default=1, help="take only every Nth circuit")
    parser.add_argument("--out", type=Path, help="a folder for the plot of solved against time")


def run(args: argparse.Namespace) -> None:
    rows = _circuits(args)[:: args.every]
    if not rows:
        sys.exit("there are no circuits to route")
    # Not resolved: a virtual environment's Python is a link to one without its packages.
    python = str(Path(args.peer_python).absolute()) if "/" in args.peer_python else args.peer_python
    routers = ["native", *(peer for peer in args.peers if _is_installed(peer, python))]
    results: dict[str, list[Result]] = {router: [] for router in routers}
    warm_up()

    def measure() -> Iterator[list[object]]:
        for row in rows:
            cells: list[object] = [row.name, row.optimum]
            for router in routers:
                if router in PEER_MODULES:
                    result = _run_peer(router, python, row, args.time_limit)
                else:
                    result = _run_engine(router, row, args.time_limit)
                results[router].append(result)
                cells += [result.text, result.seconds]
            yield cells

    columns = [column for router in routers for column in (LABELS[router], "seconds")]
    print_table("SWAPs", ["circuit", "known optimum", *columns], measure())
    print_table(
        f"Summary of {len(rows)} circuits, {args.time_limit:g} s each",
        [
            "router",
            "finished",
            "only by it",
            "more SWAPs than bnb",
            "fewer",
            "faster than bnb",
            "time over bnb's (geometric mean)",
            f"the same where it takes {SLOW_SECONDS:g} s or more",
        ],
        (_summary(router, results) for router in routers),
    )
    if args.out:
        _plot(results, args.time_limit, args.out)


def _circuits(args: argparse.Namespace) -> list[CircuitRow]:
    if args.data:
        return swap_rows(args.data)
    if args.qasm:
        edges = _device_edges(args.device)
        paths = sorted(args.qasm.glob("*.qasm"))
        rows = [CircuitRow(path.stem, _as_cx(path), edges) for path in paths]
        return [row for row in rows if row.circuit.num_qubits <= 1 + max(map(max, edges))]
    shapes = product(("line", "grid", "y"), (4, 6, 8), (15, 30))
    return [
        CircuitRow(f"{gates} cx on {graph}{size}", random_cx(size, gates), graph_edges(graph, size))
        for graph, size, gates in shapes
    ]


def _device_edges(name: str) -> list[tuple[int, int]]:
    device = load_device(name)
    coupling = device.coupling_map if device.target is None else device.target.build_coupling_map()
    return sorted({(min(edge), max(edge)) for edge in coupling.get_edges()})


def _as_cx(path: Path) -> QuantumCircuit:
    """The file's CX gates in one register: a form that every router reads in the same way."""
    source = QuantumCircuit.from_qasm_file(str(path))
    unrolled = transpile(source, basis_gates=["cx", "u"], optimization_level=0)
    circuit = QuantumCircuit(source.num_qubits)
    for instruction in unrolled.data:
        if instruction.name == "cx":
            circuit.cx(*(unrolled.find_bit(qubit).index for qubit in instruction.qubits))
    return circuit


def _is_installed(peer: str, python: str) -> bool:
    if peer not in PEER_MODULES:
        return True
    probe = subprocess.run([python, "-c", f"import {PEER_MODULES[peer]}"], capture_output=True)
    if probe.returncode:
        print(f"{LABELS[peer]} is left out: {_last_line(probe.stderr)}", file=sys.stderr)
    return probe.returncode == 0


def _last_line(output: bytes) -> str:
    return output.decode(errors="replace").strip().rpartition("\n")[2]


def _run_engine(engine: str, row: CircuitRow, limit: float) -> Result:
    report, seconds = route(row, engine=engine, time_limit=limit, threads=1)
    if not report["optimal"]:
        return Result(f"{report['lower_bound']} to {report['value']}")
    return Result(str(report["value"]), seconds, report["value"])


def _run_peer(peer: str, python: str, row: CircuitRow, limit: float) -> Result:
    """In a process of its own, since a peer may call ``exit``, crash or never return."""
    worker = Path(__file__).with_name("peer_worker.py")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "circuit.qasm").write_text(qasm2.dumps(row.circuit))
        (folder / "edges.json").write_text(json.dumps(row.edges))
        command = [python, str(worker), peer, str(limit)]
        process = subprocess.run(command, cwd=folder, capture_output=True)
        if (folder / "result.json").exists():
            answer = json.loads((folder / "result.json").read_text())
            return Result(str(answer["swaps"]), **answer)
    if process.returncode == -signal.SIGALRM:
        return Result("time limit")
    print(f"{LABELS[peer]} failed on {row.name}: {_last_line(process.stderr)}", file=sys.stderr)
    return Result("failed")


def _summary(router: str, results: dict[str, list[Result]]) -> list[object]:
    """The comparisons are over the circuits that both routers finished."""
    finished = [index for index, result in enumerate(results[router]) if result.seconds]
    others = [series for name, series in results.items() if name != router]
    alone = sum(not any(series[index].seconds for series in others) for index in finished)
    if router == "native":
        return [LABELS[router], len(finished), alone, *[None] * 5]
    ratios, slow_ratios, excess = [], [], []
    for theirs, ours in zip(results[router], results["native"], strict=True):
        if theirs.seconds and ours.seconds:
            ratios.append(theirs.seconds / ours.seconds)
            slow_ratios += ratios[-1:] * (theirs.seconds >= SLOW_SECONDS)
            excess.append((theirs.swaps or 0) - (ours.swaps or 0))
    return [
        LABELS[router],
        len(finished),
        alone,
        sum(count > 0 for count in excess),
        sum(count < 0 for count in excess),
        sum(ratio < 1 for ratio in ratios),
        *(geometric_mean(values) if values else None for values in (ratios, slow_ratios)),
    ]


def _plot(results: dict[str, list[Result]], limit: float, folder: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.subplots()
    total = len(results["native"])
    for router, series in results.items():
        times = sorted(result.seconds for result in series if result.seconds)
        start, end = times[:1] or [limit], max([limit, *times])
        counts = [*range(len(times) + 1), len(times)]
        axes.step([*start, *times, end], counts, where="post", label=LABELS[router])
    axes.axhline(total, color="grey", linestyle=":", linewidth=1)
    axes.set(xscale="log", xlabel="seconds per circuit", ylabel=f"circuits solved, of {total}")
    axes.set_ylim(bottom=0)
    axes.grid(alpha=0.3)
    figure.legend(loc="outside upper center", ncols=len(results), frameon=False)
    folder.mkdir(parents=True, exist_ok=True)
    figure.savefig(folder / "solved_against_time.png", dpi=130)
