"""A site's past: for each of its sources, what was forecast and the actuals."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, time, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from daemon.common.clock import HOUR, MINUTE, iso
from daemon.common.errors import ConfigError
from daemon.config import Config, RenewableConfig
from daemon.planning.forecasts import sum_of_zones
from forecasts import (
    LOAD,
    FileSource,
    InputError,
    Kind,
    PreparedForecast,
    Source,
    WindFarm,
    prepare_forecasts,
)
from forecasts.archive import Archive, read_forecasts, read_outcomes, request_for
from forecasts.model.kinds import HELD_KINDS
from forecasts.sources.choices import LearntLoad
from forecasts.sources.simulated import Simulated

Floats = NDArray[np.float64]
SIMULATED_DAYS = 90
_LEARNING_DAYS = 7  # of readings, before a learnt forecast is judged
_DAY = timedelta(days=1)


@dataclass(frozen=True)
class BacktestPeriod:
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
        return self.steps(HOUR)

    def steps(self, step: timedelta) -> list[datetime]:
        start, *_, end = self.midnights()
        return [start + n * step for n in range((end - start) // step)]


@dataclass(frozen=True, kw_only=True)
class History:
    """Sources by their names in `Config.sources`. Asked for a time, `forecasts` know only its past.

    Those `taken_as_forecast` have no actuals, so their last forecast stands for it.
    """

    forecasts: Mapping[str, Source]
    outcomes: Mapping[str, Source]
    farms: tuple[WindFarm, ...]
    zone: ZoneInfo
    renewables: tuple[RenewableConfig, ...] = ()
    kinds: Mapping[str, Kind] = field(default_factory=dict)
    taken_as_forecast: tuple[str, ...] = ()
    learnt_from: Mapping[tuple[str, str], Source] = field(default_factory=dict)

    @property
    def learnable(self) -> dict[str, Source]:
        """The outcomes from which a run learns its forecasts' errors."""
        names = [LOAD, *(farm.name for farm in self.farms), *(name for name, _ in self.learnt_from)]
        names += [table.name for table in self.renewables if table.actual]
        return {name: self.outcomes[name] for name in names if name in self.outcomes}

    @property
    def assumptions(self) -> list[str]:
        """When each recorded forecast is taken to have been known, and the missing actuals."""
        timings = [
            f"Forecasts of {name}: {source.timing}"
            for name, source in self.forecasts.items()
            if isinstance(source, Archive)
        ]
        guesses = (
            f"{name} is taken to have come as last forecast" for name in self.taken_as_forecast
        )
        weather = [
            f"Forecasts of {name}.{key}: {source.timing}"
            for (name, key), source in self.learnt_from.items()
            if key not in ("actual", "speed") and isinstance(source, Archive)
        ]
        return [*timings, *weather, *guesses]

    def period(self, first_day: date | None, days: int | None, now: datetime) -> BacktestPeriod:
        """What is left open is taken from the records: the latest days, and all of them."""
        archives = [
            source
            for source in (*self.forecasts.values(), *self.outcomes.values())
            if isinstance(source, Archive) and source.first.kind not in HELD_KINDS
        ]
        end = min((max(each.versions) + each.first.step for each in archives), default=now)
        end_day = end.astimezone(self.zone).date()
        if first_day is None and days is None and archives:
            start = max(min(each.versions) for each in archives)
            start += _DAY * _LEARNING_DAYS * bool(self.learnt_from)
            first_day = (start - timedelta(seconds=1)).astimezone(self.zone).date() + _DAY
        first_day = first_day or end_day - (days or SIMULATED_DAYS) * _DAY
        return BacktestPeriod(first_day, days or max(1, (end_day - first_day).days), self.zone)

    def actual_mw(self, period: BacktestPeriod) -> Iterator[tuple[float, float]]:
        """Each hour's load and available wind."""
        prepared_forecasts = self.actuals_as_forecasts(period, 60)
        series = (
            prepared_forecasts[name].power_mw
            for name in (LOAD, *(farm.name for farm in self.farms))
        )
        for load_mw, *farms_mw in zip(*series, strict=True):
            yield load_mw, sum(farms_mw, 0.0)

    def actuals_as_forecasts(
        self, period: BacktestPeriod, step_min: int
    ) -> dict[str, PreparedForecast]:
        """The actuals of each step. Of the load and of power, only short gaps are filled."""
        prepared_forecasts = {}
        for name in self.outcomes:
            days = [self._came(name, *day, step_min) for day in pairwise(period.midnights())]
            prepared_forecasts[name] = replace(
                days[0],
                power_mw=tuple(mw for day in days for mw in day.power_mw),
                fills=tuple(fill for day in days for fill in day.fills),
            )
        zones = [
            prepared_forecasts[name]
            for name in prepared_forecasts
            if self.kinds.get(name) == "load"
        ]
        return (
            prepared_forecasts
            if LOAD in prepared_forecasts
            else {LOAD: sum_of_zones(zones), **prepared_forecasts}
        )

    def wind_errors(self, period: BacktestPeriod, lead_h: int) -> tuple[Floats, Floats]:
        """Total wind as forecast for a plan's hour `lead_h`, from 1, and as measured.

        Hours that lack either for any farm are left out.
        """
        hours = period.hours()
        forecast_mw, actual_mw = np.zeros(len(hours)), np.zeros(len(hours))
        for farm in self.farms:
            forecast_mw += _farm_mw(farm, self.forecasts[farm.name], hours, lead_h)
            actual_mw += _farm_mw(farm, self.outcomes[farm.name], hours, 1)
        known = ~np.isnan(forecast_mw + actual_mw)
        return forecast_mw[known], actual_mw[known]

    def _came(self, name: str, start: datetime, end: datetime, step_min: int) -> PreparedForecast:
        hours, kind = (end - start) // HOUR, self.kinds.get(name)
        # An hour more on each side, so that the day's edges are interpolated like any other time.
        request = request_for(name, start - HOUR, hours + 2, kind=kind, step_min=step_min)
        outcome = self.outcomes[name].fetch(request)
        producers: list[WindFarm | RenewableConfig] = [*self.farms, *self.renewables]
        prepared = prepare_forecasts(
            {name: outcome}, producers, {}, start=start, hours=hours, now=start, step_min=step_min
        )[name]
        # Files of solar power often leave out the night.
        is_checked = kind not in (*HELD_KINDS, "renewable") or set(prepared.fills) == {"zero"}
        for step, fill in enumerate(prepared.fills):
            if is_checked and fill not in (None, "interpolated"):
                raise InputError(
                    f"{outcome.origin}: no value for {iso(start + step * step_min * MINUTE)}. "
                    "Choose other days with --from and --days"
                )
        return prepared


def _farm_mw(farm: WindFarm, source: Source, hours: list[datetime], lead_h: int) -> Floats:
    """Each hour's mean power, as it was known `lead_h` - 1 hours before. NaN where it was not."""
    power_mw = np.full(len(hours), np.nan)
    for index, hour in enumerate(hours):
        request = request_for(farm.name, hour - (lead_h - 1) * HOUR, lead_h, step_min=60)
        forecast = source.fetch(request)
        times = forecast.grid.starts(hour, hour + HOUR)
        if values := [forecast.values[at] for at in times if at in forecast.values]:
            power_mw[index] = np.mean(farm.power_mw(values, forecast.kind))
    return power_mw


def read_history(config: Config, *, with_load: bool = True) -> History:
    """Read the site's records. No service is ever called: none can tell what it said last week.

    Without the load, only the wind farms' records are read.
    """
    weather = [".".join(key) for key in config.learnt_from if key[1] not in ("actual", "speed")]
    _check_names(config, [*config.sources, *weather])
    live = config.sources if with_load else {farm.name: farm.forecast for farm in config.wind_farm}
    zone, past, kinds = ZoneInfo(config.timezone), config.backtest, config.source_kinds
    actuals = {**_metered(config), **past.actuals}
    _check_complete(config, live, actuals)
    lead = timedelta(minutes=config.planning.lead_min)
    forecasts: dict[str, Source] = {}
    outcomes: dict[str, Source] = {}
    taken_as_forecast = []
    for name, source in live.items():
        asked = {"kind": kinds[name], "step_min": config.planning.step_min}
        if isinstance(source, Simulated):
            forecasts[name], outcomes[name] = source, source.truth()
        if isinstance(source, LearntLoad):
            forecasts[name] = source
        elif isinstance(files := past.forecasts.get(name, source), FileSource):
            files = files.on_calendar_of(config.timezone)
            forecasts[name] = read_forecasts(name, files, zone, past.published_h, lead, **asked)
            if name not in actuals and name not in outcomes:
                outcomes[name] = read_outcomes(name, files, **asked)
                taken_as_forecast += [name] * (kinds[name] not in HELD_KINDS)
        if name in actuals:
            outcomes[name] = read_outcomes(
                name, actuals[name].on_calendar_of(config.timezone), **asked
            )
    return History(
        forecasts=forecasts,
        outcomes=outcomes,
        farms=tuple(config.wind_farm),
        zone=zone,
        renewables=config.renewable,
        kinds=kinds,
        taken_as_forecast=tuple(taken_as_forecast),
        learnt_from=dict(_learnt_from(config, forecasts, outcomes)),
    )


def _learnt_from(
    config: Config, forecasts: Mapping[str, Source], outcomes: Mapping[str, Source]
) -> Iterator[tuple[tuple[str, str], Source]]:
    """The records in place of each live source. Weather of which there is none is left out."""
    zone, past, lead = ZoneInfo(config.timezone), config.backtest, config.planning.lead_min * MINUTE
    for (name, key), source in config.learnt_from.items():
        if name in forecasts and key in ("actual", "speed"):
            yield (name, key), (outcomes if key == "actual" else forecasts)[name]
        elif name in forecasts and isinstance(
            files := past.forecasts.get(f"{name}.{key}", source), FileSource
        ):
            asked = {"kind": key, "step_min": 60}
            yield (name, key), read_forecasts(name, files, zone, past.published_h, lead, **asked)


def _metered(config: Config) -> dict[str, FileSource]:
    """The files that `actual` keys name. A farm's meter comes after its losses."""
    files = {name: each for name, each in config.actuals.items() if isinstance(each, FileSource)}
    for farm in config.wind_farm:
        if (meter := files.get(farm.name)) and meter.is_in_power:
            files[farm.name] = meter.model_copy(update={"scale": meter.scale / (1 - farm.losses)})
    return files


def _check_names(config: Config, known: list[str]) -> None:
    for table in ("actuals", "forecasts"):
        for name in getattr(config.backtest, table):
            if name not in known:
                raise ConfigError(f"`backtest.{table}.{name}`: the names are {', '.join(known)}")


def _check_complete(config: Config, live: Mapping[str, object], actuals: Collection[str]) -> None:
    problems = []
    for name, source in live.items():
        if isinstance(source, Simulated):
            continue
        example = f'"{name}" = {{ path = "..." }}'
        if name not in actuals and config.source_kinds[name] in ("load", "wind"):
            problems.append(f"No record of what really came. Add {example} to [backtest.actuals]")
        if name not in config.backtest.forecasts and not isinstance(
            source, FileSource | LearntLoad
        ):
            problems.append(
                f"A service keeps no past forecasts. Add {example} to [backtest.forecasts]"
            )
    if problems:
        raise ConfigError("\n".join([*problems, "See docs/set-up/backtest.md"]))
