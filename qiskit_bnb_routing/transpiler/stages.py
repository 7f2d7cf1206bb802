"""The layout and routing stages of ``transpile``."""

from __future__ import annotations

import copy
import warnings
from dataclasses import replace

from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import ConditionalController
from qiskit.transpiler import Layout, PassManager, PassManagerConfig, PropertySet
from qiskit.transpiler.passes import CheckMap, SetLayout
from qiskit.transpiler.preset_passmanagers import generate_embed_passmanager

from . import compat
from .passes import BnBLayout, BnBSwap
from .policy import minds_time
from .report import for_other_router
from .settings import Settings, current_options, will_be_translated


def layout_stage(config: PassManagerConfig, level: int | None) -> PassManager:
    """Choose the layout, or take the user's, and route unless another router is named."""
    settings = _settings(config, level)
    routes = config.routing_method in (None, "default", "bnb")
    if config.initial_layout is None and routes:
        return PassManager([_staged(BnBLayout, settings)])
    if config.initial_layout is None:
        # The other router will neither reorder nor bridge.
        options = replace(settings.options, commute=False, bridges=False)
        stage = PassManager([_staged(BnBLayoutOnly, replace(settings, options=options))])
    else:
        stage = PassManager([SetLayout(config.initial_layout)])
    stage += generate_embed_passmanager(config.target or config.coupling_map)
    if routes:
        stage.append(_staged(BnBSwap, settings))
    return stage


def routing_stage(config: PassManagerConfig, level: int | None) -> PassManager:
    """Route unless the layout stage has, from a better layout if the user asked for none."""
    if config.layout_method in (None, "default") and config.initial_layout is None and level != 0:
        if level == 3 and config.layout_method is None:
            _keep_in_place(config)
        return PassManager([_staged(BnBLayoutAgain, _settings(config, level))])
    router = _staged(BnBSwap, _settings(config, level))
    if config.layout_method != "bnb":
        return PassManager([router])
    if config.coupling_map is None:
        return PassManager([ConditionalController(router, condition=_has_no_schedule)])
    check = CheckMap(router.device, property_set_field="bnb_fits")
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
        dag.metadata = {**(dag.metadata or {}), "bnb": for_other_router(routed.report)}
        return dag


def _settings(config: PassManagerConfig, level: int | None) -> Settings:
    options = current_options()
    if options.seed is None:
        options = replace(options, seed=config.seed_transpiler)
    pipeline = copy.copy(config)
    pipeline.target = compat.real_target(config)
    return Settings(options, 2 if level is None else level, pipeline, will_be_translated())


def _staged(kind: type[BnBLayout | BnBSwap], settings: Settings) -> BnBLayout | BnBSwap:
    router = kind(None)
    router._join_pipeline(settings)
    return router


def _keep_in_place(config: PassManagerConfig) -> None:
    """Moving the finished circuit would leave the report untrue. The search makes its own move."""
    compat.forbid_last_move(config)
    if minds_time(current_options().objective) and compat.real_target(config) is not None:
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
