"""A routing's report, for people."""

from __future__ import annotations

from collections.abc import Mapping
from textwrap import wrap
from typing import Any, Final

from rich.console import Console, ConsoleOptions, RenderableType, RenderResult
from rich.text import Text

from ..support.display import counted, time_unit

_COUNTED: Final = {"swaps": "SWAP", "gates": "two-qubit gate"}
_UNITS: Final = {"error": "as -ln(success)", "weighted": "as the weighted sum"}


class _Lines:
    def __init__(self, lines: Mapping[str, str | Text], most_width: int) -> None:
        self._lines, self._most_width = lines, most_width

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        indent = 2 + max(map(len, self._lines))
        width = max(10, min(options.max_width, self._most_width) - indent)
        for name, value in self._lines.items():
            style = value.style if isinstance(value, Text) else ""
            text = f"\n{' ' * indent}".join(wrap(str(value), width, break_on_hyphens=False))
            yield Text.assemble((name.ljust(indent), "dim"), (text, style))


def lines_table(lines: Mapping[str, str | Text], most_width: int = 10**9) -> RenderableType:
    """Names with their values beside them, and no spaces at the ends of the lines."""
    return _Lines(lines, most_width)


def report_table(report: Mapping[str, Any], device: str) -> RenderableType:
    """The finished circuit, and then the search."""
    from ..comparison.metrics import percentage

    finished, objective = report["finished"], report["objective"]

    def time(value: float) -> str:
        size, unit = time_unit([value], report["device"]["durations"])
        return f"{value / size:.6g} {unit}" if unit != "units" else f"{value:.10g} {unit}"

    def cost(value: float) -> str:
        if objective in _COUNTED:
            return counted(round(value), _COUNTED[objective])
        return time(value) if objective == "duration" else f"{value:.6g} {_UNITS[objective]}"

    duration, success = finished["duration"], finished["success"]
    of_swaps = ", with a SWAP as three" if finished["swap_gates"] else ""
    proven = Text("yes, proven", "bold green")
    lines: dict[str, str | Text | None] = {
        "device": device,
        "two-qubit gates": f"{finished['two_qubit_gates']:,}{of_swaps}",
        "all gates": f"{finished['gates']:,}",
        "depth": f"{finished['depth']:,}",
        "duration": f"about {time(report['duration'])}" if duration is None else time(duration),
        "success": None if success is None else f"{percentage(100 * success)} %",
        "swaps": str(report["swaps"]),
        "bridges": str(report["bridges"]),
        "initial layout": " ".join(map(str, report["initial_layout"])),
        "final layout": " ".join(map(str, report["final_layout"])),
        "objective": objective,
        "value": cost(report["value"]),
        "lower bound": cost(report["lower_bound"]),
        "optimal": proven if report["optimal"] else Text("not proven", "bold yellow"),
        "commute": (
            "yes, the bound covers reordered gates"
            if report["commute"]
            else "no, the bound is for the written order"
        ),
        "nodes": f"{report['nodes']:,}",
        "seconds": f"{report['seconds']:.3f}",
        "stopped by": report["stopped_by"],
    }
    return lines_table({name: value for name, value in lines.items() if value is not None})
