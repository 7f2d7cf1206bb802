"""``qiskit-bnb compare``."""

from __future__ import annotations

import argparse
import sys
from typing import Final

from . import flags
from .terminal import progress_bars, show

SUMMARY: Final = "compare with SABRE, on your circuits or built-in ones"
DESCRIPTION: Final = (
    "Transpiles each circuit with SABRE and with the branch and bound, at the same level and seed, "
    "and compares what comes out."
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
    add("--plot", metavar="FILE", help="draw bar charts as .png, .svg or .pdf")
    flags.add_search_flags(parser)
    flags.add_executor_flags(parser)


def run(arguments: argparse.Namespace) -> None:
    from ..comparison.compare import compare
    from ..io.files import check_writable

    if arguments.csv not in (None, "-"):
        check_writable(arguments.csv)
    if arguments.plot is not None:
        flags.check_plot_path(arguments.plot)
    with flags.chosen_executor(arguments) as executor, progress_bars() as on_progress:
        comparison = compare(
            arguments.files or None,
            arguments.device,
            optimization_level=arguments.optimization_level,
            executor=executor,
            on_progress=on_progress,
            **flags.search_options(arguments),
        )
    if arguments.csv == "-":
        sys.stdout.write(comparison.to_csv())
    else:
        comparison.to_csv(arguments.csv)
        show(comparison)
    if arguments.plot is not None:
        from ..plots.figures import save_figure

        save_figure(comparison.plot(), arguments.plot)
