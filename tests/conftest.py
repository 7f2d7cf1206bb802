"""Makes the tests import a built package, and shares what several folders need."""

import os
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent

# The checkout comes last on the path: it supplies `benchmarks`, but the installed package is what
# gets tested. A kernel built in place keeps its place.
if not any((ROOT / "qiskit_bnb_routing/kernel").glob("_native.*so")):
    sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() != ROOT]
sys.path.append(str(ROOT))
os.environ.setdefault("MPLBACKEND", "Agg")


def pytest_addoption(parser):
    parser.addoption(
        "--fail-on-skip",
        action="store_true",
        help="fail each test that skips, unless it uses known_optima or is marked may_skip",
    )


def _refuse_skip(report, config):
    if report.skipped and not hasattr(report, "wasxfail") and config.getoption("fail_on_skip"):
        report.outcome, report.longrepr = "failed", f"unexpected skip: {report.longrepr[2]}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return _refuse_skip((yield), collector.config)


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport(item):
    report = yield
    is_expected = "known_optima" in item.fixturenames or item.get_closest_marker("may_skip")
    return report if is_expected else _refuse_skip(report, item.config)


@pytest.fixture(scope="session", autouse=True)
def _away_from_the_checkout(tmp_path_factory):
    """Child processes import from their working directory too."""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("cwd"))
        yield


@pytest.fixture(scope="session")
def paper_optima():
    """A file of 40 instances made by the paper's recipe, each with its four optima."""
    return ROOT / "tests" / "data" / "paper_optima.jsonl"


@pytest.fixture(scope="session")
def known_optima():
    """The folder of circuits with known optima, which is not part of the repository."""
    folder = ROOT.parent / "shared" / "benchmarks"
    if not folder.is_dir():
        pytest.skip(f"{folder} is absent")
    return folder
