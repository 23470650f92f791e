"""A schedule's totals for each step: money, power and reserve."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from solver.model.case import Case
from solver.model.schedule import Schedule
from solver.model.series import value_at
from solver.validation.products import hourly_cost
from solver.validation.site_rules import RuleSums
from solver.validation.timeline import PlantStep, plant_steps


@dataclass(frozen=True, kw_only=True)
class HourAccount:
    """The whole system in one step. Costs are those of the step, however long it is.

    "Other" is every renewable but wind. `up_reserve_mw` includes `standby_mw`, which covers no
    trip. `worst_trip_mw` is the most output and reserve that one trip can take away.
    """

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
    other_available_mw: float = 0.0
    other_used_mw: float = 0.0
    storage_mw: float = 0.0
    stored_mwh: float = 0.0
    storage_cost: float = 0.0
    trade_mw: float = 0.0
    trade_cost: float = 0.0
    standby_mw: float = 0.0
    inertia: float = 0.0
    inertia_needed: float = 0.0
    worst_trip_mw: float = 0.0
    stop_cost: float = 0.0
    reserve_cost: float = 0.0  # less what is sold
    rule_cost: float = 0.0  # of missing priced rules

    @property
    def cost(self) -> float:
        of_units = self.fuel_cost + self.start_cost + self.stop_cost
        return of_units + self.storage_cost + self.trade_cost + self.reserve_cost + self.rule_cost

    @property
    def wind_curtailed_mw(self) -> float:
        return max(0.0, self.wind_available_mw - self.wind_used_mw)

    @property
    def other_curtailed_mw(self) -> float:
        return max(0.0, self.other_available_mw - self.other_used_mw)


def account(case: Case, schedule: Schedule) -> tuple[HourAccount, ...]:
    """Add up each step of a schedule."""
    return ScheduleSteps(case, schedule).accounts


class ScheduleSteps:
    """A schedule step by step: each resource, and the totals. Each is worked out at most once."""

    def __init__(
        self, case: Case, schedule: Schedule, accounts: Sequence[HourAccount] = ()
    ) -> None:
        self.case, self.schedule = case, schedule
        self.accounts = tuple(
            accounts or map(self._account, self.plants, self.rules.costs(case.rules))
        )

    @cached_property
    def plants(self) -> list[PlantStep]:
        return plant_steps(self.case, self.schedule)

    @cached_property
    def rules(self) -> RuleSums:
        return RuleSums(self.case, self.schedule, self.plants)

    def _account(self, plant: PlantStep, rule_cost: float) -> HourAccount:
        reserve_cost = hourly_cost(self.case, self.schedule, plant.step, plant.wind_mw)
        return _account(self.case, plant, reserve_cost * self.case.step_h, rule_cost)


def _account(case: Case, plant: PlantStep, reserve_cost: float, rule_cost: float) -> HourAccount:
    step, storage, wind_mw = plant.step, plant.storage, plant.wind_mw
    running = [unit for unit in plant.units if unit.on]
    others = [farm for farm in plant.renewables if not farm.farm.is_wind]
    holders = [*running, *storage]
    standby_mw = sum(unit.standby_mw for unit in plant.units)
    down_needed_mw = value_at(case.reserve_down_mw, step)
    trips, inertia_needed = plant.trips(case), [value_at(case.inertia_minimum, step)]
    for lost in trips if case.inertia_per_trip_mw else ():
        inertia_needed.append(sum(case.inertia_per_trip_mw * r.power_mw + r.inertia for r in lost))
    spent = (
        each.storage.energy_value * (each.storage.initial_mwh - each.level_mwh) for each in storage
    )
    return HourAccount(
        load_mw=case.load_mw[step],
        thermal_mw=sum(unit.power_mw for unit in plant.units),
        fuel_cost=sum(unit.fuel_cost for unit in running),
        start_cost=sum(unit.start_cost for unit in running),
        starts=sum(unit.starts for unit in running),
        units_on=len(running),
        wind_available_mw=sum(farm.available_mw for farm in plant.renewables if farm.farm.is_wind),
        wind_used_mw=wind_mw,
        up_reserve_mw=sum(holder.up_reserve_mw for holder in holders) + standby_mw,
        up_reserve_needed_mw=case.reserve_mw[step] + case.wind_reserve_up.needed_mw(wind_mw),
        down_reserve_mw=sum(holder.down_reserve_mw for holder in holders),
        down_reserve_needed_mw=down_needed_mw + case.wind_reserve_down.needed_mw(wind_mw),
        other_available_mw=sum(farm.available_mw for farm in others),
        other_used_mw=sum(farm.power_mw for farm in others),
        storage_mw=sum(each.power_mw for each in storage),
        stored_mwh=sum(each.level_mwh for each in storage),
        storage_cost=case.step_h * sum(each.hourly_cost for each in storage)
        + (sum(spent) if step + 1 == case.steps else 0.0),
        trade_mw=sum(trade.power_mw for trade in plant.trades),
        trade_cost=case.step_h * sum(t.trade.hourly_cost(t.power_mw, step) for t in plant.trades),
        standby_mw=standby_mw,
        inertia=sum(each.inertia for each in holders),
        inertia_needed=max(inertia_needed),
        worst_trip_mw=max(
            [0.0, *(sum(r.power_mw + r.up_reserve_mw for r in lost) for lost in trips)]
        ),
        reserve_cost=reserve_cost,
        rule_cost=rule_cost,
        stop_cost=sum(unit.stop_cost for unit in plant.units),
    )
