"""Lengths of time, and grids of equal time steps."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Self

HOUR = timedelta(hours=1)
DAY = timedelta(days=1)
HOUR_S = 3600
DAY_S = 24 * HOUR_S
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)

Values = Mapping[datetime, float]


@dataclass(frozen=True)
class TimeGrid:
    """Steps of one length. In a zone that is half an hour off, hours have an offset of 1,800 s."""

    step_s: int = 3600
    offset_s: int = 0

    @classmethod
    def through(cls, instant: datetime | None, step: timedelta) -> Self:
        """The grid that has a step starting at `instant`."""
        step_s = int(step.total_seconds())
        return cls(step_s, int(instant.timestamp()) % step_s if instant else 0)

    @property
    def step(self) -> timedelta:
        return timedelta(seconds=self.step_s)

    def floor(self, instant: datetime) -> datetime:
        """The start of the step that holds an instant."""
        seconds = int(instant.timestamp())
        return datetime.fromtimestamp(seconds - (seconds - self.offset_s) % self.step_s, UTC)

    def starts(self, start: datetime, end: datetime) -> list[datetime]:
        """The start of each step that overlaps a span of time."""
        first, step = self.floor(start), self.step
        return [first + n * step for n in range(math.ceil((end - first) / step))]

    def shared_with(self, other: "TimeGrid") -> "TimeGrid":
        """The longest steps that lose nothing of either grid."""
        step_s = math.gcd(self.step_s, other.step_s, self.offset_s - other.offset_s)
        return TimeGrid(step_s, self.offset_s % step_s)
