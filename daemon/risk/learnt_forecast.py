"""A load's or a farm's learnt forecast, with what it takes to judge it."""

from abc import ABC, abstractmethod
from dataclasses import replace
from itertools import pairwise

import numpy as np

from daemon.records.risk import LearntBasis
from daemon.risk.error_history import ErrorHistory, over_cap_mw
from daemon.risk.meter_history import FARM_HOURS, LOAD_HOURS, MeterHistory
from daemon.risk.track_record import Floats
from forecasts import SourceUnavailableError, WindFarm
from forecasts.learnt.load import FEWEST_HOURS, Calendar, LoadModel
from forecasts.learnt.power_curve import HOURS_AROUND, PowerCurve
from forecasts.learnt.regression import Indices, hats, ridge
from forecasts.preparation.screening import IMPLAUSIBLE_RATIO

_REFITS = 3
_USUAL_DELAY_H = 12
_READINGS_DRAWN = 120


class LearntForecast(ABC):
    """Its arrays begin at the hour `first`. `seen_mw` has the sound readings before a run's hour.

    `power_mw` is for that hour and those after it. A forecast `can_look_back` if it may be made
    again for past hours with no more knowledge than there was then.
    """

    first: int
    seen_mw: Floats
    power_mw: Floats
    basis: LearntBasis
    can_look_back = True
    running: Floats | float = 1.0
    """The share of each of a plan's steps in which no storm stops a farm."""

    @abstractmethod
    def naive_mw(self, hours: int, leads: int) -> Floats:
        """The naive forecasts of the last hours, by hour of issue and lead."""

    @abstractmethod
    def _as_of(self, hours: int, origins: Indices, ahead: Indices) -> Floats:
        """Later origins' forecasts, by a model that is fitted to the first `hours` alone."""

    def teach(self, errors: ErrorHistory, hours: range) -> None:
        """Give an error history the readings and, once, the forecasts from before it began."""
        seen = zip(reversed(hours), self.seen_mw[::-1].tolist(), strict=False)
        errors.note_actuals(dict(seen))
        known = np.flatnonzero(np.isfinite(self.seen_mw))
        if not (self.can_look_back and errors.searched_from > hours.stop and len(known) >= 96):
            return
        errors.searched_from = hours.start
        # Each past forecast gets readings as late as today's are.
        quiet_h = self.basis.quiet_h or 0
        delay = 1 + quiet_h * (quiet_h <= _USUAL_DELAY_H)
        since = max(hours.start - self.first, int(known[min(len(known) // 2, 14 * 24)]))
        for first, stop in pairwise(np.linspace(since, len(self.seen_mw), _REFITS + 1, dtype=int)):
            origins = known[(first <= known) & (known < stop) & (known + delay < len(self.seen_mw))]
            if len(origins):
                issued_mw = self._as_of(first, origins, delay + np.arange(errors.leads))
                for hour, row in zip(
                    (self.first + origins + delay).tolist(), issued_mw, strict=True
                ):
                    if not errors.has_forecast(hour):
                        errors.note_forecast(hour, row)

    def _last(self, values: Floats, hours: int, offsets: Indices) -> Floats:
        """For each of the last hours, the values that far from it."""
        at = np.arange(len(self.seen_mw) - hours, len(self.seen_mw))[:, None] + offsets
        return np.where(at >= 0, values[at.clip(min=0)], np.nan)


class LoadForecast(LearntForecast):
    def __init__(
        self, name: str, history: MeterHistory, coming: range, timezone: str, holidays: str | None
    ) -> None:
        now = coming.start
        self.first = min(now, max(history.span("actual", now).start, now - LOAD_HOURS))
        past, hours = range(self.first, now), range(self.first, coming.stop)
        is_shed = history.hourly("out", past) > 0
        self._metered_mw = np.where(is_shed, np.nan, history.hourly("actual", past))
        if (count := np.isfinite(self._metered_mw).sum()) < FEWEST_HOURS:
            raise SourceUnavailableError(
                f"a learnt load needs {FEWEST_HOURS} hours of readings from before the plan, "
                f"and the meter of {name} has {count}"
            )
        self._calendar = Calendar.of(hours, timezone, holidays)
        self._temperature = history.hourly("temperature", hours)
        for hour in range(max(24, len(past) - 24), len(hours)):
            if np.isnan(self._temperature[hour]):
                self._temperature[hour] = self._temperature[hour - 24]
        model = LoadModel(self._metered_mw, self._calendar, self._temperature)
        self.seen_mw = model.sound_mw(self._metered_mw)
        known = np.flatnonzero(np.isfinite(self.seen_mw))
        ahead = np.arange(len(past), len(hours)) - known[-1]
        self.power_mw = model.forecast(self.seen_mw, known[-1:], ahead)[0]
        self.basis = LearntBasis(source=name, hours=len(known), quiet_h=int(ahead[0]) - 1)

    def look_back_without_temperature(self) -> None:
        self._temperature = self._temperature * np.nan

    def naive_mw(self, hours: int, leads: int) -> Floats:
        return self._last(self.seen_mw, hours, np.arange(leads) % 24 - 24)

    def _as_of(self, hours: int, origins: Indices, ahead: Indices) -> Floats:
        model = LoadModel(self._metered_mw[:hours], self._calendar, self._temperature)
        return model.forecast(model.sound_mw(self._metered_mw), origins, ahead)


class FarmForecast(LearntForecast):
    """`power_mw` runs on through a storm: the cut-out is applied to each of a plan's steps."""

    def __init__(self, farm: WindFarm, history: MeterHistory, coming: range) -> None:
        now, capacity_mw, self._farm = coming.start, farm.capacity_mw, farm
        self.first = min(now - 1, max(history.span("actual", now).start, now - FARM_HOURS))
        past, hours = range(self.first, now), range(self.first, coming.stop + HOURS_AROUND)
        self._speeds, self._directions = (history.hourly(k, hours) for k in ("speed", "direction"))
        metered_mw, speeds = history.hourly("actual", past), self._speeds[: len(past)]
        metered_mw[metered_mw > IMPLAUSIBLE_RATIO * capacity_mw] = np.nan
        self.seen_mw = metered_mw.clip(max=capacity_mw)
        is_capped = np.isfinite(over_cap_mw(metered_mw, history.hourly("cap", past), capacity_mw))
        is_free = ~is_capped & ~(history.hourly("out", past) > 0) & (speeds <= farm.fastest_m_s)
        self._shares = np.where(is_free, self.seen_mw / capacity_mw, np.nan)
        model = PowerCurve(self._shares, self._speeds, self._directions, self._maker)
        targets, free = (
            np.arange(len(coming)) + len(past),
            np.flatnonzero(is_free & (metered_mw >= 0)),
        )
        self.power_mw = capacity_mw * model.power[targets]
        if len(free) and len(past) - free[-1] <= _USUAL_DELAY_H:
            shares = model.forecast(self._shares, free[-1:], targets - free[-1])
            self.power_mw = capacity_mw * shares[0]
        read = np.flatnonzero(np.isfinite(metered_mw))
        quiet_h = len(past) - 1 - int(read[-1]) if len(read) else None
        self.basis = self._drawn(model, LearntBasis(source=farm.name, hours=0, quiet_h=quiet_h))

    def naive_mw(self, hours: int, leads: int) -> Floats:
        maker_mw = self._farm.capacity_mw * self._maker(self._speeds)
        return self._last(maker_mw * self._runs(self._speeds), hours, np.arange(leads))

    def _as_of(self, hours: int, origins: Indices, ahead: Indices) -> Floats:
        model = PowerCurve(self._shares[:hours], self._speeds, self._directions, self._maker)
        shares = model.forecast(self._shares, origins, ahead)
        return self._farm.capacity_mw * shares * self._runs(self._speeds[origins[:, None] + ahead])

    def _maker(self, speeds: Floats) -> Floats:
        farm = self._farm
        return np.divide(
            farm.power_mw(speeds.clip(max=farm.fastest_m_s).tolist()), farm.capacity_mw
        )

    def _runs(self, speeds: Floats) -> Floats:
        return np.where(np.isnan(speeds), np.nan, speeds <= self._farm.fastest_m_s)

    def _drawn(self, model: PowerCurve, basis: LearntBasis) -> LearntBasis:
        """With the learnt power at each speed, as a mean over directions and times of day."""
        taught, capacity_mw = model.taught, self._farm.capacity_mw
        knots = np.linspace(0, self._farm.fastest_m_s, 26)
        speeds, maker = self._speeds[taught], self._maker(knots)
        added = ridge(
            hats(speeds, knots), (model.power - model.maker)[taught], np.ones(len(taught)), 1.0
        )
        curve = np.c_[knots, capacity_mw * (maker + added).clip(0, 1), capacity_mw * maker]
        readings = np.c_[speeds, self.seen_mw[taught]][:: len(taught) // _READINGS_DRAWN + 1]
        return replace(
            basis,
            hours=len(taught),
            curve=tuple(map(tuple, np.r_[curve, [[knots[-1], 0, 0]]].round(2).tolist())),
            readings=tuple(map(tuple, readings.round(2).tolist())),
        )
