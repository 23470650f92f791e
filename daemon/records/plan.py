"""What a run leaves behind: a plan, and a summary that is small however large the fleet is."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from typing import Literal

from daemon.common.clock import HOUR, MINUTE, step_of
from daemon.records.plant_figures import PlantFigures, plant_figures
from daemon.records.plant_status import PlantStatus, PlantStatusFigures
from daemon.records.risk import Risk
from daemon.records.rules import RuleRecord
from daemon.warnings import WarningCollector, WarningRecord, sentences
from solver import (
    SHORTFALL_KINDS,
    Case,
    Finding,
    HourAccount,
    RequirementCheck,
    Restart,
    Schedule,
    account,
    check_requirements,
)
from solver.model.shortfall import proven_share

Outcome = Literal["success", "failure"]
NEAR_HOURS = 6

# Whole hours stay integers, as readers of the JSON expect.
Hours = int | float


@dataclass(frozen=True)
class Change:
    """A stretch in which a unit is `on` and was not to be. `hour` and `hours` count steps."""

    unit: str
    hour: int
    hours: int
    on: bool


@dataclass(frozen=True)
class FilledHour:
    """A step of this plan that a source did not give, and how it was filled."""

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
    """A plan's totals. `binding` is its first step. A new field needs a default, for old runs."""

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
    changed_unit_hours: Hours
    near_changed_unit_hours: Hours
    filled_hours: Mapping[str, Hours]
    state_assumed: bool
    winner: str | None
    binding: HourAccount
    step_min: int = 60
    every_min: int = 60
    warnings: int = 0
    conditions: PlantStatusFigures = field(default_factory=PlantStatusFigures)
    fuel_burnt: Mapping[str, float] = field(default_factory=dict)
    co2_t: float = 0.0
    plant: PlantFigures = field(default_factory=PlantFigures)
    warnings_by_code: Mapping[str, int] = field(default_factory=dict)
    shortfall_unproven: bool = False

    @property
    def is_short(self) -> bool:
        return any(self.shortfall_mwh.values())


@dataclass(frozen=True, kw_only=True)
class RunSummary:
    """One run. A failure has a `message` and no `figures`. A later run planned the steps of a
    `replaced` one again. Retries that failed alike are one run: `ran_at` is the last of its
    `attempts`, and `failing_since` the first.
    """

    id: int
    start: datetime
    ran_at: datetime
    seconds: float
    outcome: Outcome
    message: str
    replaced: bool
    figures: Figures | None
    attempts: int = 1
    failing_since: datetime | None = None

    @property
    def end(self) -> datetime:
        return self.start + (self.figures.hours if self.figures else 0) * HOUR


@dataclass(frozen=True, kw_only=True)
class Plan:
    """A validated schedule for the steps from `start`, with its exact case. Steps count from 0.

    `conditions` is the plant's status. The database keeps every field. A new one needs a type
    that pydantic can write as JSON, and a default.
    """

    id: int = 0  # the database gives it
    start: datetime
    ran_at: datetime
    seconds: float
    case: Case = field(repr=False)
    schedule: Schedule = field(repr=False)
    findings: tuple[Finding, ...] = ()
    changes: tuple[Change, ...] = ()
    filled: tuple[FilledHour, ...] = ()
    restarts: tuple[Restart, ...] = ()
    winner: str | None = None
    state_assumed: bool = False
    newest_reading: datetime | None = None
    risk: Risk | None = None
    every_min: int = 60
    warning_records: tuple[WarningRecord, ...] = ()
    conditions: PlantStatus = field(default_factory=PlantStatus, repr=False)
    fuel_use: tuple[FuelUse, ...] = ()
    limiting_losses: Mapping[str, tuple[str | None, ...]] = field(default_factory=dict)
    rules: tuple[RuleRecord, ...] = ()

    @property
    def step(self) -> timedelta:
        return self.case.step_minutes * MINUTE

    @property
    def end(self) -> datetime:
        return self.time_of(self.case.steps)

    @property
    def times(self) -> tuple[datetime, ...]:
        """The start of each step."""
        return tuple(map(self.time_of, range(self.case.steps)))

    @property
    def binding_end(self) -> datetime:
        """When the next scheduled run's plan takes over. The steps before it are binding."""
        every = self.every_min * MINUTE
        return min(self.end, step_of(self.start, every) + every)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What is wrong, apart from shortfalls."""
        return sentences(self.warning_records, "warning")

    @property
    def notes(self) -> tuple[str, ...]:
        """How the plan was made."""
        return sentences(self.warning_records, "note")

    @property
    def notices(self) -> tuple[WarningRecord, ...]:
        """An outage or derate that has just begun, or that has only now taken a unit off."""
        notices = WarningCollector()
        taken_off = {each.unit for each in self.changes if each.hour == 0 and not each.on}
        for outage in self.conditions.outages:
            is_new = self.ran_at - HOUR < outage.start or outage.unit in taken_off
            if is_new and outage.overlaps(max(self.start, self.ran_at), self.time_of(1)):
                start, end, mw = outage.start, outage.end, outage.available_mw
                code = "derated" if mw else "outage_begun" if end else "forced_outage"
                until = end or "further notice"
                notices.add(code, outage.unit, start=start, end=end, until=until, available_mw=mw)
        return notices.records

    def time_of(self, step: int) -> datetime:
        return self.start + step * self.step

    def step_at(self, instant: datetime) -> int:
        """The step that holds an instant: below 0 before the plan, `case.steps` or more after."""
        return (instant - self.start) // self.step

    def hours_in(self, steps: int) -> Hours:
        hours = steps * self.case.step_minutes / 60
        return int(hours) if hours.is_integer() else hours

    @cached_property
    def accounts(self) -> tuple[HourAccount, ...]:
        return account(self.case, self.schedule)

    @cached_property
    def requirements(self) -> tuple[RequirementCheck, ...]:
        return check_requirements(self.case, self.schedule, self.accounts)

    def is_by_window(self, kind: str) -> bool:
        """Whether a shortfall is a total, which must not be multiplied by its step's length."""
        return kind in self._by_window

    @cached_property
    def _by_window(self) -> set[str]:
        return {each.name for each in self.requirements if each.by_window}

    @cached_property
    def figures(self) -> Figures:
        steps, schedule, step_h = self.accounts, self.schedule, self.case.step_h
        shortfall_mwh: dict[str, float] = dict.fromkeys(SHORTFALL_KINDS, 0.0)
        for kind, amounts in schedule.shortfall_mw.items():
            shortfall_mwh[kind] = sum(amounts) * (1 if self.is_by_window(kind) else step_h)
        filled_steps = Counter(step.source for step in self.filled)
        codes = [each.code for each in self.warning_records if each.severity == "warning"]
        hours = math.ceil(self.hours_in(self.case.steps))
        return Figures(
            hours=hours,
            units=len(self.case.units),
            cost=schedule.cost,
            lower_bound=schedule.lower_bound,
            gap=schedule.gap,
            fuel_cost=sum(step.fuel_cost for step in steps),
            start_cost=sum(step.start_cost for step in steps),
            starts=sum(step.starts for step in steps),
            load_mwh=step_h * sum(step.load_mw for step in steps),
            wind_available_mwh=step_h * sum(step.wind_available_mw for step in steps),
            wind_used_mwh=step_h * sum(step.wind_used_mw for step in steps),
            wind_curtailed_mwh=step_h * sum(step.wind_curtailed_mw for step in steps),
            up_reserve_margin_mw=min(s.up_reserve_mw - s.up_reserve_needed_mw for s in steps),
            down_reserve_margin_mw=min(s.down_reserve_mw - s.down_reserve_needed_mw for s in steps),
            shortfall_mwh=shortfall_mwh,
            shortfall_unproven=proven_share(schedule) < 1,
            changed_unit_hours=self.changed_unit_hours(hours),
            near_changed_unit_hours=self.changed_unit_hours(NEAR_HOURS),
            filled_hours={source: self.hours_in(count) for source, count in filled_steps.items()},
            state_assumed=self.state_assumed,
            winner=self.winner,
            binding=steps[0],
            step_min=self.case.step_minutes,
            every_min=self.every_min,
            warnings=len(codes),
            warnings_by_code=Counter(codes),
            plant=plant_figures(self.case, schedule, steps, self.requirements),
            conditions=self.conditions.figures,
            fuel_burnt={use.fuel: sum(use.amount) for use in self.fuel_use},
            co2_t=sum(sum(use.co2_t) for use in self.fuel_use),
        )

    def changed_unit_hours(self, within_h: int) -> Hours:
        """How many unit-hours, among the first hours, differ from the plan before."""
        within = within_h * HOUR // self.step
        return self.hours_in(sum(max(0, min(c.hours, within - c.hour)) for c in self.changes))
