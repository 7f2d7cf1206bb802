import json

import numpy as np
import pytest
import rustworkx as rx
from qiskit.transpiler import CouplingMap

from qiskit_bnb_routing.io.devices import load_device

TEE = {(0, 1), (1, 2), (1, 3)}
CSV = "0,1\n1,2\n1,3\n"
MATRIX = "0 1 0 0\n1 0 1 1\n0 1 0 0\n0 1 0 0\n"

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "device.csv").write_text(text, encoding="utf-8")
        return load_device(tmp_path / "device.csv")

    return load


def couplers(device):
    arcs = set(load_device(device).coupling_map.get_edges())
    assert arcs == {(b, a) for a, b in arcs}
    return {(a, b) for a, b in arcs if a < b}


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("line:6", rx.generators.path_graph(6)),
        ("ring:8", rx.generators.cycle_graph(8)),
        ("grid:3x4", rx.generators.grid_graph(3, 4)),
        ("Grid:4X1", rx.generators.path_graph(4)),
        ("y:4", rx.generators.star_graph(4)),
        ("heavy-hex:5", rx.generators.heavy_hex_graph(5)),
        ("heavy_hex:3", rx.generators.heavy_hex_graph(3)),
    ],
)
def test_shapes(name, expected):
    assert couplers(name) == {tuple(sorted(edge)) for edge in expected.edge_list()}


@pytest.mark.parametrize("name", ["FakeManilaV2", "fake_manila", "ibmq_manila", "Manila"])
def test_fake_backends_by_any_spelling(name):
    device = load_device(name)
    assert (device.name, device.num_qubits, device.has_durations) == ("fake_manila", 5, True)


@pytest.mark.parametrize("name", ["ibm_quito", "ibmq_quito", "quito"])
def test_a_chip_whose_name_starts_like_the_prefix_ends(name):
    assert load_device(name).name == "fake_quito"


def test_python_forms():
    assert couplers(sorted(TEE)) == couplers(np.array(sorted(TEE))) == TEE
    assert couplers({0: [1], 1: [2, 3]}) == couplers(np.loadtxt(MATRIX.splitlines())) == TEE
    assert couplers([{"source": 0, "target": 1}, {"source": 1, "target": 2}]) == {(0, 1), (1, 2)}
    assert couplers({edge: {} for edge in TEE}) == TEE
    one_way = CouplingMap([(0, 1)])
    assert load_device(one_way).coupling_map is one_way


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("line", "needs a size"),
        ("line:x", "write it as line:6"),
        ("line:-3", "write it as line:6"),
        ("line:1", "too small"),
        ("ring:2", "3 qubits or more"),
        ("grid:12", "write it as grid:3x4"),
        ("grid:0x4", "too small"),
        ("heavy-hex:4", "odd"),
        ("heavy-hex:9999", "most supported"),
        ("line:999999999", "most supported"),
        ("gird:3x4", "did you mean one like grid:3x4"),
        ("line6", "did you mean one like line:6"),
        ("star:5", "unknown device"),
        ("FakeFes", "did you mean FakeFez"),
        ("", "unknown device"),
    ],
)
def test_bad_names(name, message):
    with pytest.raises(ValueError, match=message):
        load_device(name)


@pytest.mark.parametrize(
    "content",
    [
        CSV.encode(),
        CSV.encode("utf-8-sig"),
        CSV.encode("utf-16"),
        CSV.encode("utf-16-be"),
        CSV.encode("utf-32"),
        CSV.replace("\n", "\r\n").encode(),
        CSV.replace("\n", "\r").encode(),
        "Kopplungen für Gerät\n\nvon;nach\n0;1\n1;2\n;\n1;3".encode("cp1252"),
        b'sep=;\n"a";"b"\n"0";"1"\n"1";"2"\n"1";"3"\n',
        b"# a tee\n0 1\n1\t2  # middle\n  3   1\n",
        b"0.0,1.0\n1.0,2.0\n1.0,3.0\n",
        b"0.000e+00 1.000e+00\n1.000e+00 2.000e+00\n1.000e+00 3.000e+00\n",
        b"// exported\n[[0, 1], [1, 2], [1, 3]]",
        b"(0, 1),\n(1, 2),\n(1, 3)\n",
        b"0-1\n1 -- 2\n1 -> 3\n",
        b"0 1 {}\n1 2 {}\n1 3 {}\n",
        b",source,target\n0,0,1\n1,1,2\n2,1,3\n",
        b",0,1\n0,0,1\n1,1,2\n2,1,3\n",
        b",von,nach\n0,0,1\n1,1,2\n2,1,3\n",
        b",,0,1,\n,,1,2,\n,,1,3,\n",
        b"| source | target |\n|---|---|\n| 0 | 1 |\n| 1 | 2 |\n| 1 | 3 |\n",
        b"[(0, 1), (1, 0), (1, 2), (1, 3)]",
        b"(0, 1), (1, 2), (1, 3)",
        b"{(0, 1), (1, 2), (1, 3)}",
        b"coupling_map = CouplingMap([[0, 1],  # first\n [1, 2], [1, 3],])\n",
        b"EdgeList[(0, 1), (1, 2), (1, 3)]",
        b"{0: [1], 1: [2, 3]}",
        b"[[0 1]\n [1 2]\n [1 3]]",
        b"4\n0 1\n1 0\n1 2\n3 1\n",
        MATRIX.encode(),
        MATRIX.replace(" ", ",").encode(),
        b"0,1,2,3\n" + MATRIX.replace(" ", ",").encode(),
        b",0,1,2,3\n0,0,1,0,0\n1,1,0,1,1\n2,0,1,0,0\n3,0,1,0,0\n",
        b"[[0, 1, 0, 0], [0, 0, 1, 1], [0, 0, 0, 0], [0, 0, 0, 0]]",
        b"[[0, 1], [1, 2], [1, 3], [3, 1]]",
        b'{"name": "tee", "edges": [[0, 1], [1, 2], [1, 3]]}',
        b'{"tee": [[0, 1], [1, 2], [1, 3]]}',
        json.dumps({"links": [{"target": b, "source": a} for a, b in TEE]}).encode("utf-16"),
    ],
)
def test_edge_lists_as_people_save_them(tmp_path, content):
    path = tmp_path / "device.txt"
    path.write_bytes(content)
    assert couplers(path) == couplers(str(path)) == TEE


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"source,target\n", "no edges"),
        (b"O,1\n1,2\n", "line 1: 'O' is not a qubit number"),
        (b"#REF!,1\n1,2\n", "line 1: '#REF!' is not a qubit number"),
        (b"0,1\n1,-2\n", "line 2: '-2' is not a qubit number"),
        (b"0,1\n1,2.5\n", "line 2: '2.5' is not a qubit number"),
        (b"0,1\n2,2\n", "line 2: qubit 2 is coupled to itself"),
        (b"0,1\n2\n", "line 2: expected two"),
        (b"0,1\nto,from\n", "line 2: 'to' is not a qubit number"),
        (b"0,0,1\n1,1,2\n", "line 1: .* more columns"),
        (b"source,target,duration_ns\n0,1,68\n1,2,68\n2,,68\n", "line 4 has no target"),
        (b"source target duration_ns\n0 1 68\n2 68\n", "line 3 has 2 cells"),
        (b"0,1\n1,2\n2,,68\n", "line 3"),
        (b"0 1 68\n2 68\n", "line 2"),
        (b"0,1,68\n1,2,68\n2,3,68\n3,4,68\n", "more columns"),
        (b"source,target,error\n0,1,0,01\n", "line 2 has 4 cells"),
        (b"source,target,error\n0,1,1.5\n", "above 1"),
        (b"source,target,error\n0,1,low\n", "line 2: 'error' is 'low'"),
        (b'source,target,time (ns)\n0,1,"1,560"\n', "thousands"),
        (b"source;target;error;time (ns)\n0;1;0,01;1.560\n", "line 2: .* thousands"),
        (b"source,target,error\n0,1,0.1\n0,1,0.2\n", "line 3: 0-1 is listed again"),
        (b",0,1\n0,0,1,5\n1\n", "line 3"),
        (b"3\n0 1\n1 3\n", "line 3: there is no qubit 3"),
        (b"0 1 2\n1 0 1\n2 1 0\n", "distances"),
        (b"0,99999999\n", "most supported"),
        (b"[[0, 1], [1, 2]", "invalid JSON"),
        (b"[[0, true]]", "edge 1: True is not a qubit number"),
        (b'{"a": [[0, 1]], "b": [[0, 2]]}', 'one list under "edges"'),
        (b"PK\x03\x04", "spreadsheet"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary"),
    ],
)
def test_bad_edge_lists_name_the_file_and_the_cause(tmp_path, content, message):
    path = tmp_path / "device.csv"
    path.write_bytes(content)
    with pytest.raises(ValueError, match=f"device.csv.*{message}"):
        load_device(path)


@pytest.mark.parametrize(
    ("text", "doubt", "expected"),
    [
        ("4 3\n0 1\n1 2\n1 3\n", "line 1 may be a count", {*TEE, (3, 4)}),
        ("1 2\n2 3\n", "qubit 0 has no coupler; the list may count from 1", {(1, 2), (2, 3)}),
        ("6\n0 1\n1 2\n1 3\n", "qubits 4, 5 have no coupler", TEE),
        ("0 1 0.01\n1 2 0.01\n1 3 0.02\n", "ignored column 3", TEE),
        ("0 1 {'weight': 2}\n1 2 {}\n1 3 {}\n", "ignored column 3", TEE),
        ("id,source,target,zz\n7,0,1,3\n8,1,2,3\n9,1,3,3", "ignored the columns 'id', 'zz'", TEE),
        ("source,target,duration (dt)\n0,1,3\n1,2,3\n1,3,3", "ignored .*'duration .dt.'", TEE),
        ("[(0, 1, {'weight': 2}), (1, 2, {}), (1, 3, {})]", "ignored the column 'weight'", TEE),
        (MATRIX.replace("1", "0.02"), "ignored the matrix's weights", TEE),
    ],
)
def test_what_is_ignored_or_in_doubt_is_named(load, text, doubt, expected):
    with pytest.warns(UserWarning, match=f"device.csv: {doubt}"):
        assert couplers(load(text)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "source,target,error,duration_ns\n0,1,0.01,68\n",
        "Duration (µs);Error [%];Qubit 1;Qubit 2\n0,068;1;0;1\n",
        "q0\tq1\tfidelity\tgateTimeNs\n0\t1\t0.99\t68\n",
        "# source target error_rate duration (s)\n0 1 1e-2 6.8e-8\n",
        "source,target,error \uff08%\uff09,duration \uff08ps\uff09\n0,1,\uff11,68 000\n",
        "from,to,CX fidelity (%),duration\n0,1,99,68 ns\n",
        '[{"source": 0, "target": 1, "error": "1%", "time in ms": 0.000068}]',
    ],
)
def test_error_and_duration_columns_in_their_units(load, text):
    gates = load(text).target["cx"]
    assert {arc: (gate.error, gate.duration) for arc, gate in gates.items()} == {
        (0, 1): (0.01, 68e-9),
        (1, 0): (0.01, 68e-9),
    }


@pytest.mark.parametrize(("cell", "unit"), [("68", "ns"), ("0.068", "us"), ("6.8e-8", "s")])
def test_a_duration_without_a_unit_is_read_with_a_warning(load, cell, unit):
    with pytest.warns(UserWarning, match=f"no unit and is read in {unit};"):
        device = load(f"source,target,cz_error,duration\n0,1,0.1,{cell}\n1,0,0.2,\n")
    assert device.target["cz"][0, 1].duration == 68e-9
    assert (device.target["cz"][1, 0].error, device.target["cz"][1, 0].duration) == (0.2, None)
