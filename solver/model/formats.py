"""Cases and schedules to and from JSON: pglib-uc's format, with a few optional keys."""

import json
import math
from collections import Counter
from collections.abc import Mapping
from difflib import get_close_matches
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from solver.model.case import (
    Case,
    CaseError,
    PiecewiseCost,
    QuadraticCost,
    Renewable,
    StartTier,
    ThermalUnit,
    UnitState,
    WindReserve,
)
from solver.model.checks import check_case
from solver.model.schedule import SHORTFALL_KINDS, Schedule, UnitPlan

MAX_FILE_BYTES = 200_000_000
MAX_PROBLEMS = 50
_MISSPELT_LIKENESS = 0.87

Hours = Annotated[int, Field(le=10**9)]


class _Json(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _has_no_misspelt_key(cls, data: Any) -> Any:
        """Other tools add keys of their own, but a misspelt outage must not vanish."""
        for key in data.keys() - cls.model_fields.keys() if isinstance(data, Mapping) else ():
            absent = cls.model_fields.keys() - data.keys()
            if close := get_close_matches(str(key).lower(), absent, 1, _MISSPELT_LIKENESS):
                raise ValueError(f"unknown key {key!r}; did you mean {close[0]!r}?")
        return data


class _Point(_Json):
    mw: float
    cost: float


class _Tier(_Json):
    lag: Hours
    cost: float


class _Quadratic(_Json):
    quadratic: float
    linear: float
    constant: float


class _Valve(_Json):
    amplitude: float = 0.0
    frequency: float = 0.0


class _Unit(_Json):
    must_run: bool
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
    reserve_up_maximum: float = math.inf
    reserve_down_maximum: float = math.inf
    available: tuple[float, ...] | None = None

    @model_validator(mode="after")
    def _has_a_cost(self) -> Self:
        if self.quadratic_production is None and self.piecewise_production is None:
            raise ValueError("give piecewise_production or quadratic_production")
        if self.valve_point and self.quadratic_production is None:
            raise ValueError("valve_point needs quadratic_production")
        return self


class _Farm(_Json):
    power_output_minimum: tuple[float, ...]
    power_output_maximum: tuple[float, ...]


class _ReserveModel(_Json, extra="forbid"):
    linear: float = 0.0
    quadratic: float = 0.0


class _WindReserve(_Json, extra="forbid"):
    up: _ReserveModel = _ReserveModel()
    down: _ReserveModel = _ReserveModel()


class _Case(_Json):
    time_periods: int
    demand: tuple[float, ...]
    reserves: tuple[float, ...]
    thermal_generators: dict[str, _Unit]
    renewable_generators: dict[str, _Farm] = {}
    wind_reserve: _WindReserve = _WindReserve()
    wind_fluctuation_limit: bool = False
    wind_t0: float | None = None


def read_case(path: str | Path) -> Case:
    """Read a case file, or raise a CaseError that names the file and each problem."""
    try:
        with Path(path).open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
        if len(content) > MAX_FILE_BYTES:
            raise CaseError(f"{path}: larger than {MAX_FILE_BYTES // 10**6} MB")
        data = json.loads(content, object_pairs_hook=partial(_without_repeats, path))
    except CaseError:
        raise
    except OSError as error:
        raise CaseError(f"{path}: {error.strerror}") from None
    except json.JSONDecodeError as error:
        raise CaseError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except UnicodeDecodeError:
        raise CaseError(f"{path}: not UTF-8 or UTF-16 text; save it as UTF-8") from None
    except (RecursionError, ValueError):
        raise CaseError(f"{path}: nested too deeply, or holds an endless number") from None
    return case_from_json(data, str(path))


def _without_repeats(path: str | Path, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(result := dict(pairs)) < len(pairs):
        repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise CaseError(f"{path}: the name {repeated!r} is used twice")
    return result


def case_from_json(data: object, source: str = "case") -> Case:
    """Build a checked case from parsed JSON. `source` starts each problem's message."""
    if not isinstance(data, Mapping):
        raise CaseError(f"{source}: a case is a JSON object")
    try:
        raw = _Case.model_validate(data)
    except ValidationError as error:
        found = error.errors()[:MAX_PROBLEMS]
        places = (".".join(map(str, problem["loc"])) for problem in found)
        lines = (f"{source}: {at}: {p['msg']}" for at, p in zip(places, found, strict=True))
        raise CaseError(*lines) from None
    if len(raw.demand) != raw.time_periods:
        raise CaseError(f"{source}: demand has {len(raw.demand)} values, not {raw.time_periods}")
    case = Case(
        load_mw=raw.demand,
        reserve_mw=raw.reserves,
        units=tuple(_unit_from(name, unit) for name, unit in raw.thermal_generators.items()),
        renewables=tuple(
            Renewable(name, farm.power_output_minimum, farm.power_output_maximum)
            for name, farm in raw.renewable_generators.items()
        ),
        wind_reserve_up=WindReserve(**raw.wind_reserve.up.model_dump()),
        wind_reserve_down=WindReserve(**raw.wind_reserve.down.model_dump()),
        wind_fluctuation_limit=raw.wind_fluctuation_limit,
        initial_wind_mw=raw.wind_t0,
    )
    check_case(case, source)
    return case


def _unit_from(name: str, raw: _Unit) -> ThermalUnit:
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
        start_tiers=tuple(StartTier(tier.lag, tier.cost) for tier in raw.startup),
        min_up_h=raw.time_up_minimum,
        min_down_h=raw.time_down_minimum,
        ramp_up_mw=raw.ramp_up_limit,
        ramp_down_mw=raw.ramp_down_limit,
        start_limit_mw=raw.ramp_startup_limit,
        stop_limit_mw=raw.ramp_shutdown_limit,
        reserve_up_max_mw=raw.reserve_up_maximum,
        reserve_down_max_mw=raw.reserve_down_maximum,
        must_run=raw.must_run,
        available_mw=raw.available,
    )


def case_to_json(case: Case) -> dict[str, Any]:
    """The case as JSON data, from which `case_from_json` builds an equivalent case."""
    data: dict[str, Any] = {
        "time_periods": case.hours,
        "demand": list(case.load_mw),
        "reserves": list(case.reserve_mw),
        "thermal_generators": {unit.name: _unit_to_json(unit) for unit in case.units},
        "renewable_generators": {
            farm.name: {
                "power_output_minimum": list(farm.min_mw),
                "power_output_maximum": list(farm.max_mw),
            }
            for farm in case.renewables
        },
    }
    sides = {"up": case.wind_reserve_up, "down": case.wind_reserve_down}
    if models := {side: dict(vars(m)) for side, m in sides.items() if m != WindReserve()}:
        data["wind_reserve"] = models
    if case.wind_fluctuation_limit:
        data["wind_fluctuation_limit"] = True
    if case.initial_wind_mw is not None:
        data["wind_t0"] = case.initial_wind_mw
    return data


def _unit_to_json(unit: ThermalUnit) -> dict[str, Any]:
    state, curve = unit.initial, unit.cost

    def finite(limit_mw: float) -> float:
        # JSON has no infinity, and a limit this large never binds.
        return limit_mw if math.isfinite(limit_mw) else max(unit.max_mw, state.power_mw)

    data: dict[str, Any] = {
        "must_run": int(unit.must_run),
        "power_output_minimum": unit.min_mw,
        "power_output_maximum": unit.max_mw,
        "ramp_up_limit": finite(unit.ramp_up_mw),
        "ramp_down_limit": finite(unit.ramp_down_mw),
        "ramp_startup_limit": finite(unit.start_limit_mw),
        "ramp_shutdown_limit": finite(unit.stop_limit_mw),
        "time_up_minimum": unit.min_up_h,
        "time_down_minimum": unit.min_down_h,
        "power_output_t0": state.power_mw,
        "unit_on_t0": int(state.on),
        "time_up_t0": state.held_h if state.on else 0,
        "time_down_t0": 0 if state.on else state.held_h,
        "startup": [{"lag": tier.lag_h, "cost": tier.cost} for tier in unit.start_tiers],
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
    if math.isfinite(unit.reserve_up_max_mw):
        data["reserve_up_maximum"] = unit.reserve_up_max_mw
    if math.isfinite(unit.reserve_down_max_mw):
        data["reserve_down_maximum"] = unit.reserve_down_max_mw
    if unit.available_mw is not None:
        data["available"] = list(unit.available_mw)
    return data


def schedule_to_json(schedule: Schedule) -> dict[str, Any]:
    """The schedule as JSON data."""
    return {
        "cost": schedule.cost,
        "lower_bound": schedule.lower_bound,
        "gap": schedule.gap,
        "thermal": {
            name: {"on": [int(on) for on in plan.on], "power": list(plan.power_mw)}
            for name, plan in schedule.thermal.items()
        },
        "renewable": {name: list(series) for name, series in schedule.renewable_mw.items()},
        "shortfall": {kind: list(series) for kind, series in schedule.shortfall_mw.items()},
    }


def schedule_from_json(data: Mapping[str, Any]) -> Schedule:
    """Build a schedule from parsed JSON. Whether it fits a case is for `validate` to say."""
    try:
        short = data.get("shortfall") or {}
        return Schedule(
            cost=float(data["cost"]),
            lower_bound=data.get("lower_bound"),
            thermal={
                name: UnitPlan(tuple(map(bool, plan["on"])), tuple(map(float, plan["power"])))
                for name, plan in data["thermal"].items()
            },
            renewable_mw={
                name: tuple(map(float, series))
                for name, series in data.get("renewable", {}).items()
            },
            shortfall_mw={
                kind: tuple(map(float, short[kind]))
                for kind in SHORTFALL_KINDS
                if any(short.get(kind) or ())
            },
        )
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise CaseError(f"not a schedule: {error!r}") from None
