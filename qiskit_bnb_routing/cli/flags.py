"""Flags that several subcommands share."""

from __future__ import annotations

import argparse
import re
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import fields
from typing import Any, Final

DEVICE_HELP: Final = (
    "a shape such as line:6 or grid:3x4, an IBM fake backend such as FakeFez, or a file of edges "
    "or of calibration data; see qiskit-bnb devices"
)
_BYTES: Final = re.compile(r"(\d+(?:\.\d*)?(?:e\d{1,2})?)\s*(?:([kmgt])i?)?b?", re.IGNORECASE)


def _named_numbers(text: str) -> dict[str, float]:
    try:
        pairs = (item.split("=") for item in text.split(","))
        return {name.strip(): float(number) for name, number in pairs}
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected NAME=NUMBER,... but got {text!r}") from None


def _objective(text: str) -> str | dict[str, float]:
    if "=" not in text:
        return text
    weights = _named_numbers(text)
    if not weights.keys() <= {"duration", "swaps"}:
        raise argparse.ArgumentTypeError(f"weights are written duration=1,swaps=10, not {text!r}")
    return {"duration": 0, "swaps": 0, **weights}


def _bytes(text: str) -> int:
    match = _BYTES.fullmatch(text.strip())
    if match is None:
        raise argparse.ArgumentTypeError(f"expected a size such as 500M or 2G, but got {text!r}")
    return int(float(match[1]) * 1024 ** " kmgt".index((match[2] or " ").lower()))


def count(text: str) -> int:
    if not text.strip().isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number above 0, but got {text!r}")
    return int(text)


def add_search_flags(parser: argparse.ArgumentParser) -> None:
    """One flag per search option. Their values are checked where the keywords are."""
    group = parser.add_argument_group("search")
    add = group.add_argument
    add(
        "-O",
        "--optimization-level",
        type=int,
        choices=range(4),
        default=2,
        help="as in transpile; higher levels also search longer (default: 2)",
    )
    add(
        "--objective",
        type=_objective,
        help="auto (default), swaps, duration, gates, error, or weights as in duration=1,swaps=10",
    )
    add(
        "--commute",
        action=argparse.BooleanOptionalAction,
        help="let commuting gates change order (default: at levels 2 and 3 on a backend, under "
        "the objectives auto, gates and error)",
    )
    add(
        "--bridges",
        action="store_true",
        default=None,
        help="let a CX at distance two run as four CX, which move no qubit",
    )
    add("--layered", action="store_true", default=None, help="run the gates layer by layer")
    add(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help="search this long at most, in place of the level's work budget",
    )
    add("--node-limit", type=int, metavar="N", help="stop after this many search nodes")
    add("--memory-limit", type=_bytes, metavar="SIZE", help="as in 500M (default: 2G)")
    add(
        "--require-optimal",
        action="store_true",
        default=None,
        help="fail if the search ends without a proof",
    )
    add("--beam-width", type=int, metavar="N", help="run only the heuristic search, this wide")
    add(
        "--durations",
        type=_named_numbers,
        metavar="GATE=TIME,...",
        help="gate durations ahead of the device's, as in cx=4,swap=15",
    )
    add("--timing", choices=("exact", "paper"), help="of single-qubit gates (default: exact)")
    add("--engine", choices=("native", "python"), help="the search's code (default: native)")
    add("--seed", type=int, metavar="N", help="seeds the search and Qiskit's passes")
    add("--threads", type=int, metavar="N", help="threads of one search")


def search_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keywords for the flags that were given."""
    from ..model.options import Options, Weighted

    given = {field.name: getattr(arguments, field.name, None) for field in fields(Options)}
    if isinstance(given["objective"], dict):
        given["objective"] = Weighted(**given["objective"])
    return {name: value for name, value in given.items() if value is not None}


def add_executor_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("where to run").add_mutually_exclusive_group()
    group.add_argument(
        "--workers", type=count, metavar="N", help="local processes (default: one per core)"
    )
    group.add_argument("--scheduler", metavar="ADDRESS", help="a running Dask scheduler")


@contextmanager
def chosen_executor(arguments: argparse.Namespace) -> Iterator[Executor | None]:
    from ..support.executors import dask_cluster, local_processes

    if arguments.scheduler is not None:
        with dask_cluster(arguments.scheduler) as cluster:
            yield cluster
    elif arguments.workers is not None:
        with local_processes(arguments.workers) as pool:
            yield pool
    else:
        yield None
