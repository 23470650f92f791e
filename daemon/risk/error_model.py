"""What one source's track record says about its newest forecast.

Each lead has two regressions: one for the error to expect, and one for its likely size. Both are
drawn towards a careful default, less and less as hours are learnt. Powers are shares of a size.
"""

from dataclasses import dataclass

import numpy as np

from daemon.risk.track_record import Floats, TrackRecord

_STALEST_READING_H = 4
_MEMORY_H = 12  # Errors this far apart are taken to be independent.
_DEFAULT_SAMPLES = 6.0  # what the default size counts for, in independent errors
_SAMPLES_TO_CORRECT = 25.0  # With fewer, the forecast is hardly corrected at all.
_CALM = 0.02  # keeps the logarithm of a level or a change finite
_LEAST_SPREAD = 1e-5
_SCORING_ROUNDS = 10


@dataclass(frozen=True)
class DefaultError:
    """The mean absolute error at half the size, in the first hour and a day ahead.

    `level_powers` say how it falls towards no output and towards full output.
    """

    first_hour: float
    day_ahead: float
    level_powers: tuple[float, float]

    def spread(self, leads: int) -> Floats:
        return self.day_ahead - (self.day_ahead - self.first_hour) * np.exp(-np.arange(leads) / 4)


WIND = DefaultError(0.08, 0.19, (0.4, 0.2))
SOLAR = DefaultError(0.07, 0.1, (0.7, 0.2))
# The load's size is twice its peak, so these are 1.5% and 3% of the peak.
LOAD = DefaultError(0.0075, 0.015, (1.0, 0.0))


@dataclass(frozen=True)
class ErrorFit:
    """By lead: what to add to the forecast, and the mean absolute error that is then left.

    `spread_mw` has two rows: for an outcome below what is expected, and for one above. Wind has
    little room to fall from a calm, and much from a breeze, so one size would not fit both.
    `residuals` are by past hour of issue and lead: each error, in units of the size that was to be
    expected of it. NaN where it is not known.
    """

    shift_mw: Floats
    spread_mw: Floats
    residuals: Floats


def fit_errors(
    record: TrackRecord, forecast_mw: Floats, size_mw: float, default: DefaultError, *, late: bool
) -> ErrorFit:
    """`late` is for a run that starts within an hour, when the last reading is that much older."""
    # By lead and hour of issue, with the newest forecast last.
    issued = np.vstack([record.issued_mw, forecast_mw]).T / size_mw
    actuals = np.vstack([record.outcomes_mw, np.full_like(forecast_mw, np.nan)]).T / size_mw
    readings, age_h = _readings(record, late)
    readings /= size_mw
    shifts = _shift_features(issued, readings, age_h)
    known = np.isfinite(actuals + shifts.sum(axis=2))
    shifts, issued = np.nan_to_num(shifts), np.nan_to_num(issued)
    errors = np.where(known, actuals - issued, 0.0)
    # Forecasts that overlap share their errors, so a far lead has fewer samples than hours.
    weight = 1 / np.minimum(np.arange(len(issued)) + 1 + age_h, _MEMORY_H)[:, None]
    samples = known.sum(axis=1, keepdims=True) * weight
    correction, optimism = _fit_shift(shifts * known[..., None], errors, samples)
    expected = (issued + np.matvec(shifts, correction)).clip(0.0, 1.0)
    misses = np.where(known, actuals - expected, 0.0) * optimism
    sizes = _size_features(issued, expected, readings)
    sides = (known & (misses <= 0), known & (misses >= 0))
    fits = [_fit_spread(sizes, np.abs(misses), side * weight, default) for side in sides]
    fitted_sizes = np.where(misses < 0, *(spread / optimism for spread, optimism in fits))
    residuals = np.where(known, misses / fitted_sizes, np.nan)
    shift = expected[:, -1] - issued[:, -1]
    newest = np.array([spread[:, -1] for spread, _ in fits])
    return ErrorFit(shift * size_mw, newest * size_mw, residuals[:, :-1].T)


def _readings(record: TrackRecord, late: bool) -> tuple[Floats, int]:
    """The last three readings before each issue, and their age in hours.

    Past issues are given readings as old as the newest one's, so that a feed's delay is learnt too.
    Without a fresh reading there are no columns.
    """
    hours = len(record.seen_mw)
    seen_mw = np.append(np.full(_STALEST_READING_H + 3, np.nan), record.seen_mw)
    fresh = np.flatnonzero(np.isfinite(seen_mw[: -_STALEST_READING_H - 1 : -1]))
    if not len(fresh):
        return np.empty((hours + 1, 0)), _MEMORY_H
    newest = len(seen_mw) - 1 - fresh[0] - np.arange(hours, -1, -1)
    newest[:-1] -= late
    readings = seen_mw[newest[:, None] - np.arange(3)]
    for older in (1, 2):
        gaps = np.isnan(readings[:, older])
        readings[gaps, older] = readings[gaps, older - 1]
    return readings, int(fresh[0]) + late


def _around(issued: Floats, offsets: range) -> Floats:
    """Each forecast's values at neighbouring leads, along a new first axis."""
    leads = np.arange(len(issued))
    near = issued[np.clip(leads + np.array(offsets)[:, None], 0, leads[-1])]
    return np.where(np.isnan(near), issued, near)


def _shift_features(issued: Floats, readings: Floats, age_h: int) -> Floats:
    """The level, where the forecast heads, and the last readings: place, trend and error."""
    ahead = _around(issued, range(1, 5)) - issued
    columns = [np.ones_like(issued), issued - 0.5, ahead[0], ahead.mean(axis=0)]
    if readings.size:
        said = np.append(np.full(age_h + 1, np.nan), issued[0])[: len(readings)]
        last = readings[:, 0]
        columns += [last - issued, last - readings[:, 1], np.nan_to_num(last - said)]
    return np.stack(np.broadcast_arrays(*columns), axis=2)


def _size_features(issued: Floats, expected: Floats, readings: Floats) -> Floats:
    """The level, and how restless the forecast and the readings are. Logarithms, 0 if usual."""
    slope = _around(issued, range(-4, 5)).std(axis=0)
    restless = np.nan_to_num(np.abs(np.diff(readings, axis=1)).sum(axis=1))
    columns = [
        np.ones_like(issued),
        np.log((expected + _CALM) / (0.5 + _CALM)),
        np.log((1 - expected + _CALM) / (0.5 + _CALM)),
        np.log((slope + _CALM) / (4 * _CALM)),
        np.log((restless + _CALM) / (4 * _CALM)) * bool(readings.size),
    ]
    return np.stack(np.broadcast_arrays(*columns), axis=2)


def _fit_shift(features: Floats, errors: Floats, samples: Floats) -> tuple[Floats, Floats]:
    """Ridge coefficients, and how much larger new errors will be than those that were fitted."""
    samples = samples.clip(min=1e-3)
    moments = features.mT @ features
    ridge = (_SAMPLES_TO_CORRECT / samples) ** 2 + 2 / samples
    penalty = ridge * np.diagonal(moments, axis1=1, axis2=2) + 1e-9
    inverse = np.linalg.inv(moments + penalty[:, None] * np.eye(features.shape[2]))
    return np.matvec(inverse, np.vecmat(errors, features)), _optimism(inverse, moments, samples)


def _fit_spread(
    features: Floats, misses: Floats, weights: Floats, default: DefaultError
) -> tuple[Floats, Floats]:
    """The mean absolute error, by Fisher scoring with a log link, and the optimism of that fit."""
    leads, _, count = features.shape
    prior = np.zeros((leads, count))
    prior[:, 0], prior[:, 1:3] = np.log(default.spread(leads)), default.level_powers
    weighted = features * weights[..., None]
    inverse = np.linalg.inv(weighted.mT @ features + _DEFAULT_SAMPLES * np.eye(count))
    powers = prior.copy()

    def spread() -> Floats:
        return np.exp(np.matvec(features, powers)).clip(_LEAST_SPREAD, 1.0)

    for _ in range(_SCORING_ROUNDS):
        # One wild error must not set the size of all. It stays whole among the residuals.
        surplus = np.minimum(misses / spread() - 1, 4.0)
        pull = np.vecmat(surplus, weighted) + _DEFAULT_SAMPLES * (prior - powers)
        powers += np.matvec(inverse, pull)
    samples = weights.sum(axis=1, keepdims=True) + _DEFAULT_SAMPLES
    # A size that is wrong errs both ways, so it gets half the allowance. That fits the RTS wind.
    return spread(), np.sqrt(_optimism(inverse, weighted.mT @ features, samples))


def _optimism(inverse: np.ndarray, moments: Floats, samples: Floats) -> Floats:
    """Akaike's final prediction error, as a ratio."""
    fitted = np.trace(inverse @ moments, axis1=1, axis2=2)[:, None]
    return np.asarray(np.sqrt((samples + fitted) / (samples - fitted)))
