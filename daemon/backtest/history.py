"""A site's past: for the load and each farm, what was forecast and what really came."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from daemon.clock import HOUR, iso
from daemon.config import Config
from daemon.errors import ConfigError
from forecasts import (
    LOAD,
    FileSource,
    InputError,
    SimulatedLoad,
    SimulatedWind,
    Source,
    WindFarm,
    build_outlooks,
)
from forecasts.archive import Archive, read_forecasts, read_outcomes, request_for

Floats = NDArray[np.float64]
SIMULATED_DAYS = 90
_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Period:
    """Whole days on the site's clock, which have 23 or 25 hours when it changes."""

    first_day: date
    days: int
    zone: ZoneInfo

    def __str__(self) -> str:
        return f"{self.days:,} day{'s' * (self.days != 1)} from {self.first_day} ({self.zone.key})"

    def midnights(self) -> list[datetime]:
        """The start of each day and the end of the last, as whole UTC hours."""
        days = (self.first_day + n * _DAY for n in range(self.days + 1))
        local = (datetime.combine(day, time(), self.zone) for day in days)
        return [midnight.astimezone(UTC).replace(minute=0, second=0) for midnight in local]

    def hours(self) -> list[datetime]:
        start, *_, end = self.midnights()
        return [start + n * HOUR for n in range((end - start) // HOUR)]


@dataclass(frozen=True, kw_only=True)
class History:
    """Sources by `LOAD` or a farm's name. Asked for an hour, `forecasts` know only its past."""

    forecasts: Mapping[str, Source]
    outcomes: Mapping[str, Source]
    farms: tuple[WindFarm, ...]
    zone: ZoneInfo

    @property
    def assumptions(self) -> list[str]:
        """When each recorded forecast is taken to have been known."""
        return [
            f"Forecasts of {name}: {source.timing}"
            for name, source in self.forecasts.items()
            if isinstance(source, Archive)
        ]

    def period(self, first_day: date | None, days: int | None, now: datetime) -> Period:
        """What is left open is taken from the records: the latest days, and all of them."""
        archives = [
            source
            for source in (*self.forecasts.values(), *self.outcomes.values())
            if isinstance(source, Archive)
        ]
        end = min((max(each.versions) + HOUR for each in archives), default=now)
        end_day = end.astimezone(self.zone).date()
        if first_day is None and days is None and archives:
            start = max(min(each.versions) for each in archives)
            first_day = (start - HOUR).astimezone(self.zone).date() + _DAY
        first_day = first_day or end_day - (days or SIMULATED_DAYS) * _DAY
        return Period(first_day, days or max(1, (end_day - first_day).days), self.zone)

    def actual_mw(self, period: Period) -> Iterator[tuple[float, float]]:
        """Each hour's load and available wind. Only short gaps are filled, as in a forecast."""
        for start, end in pairwise(period.midnights()):
            hours = (end - start) // HOUR
            day = {name: self._actual_mw(name, start, hours) for name in self.outcomes}
            for load_mw, *farms_mw in zip(day.pop(LOAD), *day.values(), strict=True):
                yield load_mw, sum(farms_mw, 0.0)

    def wind_errors(self, period: Period, lead_h: int) -> tuple[Floats, Floats]:
        """Total wind as forecast for a plan's hour `lead_h`, from 1, and as it came.

        Hours that lack either for any farm are left out.
        """
        hours = period.hours()
        forecast_mw, actual_mw = np.zeros(len(hours)), np.zeros(len(hours))
        for farm in self.farms:
            forecast_mw += _farm_mw(farm, self.forecasts[farm.name], hours, lead_h)
            actual_mw += _farm_mw(farm, self.outcomes[farm.name], hours, 1)
        known = ~np.isnan(forecast_mw + actual_mw)
        return forecast_mw[known], actual_mw[known]

    def _actual_mw(self, name: str, start: datetime, hours: int) -> tuple[float, ...]:
        outcome = self.outcomes[name].fetch(request_for(name, start, hours))
        outlook = build_outlooks(
            {name: outcome}, self.farms, {}, start=start, hours=hours, now=start
        )
        for hour, fill in enumerate(outlook[name].fills):
            if fill not in (None, "interpolated"):
                raise InputError(
                    f"{outcome.origin}: no value for {iso(start + hour * HOUR)}. "
                    "Choose other days with --from and --days"
                )
        return outlook[name].power_mw


def _farm_mw(farm: WindFarm, source: Source, hours: list[datetime], lead_h: int) -> Floats:
    values = []
    for hour in hours:
        forecast = source.fetch(request_for(farm.name, hour - (lead_h - 1) * HOUR, lead_h))
        values.append(forecast.values.get(hour, math.nan))
    power_mw = farm.power_mw(np.nan_to_num(values).tolist(), forecast.kind)
    return np.where(np.isnan(values), np.nan, power_mw)


def read_history(config: Config, *, with_load: bool = True) -> History:
    """Read the site's records. No service is ever called: none can tell what it said last week."""
    live: dict[str, object] = {farm.name: farm.forecast for farm in config.wind_farm}
    _check_names(config, [LOAD, *live])
    if with_load:
        live = {LOAD: config.load, **live}
    _check_complete(config, live)
    zone, past = ZoneInfo(config.timezone), config.backtest
    lead = timedelta(minutes=config.planning.lead_min)
    forecasts: dict[str, Source] = {}
    outcomes: dict[str, Source] = {}
    for name, source in live.items():
        if isinstance(source, SimulatedLoad | SimulatedWind):
            forecasts[name], outcomes[name] = source, source.truth()
        if isinstance(files := past.forecasts.get(name, source), FileSource):
            forecasts[name] = read_forecasts(name, files, zone, past.published_h, lead)
        if name in past.actuals:
            outcomes[name] = read_outcomes(name, past.actuals[name])
    return History(forecasts=forecasts, outcomes=outcomes, farms=tuple(config.wind_farm), zone=zone)


def _check_names(config: Config, known: list[str]) -> None:
    for table in ("actuals", "forecasts"):
        for name in getattr(config.backtest, table):
            if name not in known:
                raise ConfigError(f"`backtest.{table}.{name}`: the names are {', '.join(known)}")


def _check_complete(config: Config, live: Mapping[str, object]) -> None:
    problems = []
    for name, source in live.items():
        if isinstance(source, SimulatedLoad | SimulatedWind):
            continue
        example = f'"{name}" = {{ path = "..." }}'
        if name not in config.backtest.actuals:
            problems.append(f"No record of what really came. Add {example} to [backtest.actuals]")
        if name not in config.backtest.forecasts and not isinstance(source, FileSource):
            problems.append(
                f"A service keeps no past forecasts. Add {example} to [backtest.forecasts]"
            )
    if problems:
        raise ConfigError("\n".join([*problems, "See docs/backtest.md"]))
