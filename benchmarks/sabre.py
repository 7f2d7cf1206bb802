"""Compares SWAPs and makespan with SABRE's, on circuits too large to prove.

SABRE is SabreLayout(max_iterations=4, swap_trials=20, layout_trials=20). Ours are the layout and
routing stages of transpile at default settings. Both use every core. "Bound" is the proven lower
bound as a share of our value.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import fmean, geometric_mean

from .families import Case
from .markdown import print_table
from .rivalry import (
    DEVICES,
    Result,
    add_selection,
    by_bnb,
    by_sabre,
    prepared,
    selection,
)

CONTESTS = {
    "swaps-1": ("swaps", 1),
    "swaps-2": ("swaps", 2),
    "duration-2": ("duration", 2),
    "swaps-3": ("swaps", 3),
}


@dataclass(frozen=True)
class Match:
    case: Case
    device: str
    contest: str
    ours: Result
    sabre: Result

    @property
    def values(self) -> tuple[int, int]:
        """Ours and SABRE's."""
        objective, _ = CONTESTS[self.contest]
        return getattr(self.ours, objective), getattr(self.sabre, objective)

    @property
    def ratio(self) -> float:
        """A value of zero counts as one, so that a single circuit cannot decide a mean."""
        ours, sabre = self.values
        return max(ours, 1) / max(sabre, 1)

    @property
    def bound(self) -> float:
        report = self.ours.report
        return report["lower_bound"] / report["value"] if report["value"] else 1.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_selection(parser, every=1)
    parser.add_argument("--contests", nargs="+", choices=CONTESTS, default=list(CONTESTS)[:3])


def run(args: argparse.Namespace) -> None:
    matches: list[Match] = []

    def rows() -> Iterator[list[object]]:
        for match in _play(args):
            matches.append(match)
            names = [match.case.name, match.device, match.contest]
            seconds = [match.ours.seconds, match.sabre.seconds]
            yield [*names, *match.values, match.ratio, match.bound, *seconds]

    print_table(
        "Against SABRE",
        ["Circuit", "Device", "Contest", "Ours", "SABRE", "Ratio", "Bound", "Our s", "SABRE's s"],
        rows(),
    )
    figures = ["All", *DEVICES, "Worst", "Mean bound"]
    print_table(
        "Geometric means of ours / SABRE's",
        ["Objective, level", "Circuits", *figures, "Time", "Longest s"],
        (_summary([each for each in matches if each.contest == name]) for name in args.contests),
    )


def _play(args: argparse.Namespace) -> Iterator[Match]:
    devices = {name: build() for name, build in DEVICES.items()}
    for number, (case, device) in enumerate(selection(args)):
        circuit = prepared(case)
        if number == 0:  # Loads the plugins, which is not part of any one call.
            by_bnb(circuit, devices[device], 1)
        sabre = by_sabre(circuit, devices[device])
        for contest in args.contests:
            objective, level = CONTESTS[contest]
            ours = by_bnb(circuit, devices[device], level, objective=objective)
            yield Match(case, device, contest, ours, sabre)


def _summary(matches: list[Match]) -> list[object]:
    groups = [
        matches,
        *([match for match in matches if match.device == device] for device in DEVICES),
    ]
    return [
        matches[0].contest,
        len(matches),
        *(geometric_mean(match.ratio for match in group) if group else None for group in groups),
        max(match.ratio for match in matches),
        fmean(match.bound for match in matches),
        geometric_mean(match.ours.seconds / match.sabre.seconds for match in matches),
        max(match.ours.seconds for match in matches),
    ]
