"""The state that the phases of one native search share."""

from __future__ import annotations

import logging
import math
import time
import weakref
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...kernel import _native
from ...model.errors import StopSearch
from ...model.graphs import connects, gate_qubits
from ...model.model import Indices, Model
from ...model.placement import first_layout
from ...model.pricing import Pricing, price
from ..task import Task
from . import tuning
from .topology import topology_of
from .work import MILLISECOND

log = logging.getLogger("qiskit_bnb_routing.search")

UNLIMITED = 2**60


class Run:
    """The best routing and the best proven bound so far, and the limits on finding better."""

    def __init__(self, task: Task, monitor: _native.Monitor | None = None, name: str = "") -> None:
        self.task, self._name = task, name
        self.model, self.pricing, self.options = task.model, task.pricing, task.options
        self.monitor = monitor or self._new_monitor()
        self.topology = topology_of(task.model)
        self.distances = self.topology.distances
        self.instance = self.priced_by(task.pricing)
        self.starts: list[Indices] = [first_layout(task.model)]
        if task.start is not None:
            self.add_start(task.start)
        # Whatever the limits, there is a valid routing to return.
        self.best = _native.route_greedily(self.instance, self.starts[-1])
        self.lower_bound = 0
        self.least_swaps = 0
        self.routing_source, self.bound_source = "greedy walk", "nothing"

    def _new_monitor(self) -> _native.Monitor:
        options = self.options
        seconds = math.inf if options.time_limit is None else options.time_limit
        seconds -= tuning.SECONDS_PER_OPERATION * self.model.num_operations
        # The collector cannot see into the monitor, so a strong reference would leak the run.
        run = weakref.proxy(self)
        return _native.Monitor(
            seconds=seconds - (time.perf_counter() - self.task.started),
            node_limit=min(
                UNLIMITED if options.node_limit is None else options.node_limit, UNLIMITED
            ),
            memory_limit=min(options.memory_limit, UNLIMITED),
            threads=options.thread_count(),
            poll=lambda: run.report_progress(),
        )

    def beside(self, model: Model, name: str) -> Run:
        """A run on a related model, under the same limits."""
        task = replace(self.task, model=model, pricing=price(model, self.options.objective))
        return Run(task, self.monitor, f"{name}: ")

    def priced_by(self, pricing: Pricing) -> _native.Instance:
        return _native.Instance(self.topology.device, self.model, pricing, self.options.layered)

    @property
    def proven(self) -> bool:
        return self.best.value <= self.lower_bound

    @property
    def open(self) -> bool:
        """Whether there is more to find, and the limits allow it."""
        return self.monitor.running and not self.proven

    @property
    def upper_bound(self) -> int:
        return self.best.value

    @cached_property
    def gate_qubits(self) -> Indices:
        return gate_qubits(self.model)

    @cached_property
    def width(self) -> int:
        """How many qubits have a gate."""
        return len(np.unique(self.gate_qubits))

    @cached_property
    def symmetries(self) -> _native.Symmetries:
        """Those automorphisms of the device that keep what the objective counts."""
        model, pricing, images = self.model, self.pricing, self.topology.symmetries
        arc_tables = [np.repeat(pricing.edge_prices, 2)[None]]
        site_tables = [pricing.readout_prices[None]]
        if pricing.duration_weight:
            arc_tables += [np.repeat(model.swap_durations, 2)[None], model.arc_durations]
            site_tables.append(model.site_durations)
        keeps = np.ones(len(images), bool)
        for tables, moved in ((arc_tables, self.topology.arc_symmetries), (site_tables, images)):
            for table in tables:
                keeps &= (table[:, moved] == table[:, None]).all(axis=(0, 2))
        return _native.Symmetries(model.num_sites, images[keeps])

    def offer(self, plan: _native.Plan | None, *, source: str) -> bool:
        """Keep ``plan`` if it is the best yet, and say whether it was."""
        if plan is None or _rank(plan) >= _rank(self.best):
            return False
        if plan.value < self.upper_bound:
            self.routing_source = source
            self.tell("%s finds a routing of value %d", source, plan.value)
        self.best = plan
        return True

    def add_start(self, layout: Indices) -> None:
        """Give the beam a layout to start from, unless no routing can."""
        if connects(self.model, layout):
            self.starts.append(layout)

    def adopt(self, layout: Indices, steps: Indices, *, source: str) -> None:
        """Offer a routing from elsewhere, unless it is not valid here."""
        self.offer(_native.complete(self.instance, layout, steps), source=source)

    def raise_bound(self, bound: int, *, source: str) -> None:
        if bound > self.lower_bound:
            self.lower_bound, self.bound_source = bound, source
            self.tell("%s proves a bound of %d", source, bound)

    def tell(self, message: str, *arguments: object) -> None:
        """Add to the story of the search, which the log has at DEBUG."""
        spent = self.monitor.work / MILLISECOND
        log.debug(f"%7.1f ms of work: {self._name}{message}", spent, *arguments)

    def need_swaps(self, count: int, *, source: str) -> None:
        """Record the proof that every routing has at least ``count`` SWAPs and bridges."""
        self.least_swaps = max(self.least_swaps, count)
        self.raise_bound(_native.least_value(self.instance, self.least_swaps), source=source)

    def relocate(
        self, plan: _native.Plan | None, work: int, polish: int, *, source: str
    ) -> _native.Finding:
        """Offer ``plan``, or with None the circuit without SWAPs, on the best sites that fit it."""
        finding = _native.relocate(
            self.instance, plan, self.lower_bound, work, polish, self.monitor
        )
        self.offer(finding.plan, source=source)
        return finding

    def report_progress(self) -> bool:
        """Tell the caller how things stand, and say whether the search may go on."""
        if self.options.progress is not None:
            to_user = self.pricing.to_user
            try:
                self.options.progress(
                    to_user(self.best.value), to_user(self.lower_bound), self.monitor.nodes
                )
            except StopSearch:
                return False
        return True


def _rank(plan: _native.Plan) -> tuple[int, int, int]:
    return plan.value, plan.duration, plan.swaps
