"""The daemon's time: always UTC, and as fast as the caller likes."""

import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta

HOUR = timedelta(hours=1)
MINUTE = timedelta(minutes=1)

Clock = Callable[[], datetime]


def system_clock() -> datetime:
    return datetime.now(UTC)


class FastClock:
    """A clock that stands at `origin` until started, then runs `speed` times as fast as real time.

    It follows the time that passes, whatever happens to the system's clock.
    """

    def __init__(self, origin: datetime, speed: float) -> None:
        self._origin = origin
        self._speed = speed
        self._started_s: float | None = None

    @property
    def has_started(self) -> bool:
        return self._started_s is not None

    def start(self) -> None:
        if not self.has_started:
            self._started_s = time.monotonic()

    def __call__(self) -> datetime:
        elapsed_s = 0.0 if self._started_s is None else time.monotonic() - self._started_s
        return self._origin + timedelta(seconds=elapsed_s * self._speed)


def hour_of(instant: datetime) -> datetime:
    """The start of the UTC hour that holds an instant."""
    return instant.astimezone(UTC).replace(minute=0, second=0, microsecond=0)


def step_of(instant: datetime, step: timedelta) -> datetime:
    """The start of the step that holds an instant. Steps divide the UTC hour."""
    hour = hour_of(instant)
    return hour + (instant - hour) // step * step


def iso(instant: datetime) -> str:
    """ISO 8601 in UTC, to the second."""
    return instant.astimezone(UTC).isoformat(timespec="seconds")
