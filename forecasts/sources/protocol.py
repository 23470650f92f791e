"""What a source is asked, and what it answers."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal, Protocol

HOUR = timedelta(hours=1)
DAY = timedelta(days=1)

Kind = Literal["load", "wind", "power"]
"""Load in MW, wind speed in m/s, or a wind farm's power in MW."""


class SourceUnavailableError(Exception):
    """A source has nothing to give right now, so the last good forecast stands in.

    Content that is there but wrong is an `InputError` instead, and fails the run.
    """

    subject: str | None = None


@dataclass(frozen=True, kw_only=True)
class Request:
    """The hours that a run wants from one source. `deadline` is on `time.monotonic`."""

    name: str
    kind: Literal["load", "wind"]
    start: datetime
    hours: int
    deadline: float

    @property
    def end(self) -> datetime:
        return self.start + self.hours * HOUR

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()


@dataclass(frozen=True, kw_only=True)
class Forecast:
    """Values by UTC hour start. A missing hour is absent, and there may be hours to spare.

    `origin` tells an operator what was read, and how. `age` is how long ago the newest values were
    written, where the source can tell. `warnings` name what it had to pass over. `subject`
    says what is being forecast, so that the values of another subject never stand in for it.
    """

    kind: Kind
    values: Mapping[datetime, float]
    origin: str
    age: timedelta = timedelta(0)
    warnings: tuple[str, ...] = ()
    subject: str | None = None


class Source(Protocol):
    """Anything that can give a forecast."""

    def fetch(self, request: Request) -> Forecast:
        """Answer by the deadline, or raise `SourceUnavailableError` or `InputError`."""


def hour_starts(start: datetime, hours: int) -> list[datetime]:
    """The start of each of some consecutive hours."""
    return [start + hour * HOUR for hour in range(hours)]
