"""A routing's report, for people."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from rich.console import Group, RenderableType
from rich.text import Text


def _time(value: float, in_seconds: bool) -> str:
    from ..support.display import time_unit

    if not in_seconds:
        return f"{value:.10g}"
    size, symbol = time_unit([value])
    return f"{value / size:.6g} {symbol}"


def report_table(report: Mapping[str, Any], in_seconds: bool) -> RenderableType:
    def value(key: str) -> str:
        return _time(report[key], in_seconds and report["objective"] == "duration")

    verdict = ("yes, proven", "bold green") if report["optimal"] else ("not proven", "bold yellow")
    lines: dict[str, str | tuple[str, str]] = {
        "objective": report["objective"],
        "value": value("value"),
        "lower bound": value("lower_bound"),
        "optimal": verdict,
        "swaps": str(report["swaps"]),
        "duration": _time(report["duration"], in_seconds),
        "initial layout": " ".join(map(str, report["initial_layout"])),
        "final layout": " ".join(map(str, report["final_layout"])),
        "nodes": f"{report['nodes']:,}",
        "seconds": f"{report['seconds']:.3f}",
        "stopped by": report["stopped_by"],
    }
    return Group(*(Text.assemble((f"{name:<16}", "dim"), text) for name, text in lines.items()))
