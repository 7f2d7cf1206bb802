"""The command, called in this process."""

import csv
import io
import json
import re
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext, redirect_stdout
from dataclasses import fields
from importlib.metadata import version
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
from qiskit_bnb_routing.io.circuits import read_circuits
from qiskit_bnb_routing.model.options import Options
from qiskit_bnb_routing.support import executors

ROOT = Path(__file__).parents[2]
QFT = synth_qft_full(4, do_swaps=False)


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    qasm2.dump(QFT, "qft.qasm")
    # Starting processes is slow, and has its own tests.
    threads = ThreadPoolExecutor(1)
    monkeypatch.setattr(executors, "local_processes", lambda workers: nullcontext(threads))

    def run(line):
        status = main(line.split())
        return status, *capfd.readouterr()

    with threads:
        yield run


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
    routed = (file := read_circuits(out)).only_circuit()
    assert (status, errors, file.format) == (0, "", format)
    assert (report["swaps"], report["optimal"]) == (routed.count_ops()["swap"], True)
    assert (report["commute"], report["bridges"]) == (False, 0)
    assert (report["device"]["name"], report["device"]["couplers"]) == ("line:4", 3)
    finished = report["finished"]
    assert (finished["gates"], finished["depth"]) == (routed.size(), routed.depth())
    assert finished["two_qubit_gates"] == 6 + 3 * report["swaps"]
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
    counts = QuantumCircuit.from_qasm_file("a.qasm").count_ops()
    assert set(counts) <= {"cx", "rz", "sx", "x"}
    assert re.match(rf"device +fake_manila .*\n( .*\n)*two-qubit gates +{counts['cx']}\n", report)
    assert re.search(r"^bridges +0\n(.*\n)*commute +(yes|no),", report, re.MULTILINE)
    assert "<svg" in Path("a.svg").read_text()


def test_every_search_option_is_a_flag():
    line = (
        "route f -d d --objective duration=1,swaps=2.5 --layered --time-limit 1.5 --node-limit 7 "
        "--memory-limit 1.5GiB --require-optimal --beam-width 3 --durations cx=4,swap=9 "
        "--timing paper --engine native --seed 0 --threads 2 --no-commute --bridges"
    )
    options = search_options(build_parser().parse_args(line.split()))
    assert options.keys() == {field.name for field in fields(Options)} - {"progress"}
    assert Options(**options) == Options(
        bnb.Weighted(1, 2.5), True, 1.5, 7, 3 * 2**29, True, 3, {"cx": 4, "swap": 9}, "paper",
        "native", 0, 2, commute=False, bridges=True,
    )  # fmt: skip


@pytest.mark.parametrize("command", ["route f -d d", "compare"])
def test_commute_is_left_to_the_search_unless_given(command):
    assert search_options(build_parser().parse_args(command.split())) == {}
    line = f"{command} --commute"
    assert search_options(build_parser().parse_args(line.split())) == {"commute": True}


def test_flags_reach_the_search(run):
    line = "route qft.qasm -d line:4 --json --objective duration=1,swaps=100 --durations swap=7"
    report = json.loads(run(line)[1])
    assert report["value"] == report["duration"] + 100 * report["swaps"]
    assert report["duration"] < json.loads(run("route qft.qasm -d line:4 --json")[1])["duration"]


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("rout qft.qasm", 2, "did you mean route?"),
        ("qft.qasm", 2, "try compare, route"),
        ("--verison", 2, "did you mean --version?"),
        ("route qft.qasm --devcie line:4", 2, "did you mean --device?"),
        ("route qft.qasm -device line:4", 2, "did you mean --device?"),
        ("compare --time_limit=3", 2, "did you mean --time-limit?"),
        ("compare --json --csv -", 1, "both print"),
        ("route \x1b[2J.qasm -d line:4", 1, r"\\x1b\[2J.qasm: No such file"),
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
    assert re.search(
        r"qft +SABRE +{} .*\n +bnb +{} .* optimal".format(
            sabre["two_qubit_gates"], ours["two_qubit_gates"]
        ),
        table,
    )
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")


def test_compare_keeps_its_rows_when_circuits_fail(run):
    qasm2.dump(synth_qft_full(2), "pair.qasm")
    qasm2.dump(synth_qft_full(5), "wide.qasm")
    Path("islands.txt").write_text("0 1\n2 3\n")
    line = "compare qft.qasm none.qasm pair.qasm wide.qasm -d islands.txt --csv a.csv --json"
    status, text, errors = run(line)
    result = json.loads(text)
    assert (status, len(errors.splitlines())) == (1, 3)
    assert result["unfinished"].keys() == {"qft", "none", "wide"}
    assert (result["device"]["name"], result["device"]["couplers"]) == ("islands.txt", 2)
    written = csv.DictReader(Path("a.csv").read_text().splitlines())
    assert [row["circuit"] for row in written] == [row["circuit"] for row in result["rows"]]
    assert [row["circuit"] for row in result["rows"]] == ["pair", "pair"]


def test_compare_keeps_its_rows_after_ctrl_c(run, monkeypatch):
    def first_then_interrupt(futures):
        yield next(iter(futures))
        raise KeyboardInterrupt

    monkeypatch.setattr(executors, "as_completed", first_then_interrupt)
    status, table, errors = run("compare qft.qasm qft.qasm -d line:4 --csv a.csv")
    assert (status, errors) == (130, "qiskit-bnb: error: interrupted\n")
    assert "Not finished: qft (2)." in table
    assert len(Path("a.csv").read_text().splitlines()) == 3


@pytest.mark.parametrize(
    ("line", "victim"),
    [
        ("compare --csv other.qasm qft.qasm -d line:4", "a circuit"),
        ("compare --csv other.qpy -d line:4", "a circuit"),
        ("compare qft.qasm -d line:4 --csv ./qft.qasm", "the input qft.qasm"),
        ("compare qft.qasm -d edges.csv --csv link.csv", "the input edges.csv"),
        ("compare qft.qasm -d line:4 --csv edges.csv", "a device file"),
        ("compare qft.qasm -d line:4 --csv a.png --plot ./a.png", "the output of --csv"),
        ("route qft.qasm -d edges.csv -o edges.csv", "the input edges.csv"),
        ("route other.qasm -d line:4 -o mine.inc", "the input mine.inc"),
        ("route qft.qasm -d line:4 -o a.svg --plot a.svg", "the output of --out"),
        ("route qft.qasm -d line:4 --plot qft.qasm", "a circuit"),
    ],
)
def test_no_output_destroys_a_file_unasked(run, line, victim):
    Path("other.qasm").write_text('// mine\nOPENQASM 2.0; include "mine.inc"; qreg q[1];')
    Path("mine.inc").write_text("gate g a { }")
    Path("edges.csv").write_text("0,1\n1,2\n2,3\n")
    Path("link.csv").hardlink_to("edges.csv")
    with Path("other.qpy").open("wb") as file:
        qpy.dump(QFT, file)
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, _, errors = run(line)
    assert (status, f"would overwrite {victim}" in errors) == (1, True)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_earlier_outputs_and_a_circuit_named_twice_are_replaced(run):
    for line in 2 * [
        "compare qft.qasm -d line:4 --csv a.csv",
        "route qft.qasm -d line:4 -o qft.qasm",
    ]:
        assert run(line)[0] == 0
    assert "final_layout" in Path("qft.qasm").read_text()


def test_a_files_physical_qubits_are_its_layout(run):
    Path("fixed.qasm").write_text('OPENQASM 3; include "stdgates.inc"; h $3; cx $3, $5;')
    report = json.loads(run("route fixed.qasm -d line:8 --json")[1])
    assert (report["initial_layout"], report["swaps"]) == ([3, 5], 1)
    rows = json.loads(run("compare fixed.qasm -d line:8 --json")[1])["rows"]
    assert [row["swaps"] for row in rows] == [1, 1]


def test_no_format_changes_a_delays_unit_in_silence(run):
    Path("idle.qasm").write_text("OPENQASM 3; qubit q; delay[5us] q;")
    assert "delay[5.0us]" in run("route idle.qasm -d line:2")[1].replace("[5us", "[5.0us")
    assert run("route idle.qasm -d line:2 --format qasm2")[0] == 1
    with Path("idle.qpy").open("wb") as file:
        qpy.dump(qasm3.load("idle.qasm"), file)
    with Path("idle.qpy").open("rb") as file:
        loses_units = qpy.load(file)[0].data[0].operation.unit != "us"
    assert run("route idle.qasm -d line:2 -o out.qpy")[0] == loses_units
    assert ("does not store a delay's unit" in run("route idle.qpy -d line:2")[2]) == loses_units
    assert run("route idle.qpy -d line:2 --format qasm2")[0] == 1


def test_a_pipe_with_a_code_page_gets_utf_8(run):
    circuit = QuantumCircuit(2)
    circuit.rx(Parameter("θ"), 0)
    with Path("θ.qpy").open("wb") as file:
        qpy.dump(circuit, file)
    for line, expected in [("route", "θ"), ("compare --csv -", "θ"), ("compare", "?")]:
        with redirect_stdout(io.TextIOWrapper(io.BytesIO(), "cp1252")) as pipe:
            assert run(f"{line} θ.qpy -d line:2")[0] == 0
        assert expected.encode() in pipe.buffer.getvalue()


def test_the_bare_command_gives_help_and_the_version_is_the_packages(run):
    status, text, errors = run("")
    assert (status, errors) == (0, "")
    assert re.findall(r"^    (\w+) ", text, re.MULTILINE) == [
        "compare",
        "route",
        "devices",
        "study",
    ]
    assert bnb.__version__ == version("qiskit-bnb-routing") == run("--version")[1].split()[1]


def test_devices_lists_the_choices_and_shows_one(run):
    status, text, errors = run("devices")
    assert (status, errors) == (0, "")
    assert "heavy-hex:5" in text
    assert re.search(r"156 qubits, cz +(Fake\w+,\s+)*FakeFez", text)
    assert run("devices ring:3")[1] == "ring:3 (shape: 3 qubits, 3 couplers)\n\n0-1 0-2 1-2\n"
    Path("edges.csv").write_text("source,target,error,duration (us)\n0,1,0.0125,0.3\n")
    assert re.search(r"1 +0 +cx +1.250 +300.0", run("devices edges.csv")[1])


@pytest.mark.parametrize("page", ["cli.md", "devices.md"])
def test_the_docs_commands_run_on_the_example_files(run, page):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    lines = re.findall(r"^qiskit-bnb (.*examples/[^#\n]*)", text, re.MULTILINE)
    shutil.copytree(ROOT / "examples", "examples")
    assert lines
    for line in lines:
        quick = line if line.startswith("devices") else f"{line} --node-limit 100"
        assert run(quick)[::2] == (0, ""), line
