"""``qiskit-bnb route``."""

from __future__ import annotations

import argparse
import json
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any, Final

from . import flags
from .report import report_table
from .terminal import say, show, watched_search

if TYPE_CHECKING:
    from qiskit.circuit import QuantumCircuit

    from ..io.circuit_files import Format

SUMMARY: Final = "lay out and route one circuit"
DESCRIPTION: Final = (
    "Routes a circuit, writes it as OpenQASM and prints the report. "
    "Ctrl-C ends the search and writes the best routing so far."
)

_FORMAT_OF_SUFFIX: Final[dict[str, Format]] = {".qasm2": "qasm2", ".qasm3": "qasm3", ".qpy": "qpy"}


def _sites(text: str) -> list[int]:
    try:
        return [int(site) for site in re.split(r"[,\s]+", text.strip("[]() "))]
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected qubits as in 2,0,1, but got {text!r}") from None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="OpenQASM 2, OpenQASM 3 or QPY; - for standard input")
    add("-d", "--device", required=True, help=flags.DEVICE_HELP)
    add(
        "-o",
        "--out",
        metavar="FILE",
        help="where to write the circuit (default: standard output, with the report on stderr)",
    )
    add(
        "--format",
        choices=_FORMAT_OF_SUFFIX.values(),
        help="of the output (default: by the ending of --out, else the input's OpenQASM version)",
    )
    add(
        "--json",
        action="store_true",
        help='print the report as JSON; without --out it holds the circuit under "qasm"',
    )
    add("--plot", metavar="FILE", help="draw the schedule as .png, .svg or .pdf")
    add("--initial-layout", type=_sites, metavar="Q,Q,...", help="where each qubit must start")
    add(
        "--no-translate",
        action="store_true",
        help="on a backend, keep the circuit's gates and the SWAPs instead of native gates",
    )
    flags.add_search_flags(parser)


def run(arguments: argparse.Namespace) -> None:
    from ..io.devices import load_device
    from ..io.files import write_whole
    from ..routing import route

    out = None if arguments.out == "-" else arguments.out
    chosen = arguments.format or _FORMAT_OF_SUFFIX.get(Path(out or "").suffix.lower())
    _check_outputs(out, chosen, arguments.plot)
    options = flags.search_options(arguments)
    circuit, found = _read(arguments.file)
    device = load_device(arguments.device)

    with watched_search() as watch:
        routed = route(
            circuit,
            device,
            optimization_level=arguments.optimization_level,
            initial_layout=arguments.initial_layout,
            translate=not arguments.no_translate,
            progress=watch,
            **options,
        )
        report = _report(routed)
        content = _dump(routed, chosen, found, report)
        if out is not None:
            write_whole(out, content)

    if arguments.json:
        print(json.dumps(report if out else {**report, "qasm": content.decode()}))
    else:
        if out is None:
            sys.stdout.write(content.decode())
            sys.stdout.flush()
        show(report_table(report, device.has_durations), stderr=out is None)
    if arguments.plot:
        from ..plots.figures import save_figure
        from ..plots.timeline import plot_schedule

        save_figure(plot_schedule(routed, device, durations=arguments.durations), arguments.plot)


def _check_outputs(out: str | None, format: Format | None, plot: str | None) -> None:
    from ..io.files import check_writable

    if out is not None:
        check_writable(out)
    elif format == "qpy":
        raise ValueError("QPY is a binary format: name a file with --out")
    if plot is not None:
        flags.check_plot_path(plot)


def _read(file: str) -> tuple[QuantumCircuit, Format]:
    from ..io.circuit_files import only_circuit, parse_circuits, read_circuits

    if file == "-":
        circuits, found = parse_circuits(sys.stdin.buffer.read(), Path("stdin"))
    else:
        circuits, found = read_circuits(file)
    return only_circuit(circuits, file), found


def _report(routed: QuantumCircuit) -> dict[str, Any]:
    return {
        **routed.metadata["bnb"],
        "initial_layout": routed.layout.initial_index_layout(filter_ancillas=True),
        "final_layout": routed.layout.final_index_layout(),
    }


def _dump(
    routed: QuantumCircuit, chosen: Format | None, found: Format, report: dict[str, Any]
) -> bytes:
    from ..io.circuit_files import dump_circuit

    format = chosen or ("qasm2" if found == "qasm2" else "qasm3")
    try:
        content = dump_circuit(routed, format)
    except ValueError as error:
        if chosen or format == "qasm3":
            raise ValueError(f"{error}; try --format qpy") from None
        content = dump_circuit(routed, "qasm3")
        say("warning", f"{error}; it is written as OpenQASM 3")
    if format == "qpy":
        return content
    # OpenQASM has no place for the layouts, and unmeasured results cannot be read without them.
    notes = (f"// {key}: {report[key]}\n" for key in ("initial_layout", "final_layout"))
    return content + "".join(notes).encode()
