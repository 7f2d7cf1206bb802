"""Parses the command line, runs a subcommand, and turns any failure into one line."""

from __future__ import annotations

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor
from importlib.metadata import version
from typing import Any, Final, NoReturn

from . import compare, route, study
from .terminal import say

_FAILED: Final = 1
_MISUSED: Final = 2
_INTERRUPTED: Final = 130


class _Parser(argparse.ArgumentParser):
    def __init__(self, **keywords: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, **keywords)

    def error(self, message: str) -> NoReturn:
        say("error", f"{message} (see {self.prog} --help)")
        raise SystemExit(_MISUSED)


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        print(f"qiskit-bnb {version('qiskit-bnb-routing')} (Qiskit {version('qiskit')})")
        parser.exit()


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="qiskit-bnb",
        description="Qubit layout and routing: proven optimal where that is in reach.",
        epilog="To see what it does, run: qiskit-bnb compare",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, module in {"route": route, "compare": compare, "study": study}.items():
        command = commands.add_parser(name, help=module.SUMMARY, description=module.DESCRIPTION)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def _reason(error: BaseException) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    if isinstance(error, BrokenExecutor):
        return "a worker process died, perhaps for lack of memory"
    if isinstance(error, MemoryError):
        return "out of memory"
    # Qiskit's errors put quotes around their text, and keep it plain in `message`.
    if message := getattr(error, "message", None):
        return str(message)
    if isinstance(error, ValueError | TypeError | RuntimeError | ImportError | OSError):
        return str(error) or type(error).__name__
    return f"{type(error).__name__}: {error}"


def main(argv: Sequence[str] | None = None) -> int:
    """Runs the command and returns its exit status."""
    try:
        arguments = build_parser().parse_args(argv)
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: say("warning", str(message))
            arguments.run(arguments)
        sys.stdout.flush()
    except SystemExit as stop:
        return int(stop.code or 0)
    except KeyboardInterrupt:
        say("error", "interrupted")
        return _INTERRUPTED
    except BrokenPipeError:
        # The reader has gone, as after `| head`. Python would complain again when it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _FAILED
    except BaseException as error:  # A Rust panic inside Qiskit is not an Exception.
        say("error", _reason(error))
        return _FAILED
    return 0
