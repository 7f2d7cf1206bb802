"""The report on a circuit. What the search proved holds for its model; here is decided what of that
may be claimed for the circuit."""

from __future__ import annotations

from typing import Any, Final

from ..model.errors import NotOptimalError, VerificationError
from ..model.options import Options
from .circuit_op import inner_gates
from .control_flow import DynamicRouting
from .policy import Policy
from .rehearsal import Finished
from .routing import Routing, walk_placed
from .target.basis import Basis

Report = dict[str, Any]

_DURATION_TOLERANCE: Final = 0.029
"""How far the finished circuit may be from the model for the model's figures to describe it."""


def report_of(
    routing: Routing,
    policy: Policy,
    basis: Basis,
    saved: int,
    finished: Finished | None,
    options: Options,
) -> Report:
    """The report, where the writer has ``saved`` native gates that the model could not foresee.

    Raises:
        NotOptimalError: A proof is required, and there is none.
    """
    report = routing.solution.report()
    report["two_qubit_gates"] = routing.solution.natives - saved
    if policy.objective == "gates" and report["two_qubit_gates"] > report["lower_bound"]:
        report["value"] = report["two_qubit_gates"]
    if isinstance(routing, DynamicRouting):
        _cover_blocks(report, routing, basis)
    elif policy.commutes and report["objective"] == "swaps" and report["value"] == 0:
        report["commute"] = True
    by_natives = policy.objective in ("gates", "error") or (policy.minds_time and policy.fuses)
    if by_natives and not basis.is_uniform:
        _claim(report, report["value"], 0, "cost_model")
    if finished is not None:
        _hold_to(finished, report, routing, policy, basis, options)
    if options.require_optimal and not report["optimal"]:
        raise NotOptimalError(
            f"require_optimal is set, but this circuit has no proof ({report['stopped_by']}): the "
            f"best value is {report['value']} and the lower bound {report['lower_bound']}"
        )
    return report


def for_other_router(report: Report) -> Report:
    """The report on a layout whose SWAPs another router will choose."""
    return {**report, "optimal": False, "stopped_by": "other_router"} if report["swaps"] else report


def after_earlier(earlier: Report, report: Report) -> Report:
    """The report on a circuit that one pass manager has routed twice."""
    if not earlier["swaps"] + earlier["bridges"]:
        return report
    if not report["swaps"] + report["bridges"]:
        return earlier
    both = {**report, **{key: earlier[key] + report[key] for key in ("swaps", "bridges")}}
    value = both["swaps"] + both["bridges"] if both["objective"] == "swaps" else both["value"]
    _claim(both, value, 0, "other_router")
    return both


def _claim(report: Report, value: float, bound: float, reason: str) -> None:
    """Replace the search's figures. ``reason`` is why there is no proof, if the search had one."""
    if bound > value:
        raise VerificationError(f"a bound of {bound} is claimed for a routing of value {value}")
    stopped_by = reason if report["stopped_by"] == "proof" else report["stopped_by"]
    optimal = value == bound
    report.update(value=value, lower_bound=bound, optimal=optimal)
    report["stopped_by"] = "proof" if optimal else stopped_by


def _cover_blocks(report: Report, routing: DynamicRouting, basis: Basis) -> None:
    """Add what lies inside blocks to the figures of the top level."""
    outer = list(routing.placed())
    inner = [item for each in outer for body in each.bodies for item in walk_placed(body)]
    for item in inner:
        if item.operation is None:
            report["swaps"] += 1
            report["two_qubit_gates"] += basis.swap
        else:
            report["bridges"] += item.via is not None
            report["two_qubit_gates"] += item.operation.natives * (1 if item.via is None else 4)
    has_inner_gates = any(any(inner_gates(op)) for op in routing.encoding.operations)
    # Gates inside blocks keep their order.
    report["commute"] &= not has_inner_gates
    if report["objective"] == "swaps":
        _claim(report, report["swaps"] + report["bridges"], routing.least_moves, "control_flow")
    elif report["objective"] != "gates":
        _claim(report, report["value"], 0, "control_flow")
        if not report["value"] and inner:
            report.update(optimal=False, stopped_by="control_flow")
    elif has_inner_gates:
        _claim(report, report["two_qubit_gates"], 0, "control_flow")


def _hold_to(
    finished: Finished,
    report: Report,
    routing: Routing,
    policy: Policy,
    basis: Basis,
    options: Options,
) -> None:
    """Report the finished circuit where the model is off, and give up a proof that rests on it."""
    objective = report["objective"]
    miscounted = finished.two_qubit_gates != report["two_qubit_gates"]
    report["two_qubit_gates"] = finished.two_qubit_gates
    if objective == "gates" and miscounted:
        _claim(report, finished.two_qubit_gates, 0, "cost_model")
    elif objective == "error" and (miscounted or routing.misprices_readouts):
        _claim(report, finished.error, 0, "cost_model")
    elif objective == "duration" and policy.fuses and finished.duration is not None:
        measured, value = finished.duration, report["value"]
        is_near = abs(measured - value) <= _DURATION_TOLERANCE * min(measured, value)
        # Whoever requires a proof asks for the model's, which an estimated pulse does not void.
        keeps_model = is_near or options.require_optimal
        if miscounted and not (basis.is_familiar and keeps_model):
            # With other gates than it counted, the model says nothing of other routings either.
            report.update(duration=measured, stopped_by="cost_model")
            _claim(report, measured, 0, "cost_model")
        elif not (is_near or miscounted) and (measured < value or not keeps_model):
            report["duration"] = measured
            _claim(report, measured, _bound_beside(measured, report), "cost_model")


def _bound_beside(measured: float, report: Report) -> float:
    """The bound is on modelled durations. It may fall with the value, but never rises."""
    bound: float = report["lower_bound"]
    if measured > report["value"]:
        return bound
    return measured if report["optimal"] else bound * measured / report["value"]
