"""Brings each source's ledger up to date at the start of a run."""

import json
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby
from statistics import fmean

import numpy as np

from daemon.clock import HOUR, hour_of
from daemon.config import Config
from daemon.plan import Plan
from daemon.plant import Outage
from daemon.risk.ledger import Ledger, hour_number, hour_start
from daemon.risk.past import PastReader
from daemon.risk.statement import Accuracy
from daemon.risk.track_record import Floats, TrackRecord
from forecasts import Outlook, Source

MOST_HOURS, _FEWEST_HOURS = 60 * 24, 7 * 24
_MOST_VALUES = 4_000_000  # sources times hours times leads, which bounds a run's work
_CURTAILED_MW = 0.01


@dataclass(frozen=True)
class Learnt:
    """By source that has actuals: its record before this run, and its ledger to be stored."""

    records: Mapping[str, TrackRecord]
    tracks: Mapping[str, bytes]

    @property
    def accuracy(self) -> list[Accuracy]:
        return [row for name, record in self.records.items() for row in record.accuracy(name)]


def learn(
    config: Config,
    stored: Mapping[str, bytes],
    *,
    actuals: Mapping[str, Source],
    outlooks: Mapping[str, Outlook],
    outages: Iterable[Outage],
    previous: Plan | None,
    start: datetime,
    warn: Callable[[str], object],
) -> Learnt:
    """Only hours that have ended by `start` are learnt from."""
    if not actuals:
        return Learnt({}, stored)
    leads, this_hour = config.planning.horizon_h, hour_number(start)
    count = int(np.clip(_MOST_VALUES // (leads * len(actuals)), _FEWEST_HOURS, MOST_HOURS))
    hours = range(this_hour - count, this_hour)
    capacity_mw = {farm.name: farm.capacity_mw for farm in config.wind_farm}
    ledgers = {
        name: _opened(name, stored.get(name), outlooks[name], capacity_mw.get(name), leads, warn)
        for name in actuals
    }
    for ledger in ledgers.values():
        ledger.forget_after(this_hour)
    reader = PastReader(config, hours, warn)
    reader.read_actuals(ledgers, actuals)
    reader.read_old_forecasts(ledgers)
    _note_outages(ledgers, outages, hours, capacity_mw)
    if previous:
        _note_caps(ledgers, previous, start)
    records = {}
    for name, ledger in ledgers.items():
        records[name] = ledger.track_record(hours, capacity_mw.get(name, 0.0))
        if start == hour_of(start):
            ledger.note_forecast(this_hour, _as_issued(outlooks[name], leads))
        ledger.keep_newest(count + 1)
    return Learnt(records, {name: ledger.to_bytes() for name, ledger in ledgers.items()})


def _opened(
    name: str,
    content: bytes | None,
    outlook: Outlook,
    capacity_mw: float | None,
    leads: int,
    warn: Callable[[str], object],
) -> Ledger:
    """The errors of another source, place or size of farm say nothing about this one's."""
    source = outlook.last_good.subject if outlook.last_good else None
    fresh = Ledger(json.dumps([source, capacity_mw]), leads, {})
    if content is None:
        return fresh
    try:
        ledger = Ledger.from_bytes(content, leads)
    except ValueError:
        warn(f"The record of {name}'s errors was damaged. It starts again with this run.")
        return fresh
    return ledger if ledger.subject == fresh.subject or outlook.last_good is None else fresh


def _as_issued(outlook: Outlook, leads: int) -> Floats:
    """Hourly means. A value that stands in for a lacking forecast is none."""
    made_up = [fill in ("zero", "day_before") for fill in outlook.fills]
    return np.asarray(np.where(made_up, math.nan, outlook.power_mw).reshape(leads, -1).mean(axis=1))


def _note_outages(
    ledgers: Mapping[str, Ledger],
    outages: Iterable[Outage],
    hours: range,
    capacity_mw: Mapping[str, float],
) -> None:
    for outage in outages:
        if outage.unit in ledgers and outage.available_mw < capacity_mw.get(outage.unit, 0.0):
            for index in outage.steps(hour_start(hours.start), HOUR, len(hours)):
                ledgers[outage.unit].note_outage(hours[index], outage.available_mw)


def _note_caps(ledgers: Mapping[str, Ledger], previous: Plan, until: datetime) -> None:
    """The hours in which the plan before, while it was in force, curtailed a farm."""
    times = previous.times
    for farm in previous.case.renewables:
        if farm.name not in ledgers:
            continue
        used_mw = previous.schedule.renewable_mw[farm.name]
        followed = (step for step, time in enumerate(times) if time < until)
        for hour, group in groupby(followed, lambda step: hour_number(times[step])):
            steps = list(group)
            if any(used_mw[step] < farm.max_mw[step] - _CURTAILED_MW for step in steps):
                ledgers[farm.name].note_cap(hour, fmean(used_mw[step] for step in steps))
