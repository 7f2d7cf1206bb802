"""Measures the router: ``python -m benchmarks SUBCOMMAND``, from the top of the repository.

Every module in this folder that defines ``add_arguments(parser)`` and ``run(args)`` is a
subcommand, described by the first line of its docstring.
"""

from __future__ import annotations

import argparse
import ast
import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path


def _subcommands() -> Iterator[tuple[str, str]]:
    """Names and descriptions, read from the source so that only the chosen module is imported."""
    for path in sorted(Path(__file__).parent.glob("[!_]*.py")):
        module = ast.parse(path.read_text(encoding="utf-8"))
        functions = {node.name for node in module.body if isinstance(node, ast.FunctionDef)}
        if {"add_arguments", "run"} <= functions:
            yield path.stem.replace("_", "-"), ast.get_docstring(module) or ""


def _prefer_the_installed_package() -> None:
    """``python -m`` puts the checkout first on the path, where the package may have no kernel."""
    root = Path(__file__).resolve().parent.parent
    if not any((root / "qiskit_bnb_routing/kernel").glob("_native.*so")):
        sys.path.sort(key=lambda entry: Path(entry).resolve() == root)


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    subparsers = parser.add_subparsers(required=True, metavar="SUBCOMMAND")
    for name, description in _subcommands():
        subparser = subparsers.add_parser(
            name,
            help=description.partition("\n")[0].replace("%", "%%"),
            description=description,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        if argv[:1] == [name]:
            module = import_module(f"benchmarks.{name.replace('-', '_')}")
            module.add_arguments(subparser)
            subparser.set_defaults(run=module.run)
    args = parser.parse_args(argv)
    args.run(args)


if __name__ == "__main__":
    _prefer_the_installed_package()
    main(sys.argv[1:])
