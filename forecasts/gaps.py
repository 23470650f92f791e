"""Fill the hours that a forecast lacks, and remember it for the runs that get none."""

import hashlib
from collections.abc import Mapping
from datetime import datetime
from itertools import pairwise
from typing import Literal

from pydantic import AwareDatetime, BaseModel, ConfigDict

from forecasts.sources.protocol import DAY, HOUR, Forecast, Kind, hour_starts

MAX_INTERPOLATED_HOURS = 3
# A forecast's hours outside this window around the run's first hour are of no use to it.
_USED_PAST = 2 * DAY
_KEPT_FUTURE = 16 * DAY

Fill = Literal["interpolated", "last_good", "day_before", "zero"]
FILLS: tuple[Fill, ...] = ("interpolated", "last_good", "day_before", "zero")

Values = Mapping[datetime, float]


class LastGood(BaseModel):
    """What a source has told us so far, to be stored as JSON between runs.

    `fetched_at` is the last time that it answered. `issued_at` is when its newest values came:
    reading the same forecast again does not move it.
    """

    model_config = ConfigDict(frozen=True)

    kind: Kind
    values: dict[AwareDatetime, float]
    fetched_at: AwareDatetime
    issued_at: AwareDatetime
    digest: str
    subject: str | None = None


def remember(
    forecast: Forecast, last_good: LastGood | None, *, start: datetime, now: datetime
) -> LastGood:
    """Lay a forecast over the last good one, keeping the hours that later runs can use."""
    earlier = last_good.values if last_good else {}
    usable = _usable(forecast.values, start, start + _KEPT_FUTURE)
    digest = hashlib.sha256(repr(sorted(forecast.values.items())).encode()).hexdigest()
    issued_at = now - forecast.age
    if last_good:
        has_news = any(
            earlier.get(hour) != value for hour, value in usable.items() if hour >= start
        )
        is_new = has_news and digest != last_good.digest
        issued_at = min(now, max(issued_at, last_good.issued_at) if is_new else last_good.issued_at)
    known = sorted({**earlier, **usable}.items())
    # Of the past, the latest value for each hour of the day is all that filling needs.
    past = {hour.hour: (hour, value) for hour, value in known if hour < start}
    kept = [*sorted(past.values()), *((hour, value) for hour, value in known if hour >= start)]
    return LastGood(
        kind=forecast.kind,
        values=dict(kept),
        fetched_at=now,
        issued_at=issued_at,
        digest=digest,
        subject=forecast.subject,
    )


def fill_gaps(
    fresh: Values, last_good: Values, *, kind: Kind, start: datetime, hours: int
) -> list[tuple[float | None, Fill | None]]:
    """Return each hour's value, and how it was filled if the fresh forecast lacks it.

    The value is None only for load at a time of day that no forecast has covered.
    """
    fresh = _usable(fresh, start, start + hours * HOUR + DAY)
    within_fresh = _interpolated(fresh)
    known = {**last_good, **within_fresh, **fresh}
    within_known = _interpolated(known)
    layers: list[tuple[Values, Fill | None]] = [
        (fresh, None),
        (within_fresh, "interpolated"),
        (last_good, "last_good"),
        (within_known, "interpolated"),
    ]
    history = {**within_known, **known}
    latest = {hour.hour: history[hour] for hour in sorted(history) if hour < start}
    filled: list[tuple[float | None, Fill | None]] = []
    for hour in hour_starts(start, hours):
        if found := next(((layer[hour], how) for layer, how in layers if hour in layer), None):
            latest[hour.hour] = found[0]
            filled.append(found)
        else:
            filled.append(
                (latest.get(hour.hour), "day_before") if kind == "load" else (0.0, "zero")
            )
    return filled


def _usable(values: Values, start: datetime, end: datetime) -> dict[datetime, float]:
    first = start - _USED_PAST
    return {hour: value for hour, value in values.items() if first <= hour < end}


def _interpolated(values: Values) -> dict[datetime, float]:
    """The hours of each short gap, on the line between its two ends."""
    between: dict[datetime, float] = {}
    for before, after in pairwise(sorted(values)):
        steps = (after - before) // HOUR
        if steps <= MAX_INTERPOLATED_HOURS + 1:
            rise = (values[after] - values[before]) / steps
            between |= {before + n * HOUR: values[before] + n * rise for n in range(1, steps)}
    return between
