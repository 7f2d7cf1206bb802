"""IBM's files. The tables have the columns of real downloads and made-up figures."""

import json
from pathlib import Path

import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator
from qiskit_ibm_runtime import fake_provider

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.io.devices import load_device

pytestmark = pytest.mark.filterwarnings("ignore:.*(ignored the|has no coupler)")

TABLES = {
    "2020": """\
Qubit,T1 (µs),T2 (µs),Frequency (GHz),Readout error,Single-qubit U2 error rate,CNOT error rate,Date
Q0,51.2,70.1,5.1,3.0e-2,4e-4,"cx0_1: 1.100e-2",Mon Mar 02 2020 08:00:00 GMT+0100 (CET)
Q1,62.3,44.8,5.0,2.0e-2,5e-4,"cx1_0: 1.100e-2, cx1_2: 9.000e-3",Mon Mar 02 2020 08:00:00 GMT+0100
Q2,48.9,81.5,5.2,4.0e-2,6e-4,"cx2_1: 9.000e-3",Mon Mar 02 2020 08:00:00 GMT+0100 (CET)
""",
    "2021": """\
Qubit,Frequency (GHz),T1 (µs),T2 (µs),Readout assignment error,√x (sx) error,CNOT error
,5.1,51.2,70.1,0.03,0.0004,"cx0_1: 1.1e-2 "
1,5.0,62.3,44.8,0.02,0.0005,"cx1_2: 9e-3 , cx1_0: 1.1e-2 "
2,5.2,48.9,81.5,0.04,0.0006,"cx2_1: 9e-3 "
""",
    "2024": """\
Qubit,T1 (us),Readout assignment error ,Readout length (ns),ID error ,Z-axis rotation (rz) error ,\
√x (sx) error ,Pauli-X error ,ECR error ,Gate time (ns),Operational
0,251,0.03,1300,0.0004,0,0.0004,0.0004,,,true
1,262,0.02,1300,0.0005,0,0.0005,0.0005,1_0:0.011; 1_2:0.009,1_0:660; 1_2:540,true
2,248,0.04,1300,0.0006,0,0.0006,0.0006,,,true
""",
    "2026": """\
"Qubit","T1 (us)","Readout assignment error","Readout length (us)","Single-qubit gate length (ns)",\
"RX error","√x (sx) error","Pauli-X error","CZ error","Gate length (ns)","RZZ error","Operational"
"0","251","0.03","1.3","32","0.0004","0.0004","0.0004","1:0.011","1:68","1:0.02","Yes"
"1","262","0.02","1.3","32","0.0005","0.0005","0.0005","2:0.009;0:0.011","2:84;0:68","0:0.02","Yes"
"2","248","0.04","1.3","32","","","","1:0.009","1:84","","Yes"
""",
}


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "ibm.csv").write_text(text, encoding="utf-8")
        return load_device(tmp_path / "ibm.csv")

    return load


def figures(target, name):
    return {
        place: (getattr(entry, "error", None), getattr(entry, "duration", None))
        for place, entry in target[name].items()
    }


@pytest.mark.parametrize(
    ("year", "gate", "arcs", "gate_time", "readout_time", "ignored"),
    [
        ("2020", "cx", 4, None, None, "'T1 .µs.', .* 'Date'"),
        ("2021", "cx", 4, None, None, "'Frequency .GHz.'"),
        ("2024", "ecr", 2, 540e-9, 1300e-9, "'T1 .us.'$"),
        ("2026", "cz", 4, 84e-9, 1300e-9, "'T1 .us.', 'RX error', 'RZZ error'$"),
    ],
)
def test_calibration_tables(load, year, gate, arcs, gate_time, readout_time, ignored):
    with pytest.warns(UserWarning, match=f"ignored the columns? {ignored}"):
        device = load(TABLES[year])
    assert (device.two_qubit_gates, device.couplers) == ([gate], {(0, 1), (1, 2)})
    assert len(device.target[gate]) == arcs
    assert figures(device.target, gate)[1, 2] == (0.009, gate_time)
    assert figures(device.target, "measure")[2,] == (0.04, readout_time)
    assert device.target["sx"][1,].error == 0.0005

    circuit = QuantumCircuit(3)
    circuit.ccx(0, 1, 2)
    routed = bnb.route(circuit, device, objective="error")
    assert set(routed.count_ops()) <= {gate, "rz", "sx", "x"}
    assert Operator.from_circuit(routed).equiv(circuit)


def test_a_qubit_that_is_not_operational_is_not_used(load):
    device = load(TABLES["2024"].replace(",,,true", ",,,false", 1))
    circuit = QuantumCircuit(2)
    circuit.cx(0, 1)
    assert (device.num_qubits, device.couplers) == (3, {(1, 2)})
    assert sorted(bnb.route(circuit, device).layout.final_index_layout()) == [1, 2]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"1:0.011"', '"01:00.0"', "line 2: 'CZ error' .* spreadsheet"),
        ('"1:0.011"', '"0.00069"', "line 2: 'CZ error' .* spreadsheet"),
        ('"1:84"', '"2:24"', "line 4"),
        ('"1:68"', '"2:08"', "line 2: 'Gate length"),
        ('"2","248"', '"1","248"', "line 4: qubit 1 is listed again"),
        ('"1:0.009","1:84"', '"7:0.009","7:84"', "qubit 7 has couplers but no row"),
        ('"0.04"', '"4"', "line 4: .* above 1"),
        ('"Yes"', '"Maybe"', "line 2: 'Operational'"),
        ("Gate length (ns)", "Gate length", "no known unit"),
    ],
)
def test_a_damaged_table_names_the_cause(load, old, new, message):
    with pytest.raises(ValueError, match=f"ibm.csv: .*{message}"):
        load(TABLES["2026"].replace(old, new, 1))


@pytest.mark.parametrize("name", ["FakeManilaV2", "FakeCairoV2", "FakeEssexV2", "FakePrague"])
def test_json_gives_the_target_that_ibms_own_code_builds(name):
    backend = getattr(fake_provider, name)()
    configuration = Path(backend.dirname, backend.conf_filename)
    properties = Path(backend.dirname, backend.props_filename)
    gates = [*load_device(backend).two_qubit_gates, "measure"]
    gates.append("sx" if "sx" in backend.target else "u3")
    forms = [properties, f"{configuration},{properties}", backend.properties()]
    for form in [*forms, (backend.properties(), backend.configuration())]:
        target = load_device(form).target
        for gate in gates:
            expected = figures(backend.target, gate)
            assert figures(target, gate) == {k: pytest.approx(v) for k, v in expected.items()}
    assert target.dt == pytest.approx(backend.target.dt)
    alone = load_device(configuration)
    assert not alone.has_durations
    assert set(alone.coupling_map.get_edges()) == set(backend.coupling_map.get_edges())


def test_json_with_faults(load):
    backend = fake_provider.FakeManilaV2()
    text = Path(backend.dirname, backend.props_filename).read_text()
    properties = json.loads(text)
    properties["qubits"][4].append({"name": "operational", "value": 0})
    assert load_device(properties).couplers == {(0, 1), (1, 2), (2, 3)}
    with pytest.raises(ValueError, match="lacks the key 'parameters'"):
        load(text.replace('"parameters"', '"other"'))
    with pytest.raises(ValueError, match="different devices"):
        load_device([properties, fake_provider.FakeOslo().configuration()])
