"""The shapes of the API's replies, from which its OpenAPI description is made."""

from datetime import datetime
from typing import Any, Literal, Self

from pydantic import BaseModel, Field

from daemon.plan import Hours, Outcome, RunSummary


class Health(BaseModel):
    status: Literal["ok"] = "ok"


class Problem(BaseModel):
    detail: str = Field(description="What is wrong, as a sentence")


class RunFigures(BaseModel, from_attributes=True):
    """A plan's totals, over all of its hours."""

    hours: int
    cost: float = Field(description="Fuel and starts, in the fleet file's currency")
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
    winner: str | None = Field(description="The variant of the best restart")


class Run(BaseModel, from_attributes=True):
    id: int
    start: datetime = Field(description="The first hour that it planned")
    ran_at: datetime
    seconds: float
    outcome: Outcome
    message: str = Field(description="Why it failed; empty on success")
    replaced: bool = Field(description="Whether a later run planned the same hour again")
    figures: RunFigures | None = Field(description="Null if it failed")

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


class InHour(BaseModel):
    time: datetime
    hour: int = Field(description="Index into `times`")


class Finding(InHour):
    """A shortfall or curtailment, with its cause."""

    kind: str
    amount_mw: float
    cause: str
    units: list[str]
    text: str
    buses: list[str] = []
    lost_line: str | None = None


class Change(InHour):
    """Consecutive hours in which a unit's on or off differs from the plan before."""

    unit: str
    hours: int
    on: bool


class FilledHour(InHour):
    """An hour that a forecast source did not give."""

    source: str
    method: str


class Restart(BaseModel):
    variant: str
    seed: int
    cost: float | None
    seconds: float
    lost: bool


class Plan(BaseModel):
    """A schedule. Every series has one value for each of `times`."""

    run: int
    start: datetime
    ran_at: datetime
    times: list[datetime] = Field(description="The start of each hour")
    cost: float
    lower_bound: float | None
    gap: float | None
    thermal: dict[str, UnitSchedule]
    renewable: dict[str, list[float]] = Field(description="Power used, by farm")
    shortfall: dict[str, list[float]] = Field(description="Only the kinds that are short")
    findings: list[Finding]
    changes: list[Change]
    filled: list[FilledHour]
    notes: list[str]
    restarts: list[Restart]
    winner: str | None


def problems(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """Describe a route's error replies."""
    return {status: {"model": Problem} for status in statuses}


PLAN_REPLIES: dict[int | str, dict[str, Any]] = {
    200: {
        "model": Plan,
        "description": "With `format=case`, the JSON is a pglib-uc case instead",
        "content": {"text/csv": {"schema": {"type": "string"}}},
    },
    **problems(404),
}
