"""``qiskit-bnb compare``."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Final

from . import flags
from .terminal import emit, progress_bars, reason, say, show

if TYPE_CHECKING:
    from ..comparison.compare import Comparison, Trials

SUMMARY: Final = "compare with SABRE, on your circuits or built-in ones"
DESCRIPTION: Final = (
    "Transpiles each circuit with SABRE and with the branch and bound, at the same level and seed, "
    "and compares what comes out. After a failure or Ctrl-C, the finished rows are still shown."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "files",
        nargs="*",
        metavar="FILE",
        help="OpenQASM 2, OpenQASM 3 or QPY (default: built-in examples)",
    )
    add("-d", "--device", help=f"{flags.DEVICE_HELP} (default: a simulated heavy-hex device)")
    add("--csv", metavar="FILE", help="write the rows as CSV; - prints them instead of the table")
    add("--json", action="store_true", help="print JSON instead of the table")
    add("--plot", metavar="FILE", help="draw bar charts as .png, .svg or .pdf")
    flags.add_search_flags(parser)
    flags.add_executor_flags(parser)


def run(arguments: argparse.Namespace) -> None:
    if arguments.json and arguments.csv == "-":
        raise ValueError("--json and --csv - would both print: give --csv a file")
    trials = None
    try:
        with progress_bars("Comparing") as on_progress:
            trials = _trials(arguments)
            if len(trials) or not trials.errors:
                with flags.chosen_executor(arguments) as executor:
                    trials.run(executor, on_progress)
    finally:
        if trials is not None:
            for name, error in trials.errors.items():
                say("error", text if name in (text := reason(error)) else f"{name}: {text}")
            _deliver(trials.comparison(), arguments)
    if trials.errors:
        raise SystemExit(1)


def _trials(arguments: argparse.Namespace) -> Trials:
    """A file that cannot be used fails alone."""
    from pathlib import Path

    from ..comparison.compare import Trials
    from ..io.circuits import read_circuits
    from ..support.display import printable
    from .outputs import check_outputs

    trials = Trials(arguments.device, arguments.optimization_level, flags.search_options(arguments))
    inputs = [*arguments.files, *trials.device.files]
    for path in arguments.files:
        try:
            file = read_circuits(path)
            inputs += file.includes
            trials.add(file)
        except (ValueError, OSError) as error:
            name = printable(Path(path).stem)
            trials.errors[printable(path) if name in trials.errors else name] = error
    if not arguments.files:
        trials.add_examples()
    csv = None if arguments.csv == "-" else arguments.csv
    check_outputs({"--csv": csv, "--plot": arguments.plot}, inputs)
    return trials


def _deliver(comparison: Comparison, arguments: argparse.Namespace) -> None:
    if not comparison.rows:
        return
    # Files come first, in case the reader of a pipe has gone.
    if arguments.csv not in (None, "-"):
        comparison.to_csv(arguments.csv)
    try:
        if arguments.plot is not None:
            from ..plots.figures import save_figure

            save_figure(comparison.plot(), arguments.plot)
    finally:
        if arguments.csv == "-":
            emit(comparison.to_csv())
        elif arguments.json:
            emit(comparison.to_json() + "\n")
        else:
            show(comparison)
