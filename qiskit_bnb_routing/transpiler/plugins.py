"""The entry points. Qiskit loads them on every ``transpile``, so they import nothing until used."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePlugin

if TYPE_CHECKING:
    from qiskit.transpiler import PassManager, PassManagerConfig


class LayoutPlugin(PassManagerStagePlugin):
    """``layout_method="bnb"``: chooses the layout, and routes unless another router is named."""

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        from .stages import layout_stage

        return layout_stage(pass_manager_config, optimization_level)


class RoutingPlugin(PassManagerStagePlugin):
    """``routing_method="bnb"``: routes, and chooses the layout too unless the user has."""

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        from .stages import routing_stage

        return routing_stage(pass_manager_config, optimization_level)
