"""A schedule's totals for each hour: money, wind and reserve."""

from collections.abc import Sequence
from dataclasses import dataclass

from solver.audit.timeline import UnitHour, unit_hours
from solver.model.case import Case
from solver.model.schedule import Schedule


@dataclass(frozen=True, kw_only=True)
class HourAccount:
    """The whole system in one hour. "Wind" is every renewable."""

    load_mw: float
    thermal_mw: float
    fuel_cost: float
    start_cost: float
    starts: int
    units_on: int
    wind_available_mw: float
    wind_used_mw: float
    up_reserve_mw: float
    up_reserve_needed_mw: float
    down_reserve_mw: float
    down_reserve_needed_mw: float

    @property
    def cost(self) -> float:
        return self.fuel_cost + self.start_cost

    @property
    def wind_curtailed_mw(self) -> float:
        return max(0.0, self.wind_available_mw - self.wind_used_mw)


def account(case: Case, schedule: Schedule) -> tuple[HourAccount, ...]:
    """Add up each hour of a schedule."""
    hours = fleet_hours(case, schedule)
    return tuple(account_hour(case, schedule, hour, fleet) for hour, fleet in enumerate(hours))


def fleet_hours(case: Case, schedule: Schedule) -> list[tuple[UnitHour, ...]]:
    """For each hour, what every unit does in it."""
    walks = (unit_hours(unit, schedule.thermal[unit.name]) for unit in case.units)
    return list(zip(*walks, strict=True))


def account_hour(
    case: Case, schedule: Schedule, hour: int, fleet: Sequence[UnitHour]
) -> HourAccount:
    running = [step for step in fleet if step.on]
    starting = [step for step in running if step.starts]
    wind_mw = schedule.wind_mw(hour)
    return HourAccount(
        load_mw=case.load_mw[hour],
        thermal_mw=sum(step.power_mw for step in fleet),
        fuel_cost=sum(step.unit.fuel_cost(step.power_mw) for step in running),
        start_cost=sum(step.unit.start_cost(step.before.held_h) for step in starting),
        starts=len(starting),
        units_on=len(running),
        wind_available_mw=sum(farm.max_mw[hour] for farm in case.renewables),
        wind_used_mw=wind_mw,
        up_reserve_mw=sum(step.up_reserve_mw for step in running),
        up_reserve_needed_mw=case.reserve_mw[hour] + case.wind_reserve_up.needed_mw(wind_mw),
        down_reserve_mw=sum(step.down_reserve_mw for step in running),
        down_reserve_needed_mw=case.wind_reserve_down.needed_mw(wind_mw),
    )
