"""Fill the steps that a forecast lacks, and keep the last good forecast for later runs."""

import hashlib
from datetime import datetime, timedelta
from itertools import pairwise

from pydantic import AwareDatetime, BaseModel, ConfigDict

from forecasts.model.forecast import Forecast
from forecasts.model.kinds import RULES, Fill, Kind
from forecasts.model.time_grid import DAY, HOUR, TimeGrid, Values

MAX_INTERPOLATED_HOURS = 3
# A forecast's hours outside this window around the run's first hour are of no use to it.
USED_PAST = 2 * DAY
KEPT_FUTURE = 16 * DAY


class LastGood(BaseModel):
    """A source's last good forecast, stored as JSON between runs.

    `fetched_at` is the last time that it answered. `issued_at` is when its newest values came:
    reading the same forecast again does not move it.
    """

    model_config = ConfigDict(frozen=True, ser_json_inf_nan="strings")

    kind: Kind
    values: dict[AwareDatetime, float]
    fetched_at: AwareDatetime
    issued_at: AwareDatetime
    digest: str
    subject: str | None = None
    step_min: int = 60
    is_screened: bool = False

    @property
    def sound_values(self) -> Values:
        """The values, without the zero loads that were stored before loads were screened."""
        if self.is_screened or self.kind != "load":
            return self.values
        return {at: mw for at, mw in self.values.items() if mw > 0}

    @property
    def grid(self) -> TimeGrid:
        return TimeGrid.through(next(iter(self.values), None), timedelta(minutes=self.step_min))


def update_last_good(
    forecast: Forecast, last_good: LastGood | None, *, start: datetime, now: datetime
) -> LastGood:
    """The last good forecast with a fresh one laid over it, cut to what later runs can use."""
    earlier = last_good.values if last_good else {}
    usable = _usable(forecast.values, start, start + KEPT_FUTURE)
    digest = hashlib.sha256(repr(sorted(forecast.values.items())).encode()).hexdigest()
    issued_at = now - forecast.age
    if last_good:
        has_changes = any(
            earlier.get(hour) != value for hour, value in usable.items() if hour >= start
        )
        is_new = has_changes and digest != last_good.digest
        issued_at = min(now, max(issued_at, last_good.issued_at) if is_new else last_good.issued_at)
    known = sorted({**earlier, **usable}.items())
    # Of the past, the latest value for each time of day is all that filling needs.
    past = {hour.time(): (hour, value) for hour, value in known if hour < start}
    kept = [*sorted(past.values()), *((hour, value) for hour, value in known if hour >= start)]
    return LastGood(
        kind=forecast.kind,
        values=dict(kept),
        fetched_at=now,
        issued_at=issued_at,
        digest=digest,
        subject=forecast.subject,
        step_min=forecast.step.seconds // 60,
        is_screened=True,
    )


def fill_gaps(
    fresh: Values,
    last_good: Values,
    *,
    kind: Kind,
    start: datetime,
    hours: float,
    step: timedelta = HOUR,
) -> list[tuple[float | None, Fill | None]]:
    """Return each step's value, and how it was filled if the fresh forecast lacks it.

    The value is None only for load at a time of day that no forecast has covered.
    """
    fresh = _usable(fresh, start, start + hours * HOUR + DAY)
    within_fresh = _interpolated(fresh, step)
    known = {**last_good, **within_fresh, **fresh}
    within_known = _interpolated(known, step)
    layers: list[tuple[Values, Fill | None]] = [
        (fresh, None),
        (within_fresh, "interpolated"),
        (last_good, "last_good"),
        (within_known, "interpolated"),
    ]
    history = {**within_known, **known}
    latest = {at.time(): history[at] for at in sorted(history) if at < start}
    filled: list[tuple[float | None, Fill | None]] = []
    for at in (start + n * step for n in range(round(hours * HOUR / step))):
        if found := next(((layer[at], how) for layer, how in layers if at in layer), None):
            latest[at.time()] = found[0]
            filled.append(found)
        elif RULES[kind].last_fill == "day_before":
            filled.append((latest.get(at.time()), "day_before"))
        else:
            filled.append((0.0, "zero"))
    return filled


def _usable(values: Values, start: datetime, end: datetime) -> dict[datetime, float]:
    first = start - USED_PAST
    return {hour: value for hour, value in values.items() if first <= hour < end}


def _interpolated(values: Values, step: timedelta) -> dict[datetime, float]:
    """The steps of each short gap, on the line between its two ends."""
    between: dict[datetime, float] = {}
    for before, after in pairwise(sorted(values)):
        steps = (after - before) // step
        if steps > 1 and (steps - 1) * step <= MAX_INTERPOLATED_HOURS * HOUR:
            rise = (values[after] - values[before]) / steps
            between |= {before + n * step: values[before] + n * rise for n in range(1, steps)}
    return between
