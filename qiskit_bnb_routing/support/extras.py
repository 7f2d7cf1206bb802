"""Optional dependencies, and what to tell someone who lacks one."""

from __future__ import annotations

from importlib.util import find_spec
from typing import Final

_MODULES: Final = {
    "aer": "qiskit_aer",
    "dask": "distributed",
    "ibm": "qiskit_ibm_runtime",
    "plot": "matplotlib",
    "qasm3": "qiskit_qasm3_import",
}


def require(*extras: str, purpose: str) -> None:
    """Raises an ImportError that gives the install command, unless all the extras are there."""
    missing = [extra for extra in extras if find_spec(_MODULES[extra]) is None]
    if missing:
        packages = ", ".join(_MODULES[extra].replace("_", "-") for extra in missing)
        raise ImportError(
            f"{purpose} needs {packages}: in the qiskit-bnb-routing folder, "
            f'run pip install ".[{",".join(missing)}]"'
        )
