"""Qubit layout and routing for Qiskit by branch and bound.

Qiskit imports every installed plugin on every ``transpile``, so names load on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .comparison.compare import compare
    from .model.errors import NotOptimalError, PlacementError, StopSearch, VerificationError
    from .model.options import Weighted
    from .model.problem import Problem
    from .model.solution import Solution, Step
    from .model.verify import verify
    from .paper.experiment import run_study
    from .plots.schedule import plot_schedule
    from .routing import route
    from .solver.reference import PythonEngine
    from .solver.solve import solve
    from .transpiler.passes import BnBLayout, BnBSwap, GateTiming
    from .transpiler.settings import configure

    __version__: str

_HOMES: dict[str, str] = {
    "NotOptimalError": "model.errors",
    "PlacementError": "model.errors",
    "StopSearch": "model.errors",
    "VerificationError": "model.errors",
    "Weighted": "model.options",
    "Problem": "model.problem",
    "PythonEngine": "solver.reference",
    "Solution": "model.solution",
    "Step": "model.solution",
    "solve": "solver.solve",
    "verify": "model.verify",
    "compare": "comparison.compare",
    "plot_schedule": "plots.schedule",
    "route": "routing",
    "run_study": "paper.experiment",
    "BnBLayout": "transpiler.passes",
    "BnBSwap": "transpiler.passes",
    "GateTiming": "transpiler.passes",
    "configure": "transpiler.settings",
}

__all__ = [
    "BnBLayout",
    "BnBSwap",
    "GateTiming",
    "NotOptimalError",
    "PlacementError",
    "Problem",
    "PythonEngine",
    "Solution",
    "Step",
    "StopSearch",
    "VerificationError",
    "Weighted",
    "compare",
    "configure",
    "plot_schedule",
    "route",
    "run_study",
    "solve",
    "verify",
]


def __getattr__(name: str) -> Any:
    if name == "__version__":
        from importlib.metadata import version

        return version("qiskit-bnb-routing")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__, "__version__"})
