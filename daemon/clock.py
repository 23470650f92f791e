"""The daemon's time: always UTC, and as fast as the caller likes."""

import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta

HOUR = timedelta(hours=1)

Clock = Callable[[], datetime]


def system_clock() -> datetime:
    return datetime.now(UTC)


def fast_clock(origin: datetime, speed: float) -> Clock:
    """A clock that starts at `origin` and runs `speed` times as fast as real time."""
    started_s = time.monotonic()
    return lambda: origin + timedelta(seconds=(time.monotonic() - started_s) * speed)


def hour_of(instant: datetime) -> datetime:
    """The start of the UTC hour that holds an instant."""
    return instant.astimezone(UTC).replace(minute=0, second=0, microsecond=0)


def iso(instant: datetime) -> str:
    """ISO 8601 in UTC, to the second."""
    return instant.astimezone(UTC).isoformat(timespec="seconds")
