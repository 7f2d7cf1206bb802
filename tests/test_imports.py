"""Imports point from the command line down to the model, and never round in a circle."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

NAME = "qiskit_bnb_routing"
PACKAGE = Path(__file__).resolve().parent.parent / NAME
# From the top down. "" is the package's own __init__, which lists the public names.
LAYERS = [
    {"cli"},
    {""},
    {"paper", "comparison"},
    {"plots", "routing"},
    {"io"},
    {"support"},
    {"transpiler"},
    {"solver"},
    {"kernel"},
    {"model"},
]


def _named_by(source, package):
    """What the import statements name, also those in functions and under TYPE_CHECKING."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{base}.{alias.name}" for alias in node.names)


@pytest.fixture(scope="module")
def imports():
    """For each of our modules, those of ours that it imports."""
    sources = {}
    for path in PACKAGE.rglob("*.py"):
        package = ".".join(path.parent.relative_to(PACKAGE.parent).parts)
        module = package if path.stem == "__init__" else f"{package}.{path.stem}"
        sources[module] = path.read_text(encoding="utf-8"), package
    graph = {}
    for module, (source, package) in sources.items():
        named = _named_by(source, package)
        homes = {name if name in sources else name.rpartition(".")[0] for name in named}
        graph[module] = homes & sources.keys()
    assert f"{NAME}.solver.reference" in graph[f"{NAME}.solver.solve"] | graph[NAME]
    return graph


def _depth(module):
    part = f"{module}.".split(".")[1]
    depths = [depth for depth, parts in enumerate(LAYERS) if part in parts]
    assert depths, f"{module} is in no layer"
    return depths[0]


def test_no_import_points_up(imports):
    pairs = [(module, other) for module, others in imports.items() for other in others]
    assert [(module, other) for module, other in pairs if _depth(other) < _depth(module)] == []


def test_no_modules_import_each_other_in_a_cycle(imports):
    # A CycleError lists the modules.
    assert set(TopologicalSorter(imports).static_order()) == imports.keys()
