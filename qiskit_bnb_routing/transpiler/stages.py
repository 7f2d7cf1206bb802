"""The layout and routing stages of ``transpile``."""

from __future__ import annotations

import warnings
from dataclasses import replace

from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import ConditionalController
from qiskit.transpiler import Layout, PassManager, PassManagerConfig, PropertySet
from qiskit.transpiler.passes import CheckMap, SetLayout
from qiskit.transpiler.preset_passmanagers import generate_embed_passmanager

from ..model.options import Weighted
from .passes import BnBLayout, BnBSwap
from .settings import Settings, current_options, will_be_translated


def layout_stage(config: PassManagerConfig, level: int | None) -> PassManager:
    """Choose the layout, or take the user's, and route unless another router is named."""
    settings = _settings(config, level)
    routes = config.routing_method in (None, "default", "bnb")
    if config.initial_layout is None and routes:
        return PassManager([_staged(BnBLayout, config, settings)])
    if config.initial_layout is None:
        stage = PassManager([_staged(BnBLayoutOnly, config, settings)])
    else:
        stage = PassManager([SetLayout(config.initial_layout)])
    stage += generate_embed_passmanager(config.coupling_map)
    if routes:
        stage.append(_staged(BnBSwap, config, settings))
    return stage


def routing_stage(config: PassManagerConfig, level: int | None) -> PassManager:
    """Route unless the layout stage has, from a better layout if the user asked for none."""
    settings = _settings(config, level)
    if config.layout_method is None and config.initial_layout is None and settings.level > 0:
        if settings.level == 3:
            _keep_in_place(config, settings)
        return PassManager([_staged(BnBLayoutAgain, config, settings)])
    router = _staged(BnBSwap, config, settings)
    if config.layout_method != "bnb":
        return PassManager([router])
    if config.coupling_map is None:
        return PassManager([ConditionalController(router, condition=_has_no_schedule)])
    check = CheckMap(config.coupling_map, property_set_field="bnb_fits")
    return PassManager([check, ConditionalController(router, condition=_is_unrouted)])


class BnBLayoutAgain(BnBSwap):
    """Routes a circuit that Qiskit has laid out, and replaces that layout by a better one."""

    _may_lay_out = True


class BnBLayoutOnly(BnBLayout):
    """Applies the layout of the best routing, and leaves the SWAPs to another router."""

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        routed = self._choose_and_route(dag)
        layout = Layout(dict(zip(dag.qubits, routed.initial, strict=False)))
        for register in dag.qregs.values():
            layout.add_register(register)
        self.property_set["layout"] = layout
        report = routed.report
        if report["swaps"]:
            report = {**report, "optimal": False, "stopped_by": "other_router"}
        dag.metadata = {**(dag.metadata or {}), "bnb": report}
        return dag


def _settings(config: PassManagerConfig, level: int | None) -> Settings:
    level = 2 if level is None else level
    options = current_options()
    if options.seed is None:
        options = replace(options, seed=config.seed_transpiler)
    if not will_be_translated():
        return Settings(options, level, in_pipeline=True, translated=False, may_move=level > 0)
    resynthesised = level >= 2 and config.optimization_method in (None, "default")
    return Settings(
        options, level, in_pipeline=True, resynthesised=resynthesised, may_move=level > 0
    )


def _staged(
    kind: type[BnBLayout | BnBSwap], config: PassManagerConfig, settings: Settings
) -> BnBLayout | BnBSwap:
    router = kind(config.target)
    router._join_pipeline(config, settings)
    return router


def _keep_in_place(config: PassManagerConfig, settings: Settings) -> None:
    """Stop level 3 from moving the finished circuit, which would leave the report untrue.

    It moves circuits only when no layout method is named, and we are in fact the layout method.
    The router makes the same kind of move itself, where the objective allows one.
    """
    config.layout_method = "bnb"
    objective = settings.options.objective
    timed = objective == "duration" or (isinstance(objective, Weighted) and objective.duration)
    if timed and config.target is not None and config.target.operation_names:
        warnings.warn(
            "optimization level 3 moves a finished circuit by error rates alone, which can undo a "
            'duration objective. The "bnb" router asks it not to, but Qiskit only promises that '
            'if you pass layout_method="bnb" as well',
            stacklevel=2,
        )


def _has_no_schedule(properties: PropertySet) -> bool:
    return properties["bnb_schedule"] is None


def _is_unrouted(properties: PropertySet) -> bool:
    return _has_no_schedule(properties) or not properties["bnb_fits"]
