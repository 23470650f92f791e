"""The `[planning]` table: how long a plan and its steps are, and how often a run is made."""

from datetime import datetime, timedelta
from typing import Self

from pydantic import Field, field_validator, model_validator

from daemon.common.clock import MINUTE, step_of
from daemon.plant.inputs import InputModel

MAX_HORIZON_H = 168
STEPS_MIN = (5, 10, 15, 20, 30, 60)
# The rest of the time between two runs is for fetching forecasts, and for a second try.
SEARCH_SHARE = 5 / 6


class PlanningConfig(InputModel):
    horizon_h: int = Field(default=24, ge=1, le=MAX_HORIZON_H)
    """The length of a plan, up to 168."""
    step_min: int = 60
    """5, 10, 15, 20, 30 or 60. Ramps stay in MW an hour, times in hours and costs per hour."""
    every_min: int = 60
    """Time between runs: a multiple of the step that divides the hour. The steps until the next
    run are binding."""
    lead_min: float = Field(default=5.0, ge=0, le=55)
    """How long before a plan's first step its run begins, up to 55 and `every_min`. Left out, at
    most a third of `every_min`. It begins earlier if fetching and searching need that."""
    retry_min: float = Field(default=2.0, ge=0.1, le=60)
    """Time between tries of a failed run."""
    replan_limit_s: float = Field(default=20.0, gt=0, le=3_000)
    """The longest search when the step under way is planned, as after a trip."""
    fetch_timeout_s: float = Field(default=60.0, gt=0, le=1_800)
    """Time for all forecast sources together. Left out, it grows to fit the longest `timeout_s`
    of a source: 120 with ENTSO-E."""
    retention_days: int = Field(default=400, ge=0, le=100_000)
    """How long the database keeps plans; 0 keeps all."""

    @property
    def step(self) -> timedelta:
        return self.step_min * MINUTE

    @property
    def every(self) -> timedelta:
        return self.every_min * MINUTE

    @property
    def steps(self) -> int:
        """The number of steps in a plan."""
        return self.horizon_h * 60 // self.step_min

    @property
    def longest_search_s(self) -> float:
        return round(SEARCH_SHARE * self.every.total_seconds())

    def next_start(self, now: datetime) -> datetime:
        """The first step of the next scheduled plan."""
        return step_of(now, self.every) + self.every

    @field_validator("step_min", "every_min")
    @classmethod
    def _divides_the_hour(cls, minutes: int) -> int:
        if minutes not in STEPS_MIN:
            raise ValueError("write minutes that divide the hour: 5, 10, 15, 20, 30 or 60")
        return minutes

    @model_validator(mode="after")
    def _runs_fall_on_steps(self) -> Self:
        if self.every_min % self.step_min:
            raise ValueError(
                f"`every_min` = {self.every_min} must be a multiple of `step_min` = {self.step_min}"
            )
        if "lead_min" in self.model_fields_set and self.lead_min > self.every_min:
            raise ValueError(
                f"`lead_min` = {self.lead_min:g} would begin a run before the one before it is "
                f"due; write less than `every_min` = {self.every_min}"
            )
        return self
