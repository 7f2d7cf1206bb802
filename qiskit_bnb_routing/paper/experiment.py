"""Runs, or resumes, the whole experiment."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from functools import partial
from pathlib import Path
from typing import Final

from ..io.files import PathLike, write_whole
from ..model.options import Options
from ..support.display import csv_text
from ..support.executors import or_local, run_jobs
from ..support.extras import require
from .instances import PaperInstance, paper_instances
from .journal import Journal
from .noise import CALIBRATED_BACKEND, Calibration
from .published import OBJECTIVES, SECONDS_PER_SOLVE
from .routings import Solved, solve_instances
from .summary import Study, StudyRow, markdown, study_rows

StageProgress = Callable[[str, int, int], None]

MAX_INSTANCES: Final = 5_000
"""Per cell. Beyond it, cells of different depth would share seeds."""


def run_study(
    out: PathLike,
    instances: int = 100,
    *,
    hop: bool = True,
    time_limit: float = SECONDS_PER_SOLVE,
    executor: Executor | None = None,
    on_progress: StageProgress | None = None,
) -> Study:
    """Reproduces the paper's comparison of layered and non-layered optimal routing.

    Results are appended to ``results.jsonl`` as they finish. Calling again with the same folder
    does only what is missing, so a study can be resumed, enlarged, or given its heavy-output
    probabilities later. Solves that were not proven are tried again.

    Args:
        out: The folder for ``results.jsonl``, ``results.csv``, ``summary.md``,
            ``parity_duration.png`` and ``parity_swaps.png``. It is made if need be.
        instances: Circuits in each of the 24 cells of graph, size and depth.
        hop: Whether to simulate heavy-output probabilities.
        time_limit: Seconds for each solve.
        executor: Where the work runs. By default, on one local process per core.
        on_progress: Called with the stage's name, its finished instances and their total.

    Returns:
        A result that prints as the paper's tables, with one entry of ``rows`` per solve.

    Raises:
        ValueError: An argument is out of range, or the folder holds results that cannot be resumed.
        ImportError: An extra is missing: ``plot``, and for ``hop`` also ``aer`` and ``ibm``.
    """
    if type(instances) is not int or not 1 <= instances <= MAX_INSTANCES:
        raise ValueError(
            f"instances must be a whole number from 1 to {MAX_INSTANCES:,}, not {instances!r}"
        )
    Options.from_keywords(time_limit=time_limit)
    require("plot", *(("aer", "ibm") if hop else ()), purpose="the study")
    folder = Path(out)
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"cannot write the study to {folder}: it is a file, not a folder")
    folder.mkdir(parents=True, exist_ok=True)

    journal = Journal(folder / "results.jsonl")
    wanted = list(paper_instances(instances))
    report = on_progress or (lambda stage, done, total: None)
    with or_local(executor, len(wanted)) as pool:
        _solve_missing(wanted, time_limit, journal, pool, partial(report, "Solving"))
        if hop:
            _simulate_missing(wanted, journal, pool, partial(report, "Simulating"))
    study = Study(study_rows(journal.results[instance] for instance in sorted(wanted)))
    _write_outputs(study, folder)
    return study


def _by_circuit(instances: Iterable[PaperInstance]) -> list[list[PaperInstance]]:
    """One job per circuit, which is then drawn once for all its graphs."""
    groups = defaultdict(list)
    for instance in instances:
        groups[instance.seed].append(instance)
    return list(groups.values())


def _solve_missing(
    wanted: Sequence[PaperInstance],
    time_limit: float,
    journal: Journal,
    pool: Executor,
    report: Callable[[int, int], None],
) -> None:
    missing = [i for i in wanted if i not in journal.results or not journal.results[i].proven]
    done = len(wanted) - len(missing)

    def record(_: int, results: list[Solved]) -> None:
        nonlocal done
        journal.add_routings(results)
        done += len(results)
        report(done, len(wanted))

    report(done, len(wanted))
    run_jobs(pool, partial(solve_instances, time_limit=time_limit), _by_circuit(missing), record)


def _simulate_missing(
    wanted: Sequence[PaperInstance],
    journal: Journal,
    pool: Executor,
    report: Callable[[int, int], None],
) -> None:
    from .heavy_output import simulate

    missing = [i for i in wanted if journal.results[i].heavy_outputs is None]
    done = len(wanted) - len(missing)

    def record(_: int, results: dict[PaperInstance, list[float]]) -> None:
        nonlocal done
        journal.add_heavy_outputs(results, CALIBRATED_BACKEND)
        done += len(results)
        report(done, len(wanted))

    report(done, len(wanted))
    if missing:
        jobs = [[journal.results[i] for i in group] for group in _by_circuit(missing)]
        run_jobs(pool, partial(simulate, calibration=Calibration.load()), jobs, record)


def _write_outputs(study: Study, folder: Path) -> None:
    from ..plots.figures import save_figure
    from .parity import parity_figure

    write_whole(folder / "results.csv", csv_text(StudyRow, study.rows))
    write_whole(folder / "summary.md", markdown(study))
    for objective in OBJECTIVES:
        save_figure(parity_figure(study.rows, objective), folder / f"parity_{objective}.png")
