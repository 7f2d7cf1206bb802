import pytest
from qiskit import QuantumCircuit, qpy
from qiskit.circuit.library import RZZGate
from qiskit.quantum_info import Operator

from qiskit_bnb_routing.io.circuit_files import dump_circuit, read_circuits
from qiskit_bnb_routing.io.files import write_whole

HEADER = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
SOURCES = {
    "qasm2": f"// für Bell\n{HEADER}qreg q[2];\nh q[0];\ncx q[0],q[1];\n",
    "qasm3": '// für\nOPENQASM 3;\ninclude "stdgates.inc";\nqubit[2] q;\nh q[0];\ncx q[0],q[1];',
}


@pytest.fixture
def bell():
    circuit = QuantumCircuit(2)
    circuit.h(0)
    circuit.cx(0, 1)
    return circuit


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "bell.qasm"
        write_whole(path, content)
        return read_circuits(path)

    return read


@pytest.mark.parametrize("format", SOURCES)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_newlines(read, bell, format, encoding, newline):
    assert read(SOURCES[format].replace("\n", newline).encode(encoding)) == ([bell], format)


@pytest.mark.parametrize("format", ["qasm2", "qasm3", "qpy"])
def test_round_trip(read, bell, format):
    bell.swap(0, 1)
    bell.sx(0)
    (circuit,), found = read(dump_circuit(bell, format))
    assert (found, circuit.name) == (format, "bell")
    assert Operator(circuit).equiv(bell)


def test_a_files_own_gate_wins_over_qiskits_of_that_name(read, bell):
    (circuit,), _ = read(f"{HEADER}gate swap a,b {{ h a; cx a,b; }}\nqreg q[2]; swap q[0],q[1];")
    assert Operator(circuit).equiv(bell)
    (again,), _ = read(dump_circuit(circuit, "qasm2"))
    assert Operator(again).equiv(bell)


def test_a_definition_that_agrees_with_qiskits_gives_qiskits_gate(read):
    definition = "gate rzz(t) a,b { cx a,b; u1(t) b; cx a,b; }"
    (circuit,), _ = read(f"{HEADER}{definition}\nqreg q[2]; rzz(0.5) q[0],q[1];")
    assert circuit.data[0].operation == RZZGate(0.5)


def test_includes_are_found_beside_the_file(read, bell, tmp_path):
    (tmp_path / "mine.inc").write_text("gate pair a,b { h a; cx a,b; }")
    (circuit,), _ = read(f'{HEADER}include "mine.inc";\nqreg q[2]; pair q[0],q[1];')
    assert Operator(circuit).equiv(bell)


def test_qpy_with_several_circuits(tmp_path, bell):
    with (tmp_path / "two.qpy").open("wb") as file:
        qpy.dump([bell, bell.inverse()], file)
    assert read_circuits(tmp_path / "two.qpy")[0] == [bell, bell.inverse()]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (" \n", "empty"),
        ("// nothing\n", "only comments"),
        (f"{HEADER}qreg q[2];\nfoo q[0];", "OpenQASM 2: line 4: 'foo'"),
        ("OPENQASM 3;\nqubit[2] q\nh q[0];", "OpenQASM 3: line 3"),
        ("OPENQASM 3;\nqubit[2] q;\nfoo q[0];", "OpenQASM 3: line 3: .*'foo'"),
        (b"QISKIT\x0d\x02", "QPY"),
        (b"\x1f\x8b\x08", "gzip"),
    ],
)
def test_bad_files_name_the_cause(read, capsys, content, message):
    with pytest.raises(ValueError, match=f"bell.qasm: .*{message}"):
        read(content)
    assert capsys.readouterr().err == ""


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "out.qasm"
    path.write_text("old")

    def fill_the_disk(draft, data):
        draft.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(type(path), "write_bytes", fill_the_disk)
    with pytest.raises(OSError, match="No space"):
        write_whole(path, "new")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("out.qasm", "old")]
