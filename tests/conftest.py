"""Makes the tests import a built package, and shares what several folders need."""

import os
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent

# The checkout comes last on the path: it supplies `benchmarks`, but must not hide the installed
# package, which holds the compiled kernel. A kernel built in place keeps its place.
if not any((ROOT / "qiskit_bnb_routing/kernel").glob("_native.*so")):
    sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() != ROOT]
sys.path.append(str(ROOT))
os.environ.setdefault("MPLBACKEND", "Agg")


@pytest.fixture(scope="session", autouse=True)
def _away_from_the_checkout(tmp_path_factory):
    """Child processes import from their working directory too."""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("cwd"))
        yield


@pytest.fixture(scope="session")
def known_optima():
    """The folder of circuits with known optima, which is not part of the repository."""
    folder = ROOT.parent / "shared" / "benchmarks"
    if not folder.is_dir():
        pytest.skip(f"{folder} is absent")
    return folder
