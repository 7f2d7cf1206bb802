"""Parses the command line, runs a subcommand, and turns any failure into one line."""

from __future__ import annotations

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from difflib import get_close_matches
from importlib.metadata import version
from itertools import takewhile
from typing import Any, Final, NoReturn

from . import compare, devices, route, study
from .terminal import reason, say

_COMMANDS: Final = {"compare": compare, "route": route, "devices": devices, "study": study}
_FAILED: Final = 1
_MISUSED: Final = 2
_INTERRUPTED: Final = 130


class _Parser(argparse.ArgumentParser):
    def __init__(self, **keywords: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, **keywords)

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """Names a mistyped word first, since argparse would complain of what it then lacks."""
        args = sys.argv[1:] if args is None else list(args)
        flags = [flag for action in self._actions for flag in action.option_strings]
        has_commands = self._subparsers is not None
        for word in takewhile("--".__ne__, args):
            flag = word.partition("=")[0]
            if flag in ("-h", "--help"):
                break
            if has_commands and not word.startswith("-"):
                if word not in _COMMANDS:
                    advice = _suggestion(word, list(_COMMANDS)) or f"; try {', '.join(_COMMANDS)}"
                    self.error(f"unknown command {word!r}{advice}")
                break
            if flag.startswith("--") and flag not in flags:
                self.error(f"unrecognized flag {flag}{_suggestion(flag, flags)}")
            if len(flag) > 2 and f"-{flag}" in flags:
                self.error(f"unrecognized flag {flag}; did you mean -{flag}?")
        return super().parse_known_args(args, namespace)

    def error(self, message: str) -> NoReturn:
        say("error", f"{message} (see {self.prog} --help)")
        raise SystemExit(_MISUSED)


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        print(f"qiskit-bnb {version('qiskit-bnb-routing')} (Qiskit {version('qiskit')})")
        parser.exit()


def _suggestion(word: str, known: Sequence[str]) -> str:
    longer = [name for name in known if len(word) > 2 and name.startswith(word)]
    close = longer or get_close_matches(word.lower().replace("_", "-"), known, n=1, cutoff=0.65)
    return f"; did you mean {close[0]}?" if close else ""


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="qiskit-bnb",
        description="Qubit layout and routing: proven optimal where that is in reach.",
        epilog="To see what it does, run: qiskit-bnb compare",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    parser.set_defaults(run=lambda _: parser.print_help())
    for name, module in _COMMANDS.items():
        command = commands.add_parser(name, help=module.SUMMARY, description=module.DESCRIPTION)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Runs the command and returns its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # A code page may lack a letter of some name.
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
        say("error", reason(error))
        return _FAILED
    return 0
