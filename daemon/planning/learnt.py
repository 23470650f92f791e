"""A run's forecasts, with those that it learns from the site's own meters."""

import logging
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime

import numpy as np

from daemon.common.clock import HOUR, iso
from daemon.config import Config
from daemon.planning.forecasts import Forecasts, with_answers
from daemon.planning.plan import RunInputs
from daemon.planning.risk import past_outages
from daemon.planning.site import Site
from daemon.records.source import SourceRecord
from daemon.risk.error_history import hour_number, hour_start
from daemon.risk.learning import caps_of
from daemon.risk.learnt_forecast import FarmForecast, LearntForecast, LoadForecast
from daemon.risk.meter_history import (
    FARM_HOURS,
    LOAD_HOURS,
    METER_TRACK,
    MeterHistory,
    by_hour,
    read_new,
)
from daemon.risk.track_record import Floats
from daemon.warnings import WarningCollector
from forecasts import Fetched, Forecast, PreparedForecast, SourceUnavailableError, WindFarm
from forecasts.model.time_grid import TimeGrid
from forecasts.series.resample import regrid
from forecasts.sources.choices import LearntLoad
from forecasts.sources.service import Service

log = logging.getLogger(__name__)

_QUIET_H = 6
_ENOUGH_H = 14 * 24


def with_learnt(site: Site, inputs: RunInputs, before: Mapping[str, SourceRecord]) -> Forecasts:
    """If learning fails, a farm keeps the maker's curve, and a load its last good forecast."""
    config, start, forecasts = site.config, inputs.past.start, inputs.forecasts
    began_s, warnings, prepared = time.monotonic(), WarningCollector(), forecasts.prepared_forecasts
    loads = {name: each for name, each in site.sources.items() if isinstance(each, LearntLoad)}
    farms = [
        farm for farm in config.wind_farm if farm.is_learnt and _speeds(prepared.get(farm.name))
    ]
    if not (names := [*loads, *(farm.name for farm in farms)]):
        return forecasts
    histories = {name: _opened(name, inputs.tracks, warnings) for name in names}
    _bring_up_to_date(site, inputs, histories, warnings)

    # One hour more, for a plan that starts within an hour.
    coming = range(hour_number(start), hour_number(start) + config.planning.horizon_h + 1)
    learnt: dict[str, LearntForecast] = {}
    answers: dict[str, Fetched] = {}
    for name, load in loads.items():
        answers[name] = SourceUnavailableError(f"the forecast of {name} could not be learnt")
        with _warning_on_failure(name, warnings):
            try:
                own = LoadForecast(name, histories[name], coming, config.timezone, load.holidays)
            except SourceUnavailableError as error:
                causes = (
                    w.detail for w in warnings.records if w.identity == ("actuals_unreadable", name)
                )
                answers[name] = SourceUnavailableError(next(causes, str(error)))
                continue
            # What a service says of past hours is far better than its forecasts for them were.
            if isinstance(site.learnt_from.get((name, "temperature")), Service):
                own.look_back_without_temperature()
            learnt[name] = own
            answers[name] = Forecast(
                kind="load",
                values=_dated(own.power_mw.round(6), coming),
                origin=f"learnt from {own.basis.hours:,} hours of its meter",
                subject=getattr(load.actual, "subject", None),
            )
    seconds = dict.fromkeys(loads, time.monotonic() - began_s)
    forecasts = with_answers(forecasts, site, answers, seconds, before, start, inputs.now)
    prepared = dict(forecasts.prepared_forecasts)
    for farm in farms:
        with _warning_on_failure(farm.name, warnings):
            curve = FarmForecast(farm, histories[farm.name], coming)
            curve.can_look_back = not isinstance(site.sources[farm.name], Service)
            prepared[farm.name] = _on_curve(prepared[farm.name], farm, curve, config, start)
            learnt[farm.name] = curve
    for name, each in learnt.items():
        _warn_of_basis(each, histories[name], coming, site, warnings)
    return replace(
        forecasts,
        prepared_forecasts=prepared,
        learnt=learnt,
        meter_tracks={METER_TRACK + name: each.to_bytes() for name, each in histories.items()},
        warnings=warnings.records,
    )


def _speeds(prepared: PreparedForecast | None) -> Mapping[datetime, float]:
    known = prepared.last_good if prepared else None
    return known.values if known and known.kind == "wind" else {}


def _opened(name: str, tracks: Mapping[str, bytes], warnings: WarningCollector) -> MeterHistory:
    try:
        if content := tracks.get(METER_TRACK + name):
            return MeterHistory.from_bytes(content)
    except ValueError:
        warnings.add("error_history_damaged", METER_TRACK + name)
    return MeterHistory()


def _bring_up_to_date(
    site: Site, inputs: RunInputs, histories: Mapping[str, MeterHistory], warnings: WarningCollector
) -> None:
    """Note the new readings and weather, and the hours of outage, curtailment and shed load."""
    config, start, now = site.config, inputs.past.start, hour_number(inputs.past.start)
    sources = {key: source for key, source in site.learnt_from.items() if key[0] in histories}
    for (name, key), answer in read_new(config, sources, histories, start):
        if not isinstance(answer, Forecast) and key == "actual":
            warnings.add("actuals_unreadable", name, cause=answer)
        elif not isinstance(answer, Forecast):
            warnings.add("weather_lacking", name, quantity=key, cause=answer)
    capacity_mw = {
        farm.name: farm.capacity_mw for farm in config.wind_farm if farm.name in histories
    }
    for name in capacity_mw:
        if known := inputs.forecasts.prepared_forecasts[name].last_good:
            histories[name].note("speed", by_hour(known.values, known.grid, "speed"))
    for outage in past_outages(site, inputs.plant, start, FARM_HOURS) if capacity_mw else ():
        if outage.available_mw < capacity_mw.get(outage.unit, 0.0):
            steps = outage.steps(hour_start(now - FARM_HOURS), HOUR, FARM_HOURS)
            histories[outage.unit].note("out", {now - FARM_HOURS + step: 1.0 for step in steps})
    followed = inputs.past.before
    for name, hour, cap_mw in caps_of(followed, start):
        if name in histories:
            histories[name].note("cap", {hour: cap_mw})
    shed = (
        zip(followed.times, followed.schedule.shortfall_mw.get("load", ()), strict=False)
        if followed
        else ()
    )
    shed_hours = {hour_number(at): 1.0 for at, mw in shed if mw > 0 and at < start}
    for name, history in histories.items():
        if name not in capacity_mw:
            history.note("out", shed_hours)
        for key in history.series:
            # Readings from the run's own hour on are never taken, though a file may hold them.
            ahead_h = (
                0
                if key == "actual"
                else 1
                if key in ("out", "cap")
                else config.planning.horizon_h + 6
            )
            count = FARM_HOURS if name in capacity_mw else LOAD_HOURS
            history.keep(key, count + ahead_h, before=now + ahead_h)


def _dated(values: Floats, hours: range) -> dict[datetime, float]:
    return dict(zip(map(hour_start, hours), values.tolist(), strict=True))


def _on_curve(
    maker: PreparedForecast, farm: WindFarm, curve: FarmForecast, config: Config, start: datetime
) -> PreparedForecast:
    """The learnt power in place of the maker's. It is none in a storm, or with no forecast."""
    assert maker.last_good
    first, planning, own = hour_number(start), config.planning, maker.last_good.grid
    grid, steps = TimeGrid.through(start, planning.step), len(maker.power_mw)
    hourly = _dated(curve.power_mw, range(first, first + len(curve.power_mw)))
    stepped = regrid(hourly, TimeGrid(), grid, within=(0.0, farm.capacity_mw))
    times_s, speeds = np.array(sorted((t.timestamp(), v) for t, v in _speeds(maker).items())).T
    minutes_s = start.timestamp() + 60 * np.arange(steps * planning.step_min)
    speeds = np.interp(minutes_s - (minutes_s - own.offset_s) % own.step_s, times_s, speeds)
    curve.running = (speeds <= farm.fastest_m_s + 1e-6).reshape(steps, -1).mean(axis=1)
    running = np.multiply(curve.running, [fill != "zero" for fill in maker.fills])
    power_mw = running * [stepped[start + step * planning.step] for step in range(steps)]

    def moved(mw: tuple[float, ...]) -> tuple[float, ...]:
        return tuple((power_mw - maker.power_mw + mw).clip(0, farm.capacity_mw).round(6).tolist())

    return replace(
        maker,
        power_mw=moved(maker.power_mw),
        origin=maker.origin and f"{maker.origin}, curve learnt from {curve.basis.hours:,} hours",
        members_mw=tuple(map(moved, maker.members_mw)),
        quantiles_mw={share: moved(mw) for share, mw in maker.quantiles_mw.items()},
    )


def _warn_of_basis(
    learnt: LearntForecast,
    history: MeterHistory,
    coming: range,
    site: Site,
    warnings: WarningCollector,
) -> None:
    name, hours, quiet_h = learnt.basis.source, learnt.basis.hours, learnt.basis.quiet_h
    if hours < _ENOUGH_H:
        warnings.add("few_readings", name, hours=hours, enough=_ENOUGH_H)
    if quiet_h is None:
        warnings.add("actuals_stale", name, origin="Its meter", since="in range before this run")
    elif quiet_h >= _QUIET_H:
        warnings.add(
            "actuals_quiet", name, start=hour_start(coming.start - quiet_h), magnitude=quiet_h
        )
    is_told = any(each.identity == ("weather_lacking", name) for each in warnings.records)
    for key in ("temperature", "direction"):
        lacking = np.flatnonzero(np.isnan(history.hourly(key, coming[:-1])))
        if (name, key) in site.learnt_from and len(lacking) and not is_told:
            cause = f"Its source has no value for {iso(hour_start(coming[lacking[0]]))}"
            warnings.add("weather_lacking", name, quantity=key, cause=cause)


@contextmanager
def _warning_on_failure(name: str, warnings: WarningCollector) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        log.exception("Forecast %s could not be learnt", name)
        warnings.add("forecast_unlearnt", name, error=type(error).__name__)
