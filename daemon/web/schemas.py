"""The shapes of the API's replies, from which its OpenAPI description is made."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal, Self

from pydantic import BaseModel, Field

from daemon.records.orders import OrderStatus
from daemon.records.plan import Change, FilledHour, FuelUse, Hours, Outcome, RunSummary
from daemon.records.risk import Risk
from daemon.warnings import WarningRecord
from solver import Finding, Restart


class Health(BaseModel):
    status: Literal["ok"] = "ok"


class ErrorReply(BaseModel):
    detail: str = Field(description="What is wrong, as a sentence")


class RunFigures(BaseModel, from_attributes=True):
    """A plan's totals, over all of its hours."""

    hours: int
    cost: float = Field(description="Fuel, starts, wear of storage and trades")
    lower_bound: float | None = Field(description="Proven, or null")
    gap: float | None = Field(description="The most that cost can exceed the optimum, as a share")
    fuel_cost: float
    start_cost: float
    starts: int
    load_mwh: float
    wind_available_mwh: float
    wind_curtailed_mwh: float
    shortfall_mwh: dict[str, float] = Field(description="By kind, 0 where nothing is short")
    changed_unit_hours: Hours = Field(description="Whose on or off differs from the plan before")
    filled_hours: dict[str, Hours] = Field(description="Forecast hours filled in, by source")
    winner: str | None = Field(description="The variant of the best swarm restart")
    fuel_burnt: dict[str, float] = Field(description="By fuel, in the unit of its price")
    co2_t: float
    shortfall_unproven: bool = Field(description="Whether a plan that lacks less may exist")


class Run(BaseModel, from_attributes=True):
    id: int
    start: datetime = Field(description="The first hour that it planned")
    ran_at: datetime
    seconds: float
    outcome: Outcome
    message: str = Field(description="Why it failed; empty on success")
    replaced: bool = Field(description="Whether a later run planned the same hour again")
    figures: RunFigures | None = Field(description="Null if it failed")
    end: datetime = Field(description="When its plan ends; `start` if it failed")
    attempts: int = Field(description="How often in a row it failed in the same way")
    failing_since: datetime | None

    @classmethod
    def of(cls, summary: RunSummary) -> Self:
        return cls.model_validate(summary)


class RunPage(BaseModel):
    runs: list[Run]
    total: int = Field(description="Runs on all pages")
    next_page: int | None


class UnitSchedule(BaseModel):
    on: list[Literal[0, 1]]
    power: list[float]


@dataclass(frozen=True, kw_only=True)
class FindingReply(Finding):
    """A shortfall or curtailment, with its cause. `hour` is an index into `times`."""

    time: datetime


@dataclass(frozen=True)
class ChangeReply(Change):
    """Consecutive steps in which a unit's on or off differs from the plan before."""

    time: datetime


@dataclass(frozen=True)
class FilledHourReply(FilledHour):
    """A step that a forecast source did not give."""

    time: datetime


class StorageSchedule(BaseModel):
    power: list[float] = Field(description="Positive when it discharges")
    energy: list[float] = Field(description="MWh at the end of each step")


class PeriodReply(BaseModel):
    unit: str = Field(description="Any resource, line or link")
    start: datetime
    end: datetime | None = Field(description="Null until further notice")
    reason: str | None


class OutageReply(PeriodReply):
    available_mw: float


class InstructionReply(PeriodReply):
    on: bool
    cause: str | None = Field(description="Why the plan does not follow it; null if it does")


class MeasuredReply(BaseModel):
    """A resource's newest sound reading when the plan was made."""

    name: str
    time: datetime
    on: bool
    power_mw: float | None
    energy_mwh: float | None
    planned_mw: float | None = Field(description="Its setpoint at that time")


class OffPlanReply(BaseModel):
    name: str
    kind: str = Field(description="stopped, running or output")
    since: datetime
    planned_mw: float
    measured_mw: float
    until: datetime | None = Field(description="Until when a stopped resource is left out")


class RequirementReply(BaseModel):
    title: str
    unit: str
    is_maximum: bool = Field(description="Whether `needed` is the most that may be held")
    by_window: bool = Field(description="Whether values are totals, at a window's last step")
    held: list[float]
    needed: list[float | None] = Field(description="Null in a step that has no limit")
    shortfall: list[float]


class OrderReply(BaseModel):
    unit: str
    order_by: datetime = Field(description="When the start must be ordered, or was")
    online_at: datetime = Field(description="When the unit is to be at its minimum")
    status: OrderStatus


ByName = dict[str, list[float]]


class PlanReply(BaseModel):
    """A schedule. Every series has one value for each of `times`.

    A key that is not required is there only where the site has such a thing.
    """

    run: int
    start: datetime
    ran_at: datetime
    times: list[datetime] = Field(description="The start of each step")
    cost: float
    lower_bound: float | None
    gap: float | None
    thermal: dict[str, UnitSchedule]
    renewable: ByName = Field(description="Power used, by farm")
    shortfall: ByName = Field(description="Only the kinds that are short")
    findings: list[FindingReply]
    changes: list[ChangeReply]
    filled: list[FilledHourReply]
    notes: list[str] = Field(description="The warnings, and then how the plan was made")
    restarts: list[Restart]
    winner: str | None
    step_minutes: int
    load: list[float]
    warnings: list[str] = Field(description="What is wrong, apart from shortfalls")
    curtailed: ByName = Field({}, description="Power held back, by farm")
    price: list[float] = Field([], description="The cost of one more MWh, with the same units on")
    storage: dict[str, StorageSchedule] = {}
    trades: ByName = Field({}, description="Buying is positive")
    links: ByName = Field({}, description="Flow, positive from `from` to `to`")
    flows: ByName = Field({}, description="By line, positive from `from` to `to`")
    bus_prices: ByName = {}
    bus_imbalance: ByName = Field({}, description="Load shed is positive, output dumped negative")
    shortfall_bound: float | None = Field(None, description="No plan lacks less, in MW of reserve")
    cost_bound: float | None = Field(None, description="No plan that lacks as little costs less")
    fuel_use: list[FuelUse] = []
    risk: Risk | None = None
    outages: list[OutageReply] = []
    instructions: list[InstructionReply] = []
    measured: list[MeasuredReply] = []
    off_plan: list[OffPlanReply] = []
    limiting_losses: dict[str, list[str | None]] = Field(
        {}, description="By line and step, another whose loss would take it to its emergency limit"
    )
    requirements: dict[str, RequirementReply]
    warning_records: list[WarningRecord] = Field(description="The warnings and notes, as data")
    orders: list[OrderReply] = Field(description="Each start")


def problems(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """Describe a route's error replies."""
    return {status: {"model": ErrorReply} for status in statuses}


PLAN_REPLIES: dict[int | str, dict[str, Any]] = {
    200: {
        "model": PlanReply,
        "description": "With `format=case`, the JSON is a pglib-uc case instead",
        "content": {"text/csv": {"schema": {"type": "string"}}},
    },
    **problems(404),
}
