"""A journal that release 0.1.0 wrote, and the rows that it made of it."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.paper import experiment

DATA = Path(__file__).parent / "data"


@pytest.fixture
def journal(tmp_path, monkeypatch):
    monkeypatch.setattr(experiment, "OBJECTIVES", ())  # Skips the drawing.
    return Path(shutil.copy(DATA / "journal-0.1.0.jsonl", tmp_path / "results.jsonl"))


def test_it_opens_whole_and_gives_the_same_rows(journal):
    before = journal.read_bytes()
    closed = ThreadPoolExecutor(1)
    closed.shutdown()
    bnb.run_study(journal.parent, 1, executor=closed)
    assert journal.read_bytes() == before
    assert journal.with_name("results.csv").read_text() == (DATA / "results-0.1.0.csv").read_text()


def test_it_resumes_with_only_what_is_missing(journal):
    def optima(study):
        return [(row.instance, row.layered, getattr(row, row.objective)) for row in study.rows]

    with ThreadPoolExecutor(1) as threads:
        whole = bnb.run_study(journal.parent, 1, hop=False, executor=threads)
        lines = journal.read_text().splitlines(keepends=True)
        kept = [line for line in lines if '["line",4,10,0]' not in line]
        journal.write_text("".join(kept))
        resumed = bnb.run_study(journal.parent, 1, hop=False, executor=threads)
    assert len(kept) == len(lines) - 2
    assert journal.read_text().splitlines(keepends=True)[:-1] == kept
    assert optima(resumed) == optima(whole)
