"""Circuits too wide for a matrix, compared with their input as Clifford tableaux."""

import itertools
import math

import numpy as np
import pytest
from circuit_checks import (
    BOTH,
    LEVELS,
    ROUTING,
    assert_runs_on,
    assert_sound_report,
    coupled_pairs,
    make_target,
)
from qiskit import QuantumCircuit, generate_preset_pass_manager
from qiskit.circuit.library import CXGate, CZGate, ECRGate, PermutationGate
from qiskit.quantum_info import Clifford
from qiskit.transpiler import CouplingMap

import qiskit_bnb_routing as bnb

pytestmark = pytest.mark.filterwarnings("ignore:optimization level 3")
OBJECTIVES = ["auto", "swaps", "duration", "gates", "error", bnb.Weighted(1e6, 1)]
DEVICES = [
    (30, CouplingMap.from_grid(6, 6)),
    (55, CouplingMap.from_heavy_hex(5)),
    (40, CouplingMap.from_ring(41)),
    (30, CouplingMap.from_line(30)),
]
WIDEST = (150, CouplingMap.from_grid(12, 13))


def clifford_circuit(width, gates, seed):
    """Few kinds of gate among near neighbours, so that many commute and many form runs."""
    random, circuit = np.random.default_rng(seed), QuantumCircuit(width)
    name = random.permutation(width).tolist()
    pairs = []
    for _ in range(gates):
        if pairs and random.random() < 0.2:
            first, second = pairs[-random.integers(1, min(len(pairs), 3) + 1)]
        else:
            at = random.integers(width)
            first, second = name[at], name[(at + random.integers(1, 5)) % width]
        pairs.append((first, second))
        kind = random.choice(["cx", "cz", "block", "rzz", "swap"], p=[0.4, 0.3, 0.15, 0.1, 0.05])
        if kind == "block":
            circuit.cx(first, second)
            circuit.s(second)
            circuit.cx(first, second)
        elif kind == "rzz":
            circuit.rzz(math.pi / 2, first, second)
        else:
            getattr(circuit, kind)(first, second)
        if random.random() < 0.5:
            getattr(circuit, random.choice(["h", "s", "sx", "z", "x"]))(first)
    return circuit


def assert_same_tableau(routed, circuit):
    expected = QuantumCircuit(routed.num_qubits)
    start = routed.layout.initial_index_layout()
    end = routed.layout.final_index_layout(filter_ancillas=False)
    expected.compose(circuit, start[: circuit.num_qubits], inplace=True)
    source_of = dict(zip(end, start, strict=True))
    expected.append(PermutationGate([source_of[site] for site in sorted(end)]), expected.qubits)
    assert Clifford(routed) == Clifford(expected)


CASES = list(enumerate(itertools.product(OBJECTIVES, LEVELS)))


@pytest.mark.parametrize(("seed", "case"), CASES, ids=lambda case: str(case)[:24])
def test_wide_circuits_keep_their_tableau(seed, case):
    objective, level = case
    width, coupling = WIDEST if seed in (1, 8, 14) else DEVICES[(seed + seed // 4) % len(DEVICES)]
    errors = {edge: 0.002 + 0.001 * (sum(edge) % 7) for edge in coupling.get_edges()}
    target = make_target(coupling, gate=[CXGate(), CZGate(), ECRGate()][seed % 3], errors=errors)
    circuit = clifford_circuit(width, 40 + width, seed)
    method = ROUTING if seed % 5 == 0 and level < 2 else BOTH
    relaxed = {"commute": seed % 7 != 3, "bridges": seed % 3 == 1}
    with bnb.configure(objective=objective, node_limit=3000, threads=1, **relaxed):
        manager = generate_preset_pass_manager(level, target=target, seed_transpiler=1, **method)
    if level >= 2:
        # Qiskit's own resynthesis leaves gates that are not Clifford one by one.
        manager.translation = manager.optimization = None
    routed = manager.run(circuit)
    assert_runs_on(routed, coupling if level >= 2 else target)
    report = assert_sound_report(routed)
    assert report["swaps"] + report["bridges"] > 0
    assert_same_tableau(routed, circuit)


def _cut_up(seed):
    """A grid that dead couplers part, and pieces of circuit that nearly fill the largest part."""
    random, coupling = np.random.default_rng(seed), CouplingMap.from_grid(5, 7)
    column = 3 + seed % 3
    dead = [(site, site + 1) for site in range(column, 35, 7)] + [(0, 1), (0, 7)]
    widths = [[5 * column + 4], [3 * column + 2, 2 * column, 5], [4 * column, 4]][seed // 3 % 3]
    circuit, qubits = QuantumCircuit(sum(widths)), iter(random.permutation(sum(widths)).tolist())
    for width in widths:
        piece = clifford_circuit(width + 4, int(random.choice([1, 3]) * width), seed)
        names = list(itertools.islice(qubits, width))
        for step in piece.data:
            if len(own := {names[piece.find_bit(q).index % width] for q in step.qubits}) == 2:
                circuit.cz(*own)
                circuit.sx(min(own))
    return make_target(coupling, errors=dict.fromkeys(dead, 1.0)), circuit, dead


@pytest.mark.parametrize("seed", range(18))
def test_a_device_that_dead_couplers_cut_up(seed):
    target, circuit, dead = _cut_up(seed)
    method = ROUTING if seed < 12 else BOTH
    with bnb.configure(objective=OBJECTIVES[seed % 5], commute=seed % 2 == 0, threads=1):
        manager = generate_preset_pass_manager(1, target=target, seed_transpiler=seed, **method)
    routed = manager.run(circuit)
    assert_runs_on(routed, target)
    assert_sound_report(routed)
    assert_same_tableau(routed, circuit)
    assert not {tuple(sorted(pair)) for pair in coupled_pairs(routed)} & set(dead)


def test_the_comparison_notices_two_gates_that_changed_places():
    circuit, turned = QuantumCircuit(30), QuantumCircuit(30)
    circuit.cx([0, 9], [9, 20])
    turned.cx([9, 0], [20, 9])
    with pytest.raises(AssertionError):
        assert_same_tableau(bnb.BnBLayout(DEVICES[0][1])(turned), circuit)
