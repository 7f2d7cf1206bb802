"""The command, called in this process."""

import csv
import io
import json
import re
import sys
from dataclasses import fields
from pathlib import Path

import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, qpy
from qiskit.circuit import Parameter
from qiskit.circuit.library import PermutationGate
from qiskit.quantum_info import Operator
from qiskit.synthesis import synth_qft_full

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.cli import main
from qiskit_bnb_routing.cli.entry import build_parser
from qiskit_bnb_routing.cli.flags import search_options
from qiskit_bnb_routing.io.circuit_files import read_circuits
from qiskit_bnb_routing.model.options import Options

QFT = synth_qft_full(4, do_swaps=False)


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    qasm2.dump(QFT, "qft.qasm")

    def run(line):
        status = main(line.split())
        return status, *capfd.readouterr()

    return run


def assert_is_the_qft(routed, report):
    expected = QuantumCircuit(4).compose(QFT, report["initial_layout"])
    moves = dict(zip(report["final_layout"], report["initial_layout"], strict=True))
    expected.append(PermutationGate([moves[site] for site in range(4)]), range(4))
    assert Operator(routed).equiv(expected)
    for instruction in routed.data:
        sites = [routed.find_bit(qubit).index for qubit in instruction.qubits]
        assert max(sites) - min(sites) == len(sites) - 1


@pytest.mark.parametrize(
    ("out", "format"), [("a.qasm", "qasm2"), ("a.qasm3", "qasm3"), ("a.qpy", "qpy")]
)
def test_route_writes_the_circuit_and_prints_json(run, out, format):
    status, text, errors = run(f"route qft.qasm --device line:4 --out {out} --json")
    report = json.loads(text)
    (routed,), found = read_circuits(out)
    assert (status, errors, found) == (0, "", format)
    assert (report["swaps"], report["optimal"]) == (routed.count_ops()["swap"], True)
    assert_is_the_qft(routed, report)


def test_route_in_a_pipe(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(qasm3.dumps(QFT).encode())))
    status, text, report = run("route - -d line:4")
    layouts = {key: json.loads(sites) for key, sites in re.findall(r"// (\w+): (.*)", text)}
    assert_is_the_qft(qasm3.loads(text), layouts)
    assert status == 0
    assert re.search(r"^optimal +yes", report, re.MULTILINE)


def test_json_alone_holds_the_circuit(run):
    report = json.loads(run("route qft.qasm -d line:4 --json --initial-layout 3,0,2,1")[1])
    assert report["initial_layout"] == [3, 0, 2, 1]
    assert_is_the_qft(QuantumCircuit.from_qasm_str(report["qasm"]), report)


def test_route_on_a_backend_with_a_plot(run):
    status, report, _ = run("route qft.qasm -d FakeManilaV2 -o a.qasm --plot a.svg")
    assert status == 0
    assert re.search(r"^duration +[\d.]+ µs$", report, re.MULTILINE)
    assert set(QuantumCircuit.from_qasm_file("a.qasm").count_ops()) <= {"cx", "rz", "sx", "x"}
    assert "<svg" in Path("a.svg").read_text()


def test_every_search_option_is_a_flag():
    line = (
        "route f -d d --objective duration=1,swaps=2.5 --layered --time-limit 1.5 --node-limit 7 "
        "--memory-limit 1.5GiB --require-optimal --beam-width 3 --durations cx=4,swap=9 "
        "--timing paper --engine native --seed 0 --threads 2"
    )
    options = search_options(build_parser().parse_args(line.split()))
    assert options.keys() == {field.name for field in fields(Options)} - {"progress"}
    assert Options(**options) == Options(
        bnb.Weighted(1, 2.5), True, 1.5, 7, 3 * 2**29, True, 3, {"cx": 4, "swap": 9}, "paper",
        "native", 0, 2,
    )  # fmt: skip


def test_flags_reach_the_search(run):
    line = "route qft.qasm -d line:4 --json --objective duration=1,swaps=100 --durations swap=7"
    report = json.loads(run(line)[1])
    assert report["value"] == report["duration"] + 100 * report["swaps"]
    assert report["duration"] < json.loads(run("route qft.qasm -d line:4 --json")[1])["duration"]


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("", 2, "required: COMMAND"),
        ("route qft.qasm", 2, "--device"),
        ("route qft.qasm -d line:4 --time 3", 2, "unrecognized"),
        ("route qft.qasm -d line:4 --memory-limit lots", 2, "500M"),
        ("route qft.qasm -d line:4 --durations cx", 2, "NAME=NUMBER"),
        ("route qft.qasm -d line:4 --objective depth=1", 2, "duration=1,swaps=10"),
        ("route qft.qasm -d line:4 --objective swap", 1, "did you mean 'swaps'"),
        ("route qft.qasm -d line:4 --time-limit nan", 1, "time_limit"),
        ("route qft.qasm -d line:4 --objective error -o kept", 1, "error rates"),
        ("route qft.qasm -d line:4 --require-optimal --node-limit 0 -o kept", 1, "require_optimal"),
        ("route qft.qasm -d line:3 -o kept", 1, "qft has 4 qubits"),
        ("route none.qasm -d line:4 -o kept", 1, "none.qasm: No such file"),
        ("route qft.qasm -d none.csv", 1, "none.csv: No such file"),
        ("route . -d line:4", 1, "Is a directory"),
        ("route kept -d line:4", 1, "kept: invalid OpenQASM 2: line 1"),
        ("route qft.qasm -d line:4 -o none/a.qasm", 1, "no folder none"),
        ("route qft.qasm -d line:4 --format qpy", 1, "binary"),
        ("route qft.qasm -d line:4 -o kept --plot a.doc", 1, "picture format"),
        ("compare qft.qasm -d line:3 --csv kept", 1, "qft has 4 qubits"),
        ("compare --workers 0", 2, "above 0"),
        ("study --out kept", 1, "it is a file"),
    ],
)
def test_an_error_is_one_line_and_writes_nothing(run, line, status, message):
    Path("kept").write_text("as it was")
    code, text, errors = run(line)
    assert (code, text) == (status, "")
    assert re.fullmatch(f"qiskit-bnb: error: .*{message}.*\n", errors)
    assert Path("kept").read_text() == "as it was"
    assert {path.name for path in Path().iterdir()} == {"kept", "qft.qasm"}


def test_a_format_that_cannot_hold_the_circuit(run):
    circuit = QuantumCircuit(2)
    circuit.rzz(Parameter("angle"), 0, 1)
    with Path("free.qpy").open("wb") as file:
        qpy.dump(circuit, file)
    status, _, errors = run("route free.qpy -d line:2 -o a.qasm --format qasm2")
    assert (status, Path("a.qasm").exists()) == (1, False)
    assert "OpenQASM 2 cannot express" in errors
    assert qasm3.loads(run("route free.qpy -d line:2")[1]).num_parameters == 1


@pytest.mark.parametrize(
    ("module", "line", "extra"),
    [
        ("matplotlib", "compare --plot a.png", "plot"),
        ("qiskit_ibm_runtime", "route qft.qasm -d FakeFez", "ibm"),
        ("qiskit_qasm3_import", "route three.qasm -d line:4", "qasm3"),
        ("qiskit_aer", "study --out results", "aer"),
        ("distributed", "compare --scheduler tcp://127.0.0.1:1", "dask"),
    ],
)
def test_a_missing_extra_gives_the_install_command(run, monkeypatch, module, line, extra):
    Path("three.qasm").write_text(qasm3.dumps(QFT))
    monkeypatch.setitem(sys.modules, module, None)
    status, _, errors = run(line)
    assert status == 1
    assert errors.endswith(f'pip install ".[{extra}]"\n')


def test_compare_writes_table_csv_and_plot(run):
    status, table, errors = run("compare qft.qasm -d line:4 --csv a.csv --plot a.png --workers 1")
    sabre, ours = csv.DictReader(Path("a.csv").read_text().splitlines())
    assert (status, errors) == (0, "")
    assert re.search(rf"qft +SABRE +{sabre['swaps']} .*\n +bnb +{ours['swaps']} .* optimal", table)
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
