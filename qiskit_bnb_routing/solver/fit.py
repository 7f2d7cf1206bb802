"""Whether a circuit can do without SWAPs, asked before the objective is chosen."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..model.graphs import interacting_pairs
from ..model.model import Indices, Model
from ..model.options import Options
from ..model.pricing import price
from .portfolio.placement.search import Placement
from .portfolio.run import Run
from .task import Task


def perfect_layout(model: Model, options: Options, level: int, started: float) -> Indices | None:
    """A layout under which ``model`` needs no SWAP, if the search that comes first finds one."""
    if not _degrees_allow(model):
        return None
    options = replace(options, objective="swaps", layered=False, node_limit=None, progress=None)
    run = Run(Task(model, price(model, "swaps"), options, level, started))
    Placement(run).at_once()
    return run.best.initial_layout if not run.best.swaps else None


def _degrees_allow(model: Model) -> bool:
    needed, offered = (
        np.sort(np.bincount(pairs.ravel(), minlength=model.num_sites))
        for pairs in (interacting_pairs(model), model.edges)
    )
    return bool((needed <= offered).all())
