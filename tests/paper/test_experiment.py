import csv
import json
import shutil
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace

import pytest

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.paper import experiment
from qiskit_bnb_routing.paper.parity import parity_figure
from qiskit_bnb_routing.paper.summary import deviation


class NoWork(Executor):
    def submit(self, *arguments, **keywords):
        raise AssertionError("finished work was submitted again")


def figures(study):
    return [replace(row, seconds=0) for row in study.rows]


@pytest.fixture(scope="module")
def threads():
    with ThreadPoolExecutor(1) as executor:
        yield executor


@pytest.fixture(scope="module")
def finished(tmp_path_factory, threads):
    folder = tmp_path_factory.mktemp("study")
    return folder, bnb.run_study(folder, 1, hop=False, executor=threads)


@pytest.fixture
def folder(finished, tmp_path, monkeypatch):
    """A copy of the finished study, whose reruns skip the drawing."""
    monkeypatch.setattr(experiment, "OBJECTIVES", ())
    shutil.copy(finished[0] / "results.jsonl", tmp_path)
    return tmp_path


def test_every_solve_is_proven_and_written(finished):
    folder, study = finished
    with (folder / "results.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == len(study.rows) == 24 * 4
    for row in rows:
        assert (row["optimal"], row["lower_bound"]) == ("True", row[row["objective"]])
    for objective in ("duration", "swaps"):
        assert (folder / f"parity_{objective}.png").read_bytes().startswith(b"\x89PNG")
    for text in (str(study), (folder / "summary.md").read_text()):
        assert "96 of 96 solves proven" in text
        assert "(30.79)" in text
        assert "heavy" not in text


def test_optima_are_the_reference_ones(finished, paper_optima):
    lines = paper_optima.read_text().splitlines()
    reference = {row["name"]: row for row in map(json.loads, lines)}
    for row in finished[1].rows:
        key = row.objective + "_layered" * row.layered
        assert getattr(row, row.objective) == reference[row.instance][key]


def test_deviation_by_hand(finished):
    template = replace(finished[1].rows[0], graph="y", objective="swaps")
    rows = [
        replace(template, instance=name, layered=layered, swaps=swaps, optimal=optimal)
        for name, free, constrained, optimal in [
            ("no swaps", 0, 0, True),
            ("equal", 3, 3, True),
            ("half", 2, 4, True),
            ("quarter", 3, 4, True),
            ("unproven", 1, 9, False),
        ]
        for layered, swaps in [(False, free), (True, constrained)]
    ]
    assert deviation(rows, "y", "swaps") == (5, 4, 2, 75 / 4, 75 / 2)
    assert deviation(rows, "line", "swaps") == (0, 0, 0, None, None)


def test_parity_panels_hold_layered_against_free(finished):
    rows = finished[1].rows
    panel = parity_figure(rows, "duration").axes[5]
    swaps = {(r.instance, r.layered): r.swaps for r in rows if r.objective == "duration"}
    expected = {(swaps[n, False], swaps[n, True]) for n, _ in swaps if n.startswith("y")}
    assert panel.get_title() == "Y: SWAPs"
    assert set(map(tuple, panel.collections[0].get_offsets())) == expected


def test_a_finished_study_does_nothing_again(finished, folder):
    assert bnb.run_study(folder, 1, hop=False, executor=NoWork()).rows == finished[1].rows


def test_a_record_cut_short_is_done_again(finished, folder, threads):
    path = folder / "results.jsonl"
    header, first, *rest = path.read_text().splitlines(keepends=True)
    path.write_text("".join([header, *rest, first[:-40]]))
    calls = []
    study = bnb.run_study(
        folder, 1, hop=False, executor=threads, on_progress=lambda *call: calls.append(call)
    )
    assert calls == [("Solving", 23, 24), ("Solving", 24, 24)]
    assert figures(study) == figures(finished[1])
    assert len([json.loads(line) for line in path.read_text().splitlines()]) == 25


def test_unproven_solves_are_tried_again(finished, folder, threads):
    path = folder / "results.jsonl"
    path.write_text(path.read_text().replace('"optimal":true', '"optimal":false', 1))
    assert figures(bnb.run_study(folder, 1, hop=False, executor=threads)) == figures(finished[1])


def test_heavy_outputs_are_added_without_solving(finished, folder, threads, monkeypatch):
    monkeypatch.setattr(experiment, "solve_instances", NoWork().submit)
    study = bnb.run_study(folder, 1, executor=threads)
    assert [replace(r, heavy_output_probability=None) for r in study.rows] == finished[1].rows
    assert 0.55 < sum(row.heavy_output_probability for row in study.rows) / 96 < 0.8
    assert "FakeOsaka" in str(study)
    assert "(64.13)" in str(study)
    assert bnb.run_study(folder, 1, executor=NoWork()).rows == study.rows


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version":1', '"version":2', "format version 2"),
        ("qiskit-bnb-study", "other", "not a study's results"),
        ('"fingerprint"', '"finger', "line 2 is damaged"),
    ],
)
def test_foreign_results_are_refused_and_kept(folder, old, new, message):
    path = folder / "results.jsonl"
    text = path.read_text().replace(old, new, 1)
    path.write_text(text)
    with pytest.raises(ValueError, match=message):
        bnb.run_study(folder, 1, hop=False, executor=NoWork())
    assert path.read_text() == text


@pytest.mark.parametrize("keywords", [{"instances": 0}, {"instances": 1.5}, {"time_limit": -1}])
def test_bad_arguments_leave_no_folder(tmp_path, keywords):
    with pytest.raises(ValueError, match=next(iter(keywords))):
        bnb.run_study(tmp_path / "study", **keywords)
    assert not any(tmp_path.iterdir())
