"""A run's forecasts: every source asked at once, gaps filled, and a record of how each did."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime

from daemon.planning.site import Site
from daemon.records.plan import FilledHour
from daemon.records.source import SourceRecord
from daemon.risk.learnt_forecast import LearntForecast
from daemon.warnings import WarningCollector, WarningRecord
from forecasts import (
    LOAD,
    Fetched,
    Forecast,
    InputError,
    PreparedForecast,
    Request,
    Source,
    fetch_all,
    prepare_forecasts,
)
from forecasts.sources.choices import LearntLoad


@dataclass(frozen=True)
class Forecasts:
    """`prepared_forecasts` lacks the sources that `problems` speak of; `records` has them all.

    The rest is from learning. `meter_tracks` are to be stored with the plan.
    """

    prepared_forecasts: Mapping[str, PreparedForecast]
    records: Mapping[str, SourceRecord]
    problems: tuple[str, ...]
    learnt: Mapping[str, LearntForecast] = field(default_factory=dict)
    meter_tracks: Mapping[str, bytes] = field(default_factory=dict)
    warnings: tuple[WarningRecord, ...] = ()

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(*self.problems)

    @property
    def filled(self) -> tuple[FilledHour, ...]:
        return tuple(
            FilledHour(name, hour, method)
            for name, prepared in self.prepared_forecasts.items()
            for hour, method in enumerate(prepared.fills)
            if method
        )

    def warn(self, warnings: WarningCollector) -> None:
        warnings.extend(self.warnings)
        for name, prepared in self.prepared_forecasts.items():
            code = "forecast_unavailable" if prepared.origin is None else "forecast_doubtful"
            filled_steps = sum(map(bool, prepared.fills))
            for cause in prepared.warnings:
                warnings.add(code, name, magnitude=filled_steps, cause=cause)


@dataclass
class _Timed:
    """A source with a stopwatch. One that never answers keeps the `seconds` it was given."""

    source: Source
    seconds: float

    def fetch(self, request: Request) -> Forecast:
        began_s = time.monotonic()
        try:
            return self.source.fetch(request)
        finally:
            self.seconds = time.monotonic() - began_s


def gather_forecasts(
    site: Site, before: Mapping[str, SourceRecord], start: datetime, now: datetime
) -> Forecasts:
    """Each source is judged alone, so that a good forecast is kept even if the run fails.

    A learnt load is left to `with_learnt`.
    """
    config, planning = site.config, site.config.planning
    asked = {name: each for name, each in site.sources.items() if not isinstance(each, LearntLoad)}
    timed = {name: _Timed(source, config.fetch_timeout_s) for name, source in asked.items()}
    answers = fetch_all(
        timed.get(LOAD),
        {name: source for name, source in timed.items() if name != LOAD},
        start=start,
        hours=planning.horizon_h,
        timeout_s=config.fetch_timeout_s,
        step_min=planning.step_min,
        kinds=config.source_kinds,
    )
    seconds = {name: source.seconds for name, source in timed.items()}
    return with_answers(Forecasts({}, {}, ()), site, answers, seconds, before, start, now)


def with_answers(
    earlier: Forecasts,
    site: Site,
    answers: Mapping[str, Fetched],
    seconds: Mapping[str, float],
    before: Mapping[str, SourceRecord],
    start: datetime,
    now: datetime,
) -> Forecasts:
    config, planning = site.config, site.config.planning
    last_good = {name: record.last_good for name, record in before.items() if record.last_good}
    prepared, problems = dict(earlier.prepared_forecasts), list(earlier.problems)
    for name, answer in answers.items():
        try:
            prepared |= prepare_forecasts(
                {name: answer},
                config.producers,
                last_good,
                start=start,
                hours=planning.horizon_h,
                now=now,
                step_min=planning.step_min,
            )
        except InputError as error:
            problems += error.problems
    records = dict(earlier.records) | {
        name: _record(prepared.get(name), before.get(name), seconds[name]) for name in answers
    }
    if LOAD not in site.sources and all(name in prepared for name in config.loads):
        prepared = {
            LOAD: sum_of_zones([prepared[name] for name in config.loads], planning.steps),
            **prepared,
        }
    return Forecasts(prepared, records, tuple(dict.fromkeys(problems)))


def sum_of_zones(zones: list[PreparedForecast], steps: int = 0) -> PreparedForecast:
    """Each zone tells of its own gaps and warnings. With none, there is no load in any step."""
    load_mw = tuple(sum(parts) for parts in zip(*(zone.power_mw for zone in zones), strict=True))
    load_mw = load_mw or (0.0,) * steps
    fills, origin = (None,) * len(load_mw), "the sum of the zones" if zones else "none is given"
    return PreparedForecast(
        power_mw=load_mw, fills=fills, origin=origin, warnings=(), last_good=None
    )


def _record(
    prepared: PreparedForecast | None, before: SourceRecord | None, seconds: float
) -> SourceRecord:
    if prepared and prepared.origin and (good := prepared.last_good):
        return SourceRecord(
            ok=True,
            seconds=seconds,
            fetched_at=good.fetched_at,
            issued_at=good.issued_at,
            last_good=good,
            on_schedule=prepared.is_on_schedule,
        )
    if before:
        return replace(before, ok=False, seconds=seconds, on_schedule=False)
    return SourceRecord(ok=False, seconds=seconds)
