import gzip
import io
import struct

import pytest
from qiskit import QuantumCircuit, qpy
from qiskit.quantum_info import Operator

from qiskit_bnb_routing.io.circuits import dump_circuit, read_circuits
from qiskit_bnb_routing.io.files import write_whole

HEADER = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
HEADER3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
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
        file = read_circuits(path)
        return file.circuits, file.format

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


@pytest.mark.parametrize("format", ["qasm2", "qasm3", "qpy"])
def test_gzipped_files(read, bell, format):
    assert read(gzip.compress(dump_circuit(bell, format))) == ([bell], format)


@pytest.mark.parametrize("start", [f"{HEADER}qreg q[2];", f"{HEADER3}qubit[2] q;"])
def test_includes_are_found_beside_the_file_and_keep_line_numbers(read, bell, tmp_path, start):
    (tmp_path / "inner.inc").write_text("// ü\ngate pair a,b {\nh a; cx a,b; }\n", "utf-16")
    (tmp_path / "mine.inc").write_text('include "inner.inc"; // include "none";')
    (circuit,), _ = read(f'{start} include "mine.inc";\npair q[0],q[1];')
    assert Operator(circuit).equiv(bell)
    with pytest.raises(ValueError, match="line 4"):
        read(f'{start} include "mine.inc";\nfoo q[0];')


def test_a_register_may_have_a_name_that_only_qiskit_gives_to_a_gate(read, bell):
    (circuit,), _ = read(f"{HEADER}qreg p[2]; creg u[1]; h p[0]; cx p[0],p[1];")
    assert Operator(circuit).equiv(bell)


def test_brakets_built_in_gates(read):
    with pytest.warns(UserWarning, match="does not define h, cnot, vi, si"):
        (circuit,), _ = read("OPENQASM 3; qubit[2] q; h q[0]; cnot q[0], q[1]; vi q[0]; si q[1];")
    assert [step.name for step in circuit.data] == ["h", "cx", "sxdg", "sdg"]


@pytest.mark.parametrize(
    ("condition", "value"),
    [("c == 1", True), ("0 == c", False), ("d[1] != 1", False), ("d == 1", 1)],
)
def test_a_bit_is_compared_with_a_number(read, condition, value):
    (circuit,), _ = read(f"{HEADER3}qubit q; bit c; bit[2] d; if ({condition}) x q;")
    found = circuit.data[0].operation.condition[1]
    assert (found, type(found)) == (value, type(value))


def doubling(levels):
    steps = (f"gate g{n + 1} a {{ g{n} a; g{n} a; }}" for n in range(levels))
    return "gate g0 a { h a; }" + "".join(steps)


@pytest.mark.parametrize(
    ("content", "limit"),
    [
        (f"{HEADER}qreg q[1000000000];", "qubits; the limit is 5,000"),
        (f"{HEADER}qreg a[3000]; qreg b [ 3000 ];", "6,000 qubits"),
        (f"{HEADER}creg c[1000000000];", "classical bits"),
        (f"{HEADER}{doubling(40)} qreg q[1]; creg c[1]; if(c==0) g40 q[0];", "20,000,000"),
        (f"{HEADER}{doubling(21)} qreg q[1]; g21 q[0];", "inside another; the limit is 1,000,000"),
        (f"{HEADER}{doubling(10)} qreg q[5000]; g10 q;", "inside another"),
        (f"{HEADER}qreg q[5000];" + 5000 * "h q;", "20,000,000"),
        (f"{HEADER}qreg q[1]; u0(1e12) q[0];", "20,000,000"),
        (f"{HEADER}{doubling(2000)}", "levels"),
        (f'{HEADER}include "bell.qasm";', "included itself"),
        (f"{HEADER3}qubit[1000 * 1000 * 1000] q;", "qubits; the limit is 5,000"),
        (f"{HEADER3}bit[1000000000] c;", "classical bits"),
        (f"{HEADER3}h $1000000000;", "qubits; the limit is 5,000"),
        (f"{HEADER3}{doubling(40)}", "the limit is"),
        (f"{HEADER3}qubit[2] q; ctrl(1000000000) @ x q[0], q[1];", "more controls"),
    ],
    ids=lambda value: value[-30:],
)
def test_oversized_files_are_refused_unexpanded(read, content, limit):
    with pytest.raises(ValueError, match=limit):
        read(content)


@pytest.mark.parametrize("version", [13, qpy.QPY_VERSION])
def test_qpy_that_declares_too_many_qubits(read, version):
    buffer = io.BytesIO()
    qpy.dump(QuantumCircuit(1234), buffer, version=version)
    assert read(buffer.getvalue())[0][0].num_qubits == 1234
    with pytest.raises(ValueError, match="4,000,000,000 qubits"):
        read(buffer.getvalue().replace(struct.pack("!I", 1234), struct.pack("!I", 4 * 10**9), 1))


def test_an_archive_is_unpacked_only_up_to_the_limit(read, monkeypatch):
    monkeypatch.setattr("qiskit_bnb_routing.io.files.MAX_FILE_BYTES", 2**20)
    with pytest.raises(ValueError, match="the limit is 1 MiB"):
        read(gzip.compress(bytes(2**22)))


def test_qpy_with_several_circuits(tmp_path, bell):
    with (tmp_path / "two.qpy").open("wb") as file:
        qpy.dump([bell, bell.inverse()], file)
    assert read_circuits(tmp_path / "two.qpy").circuits == [bell, bell.inverse()]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (" \n", "empty"),
        ("// nothing\n", "only comments"),
        (f"{HEADER}qreg q[2];\nfoo q[0];", "OpenQASM 2: line 4: 'foo'"),
        ("OPENQASM 3;\nqubit[2] q\nh q[0];", "OpenQASM 3: line 3"),
        (f"{HEADER3}qubit[2] q; foo q[0];", "importer cannot read .* line 3: .*'foo'"),
        (f"{HEADER3}int n = 2;", "importer cannot read .* line 3: .*not supported"),
        (f'{HEADER}include "none.inc";', "no file .*none.inc"),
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
