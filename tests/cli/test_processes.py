"""The command as a process: terminals, signals, kills and a Dask cluster."""

import csv
import json
import os
import re
import select
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import replace

import psutil
import pytest
from distributed import Client, LocalCluster
from qiskit import QuantumCircuit, qasm2
from qiskit.circuit.random import random_circuit

from qiskit_bnb_routing.paper.instances import PaperInstance, paper_instances
from qiskit_bnb_routing.paper.journal import Journal
from qiskit_bnb_routing.paper.routings import solve_instance
from qiskit_bnb_routing.support.executors import dask_threads

pty = pytest.importorskip("pty")

PATIENCE = 180
STUDY = "study --out . --instances 3 --no-hop"
INSTANCES = 24 * 3


@contextmanager
def command(line, **keywords):
    process = subprocess.Popen(
        [sys.executable, "-m", "qiskit_bnb_routing.cli", *line.split()],
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **keywords},
        # A shell starts its background jobs with SIGINT ignored, and children inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    with process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def records(folder):
    path = folder / "results.jsonl"
    return path.read_bytes().split(b"\n")[1:-1] if path.exists() else []


def begin_study(folder):
    """Marks the slow six-qubit instances as done, with a stand-in's results, and counts them."""
    stand_in = solve_instance(PaperInstance("grid", 4, 10, 0), time_limit=60)
    slow = [replace(stand_in, instance=i) for i in paper_instances(3) if i.qubits == 6]
    Journal(folder / "results.jsonl").add_routings(slow)
    return len(slow)


def assert_complete(folder):
    solved = [tuple(json.loads(record)["instance"]) for record in records(folder)]
    assert len(solved) == len(set(solved)) == INSTANCES
    rows = list(csv.DictReader((folder / "results.csv").read_text().splitlines()))
    assert [row["optimal"] for row in rows] == ["True"] * 4 * INSTANCES


def test_ctrl_c_on_a_terminal_writes_the_best_so_far(tmp_path):
    circuit = random_circuit(25, 20, max_operands=2, seed=1)
    qasm2.dump(circuit, tmp_path / "hard.qasm")
    screen, terminal = pty.openpty()
    shown = b""

    def live_line_is_shown():
        nonlocal shown
        if select.select([screen], [], [], 0)[0]:
            shown += os.read(screen, 65536)
        return re.search(rb"best \d+ +bound \d+ .* [\d.]+ s", shown)

    line = "route hard.qasm -d grid:5x5 --time-limit 600 --threads 1 -o out.qasm --json"
    with command(line, cwd=tmp_path, stderr=terminal, env={**os.environ, "TERM": "xterm"}) as route:
        wait_for(live_line_is_shown)
        route.send_signal(signal.SIGINT)
        report = json.loads(route.communicate(timeout=PATIENCE)[0])
    os.close(screen)
    os.close(terminal)
    assert (route.returncode, report["stopped_by"], report["optimal"]) == (0, "interrupt", False)
    routed = QuantumCircuit.from_qasm_file(tmp_path / "out.qasm")
    assert routed.size() == circuit.size() + report["swaps"]


def test_ctrl_c_ends_a_study_with_one_line(tmp_path):
    with command("study --out . --no-hop --workers 1", cwd=tmp_path, start_new_session=True) as run:
        wait_for(lambda: records(tmp_path))
        os.killpg(run.pid, signal.SIGINT)
        assert run.communicate(timeout=PATIENCE) == ("", "qiskit-bnb: error: interrupted\n")
    assert run.returncode == 130


def test_a_killed_study_leaves_no_workers_and_resumes(tmp_path):
    begun = begin_study(tmp_path)
    with command(f"{STUDY} --workers 1", cwd=tmp_path) as study:
        wait_for(lambda: len(records(tmp_path)) > begun)
        workers = psutil.Process(study.pid).children(recursive=True)
        study.kill()
    wait_for(lambda: not any(map(is_alive, workers)))
    kept = records(tmp_path)
    assert len(kept) < INSTANCES

    with command(f"{STUDY} --workers 1", cwd=tmp_path) as study:
        output, errors = study.communicate(timeout=PATIENCE)
    assert (study.returncode, errors) == (0, "")
    assert "RMD" in output
    assert records(tmp_path)[: len(kept)] == kept
    assert_complete(tmp_path)


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.fixture
def cluster(tmp_path):
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        local_directory=tmp_path / "dask",
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        host="127.0.0.1",
        dashboard_address=None,
    ) as cluster:
        yield cluster


def test_a_dask_cluster_that_loses_a_worker(cluster, tmp_path):
    address = cluster.scheduler_address
    with Client(cluster, set_as_default=False) as client:
        pids = client.run(os.getpid)
    for process in (psutil.Process(), *map(psutil.Process, pids.values())):
        listening = {c.laddr.ip for c in process.net_connections() if c.status == "LISTEN"}
        assert listening == {"127.0.0.1"}

    def busy_workers():
        return [
            name for name, worker in list(cluster.scheduler.workers.items()) if worker.processing
        ]

    begun = begin_study(tmp_path)
    with command(f"{STUDY} --scheduler {address}", cwd=tmp_path) as run:
        wait_for(lambda: len(records(tmp_path)) > begun and busy_workers())
        victim = busy_workers()[0]
        os.kill(pids[victim], signal.SIGKILL)
        assert len(records(tmp_path)) < INSTANCES
        errors = run.communicate(timeout=PATIENCE)[1]
    assert (run.returncode, errors) == (0, "")
    assert victim not in cluster.scheduler.workers
    assert_complete(tmp_path)

    with Client(cluster, set_as_default=False) as client:
        assert client.submit(dask_threads).result() == 1
    assert dask_threads() is None

    with command(f"compare -d line:3 --csv - --scheduler {address}") as run:
        rows = list(csv.DictReader(run.communicate(timeout=PATIENCE)[0].splitlines()))
    assert [(row["router"], row["swaps"]) for row in rows] == [("sabre", "1"), ("bnb", "1")]
