"""Outlier detection: values that are too far from the site's recent ones to be plausible."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from itertools import groupby, pairwise
from statistics import median, quantiles

from forecasts.model.forecast import BadValue, Forecast
from forecasts.model.time_grid import DAY, HOUR, Values
from forecasts.preparation.gaps import USED_PAST

# Beyond this many times its capacity, a plant's power is in the wrong unit or is another's.
IMPLAUSIBLE_RATIO = 2.0
# A load is far out above this many times the upper quartile, or below the lower one divided by it.
_FAR_RATIO = 2.5
_ALIKE_RATIO = 1.5
_SHORTEST_HISTORY = 8 * HOUR
_FASTEST_FORECAST_M_S = 60.0
# Wind does not fall from this speed to exactly nothing, or leap by that much and back, in a step.
_BREEZE_M_S = 4.0
_SPIKE_M_S = 15.0


def screened(
    forecast: Forecast,
    last_good: Values,
    start: datetime,
    end: datetime,
    capacity_mw: float | None,
) -> tuple[Forecast, list[BadValue]]:
    """The forecast without its outliers, and the outliers that stay in it, as those of a file do.

    `last_good` is at the forecast's step.
    """
    near = {at: v for at, v in forecast.values.items() if start - USED_PAST <= at < end + DAY}
    if forecast.kind == "load":
        causes = dict(_load_outliers(near, last_good, forecast, start))
    elif not forecast.is_from_service:
        causes = {}
    elif forecast.kind == "wind":
        causes = dict(_speed_outliers(near, forecast))
    else:
        causes = dict(_power_outliers(near, capacity_mw))
    outliers = [BadValue(at, at + forecast.step, cause) for at, cause in sorted(causes.items())]
    if forecast.keeps_outliers or not outliers:
        return forecast, outliers
    values = {at: value for at, value in forecast.values.items() if at not in causes}
    return replace(forecast, values=values, bad_values=(*forecast.bad_values, *outliers)), []


def _load_outliers(
    fresh: Values, last_good: Values, forecast: Forecast, start: datetime
) -> Iterator[tuple[datetime, str]]:
    # Once the last good forecast has run out, a new level is believed: it may be real.
    is_current = bool(last_good) and max(last_good) + forecast.step > start
    earlier = last_good if is_current else {}
    enough = _SHORTEST_HISTORY // forecast.step
    usual = list(earlier.values() if len(earlier) >= enough else fresh.values())
    if len(usual) < enough:
        return
    low, _, high = quantiles(usual, n=4)
    is_signed = min(*usual, *fresh.values()) <= 0
    most = _FAR_RATIO * (max(high, high - low, abs(low)) if is_signed else high)
    least = -most if is_signed else low / _FAR_RATIO
    # The peak or trough that a site has every day is no outlier, however short it is.
    has_new_level = bool(fresh) and not least <= median(fresh.values()) <= most
    days = earlier if has_new_level else {**fresh, **earlier}
    for at, mw in fresh.items():
        if most and not least <= mw <= most:
            others = (days.get(at + n * DAY) for n in (-2, -1, 1, 2))
            if not any(other and 1 / _ALIKE_RATIO < mw / other < _ALIKE_RATIO for other in others):
                yield at, f"{mw:,g} MW is far outside the usual {low:,.4g} to {high:,.4g} MW"


def _speed_outliers(fresh: Values, forecast: Forecast) -> Iterator[tuple[datetime, str]]:
    too_fast = {at for at, speed in fresh.items() if speed > _FASTEST_FORECAST_M_S}
    too_fast |= _spikes({at: s for at, s in fresh.items() if s and at not in too_fast})
    for at in too_fast:
        yield at, f"{fresh[at]:g} m/s is far above the wind around it"
    times = sorted(fresh.keys() - too_fast)
    runs = [list(run) for _, run in groupby(times, key=lambda at: fresh[at] == 0)]
    for before, run, after in zip([[], *runs], runs, [*runs[1:], []], strict=False):
        beside = [fresh[at] for at in (*before[-1:], *after[:1])]
        is_sudden = min(beside) > _BREEZE_M_S if beside else len(run) * forecast.step >= DAY
        if fresh[run[0]] == 0 and is_sudden:
            for at in run:
                yield at, "the wind is exactly zero, which feeds write for a value that they lack"


def _spikes(speeds: Values) -> set[datetime]:
    """The times of short stretches that a sudden jump lifts far above the median speed."""
    times = sorted(speeds)
    stretches = [times[:1]]
    for before, at in pairwise(times):
        if abs(speeds[at] - speeds[before]) > _SPIKE_M_S + (at - before) / HOUR:
            stretches.append([])
        stretches[-1].append(at)
    high = median(speeds.values()) + _SPIKE_M_S if speeds else 0.0
    short = (stretch for stretch in stretches if len(stretch) < len(times) / 2)
    return {
        at for stretch in short if min(map(speeds.__getitem__, stretch)) > high for at in stretch
    }


def _power_outliers(fresh: Values, capacity_mw: float | None) -> Iterator[tuple[datetime, str]]:
    for at, mw in fresh.items():
        if capacity_mw and mw > IMPLAUSIBLE_RATIO * capacity_mw:
            yield at, f"{mw:,g} MW is far beyond the capacity of {capacity_mw:,g} MW"
