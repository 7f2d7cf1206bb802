"""``qiskit-bnb study``."""

from __future__ import annotations

import argparse
from typing import Final

from ..support.display import printable
from . import flags
from .terminal import progress_bars, say, show

SUMMARY: Final = "reproduce the paper's experiment"
DESCRIPTION: Final = (
    "Solves random circuits on line, grid and Y devices, layered and not, and writes tables and "
    "figures beside the paper's. Run it again with the same folder to resume."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--out", required=True, metavar="DIR", help="the folder for the results")
    add(
        "--instances",
        type=flags.count,
        default=100,
        metavar="N",
        help="circuits in each of the 24 cells of graph, size and depth (default: 100)",
    )
    add("--no-hop", action="store_true", help="skip the heavy-output simulation")
    add(
        "--time-limit",
        type=float,
        default=500,
        metavar="SECONDS",
        help="for each solve (default: 500, as in the paper)",
    )
    flags.add_executor_flags(parser)


def run(arguments: argparse.Namespace) -> None:
    from ..paper.experiment import run_study

    with flags.chosen_executor(arguments) as executor, progress_bars("Solving") as on_progress:
        study = run_study(
            arguments.out,
            arguments.instances,
            hop=not arguments.no_hop,
            time_limit=arguments.time_limit,
            executor=executor,
            on_progress=on_progress,
        )
    show(study)
    print(f"The rows, tables and parity figures are in {printable(arguments.out)}")
    if unproven := sum(not row.optimal for row in study.rows):
        say(
            "warning",
            f"{unproven} solves were not proven and are left out of the tables; "
            "run again with a longer --time-limit",
        )
