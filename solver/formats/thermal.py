"""A member of `thermal_generators`."""

import math
from typing import Any, Self

from pydantic import model_validator

from solver.formats.base import Hours, JsonObject, Name, Numbers, Switches, written
from solver.model.thermal import PiecewiseCost, QuadraticCost, StartTier, ThermalUnit, UnitState

_OPTIONAL = {
    "reserve_up_maximum": "reserve_up_max_mw",
    "reserve_down_maximum": "reserve_down_max_mw",
    "available": "available_mw",
    "fuel_price": "fuel_price",
    "variable_cost": "variable_cost",
    "inertia": "inertia",
    "reserve_standby_maximum": "standby_mw",
    "quick_start": "quick_start",
    "fuel": "fuel",
    "bus": "bus",
    "must_stop": "must_stop",
    "ordered_start": "ordered_start_h",
    "startup_trajectory": "run_up_mw",
    "shutdown_trajectory": "run_down_mw",
    "shutdown_remaining": "run_down_left_mw",
    "shutdown_cost": "stop_cost",
}
_TIER = {"fuel": "fuel", "notice": "notice_h"}


class _Point(JsonObject):
    mw: float
    cost: float


class _Tier(JsonObject):
    lag: Hours
    cost: float
    fuel: float | None = None
    notice: Hours | None = None


class _Quadratic(JsonObject):
    quadratic: float
    linear: float
    constant: float


class _Valve(JsonObject):
    amplitude: float = 0.0
    frequency: float = 0.0


class UnitJson(JsonObject):
    must_run: Switches
    power_output_minimum: float
    power_output_maximum: float
    ramp_up_limit: float
    ramp_down_limit: float
    ramp_startup_limit: float
    ramp_shutdown_limit: float
    time_up_minimum: Hours
    time_down_minimum: Hours
    power_output_t0: float
    unit_on_t0: bool
    time_up_t0: Hours
    time_down_t0: Hours
    startup: list[_Tier]
    piecewise_production: list[_Point] | None = None
    quadratic_production: _Quadratic | None = None
    valve_point: _Valve | None = None
    reserve_up_maximum: float | None = None
    reserve_down_maximum: float | None = None
    available: tuple[float, ...] | None = None
    fuel_price: Numbers | None = None
    variable_cost: float | None = None
    inertia: float | None = None
    reserve_standby_maximum: float | None = None
    quick_start: bool | None = None
    fuel: Name | None = None
    bus: Name | None = None
    must_stop: Switches | None = None
    ordered_start: Hours | None = None
    startup_trajectory: tuple[float, ...] | None = None
    shutdown_trajectory: tuple[float, ...] | None = None
    shutdown_remaining: tuple[float, ...] | None = None
    shutdown_cost: float | None = None

    @model_validator(mode="after")
    def _has_a_cost(self) -> Self:
        if self.quadratic_production is None and self.piecewise_production is None:
            raise ValueError("give piecewise_production or quadratic_production")
        if self.valve_point and self.quadratic_production is None:
            raise ValueError("valve_point needs quadratic_production")
        return self


def unit_from_json(name: str, raw: UnitJson) -> ThermalUnit:
    cost: QuadraticCost | PiecewiseCost
    if curve := raw.quadratic_production:
        valve = raw.valve_point or _Valve()
        cost = QuadraticCost(
            curve.quadratic, curve.linear, curve.constant, valve.amplitude, valve.frequency
        )
    else:
        cost = PiecewiseCost(tuple((p.mw, p.cost) for p in raw.piecewise_production or ()))
    held_h = raw.time_up_t0 if raw.unit_on_t0 else raw.time_down_t0
    return ThermalUnit(
        name=name,
        min_mw=raw.power_output_minimum,
        max_mw=raw.power_output_maximum,
        cost=cost,
        initial=UnitState(raw.unit_on_t0, held_h, raw.power_output_t0),
        start_tiers=tuple(
            StartTier(tier.lag, tier.cost, **tier.fields(_TIER)) for tier in raw.startup
        ),
        min_up_h=raw.time_up_minimum,
        min_down_h=raw.time_down_minimum,
        ramp_up_mw=raw.ramp_up_limit,
        ramp_down_mw=raw.ramp_down_limit,
        start_limit_mw=raw.ramp_startup_limit,
        stop_limit_mw=raw.ramp_shutdown_limit,
        must_run=raw.must_run,
        **raw.fields(_OPTIONAL),
    )


def unit_to_json(unit: ThermalUnit, step_h: float) -> dict[str, Any]:
    state, curve, held = unit.initial, unit.cost, unit.must_run

    def finite(limit_mw: float, per_h: float = 1) -> float:
        # JSON has no infinity, and a limit this large never binds.
        return limit_mw if math.isfinite(limit_mw) else max(unit.max_mw, state.power_mw) * per_h

    data: dict[str, Any] = {
        "must_run": [*map(int, held)] if isinstance(held, tuple | list) else int(held),
        "power_output_minimum": unit.min_mw,
        "power_output_maximum": unit.max_mw,
        "ramp_up_limit": finite(unit.ramp_up_mw, math.ceil(1 / step_h)),
        "ramp_down_limit": finite(unit.ramp_down_mw, math.ceil(1 / step_h)),
        "ramp_startup_limit": finite(unit.start_limit_mw),
        "ramp_shutdown_limit": finite(unit.stop_limit_mw),
        "time_up_minimum": unit.min_up_h,
        "time_down_minimum": unit.min_down_h,
        "power_output_t0": state.power_mw,
        "unit_on_t0": int(state.on),
        "time_up_t0": state.held_h if state.on else 0,
        "time_down_t0": 0 if state.on else state.held_h,
        "startup": [
            {"lag": tier.lag_h, "cost": tier.cost} | written(tier, _TIER)
            for tier in unit.start_tiers
        ],
    }
    if isinstance(curve, PiecewiseCost):
        data["piecewise_production"] = [{"mw": mw, "cost": cost} for mw, cost in curve.points]
    else:
        data["quadratic_production"] = {key: getattr(curve, key) for key in _Quadratic.model_fields}
        if curve.valve_amplitude:
            data["valve_point"] = {
                "amplitude": curve.valve_amplitude,
                "frequency": curve.valve_frequency,
            }
    return data | written(unit, _OPTIONAL)
