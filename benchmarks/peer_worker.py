"""Runs one other exact router on one circuit, as a script, in an environment that has it.

Usage: ``python peer_worker.py PEER SECONDS``, in a folder with ``circuit.qasm`` and ``edges.json``.
It writes ``result.json`` there, unless the router gives up or the time runs out.
"""

from __future__ import annotations

import json
import signal
import sys
import time
from pathlib import Path

from qiskit import QuantumCircuit


def _qsynth(circuit: QuantumCircuit, edges: list[list[int]]) -> int:
    import qsynth

    graph = qsynth.get_coupling_graph(coupling_graph=edges)
    result = qsynth.layout_synthesis(circuit, graph, metric="cx-count", verbose=-1)
    return int(result.circuit.count_ops().get("swap", 0) - circuit.count_ops().get("swap", 0))


def _qmap(circuit: QuantumCircuit, edges: list[list[int]]) -> int:
    from mqt.qmap.plugins.qiskit.sc import compile_
    from mqt.qmap.sc import Architecture, Method

    arcs = {(a, b) for a, b in edges} | {(b, a) for a, b in edges}
    device = Architecture(1 + max(map(max, edges)), arcs)
    _, results = compile_(
        circuit,
        device,
        method=Method.exact,
        pre_mapping_optimizations=False,
        post_mapping_optimizations=False,
        add_measurements_to_mapped_circuit=False,
    )
    if results.timeout:
        raise TimeoutError("QMAP gave up")
    return int(results.output.swaps)


def main(peer: str, limit: str) -> None:
    route = {"qsynth": _qsynth, "qmap": _qmap}[peer]
    # A first call on a triangle keeps imports and set-up out of the time.
    triangle = QuantumCircuit(3)
    triangle.cx([0, 1, 0], [1, 2, 2])
    route(triangle, [[0, 1], [1, 2]])
    circuit = QuantumCircuit.from_qasm_file("circuit.qasm")
    edges = json.loads(Path("edges.json").read_text())
    # The signal's default action ends the process, even inside a SAT solver.
    signal.setitimer(signal.ITIMER_REAL, float(limit))
    started = time.perf_counter()
    swaps = route(circuit, edges)
    seconds = time.perf_counter() - started
    signal.setitimer(signal.ITIMER_REAL, 0)
    Path("result.json").write_text(json.dumps({"swaps": swaps, "seconds": seconds}))


if __name__ == "__main__":
    main(*sys.argv[1:])
