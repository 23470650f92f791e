"""Brings each source's error history up to date at the start of a run."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby
from statistics import fmean

import numpy as np

from daemon.common.clock import HOUR, hour_of
from daemon.config import Config
from daemon.records.plan import Plan
from daemon.records.plant_status import Outage
from daemon.records.risk import Accuracy
from daemon.risk.error_history import ErrorHistory, hour_number, hour_start
from daemon.risk.learnt_forecast import LearntForecast
from daemon.risk.past import PastReader
from daemon.risk.track_record import Floats, TrackRecord
from daemon.warnings import WarningCollector
from forecasts import LOAD, PreparedForecast, Source

MOST_HOURS, _FEWEST_HOURS = 60 * 24, 7 * 24
_MOST_VALUES = 4_000_000  # sources times hours times leads, which bounds a run's work
_CURTAILED_MW = 0.01


@dataclass(frozen=True)
class Learnt:
    """By source that has actuals: its record before this run, and its new error history."""

    records: Mapping[str, TrackRecord]
    tracks: Mapping[str, bytes]
    forecasts: Mapping[str, LearntForecast]

    @property
    def accuracy(self) -> list[Accuracy]:
        rows = []
        for name, record in self.records.items():
            own = self.forecasts.get(name)
            rows += record.accuracy(name, own.naive_mw(*record.issued_mw.shape) if own else np.nan)
        return rows


def learn(
    config: Config,
    stored: Mapping[str, bytes],
    *,
    actuals: Mapping[str, Source],
    prepared_forecasts: Mapping[str, PreparedForecast],
    learnt_forecasts: Mapping[str, LearntForecast],
    outages: Iterable[Outage],
    previous: Plan | None,
    start: datetime,
    warnings: WarningCollector,
) -> Learnt:
    """Only hours that have ended by `start` are learnt from."""
    if not actuals:
        return Learnt({}, stored, learnt_forecasts)
    leads, this_hour = config.planning.horizon_h, hour_number(start)
    count = int(np.clip(_MOST_VALUES // (leads * len(actuals)), _FEWEST_HOURS, MOST_HOURS))
    hours = range(this_hour - count, this_hour)
    capacity_mw = {farm.name: farm.capacity_mw for farm in config.producers}
    error_histories = {
        name: _opened(
            name,
            stored.get(name),
            prepared_forecasts[name],
            [capacity_mw.get(name), *["learnt"] * (name in learnt_forecasts)],
            leads,
            warnings,
        )
        for name in actuals
    }
    for error_history in error_histories.values():
        error_history.forget_after(this_hour)
    reader = PastReader(config, hours, warnings)
    if given := {
        name: each for name, each in error_histories.items() if name not in learnt_forecasts
    }:
        reader.read_actuals(given, {name: actuals[name] for name in given})
        reader.read_old_forecasts(given)
    for name in learnt_forecasts.keys() & error_histories:
        learnt_forecasts[name].teach(error_histories[name], hours)
    _note_outages(error_histories, outages, hours, capacity_mw)
    for name, hour, cap_mw in caps_of(previous, start):
        if name in error_histories:
            error_histories[name].note_cap(hour, cap_mw)
    records = {}
    for name, error_history in error_histories.items():
        records[name] = error_history.track_record(hours, capacity_mw.get(name, 0.0))
        if start == hour_of(start):
            error_history.note_forecast(this_hour, _as_issued(prepared_forecasts[name], leads))
        error_history.keep_newest(count + 1)
    if LOAD not in config.loads and all(name in records for name in config.loads):
        zones = [vars(records[name]) for name in config.loads]
        records[LOAD] = TrackRecord(**{k: np.sum([z[k] for z in zones], axis=0) for k in zones[0]})
    tracks = {name: error_history.to_bytes() for name, error_history in error_histories.items()}
    return Learnt(records, tracks, learnt_forecasts)


def _opened(
    name: str,
    content: bytes | None,
    prepared: PreparedForecast,
    traits: list[object],
    leads: int,
    warnings: WarningCollector,
) -> ErrorHistory:
    """The errors of another source, place or size of farm say nothing about this one's."""
    source = prepared.last_good.subject if prepared.last_good else None
    fresh = ErrorHistory(json.dumps([source, *traits]), leads, {})
    if content is None:
        return fresh
    try:
        error_history = ErrorHistory.from_bytes(content, leads)
    except ValueError:
        warnings.add("error_history_damaged", name)
        return fresh
    return (
        error_history
        if error_history.subject == fresh.subject or prepared.last_good is None
        else fresh
    )


def _as_issued(prepared: PreparedForecast, leads: int) -> Floats:
    """Hourly means. A value that stands in for a lacking forecast is none."""
    made_up = [fill in ("zero", "day_before") for fill in prepared.fills]
    return np.asarray(
        np.where(made_up, math.nan, prepared.power_mw).reshape(leads, -1).mean(axis=1)
    )


def _note_outages(
    error_histories: Mapping[str, ErrorHistory],
    outages: Iterable[Outage],
    hours: range,
    capacity_mw: Mapping[str, float],
) -> None:
    for outage in outages:
        if outage.unit in error_histories and outage.available_mw < capacity_mw.get(
            outage.unit, 0.0
        ):
            for index in outage.steps(hour_start(hours.start), HOUR, len(hours)):
                error_histories[outage.unit].note_outage(hours[index], outage.available_mw)


def caps_of(previous: Plan | None, until: datetime) -> Iterator[tuple[str, int, float]]:
    """Where the plan before curtailed a farm while it was in force: its name, hour and MW."""
    if previous is None:
        return
    times = previous.times
    for farm in previous.case.renewables:
        used_mw = previous.schedule.renewable_mw[farm.name]
        followed = (step for step, time in enumerate(times) if time < until)
        for hour, group in groupby(followed, lambda step: hour_number(times[step])):
            steps = list(group)
            if any(used_mw[step] < farm.max_mw[step] - _CURTAILED_MW for step in steps):
                yield farm.name, hour, fmean(used_mw[step] for step in steps)
