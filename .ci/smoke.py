"""Routes one circuit with an installed copy of the package."""

from pathlib import Path

from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap

import qiskit_bnb_routing as bnb

package = Path(bnb.__file__).resolve().parent
assert package.parent != Path(__file__).resolve().parent.parent, "this is the source folder"

triangle = QuantumCircuit(3)
triangle.h(0)
for control, target in ((0, 1), (1, 2), (0, 2)):
    triangle.cx(control, target)
with bnb.configure(objective="swaps"):
    routed = transpile(triangle, coupling_map=CouplingMap.from_line(3), routing_method="bnb")
report = routed.metadata["bnb"]
assert (report["swaps"], report["optimal"]) == (1, True), report
assert Operator.from_circuit(routed).equiv(Operator(triangle))
print(f"routed with {package}")
