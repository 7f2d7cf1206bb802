"""``qiskit-bnb route``."""

from __future__ import annotations

import argparse
import json
import re
import sys
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any, Final

from . import flags
from .report import report_table
from .terminal import emit, say, show, watched_search

if TYPE_CHECKING:
    from qiskit.circuit import QuantumCircuit

    from ..io.circuits import CircuitFile, Format
    from ..io.devices import LoadedDevice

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
    from .outputs import check_outputs

    out = None if arguments.out == "-" else arguments.out
    chosen = arguments.format or _FORMAT_OF_SUFFIX.get(Path(out or "").suffix.lower())
    if out is None and chosen == "qpy":
        raise ValueError("QPY is a binary format: name a file with --out")
    options = flags.search_options(arguments)
    file, device = _read(arguments.file), load_device(arguments.device)
    if chosen == "qasm2" and file.lost_delay_units:
        raise ValueError("OpenQASM 2 would hide that a delay's unit is assumed; try --format qasm3")
    # To name the circuit itself after --out is to ask that it be replaced.
    check_outputs({"--out": out, "--plot": arguments.plot}, [*file.includes, *device.files])

    with watched_search() as watch:
        routed = route(
            file.only_circuit(),
            device,
            optimization_level=arguments.optimization_level,
            initial_layout=arguments.initial_layout or file.layout,
            translate=not arguments.no_translate,
            progress=watch,
            **options,
        )
        layouts = _layouts(routed, () if arguments.initial_layout else file.physical_qubits)
        content = _dump(routed, chosen, file.format, layouts)
        if out is not None:
            write_whole(out, content)

    report = {**_report(routed, device, arguments.durations), **layouts}
    if arguments.json:
        emit(json.dumps(report if out else {**report, "qasm": content.decode()}) + "\n")
    else:
        if out is None:
            emit(content.decode())
        show(report_table(report, device.description()), stderr=out is None)
    if arguments.plot:
        from ..plots.figures import save_figure
        from ..plots.schedule import plot_schedule

        save_figure(plot_schedule(routed, device, durations=arguments.durations), arguments.plot)


def _read(path: str) -> CircuitFile:
    from ..io.circuits import parse_circuits, read_circuits
    from ..io.files import read_stream

    if path == "-":
        return parse_circuits(read_stream(sys.stdin.buffer, "stdin"), Path("stdin"))
    return read_circuits(path)


def _layouts(routed: QuantumCircuit, physical_qubits: Sequence[int]) -> dict[str, list[int]]:
    """Of a file that names physical qubits, only those count as its qubits."""
    layouts = {
        "initial_layout": routed.layout.initial_index_layout(filter_ancillas=True),
        "final_layout": routed.layout.final_index_layout(),
    }
    return {key: [sites[q] for q in physical_qubits] or sites for key, sites in layouts.items()}


def _report(
    routed: QuantumCircuit, device: LoadedDevice, durations: dict[str, float] | None
) -> dict[str, Any]:
    from ..comparison.finished import Finished

    finished = asdict(Finished.of(routed, device, durations))
    del finished["routed"]
    unit = "s" if device.has_durations else "units"
    return {"version": 1, **routed.metadata["bnb"], "duration_unit": unit, "finished": finished}


def _dump(
    routed: QuantumCircuit, chosen: Format | None, found: Format, layouts: dict[str, list[int]]
) -> bytes:
    from ..io.circuits import dump_circuit

    format = chosen or ("qasm2" if found == "qasm2" else "qasm3")
    try:
        content = dump_circuit(routed, format)
    except ValueError as error:
        if chosen or format == "qasm3":
            other = "qpy" if format == "qasm3" else "qasm3"
            raise ValueError(f"{error}; try --format {other}") from None
        content = dump_circuit(routed, "qasm3")
        say("warning", f"{error}; it is written as OpenQASM 3")
    if format == "qpy":
        return content
    # OpenQASM has no place for the layouts, and unmeasured results cannot be read without them.
    return content + "".join(f"// {key}: {sites}\n" for key, sites in layouts.items()).encode()
