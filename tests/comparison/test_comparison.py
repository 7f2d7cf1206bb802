import csv
import io
import math
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.synthesis import synth_qft_full
from qiskit.transpiler import CouplingMap, TranspilerError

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
    assert line.split()[:4] == ["bnb", *map(str, (ours.swaps, ours.two_qubit_gates, ours.depth))]
    assert "qft [4]" in comparison._repr_mimebundle_(None, None)["text/html"]

    text = comparison.to_csv(tmp_path / "rows.csv")
    assert (tmp_path / "rows.csv").read_text() == text
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [float(row["duration"]) for row in rows] == [sabre.duration, ours.duration]
    assert [row["gap"] for row in rows] == ["", "0.0"]

    depths = next(axes for axes in comparison.plot().axes if axes.get_title("left") == "Depth")
    assert [bar.get_width() for bar in depths.patches] == [sabre.depth, ours.depth]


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
    with pytest.raises(TranspilerError, match="sabre failed on split"):
        compare({"split": QFT}, [(0, 1), (2, 3)])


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
