"""The load, from its own history: a usual load, and how departures from it have gone on.

The usual load is a regression on the local calendar and the temperature. A second regression
takes the last days' departures to those of the coming hours. Both are of the load's logarithm.
"""

from dataclasses import dataclass
from datetime import datetime
from typing import Self
from zoneinfo import ZoneInfo

import numpy as np

from forecasts.learnt.regression import (
    Indices,
    bridged,
    crossed,
    hats,
    is_flat,
    joined,
    ridge,
    trailing_mean,
    waves,
)
from forecasts.model.arrays import Floats, Mask
from forecasts.model.time_grid import HOUR_S

FEWEST_HOURS = 24
_YEAR_H, _WEEK_H = 8766, 168
_SATURDAY, _SUNDAY = 5, 6
_STUCK_H = 8
_JUMP_SIZES, _LEAST_JUMP = 10.0, 0.1  # in usual hourly changes, and as a share of the load
_LONGEST_DIP_H, _LONGEST_SPIKE_H = 24, 3
_FAR_OUT = np.log(4)
_LIKE_HOURS, _LIKE_DAYS = 2.0, 30.0  # how far apart two times of day, or of year, are still alike


@dataclass(frozen=True)
class Calendar:
    """For each hour: its hour of the local day, its weekday from 0, and if it is a holiday."""

    hour: Indices
    weekday: Indices
    is_holiday: Indices

    @classmethod
    def of(cls, hours: range, timezone: str, region: str | None) -> Self:
        """`hours` count from 1970. `region` is a country's code, or a part's such as `ES-CN`."""
        zone = ZoneInfo(timezone)
        times = [datetime.fromtimestamp(hour * HOUR_S, zone) for hour in hours]
        days = {time.date() for time in times}
        if region:
            import holidays

            country, _, part = region.partition("-")
            days = set(filter(holidays.country_holidays(country, part or None).__contains__, days))
        rows = [(t.hour, t.weekday(), bool(region) and t.date() in days) for t in times]
        return cls(*np.array(rows).T)


class LoadModel:
    """Fitted to `metered_mw`, which ends sooner than the calendar and the temperature."""

    def __init__(self, metered_mw: Floats, calendar: Calendar, temperature: Floats) -> None:
        # A load that comes near zero, as behind rooftop solar, is lifted clear of it.
        low_mw, high_mw = np.nanquantile(metered_mw, [0.02, 0.98])
        self._lift_mw = max(high_mw - 2 * low_mw, 1e-6) if low_mw <= 0 else 0.0
        self._hour, levels = calendar.hour, self._levels(metered_mw)
        # A meter that mostly stands still is a steady load's. Any other has stuck.
        self._may_stick = is_flat(levels, 0.0, _STUCK_H).sum() < np.isfinite(levels).sum() / 4
        terms, penalty = _usual_terms(calendar, temperature, np.flatnonzero(np.isfinite(levels)))
        self._usual = _usual(terms, penalty, levels, rounds=4)
        changes = np.abs(np.diff(bridged(levels - self._usual[: len(levels)])))
        self._jump = max(_JUMP_SIZES * np.median(changes[np.isfinite(levels[1:])]), _LEAST_JUMP)
        levels = self._levels(self.sound_mw(metered_mw))
        self._usual = _usual(terms, penalty, levels, rounds=1)
        self._departures = levels - self._usual[: len(levels)]

    def sound_mw(self, metered_mw: Floats) -> Floats:
        """The readings, less spikes, dips and stuck ones. No later reading has a say in that."""
        levels = self._levels(metered_mw)
        is_odd = np.isnan(levels) | _is_odd(levels - self._usual[: len(levels)], self._jump)
        is_stuck = trailing_mean(np.diff(levels, prepend=np.nan) == 0, _STUCK_H // 2) > 0.99
        return np.where(is_odd | (is_stuck & self._may_stick), np.nan, metered_mw)

    def forecast(self, sound_mw: Floats, origins: Indices, ahead: Indices) -> Floats:
        """By origin, which is the newest hour that is read, and by hours ahead of it."""
        recent = _recent(bridged(self._levels(sound_mw) - self._usual[: len(sound_mw)]), origins)
        levels = self._usual[origins[:, None] + ahead]
        for hour in np.unique(self._hour[origins]):
            are_then = self._hour[origins] == hour
            levels[are_then] += recent[are_then] @ self._lasting(origins[are_then][0], ahead)
        return np.asarray(np.exp(levels) - self._lift_mw)

    def _lasting(self, origin: int, ahead: Indices) -> Floats:
        """How departures go on, as learnt from like times of day, most of all in this season."""
        past = bridged(self._departures)
        rows = np.flatnonzero(np.isfinite(self._departures[: -ahead.max()]))
        apart_h = (self._hour[rows] - self._hour[origin] + 12) % 24 - 12
        rows, apart_h = (each[abs(apart_h) <= 2 * _LIKE_HOURS] for each in (rows, apart_h))
        apart_d = ((origin - rows + _YEAR_H / 2) % _YEAR_H - _YEAR_H / 2) / 24
        weights = 0.2 + np.exp(-0.5 * (apart_d / _LIKE_DAYS) ** 2)
        weights *= np.exp(-0.5 * (apart_h / _LIKE_HOURS) ** 2)
        weights *= np.isfinite(self._departures[rows[:, None] + ahead]).mean(axis=1) ** 2
        terms = _recent(past, rows)
        # With no past to say more, the last departure fades to the last day's mean.
        fading = np.zeros((terms.shape[1], len(ahead)))
        fading[:24] = (1 - 0.9**ahead) / 24
        fading[0] += 0.9**ahead
        targets = past[rows[:, None] + ahead] - terms @ fading
        return fading + ridge(terms, targets, weights, 3 * np.square(past).mean() + 1e-6)

    def _levels(self, metered_mw: Floats) -> Floats:
        lifted_mw = metered_mw + self._lift_mw
        return np.log(np.where(lifted_mw > 0, lifted_mw, np.nan))


def _recent(departures: Floats, origins: Indices) -> Floats:
    """For each origin: the last day's departures, the week's by hour, and two days' means."""
    days = departures[(origins[:, None] - np.arange(_WEEK_H)).clip(min=0)].reshape(-1, 7, 24)
    return np.hstack([days[:, 0], days[:, 1:].mean(axis=1), days[:, 1:3].mean(axis=2)])


def _usual_terms(calendar: Calendar, temperature: Floats, known: Indices) -> tuple[Floats, Floats]:
    count, hour = len(calendar.hour), np.eye(24)[calendar.hour]
    rough, fine = (np.c_[np.ones(count), waves(calendar.hour / 24, each)] for each in (1, 4))
    # A holiday is a Sunday, until the site's own holidays show how it differs.
    weekday = np.where(calendar.is_holiday, _SUNDAY, calendar.weekday)
    is_weekend = (weekday >= _SATURDAY)[:, None]
    groups = [
        (hour, 0.01),
        (np.c_[hour, np.ones(count)] * is_weekend, 0.2),
        (crossed(np.eye(7)[weekday], rough), 24.0),
        (fine * calendar.is_holiday[:, None], 12.0),
    ]
    if known[-1] - known[0] > 0.9 * _YEAR_H:
        groups.append((crossed(waves(np.arange(count) / _YEAR_H, 2), fine), 24.0))
    if np.isfinite(temperature[known]).sum() >= FEWEST_HOURS:
        is_given, given = np.isfinite(temperature)[:, None], temperature[known]
        warmth = (bridged(temperature) - np.nanmean(given)) / (np.nanstd(given) + 1e-6)
        # Buildings follow the weather slowly, so the last day's mean counts too.
        now, slow = (_curve(each) * is_given for each in (warmth, trailing_mean(warmth, 24)))
        groups += [(crossed(now, rough), 1.0), (slow, 1.0), (rough * ~is_given, 1.0)]
    return joined(*groups)


def _curve(warmth: Floats) -> Floats:
    """The terms of a curve that goes on straight into heat or cold that has not been seen."""
    knots = np.linspace(-1.2, 1.2, 5)
    return np.c_[hats(warmth, knots), (warmth - knots[-1]).clip(0), (knots[0] - warmth).clip(0)]


def _usual(terms: Floats, penalty: Floats, levels: Floats, rounds: int) -> Floats:
    """Each round after the first gives less weight to the hours that were far off, as Huber's."""
    known = np.flatnonzero(np.isfinite(levels))
    rows, middle, weights = terms[known], np.median(levels[known]), np.ones(len(known))
    for _ in range(rounds):
        usual = middle + terms @ ridge(rows, levels[known] - middle, weights, penalty)
        misses = np.abs(levels - usual[: len(levels)])[known] + 1e-9
        weights = np.minimum(1.0, 3 * np.median(misses) / misses) ** 2
    return np.asarray(usual)


def _is_odd(departures: Floats, least_jump: float) -> Mask:
    """Spikes, and dips such as shed load: the hours after a sudden jump, until it is undone."""
    is_odd = np.abs(departures) > _FAR_OUT
    known = np.flatnonzero(np.isfinite(departures) & ~is_odd)
    values, over = departures[known], -1
    jumps = np.diff(values)
    for at in np.flatnonzero(np.abs(jumps) > least_jump * np.sqrt(np.diff(known))):
        if at > over:
            longest = _LONGEST_DIP_H if jumps[at] < 0 else _LONGEST_SPIKE_H
            is_away = (values[at + 1 : at + 1 + longest] - values[at]) / jumps[at] > 0.5
            over = int(at + np.append(is_away, False).argmin())
            is_odd[known[at + 1 : over + 1]] = True
    return is_odd
