"""Simulated load, wind, sun and prices, for trying the daemon without data.

The actual value depends on the seed and the hour alone. A forecast is that value with an error,
the sum of the hourly revisions that are yet to come, so the error grows with lead time.
"""

import zlib
from abc import abstractmethod
from dataclasses import replace
from datetime import datetime
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from forecasts.model.arrays import Floats
from forecasts.model.forecast import Forecast, Request
from forecasts.model.time_grid import HOUR
from forecasts.sources.options import SourceTable

# A working day, from 0 at the night's low to 1 at the evening peak, by UTC hour.
_DAY_SHAPE = np.interp(
    np.arange(24),
    [0, 2, 4, 6, 8, 11, 15, 17, 18, 20, 22, 24],
    [0.16, 0.03, 0.0, 0.25, 0.72, 0.85, 0.76, 0.94, 1.0, 0.86, 0.48, 0.16],
)
_WEEKEND_SHARE = 0.8
_LOAD_WEATHER_SHARE = 0.012
# Swings of the weather, as (hours between independent draws, share of the variance).
_WEATHER_SCALES = ((36, 0.7), (9, 0.25), (2, 0.05))
# An hour's revision moves neighbouring hours alike, and far-off hours less.
_REVISION_CORRELATION = 0.9
_REVISION_REACH_H = 72
_REVISION_STREAM = 0
_SUNRISE_H, _SUNSET_H = 6, 18


class Simulated(SourceTable):
    source: Literal["simulated"] = "simulated"
    seed: int = Field(default=0, ge=0)
    """With the source's name and the hour, it fixes every value."""
    error: float

    def truth(self) -> Self:
        """The same source with no forecast error, which gives the actuals."""
        return self.model_copy(update={"error": 0.0})

    def _random(self, request: Request, *key: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, zlib.crc32(request.name.encode()), *key])

    def _weather(self, request: Request, stream: int) -> Floats:
        """Smooth noise of unit variance, the same for an hour whichever run asks."""
        hours = _hour_number(request.start) + np.arange(request.hours)
        total = np.zeros(request.hours)
        for spacing, share in _WEATHER_SCALES:
            knots, offsets = np.divmod(hours, spacing)
            span = range(knots[0], knots[-1] + 2)
            draws = np.array([self._random(request, stream, spacing, k).normal() for k in span])
            angle = np.pi / 2 * offsets / spacing
            before = knots - knots[0]
            blend = np.cos(angle) * draws[before] + np.sin(angle) * draws[before + 1]
            total += np.sqrt(share) * blend
        return total

    def _errors(self, request: Request) -> Floats:
        """Relative errors, with a standard deviation of `error` in the 24th hour."""
        leads = np.arange(max(request.hours, 24))
        reach = np.exp(-leads / _REVISION_REACH_H)
        first = _hour_number(request.start)
        total = np.zeros(request.hours)
        for lead in range(request.hours):
            draws = self._random(request, _REVISION_STREAM, first + lead).normal(
                size=request.hours - lead
            )
            total[lead:] += _correlated(draws) * reach[: len(draws)]
        return self.error * total / np.linalg.norm(reach[:24])

    @abstractmethod
    def _truth(self, request: Request) -> Floats:
        """The actual value of each hour."""

    def _fetch(self, request: Request) -> Forecast:
        if request.start.minute:
            start = request.start.replace(minute=0)
            request = replace(request, start=start, hours=request.hours + 1)
        errors = self._errors(request) if self.error else 0.0
        values = np.round(self._truth(request) * np.exp(errors), 2).tolist()
        return Forecast(
            kind=request.kind,
            values=dict(zip(_hours(request), values, strict=True)),
            origin=f"simulated (seed {self.seed})",
        )


class SimulatedLoad(Simulated):
    """A daily and weekly pattern between about `min_mw` and `peak_mw`."""

    min_mw: float = Field(default=1140.0, ge=0)
    """About the night's low."""
    peak_mw: float = Field(default=2000.0, gt=0, le=1e6)
    """About a working day's peak."""
    error: float = Field(default=0.02, ge=0, le=1)
    """The standard deviation of the relative error in the 24th hour."""

    @model_validator(mode="after")
    def _peak_is_highest(self) -> Self:
        if self.min_mw > self.peak_mw:
            raise ValueError(f"min_mw {self.min_mw:g} exceeds peak_mw {self.peak_mw:g}")
        return self

    def _truth(self, request: Request) -> Floats:
        usual_mw = self.min_mw + (self.peak_mw - self.min_mw) * _load_shape(request)
        weather = 1 + _LOAD_WEATHER_SHARE * self._weather(request, stream=1)
        return usual_mw * weather


class SimulatedWind(Simulated):
    """Speeds at the hub, with a Rayleigh distribution around `mean_speed` m/s."""

    mean_speed: float = Field(default=9.0, ge=0, le=40)
    """The mean speed in m/s, of a Rayleigh distribution."""
    error: float = Field(default=0.18, ge=0, le=1)
    """The standard deviation of the relative error in the 24th hour."""

    def _truth(self, request: Request) -> Floats:
        east, north = self._weather(request, stream=1), self._weather(request, stream=2)
        return np.asarray(self.mean_speed * np.hypot(east, north) / np.sqrt(np.pi / 2))


class SimulatedSolar(Simulated):
    """Sun from 06:00 to 18:00 UTC, behind passing clouds. `peak_mw` is a clear noon's power."""

    peak_mw: float = Field(gt=0, le=1e6)
    """The power at noon UTC under a clear sky. It is `capacity_mw`, unless you give another."""
    error: float = Field(default=0.1, ge=0, le=0.2)
    """The standard deviation of the relative error in the 24th hour."""

    def _truth(self, request: Request) -> Floats:
        hours = np.array([hour.hour + 0.5 for hour in _hours(request)])
        height = np.sin(np.pi * np.clip((hours - _SUNRISE_H) / (_SUNSET_H - _SUNRISE_H), 0, 1))
        clearness = np.clip(0.75 + 0.2 * self._weather(request, stream=1), 0.15, 1.0)
        return np.asarray(self.peak_mw * height * clearness)


class SimulatedSeries(Simulated):
    """A price or a limit between `low` and `high` that follows the load, or changes `daily`.

    Series with one seed move alike, so that a selling price can stay below a buying price.
    """

    low: float = Field(ge=-1e7, le=1e7)
    """The lowest value. It rises and falls with the load."""
    high: float = Field(ge=-1e7, le=1e7)
    """The highest value."""
    daily: bool = False
    """One random value a day instead."""
    error: float = Field(default=0.0, ge=0, le=0)

    @model_validator(mode="after")
    def _high_is_highest(self) -> Self:
        if self.low > self.high:
            raise ValueError(f"low {self.low:g} exceeds high {self.high:g}")
        return self

    def _truth(self, request: Request) -> Floats:
        market = replace(request, name="market")
        if self.daily:
            days = [hour.toordinal() for hour in _hours(request)]
            drawn = {day: self._random(market, day).random() for day in set(days)}
            shares = np.array([drawn[day] for day in days])
        else:
            shares = np.clip(_load_shape(request) + 0.1 * self._weather(market, stream=1), 0, 1)
        return self.low + (self.high - self.low) * shares


def _hours(request: Request) -> list[datetime]:
    return [request.start + hour * HOUR for hour in range(request.hours)]


def _load_shape(request: Request) -> Floats:
    shares = [_WEEKEND_SHARE if hour.weekday() >= 5 else 1.0 for hour in _hours(request)]
    return np.asarray(_DAY_SHAPE[[hour.hour for hour in _hours(request)]] * shares)


def _hour_number(hour: datetime) -> int:
    return hour.toordinal() * 24 + hour.hour


def _correlated(draws: Floats) -> Floats:
    """Turn independent draws into a first-order autoregression of unit variance."""
    series = draws.tolist()
    fresh = (1 - _REVISION_CORRELATION**2) ** 0.5
    for i in range(1, len(series)):
        series[i] = _REVISION_CORRELATION * series[i - 1] + fresh * series[i]
    return np.array(series)
