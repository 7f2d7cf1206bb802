"""Qubit layout and routing for Qiskit by branch and bound.

Qiskit imports every installed plugin on every ``transpile``, so names load on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .solver.errors import NotOptimalError, PlacementError, StopSearch, VerificationError
    from .solver.options import Weighted
    from .solver.problem import Problem
    from .solver.python import PythonEngine
    from .solver.solution import Solution, Step
    from .solver.solve import solve
    from .solver.verify import verify
    from .study.comparison import compare
    from .study.paper.experiment import run_study
    from .study.pipeline import route
    from .study.timeline import plot_schedule
    from .transpiler.passes import BnBLayout, BnBSwap, GateTiming
    from .transpiler.settings import configure

_HOMES: dict[str, str] = {
    "NotOptimalError": "solver.errors",
    "PlacementError": "solver.errors",
    "StopSearch": "solver.errors",
    "VerificationError": "solver.errors",
    "Weighted": "solver.options",
    "Problem": "solver.problem",
    "PythonEngine": "solver.python",
    "Solution": "solver.solution",
    "Step": "solver.solution",
    "solve": "solver.solve",
    "verify": "solver.verify",
    "compare": "study.comparison",
    "plot_schedule": "study.timeline",
    "route": "study.pipeline",
    "run_study": "study.paper.experiment",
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
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
