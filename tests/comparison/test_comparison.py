import csv
import io
import math
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.synthesis import synth_qft_full
from qiskit.transpiler import CouplingMap, TranspilerError
from qiskit_aer import AerSimulator
from rich.console import Console

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.comparison.trial import proven_gap

BACKEND = GenericBackendV2(4, coupling_map=CouplingMap.from_line(4), control_flow=True, seed=3)
QFT = synth_qft_full(4, do_swaps=False).measure_all(inplace=False)


@pytest.fixture(scope="module")
def compare():
    with ThreadPoolExecutor(1) as executor:
        yield partial(bnb.compare, executor=executor)


@pytest.fixture(scope="module")
def comparison(compare):
    return compare({"qft [4]": QFT}, BACKEND, seed=5, objective="swaps")


@pytest.mark.parametrize(("position", "method"), [(0, None), (1, "bnb")])
def test_rows_describe_what_transpile_gives(comparison, position, method):
    with bnb.configure(objective="swaps", seed=5):
        out = transpile(QFT, BACKEND, routing_method=method, seed_transpiler=5)
    errors = [
        BACKEND.target[item.name][tuple(out.find_bit(q).index for q in item.qubits)].error
        for item in out.data
        if item.name != "barrier"
    ]
    row = comparison.rows[position]
    assert (row.router, row.qubits) == (method or "sabre", 4)
    assert (row.two_qubit_gates, row.depth) == (out.count_ops()["cx"], out.depth())
    assert row.duration == pytest.approx(out.estimate_duration(BACKEND.target))
    assert row.success == pytest.approx(math.prod(1 - error for error in errors))
    assert row.gap == (0 if method else None)
    assert row.swaps >= 3


def test_only_added_swaps_are_counted(compare):
    circuit = QuantumCircuit(3)
    circuit.swap(0, 1)
    circuit.cx(1, 2)
    circuit.cx(2, 0)
    for row in compare(circuit, "line:3").rows:
        assert (row.swaps, row.two_qubit_gates, row.success) == (1, 3 + 2 + 3, None)
        assert row.duration == 15 + 4 + 15 + 4


def test_control_flow_has_no_single_duration(compare):
    circuit = QuantumCircuit(2, 1)
    circuit.h(0)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.cx(0, 1)
    comparison = compare(circuit, BACKEND)
    assert {(r.two_qubit_gates, r.duration, r.success) for r in comparison.rows} == {
        (1, None, None)
    }
    assert "Duration" not in str(comparison)


def test_table_csv_and_plot_agree(comparison, tmp_path):
    sabre, ours = comparison.rows
    lines = str(comparison).splitlines()
    assert max(map(len, lines)) <= 80
    line = next(line for line in lines if "optimal" in line)
    assert line.split()[:4] == [
        "bnb",
        str(ours.two_qubit_gates),
        str(ours.depth),
        f"{100 * ours.success:.1f}",
    ]
    assert 'Objective: "swaps" (fewest SWAPs), level 2' in lines
    assert lines[0].startswith(f"Device: {BACKEND.name} (backend: 4 qubits, 3 couplers")
    assert "qft [4]" in comparison._repr_mimebundle_(None, None)["text/html"]

    text = comparison.to_csv(tmp_path / "rows.csv")
    assert (tmp_path / "rows.csv").read_text() == text
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [float(row["duration"]) for row in rows] == [sabre.duration, ours.duration]
    assert [row["gap"] for row in rows] == ["", "0.0"]

    depths = next(axes for axes in comparison.plot().axes if axes.get_title("left") == "Depth")
    assert [bar.get_width() for bar in depths.patches] == [sabre.depth, ours.depth]


@pytest.mark.parametrize("width", [50, 60, 80])
def test_the_table_fits_narrow_screens_with_whole_figures(comparison, width):
    long = [replace(row, circuit="a_circuit_with_quite_a_long_name") for row in comparison.rows]
    console = Console(file=io.StringIO(), width=width)
    console.print(replace(comparison, rows=[*comparison.rows, *long]))
    text, ours = console.file.getvalue(), comparison.rows[1]
    assert max(map(len, text.splitlines())) <= width
    assert "…" not in text
    figures = rf"bnb +{ours.two_qubit_gates} +{ours.depth} +{100 * ours.success:.1f} .*optimal"
    assert len(re.findall(figures, text)) == 2
    assert ("wider screen" in text) == (width < 80)


def test_names_are_only_ever_text(compare, tmp_path):
    device = tmp_path / "cost_$5_$10.csv"
    device.write_text("0,1\n1,2\n2,3\n")
    names = ["=1+1", "@x", "a;-b", "$x_$", "\x1b[2J\u202e"]
    comparison = compare(dict.fromkeys(names, QuantumCircuit(2)), device, optimization_level=0)
    cells = [row["circuit"] for row in csv.DictReader(io.StringIO(comparison.to_csv()))]
    assert cells[::2] == ["'=1+1", "'@x", "a;'-b", "$x_$", r"\x1b[2J\u202e"]
    assert all(line.isprintable() for line in str(comparison).split("\n"))
    comparison.plot().savefig(io.BytesIO(), dpi=20)


def test_a_failure_keeps_the_other_circuits_rows(compare):
    with pytest.raises(TranspilerError, match="sabre failed on split") as failure:
        compare({"split": QFT, "pair": synth_qft_full(2)}, [(0, 1), (2, 3)])
    kept = failure.value.comparison
    assert [row.circuit for row in kept.rows] == ["pair", "pair"]
    assert "Not finished: split." in str(kept)


def test_ctrl_c_keeps_the_finished_rows(compare):
    def interrupt(stage, done, total):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stop:
        compare([QFT, QFT], "line:4", optimization_level=0, on_progress=interrupt)
    assert (len(stop.value.comparison.rows), len(stop.value.comparison.unfinished)) == (2, 1)


def test_it_says_when_plain_transpile_does_not_route(compare):
    simulator = AerSimulator(coupling_map=[[0, 1], [1, 2], [2, 3]], basis_gates=["cx", "u"])
    plain = transpile(QFT, simulator, seed_transpiler=0)
    spans = [
        [plain.find_bit(q).index for q in step.qubits] for step in plain.get_instructions("cx")
    ]
    if all(abs(first - second) == 1 for first, second in spans):
        assert all(row.routed for row in compare({"qft": QFT}, simulator).rows)
        return
    with pytest.warns(UserWarning, match="plain transpile left qft unrouted"):
        comparison = compare({"qft": QFT}, simulator)
    assert [row.routed for row in comparison.rows] == [False, True]
    assert re.search(r"SABRE .* unrouted", str(comparison))


def test_both_routers_get_the_backends_stage_plugins(compare):
    class Scheduled(GenericBackendV2):
        def get_scheduling_stage_plugin(self):
            return "alap"

    backend = Scheduled(4, coupling_map=CouplingMap.from_line(4), seed=3)
    rows = compare(QFT, backend, objective="swaps").rows
    with bnb.configure(objective="swaps"):
        for row, method in zip(rows, (None, "bnb"), strict=True):
            out = transpile(QFT, backend, routing_method=method, seed_transpiler=0)
            assert "delay" in out.count_ops()
            assert row.depth == out.depth()


def test_a_gap_of_zero_needs_a_proof():
    assert proven_gap({"optimal": False, "value": 8, "lower_bound": 6}) == 0.25
    assert proven_gap({"optimal": False, "value": 0, "lower_bound": 0}) is None


def test_examples_that_fit_and_an_enclosing_configure(compare):
    with bnb.configure(objective="duration"):
        rows = compare(backend="line:3").rows
    assert [(r.circuit, r.objective) for r in rows] == [
        ("toffoli_3", None),
        ("toffoli_3", "duration"),
    ]


def test_equal_names_stay_apart(compare):
    rows = compare([QFT, QFT], "line:4", optimization_level=0).rows
    assert [row.circuit for row in rows[::2]] == [QFT.name, f"{QFT.name} (2)"]


def test_bad_input(compare):
    with pytest.raises(ValueError, match="no circuits"):
        compare([], BACKEND)
    with pytest.raises(ValueError, match="no built-in example fits"):
        compare(backend="line:2")
    with pytest.raises(TypeError, match="QuantumCircuits or paths, not GenericBackendV2"):
        compare(BACKEND)
    with pytest.raises(TypeError, match=r"concurrent\.futures\.Executor"):
        compare(QFT, BACKEND, executor=2)


def test_a_script_needs_no_main_guard_even_after_sabre(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import qiskit_bnb_routing as bnb\n"
        "from qiskit import transpile\n"
        "from qiskit.synthesis import synth_qft_full\n"
        "print('ran')\n"
        "transpile(synth_qft_full(3), coupling_map=[[0, 1], [1, 2]], basis_gates=['cx', 'u'])\n"
        "print(bnb.compare(backend='line:3').rows[1].swaps)\n"
    )
    assert subprocess.check_output([sys.executable, script], text=True, timeout=120) == "ran\n1\n"
