"""The request that a source gets, and the forecast that it returns."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Protocol

from forecasts.errors import InputError
from forecasts.model.kinds import Kind
from forecasts.model.time_grid import HOUR, TimeGrid, Values


class SourceUnavailableError(Exception):
    """A source has no forecast right now, so the last good one is used.

    Content that is there but wrong is an `InputError` instead, and fails the run.
    """

    subject: str | None = None


class BadReplyError(InputError, SourceUnavailableError):
    """A service's reply that cannot be read. The user cannot mend it, so it fails no run."""


@dataclass(frozen=True, kw_only=True)
class Request:
    """The hours that a run wants from one source. `deadline` is on `time.monotonic`.

    With the plan's `step_min`, a source answers at its own step. Without it, it gives hourly means.
    A request for history has `known_at`: it wants all that was known then, and no bad value in it
    is an error.
    """

    name: str
    kind: Kind
    start: datetime
    hours: int
    deadline: float
    step_min: int | None = None
    known_at: datetime | None = None

    @property
    def end(self) -> datetime:
        return self.start + self.hours * HOUR

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()


@dataclass(frozen=True)
class BadValue:
    """A row that was read as missing. `message` names its file, its row and the cause."""

    start: datetime
    end: datetime
    message: str
    is_zero: bool = False

    def overlaps(self, start: datetime, end: datetime) -> bool:
        return self.start < end and self.end > start


@dataclass(frozen=True, kw_only=True)
class Forecast:
    """Values by the UTC start of their `step`. A missing one is absent, and some may be spare.

    `origin` tells an operator what was read, and how. `age` is how long ago the newest values were
    written, where the source can tell. `warnings` name what it had to pass over. `subject`
    says what is being forecast, so that the values of another subject never stand in for it.
    `bad_values` were there but are no data, and are left out of `values`. `variants` are an
    ensemble's members by name, or quantiles by probability. A service with a timetable has
    published nothing from `due_until` on. A price is `priced_per` a unit, if its file names one.
    """

    kind: Kind
    values: Mapping[datetime, float]
    origin: str
    age: timedelta = timedelta(0)
    warnings: tuple[str, ...] = ()
    subject: str | None = None
    step: timedelta = HOUR
    bad_values: tuple[BadValue, ...] = ()
    is_from_service: bool = False
    keeps_outliers: bool = True
    variants: Mapping[str | float, Values] = field(default_factory=dict)
    due_until: datetime | None = None
    priced_per: str | None = None

    @property
    def grid(self) -> TimeGrid:
        return TimeGrid.through(next(iter(self.values), None), self.step)


class Source(Protocol):
    """Anything that can give a forecast."""

    def fetch(self, request: Request) -> Forecast:
        """Answer by the deadline, or raise `SourceUnavailableError` or `InputError`."""
