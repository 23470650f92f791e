"""What a run leaves behind: a plan, and a summary that is small however large the fleet is."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Literal

from daemon.clock import HOUR
from daemon.risk.statement import Risk
from solver import SHORTFALL_KINDS, Case, Finding, HourAccount, Restart, Schedule, account

Outcome = Literal["success", "failure"]
NEAR_HOURS = 6


@dataclass(frozen=True)
class Change:
    """Consecutive hours, from `hour` of this plan, in which a unit is `on` and was not to be."""

    unit: str
    hour: int
    hours: int
    on: bool


@dataclass(frozen=True)
class FilledHour:
    """An hour of this plan that a source did not give, and how it was filled."""

    source: str
    hour: int
    method: str


@dataclass(frozen=True, kw_only=True)
class FuelUse:
    """How much of one fuel a plan burns in each step, in `unit`, and the tonnes of CO2 from it."""

    fuel: str
    unit: str | None
    amount: tuple[float, ...]
    co2_t: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class Figures:
    """A plan's totals. `binding` is its first hour."""

    hours: int
    units: int
    cost: float
    lower_bound: float | None
    gap: float | None
    fuel_cost: float
    start_cost: float
    starts: int
    load_mwh: float
    wind_available_mwh: float
    wind_used_mwh: float
    wind_curtailed_mwh: float
    up_reserve_margin_mw: float
    down_reserve_margin_mw: float
    shortfall_mwh: Mapping[str, float]
    changed_unit_hours: int
    near_changed_unit_hours: int
    filled_hours: Mapping[str, int]
    state_assumed: bool
    winner: str | None
    binding: HourAccount
    fuel_burnt: Mapping[str, float] = field(default_factory=dict)
    co2_t: float = 0.0

    @property
    def is_short(self) -> bool:
        return any(self.shortfall_mwh.values())


@dataclass(frozen=True, kw_only=True)
class RunSummary:
    """One run. A failure has a `message` and no `figures`; `replaced` plans never took effect."""

    id: int
    start: datetime
    ran_at: datetime
    seconds: float
    outcome: Outcome
    message: str
    replaced: bool
    figures: Figures | None

    @property
    def end(self) -> datetime:
        return self.start + (self.figures.hours if self.figures else 0) * HOUR


@dataclass(frozen=True, kw_only=True)
class Plan:
    """A validated schedule for the hours from `start`, with its exact case. Hours count from 0."""

    id: int = 0  # the store gives it
    start: datetime
    ran_at: datetime
    seconds: float
    case: Case = field(repr=False)
    schedule: Schedule = field(repr=False)
    findings: tuple[Finding, ...] = ()
    changes: tuple[Change, ...] = ()
    filled: tuple[FilledHour, ...] = ()
    notes: tuple[str, ...] = ()
    restarts: tuple[Restart, ...] = ()
    winner: str | None = None
    state_assumed: bool = False
    newest_reading: datetime | None = None
    risk: Risk | None = None
    fuel_use: tuple[FuelUse, ...] = ()

    @property
    def end(self) -> datetime:
        return self.start + self.case.hours * HOUR

    @property
    def times(self) -> tuple[datetime, ...]:
        """The start of each hour."""
        return tuple(self.start + hour * HOUR for hour in range(self.case.hours))

    @cached_property
    def accounts(self) -> tuple[HourAccount, ...]:
        return account(self.case, self.schedule)

    @cached_property
    def figures(self) -> Figures:
        hours, schedule = self.accounts, self.schedule
        shortfall_mwh: dict[str, float] = dict.fromkeys(SHORTFALL_KINDS, 0.0)
        shortfall_mwh.update((kind, sum(mw)) for kind, mw in schedule.shortfall_mw.items())
        sources = [hour.source for hour in self.filled]
        return Figures(
            hours=self.case.hours,
            units=len(self.case.units),
            cost=schedule.cost,
            lower_bound=schedule.lower_bound,
            gap=schedule.gap,
            fuel_cost=sum(hour.fuel_cost for hour in hours),
            start_cost=sum(hour.start_cost for hour in hours),
            starts=sum(hour.starts for hour in hours),
            load_mwh=sum(hour.load_mw for hour in hours),
            wind_available_mwh=sum(hour.wind_available_mw for hour in hours),
            wind_used_mwh=sum(hour.wind_used_mw for hour in hours),
            wind_curtailed_mwh=sum(hour.wind_curtailed_mw for hour in hours),
            up_reserve_margin_mw=min(h.up_reserve_mw - h.up_reserve_needed_mw for h in hours),
            down_reserve_margin_mw=min(h.down_reserve_mw - h.down_reserve_needed_mw for h in hours),
            shortfall_mwh=shortfall_mwh,
            changed_unit_hours=self.changed_unit_hours(self.case.hours),
            near_changed_unit_hours=self.changed_unit_hours(NEAR_HOURS),
            filled_hours={source: sources.count(source) for source in set(sources)},
            state_assumed=self.state_assumed,
            winner=self.winner,
            fuel_burnt={use.fuel: sum(use.amount) for use in self.fuel_use},
            co2_t=sum(sum(use.co2_t) for use in self.fuel_use),
            binding=hours[0],
        )

    def changed_unit_hours(self, within_h: int) -> int:
        """How many unit-hours, among the first hours, differ from the plan before."""
        return sum(max(0, min(change.hours, within_h - change.hour)) for change in self.changes)
