"""The package as installed: cheap to import, complete, and true to its type stub."""

import ast
import os
import re
import shutil
import subprocess
import sys
from hashlib import sha256
from importlib.metadata import entry_points
from pathlib import Path

import pytest

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.kernel import _native

PACKAGE = Path(bnb.__file__).parent


def _modules_loaded_by(statement, after="pass"):
    script = (
        f"import sys; {after}; old = set(sys.modules); {statement}; print(*{{*sys.modules}} - old)"
    )
    output = subprocess.check_output([sys.executable, "-c", script], text=True)
    return {name for name in output.split() if name.split(".")[0] not in sys.stdlib_module_names}


def test_importing_the_package_loads_nothing_else():
    assert _modules_loaded_by("import qiskit_bnb_routing") == {"qiskit_bnb_routing"}


def test_the_plugins_add_nothing_heavy_to_a_transpile_without_them():
    loaded = _modules_loaded_by("import qiskit_bnb_routing.transpiler.plugins", "import qiskit")
    assert loaded == {
        "qiskit_bnb_routing",
        "qiskit_bnb_routing.transpiler",
        "qiskit_bnb_routing.transpiler.plugins",
    }


def test_the_solver_runs_without_qiskit():
    problem = "b.Problem([(0, 1), (1, 2), (2, 0)], [(0, 1), (1, 2)])"
    loaded = _modules_loaded_by(f"import qiskit_bnb_routing as b; b.solve({problem})")
    assert "qiskit_bnb_routing.kernel._native" in loaded
    assert "qiskit" not in loaded


@pytest.mark.parametrize("stage", ["layout", "routing"])
def test_the_plugins_are_registered(stage):
    (entry,) = entry_points(group=f"qiskit.transpiler.{stage}", name="bnb")
    assert hasattr(entry.load(), "pass_manager")


def test_every_public_name_resolves_and_is_documented():
    assert sorted(bnb.__all__) == sorted(bnb._HOMES)
    assert [name for name in bnb.__all__ if not getattr(bnb, name).__doc__] == []
    with pytest.raises(AttributeError, match="slove"):
        _ = bnb.slove


@pytest.mark.parametrize(
    ("built_from", "message"),
    [(b"same", ""), (b"older", "was built from other C++"), (None, "none is installed")],
)
def test_a_clone_borrows_only_a_kernel_built_from_its_own_source(tmp_path, built_from, message):
    source, installed = (tmp_path / place / PACKAGE.name / "kernel" for place in ("clone", "site"))
    for folder in (source, installed):
        folder.mkdir(parents=True)
        shutil.copy(PACKAGE / "__init__.py", folder.parent)
        shutil.copy(PACKAGE / "kernel" / "__init__.py", folder)
    (source / "search.cpp").write_bytes(b"same")
    if built_from:
        shutil.copy(_native.__file__, installed)
        (installed / "sources.sha256").write_text(sha256(built_from).hexdigest())
    result = subprocess.run(
        [sys.executable, "-S", "-c", "from qiskit_bnb_routing.kernel import _native"],
        cwd=tmp_path / "clone",
        env={**os.environ, "PYTHONPATH": str(tmp_path / "site")},
        capture_output=True,
        text=True,
    )
    assert result.returncode == bool(message), result.stderr
    assert message in result.stderr


def _parameters(function):
    arguments = function.args
    return [arg.arg for arg in arguments.posonlyargs + arguments.args + arguments.kwonlyargs]


def _compare(declarations, built, path):
    declared = {}
    for node in declarations:
        if isinstance(node, ast.ClassDef | ast.FunctionDef):
            declared[node.name] = node
        elif isinstance(node, ast.AnnAssign):
            declared[node.target.id] = node
        elif isinstance(node, ast.Assign) and isinstance(built, type):
            declared[node.targets[0].id] = node
    public = {name for name in vars(built) if not name.startswith("_")}
    assert {name for name in declared if not name.startswith("_")} == public, path
    for name, node in declared.items():
        member = getattr(built, name, None)
        if isinstance(node, ast.ClassDef) and member is not None:
            _compare(node.body, member, f"{path}.{name}")
        elif isinstance(node, ast.FunctionDef) and hasattr(member, "__nb_signature__"):
            # Only the names matter, and nanobind's annotations are not all valid Python.
            signature = member.__nb_signature__[0][0]
            stated = [p for p in _parameters(node)[len(node.args.posonlyargs) :] if p != "self"]
            named = [
                p for p in re.findall(r"[(,] ?(\w+): ", signature) if not re.match(r"arg\d*$", p)
            ]
            assert stated == named or (not named and signature.count(": ") == len(stated)), (
                signature
            )


def test_the_stub_matches_the_compiled_kernel():
    stubs = sorted((PACKAGE / "kernel" / "bindings").glob("*.pyi"))
    stub = ast.parse("".join(path.read_text(encoding="utf-8") for path in stubs))
    _compare(stub.body, _native, "_native")
    assert (PACKAGE / "py.typed").exists()
