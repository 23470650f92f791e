"""What the plant does when it follows a plan through the load and wind that really come.

The plan's starts and stops stand. Outputs begin at the plan's and move, cheapest first and within
their ramps, until load is met. An hour that was forecast exactly is therefore settled as planned.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from solver import (
    Case,
    Renewable,
    Schedule,
    ThermalUnit,
    UnitPlan,
    UnitState,
    account,
)

# A unit's room to move is offered in this many blocks, each at its own cost.
BLOCKS = 10
NEGLIGIBLE_MW = 1e-4


@dataclass(frozen=True, kw_only=True)
class SettledHour:
    """One hour as it went. `short_mw` is load not served or, if negative, output not taken."""

    load_mw: float
    wind_available_mw: float
    wind_used_mw: float
    short_mw: float
    states: Mapping[str, UnitState]
    available_mw: Mapping[str, float]


@dataclass(kw_only=True)
class _Running:
    """A running unit. Above `glide_mw` it can no longer ramp down in time for its planned stop."""

    unit: ThermalUnit
    power_mw: float
    floor_mw: float
    glide_mw: float
    ceiling_mw: float


def settle_hour(
    case: Case,
    schedule: Schedule,
    hour: int,
    before: Mapping[str, UnitState],
    *,
    load_mw: float,
    wind_mw: float,
) -> SettledHour:
    """Follow one hour of a plan from the units' real state. Nothing later is looked at."""
    running = [
        _running(unit, schedule.thermal[unit.name], hour, before[unit.name])
        for unit in case.units
        if _is_on(unit, schedule.thermal[unit.name].on[hour], hour, before[unit.name])
    ]
    forecast_mw = sum(farm.max_mw[hour] for farm in case.renewables)
    used_mw = min(wind_mw, schedule.wind_mw(hour) + max(0.0, wind_mw - forecast_mw))
    short_mw = load_mw - used_mw - sum(each.power_mw for each in running)
    if short_mw > 0:
        released_mw = min(short_mw, wind_mw - used_mw)
        used_mw += released_mw
        short_mw = _move(running, [each.glide_mw for each in running], short_mw - released_mw)
        short_mw = _move(running, [each.ceiling_mw for each in running], short_mw)
    else:
        short_mw = _move(running, [each.floor_mw for each in running], short_mw)
        curtailed_mw = min(-short_mw, used_mw)
        used_mw -= curtailed_mw
        short_mw += curtailed_mw
    power_mw = {each.unit.name: each.power_mw for each in running}
    return SettledHour(
        load_mw=load_mw,
        wind_available_mw=wind_mw,
        wind_used_mw=used_mw,
        short_mw=short_mw if abs(short_mw) > NEGLIGIBLE_MW else 0.0,
        states={name: _advanced(state, power_mw.get(name)) for name, state in before.items()},
        available_mw={unit.name: unit.upper_mw(hour) for unit in case.units},
    )


def _is_on(unit: ThermalUnit, planned_on: bool, hour: int, before: UnitState) -> bool:
    """A start or stop comes late if an earlier departure from the plan has ruled it out."""
    if unit.is_out(hour):
        return False
    if before.on:
        too_high = before.power_mw > _last_output_mw(unit) + 10 * NEGLIGIBLE_MW
        return planned_on or too_high or before.held_h < unit.min_up_h
    return planned_on and before.held_h >= unit.min_down_h


def _last_output_mw(unit: ThermalUnit) -> float:
    return min(unit.stop_limit_mw, unit.min_mw + unit.ramp_down_mw)


def _running(unit: ThermalUnit, plan: UnitPlan, hour: int, before: UnitState) -> _Running:
    upper_mw = unit.upper_mw(hour)
    if before.on:
        floor_mw = min(upper_mw, max(unit.min_mw, before.power_mw - unit.ramp_down_mw))
        ceiling_mw = min(upper_mw, before.power_mw + unit.ramp_up_mw)
    else:
        floor_mw = unit.min_mw
        ceiling_mw = min(upper_mw, unit.start_limit_mw, unit.min_mw + unit.ramp_up_mw)
    ceiling_mw = max(floor_mw, ceiling_mw)
    power_mw = min(max(plan.power_mw[hour], floor_mw), ceiling_mw)
    glide_mw = ceiling_mw
    stop = next((h for h in range(hour, len(plan.on)) if not plan.on[h]), None)
    if stop is not None and not unit.is_out(stop):
        glide_mw = _last_output_mw(unit) + sum(unit.ramp_down_mw for _ in range(hour + 1, stop))
    return _Running(
        unit=unit,
        power_mw=power_mw,
        floor_mw=floor_mw,
        glide_mw=min(max(glide_mw, power_mw), ceiling_mw),
        ceiling_mw=ceiling_mw,
    )


def _move(running: Sequence[_Running], limits_mw: Sequence[float], short_mw: float) -> float:
    """Move outputs toward their limits, in order of cost, and return what is still short."""
    blocks = []
    for each, limit_mw in zip(running, limits_mw, strict=True):
        if abs(limit_mw - each.power_mw) < 1e-9:
            continue
        price = -np.inf
        for from_mw, to_mw in pairwise(np.linspace(each.power_mw, limit_mw, BLOCKS + 1).tolist()):
            extra_cost = each.unit.fuel_cost(to_mw) - each.unit.fuel_cost(from_mw)
            # A cheap block can be had only after the dearer ones before it.
            price = max(price, extra_cost / abs(to_mw - from_mw))
            blocks.append((price, to_mw - from_mw, each))
    for _, step_mw, each in sorted(blocks, key=lambda block: block[0]):
        moved_mw = min(step_mw, short_mw, key=abs)
        each.power_mw += moved_mw
        short_mw -= moved_mw
    return short_mw


def _advanced(state: UnitState, power_mw: float | None) -> UnitState:
    on = power_mw is not None
    return UnitState(on, state.held_h + 1 if on == state.on else 1, power_mw or 0.0)


def join_hours(units: Sequence[ThermalUnit], hours: Sequence[SettledHour]) -> tuple[Case, Schedule]:
    """Consecutive hours as one case and schedule, which the solver can total and validate."""
    zeros = (0.0,) * len(hours)
    case = Case(
        load_mw=tuple(hour.load_mw for hour in hours),
        reserve_mw=zeros,
        units=tuple(
            replace(unit, available_mw=tuple(hour.available_mw[unit.name] for hour in hours))
            for unit in units
        ),
        renewables=(Renewable("wind", zeros, tuple(hour.wind_available_mw for hour in hours)),),
    )
    schedule = Schedule(
        cost=0.0,
        thermal={
            unit.name: UnitPlan(
                tuple(hour.states[unit.name].on for hour in hours),
                tuple(hour.states[unit.name].power_mw for hour in hours),
            )
            for unit in units
        },
        renewable_mw={"wind": tuple(hour.wind_used_mw for hour in hours)},
        shortfall_mw={
            "load": tuple(max(0.0, hour.short_mw) for hour in hours),
            "surplus": tuple(max(0.0, -hour.short_mw) for hour in hours),
        },
    )
    cost = sum(hour.cost for hour in account(case, schedule))
    return case, replace(schedule, cost=cost)
