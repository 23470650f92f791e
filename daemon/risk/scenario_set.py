"""What a run's load and wind may turn out to be: from an ensemble, or else from past errors."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from daemon.records.risk import Basis
from daemon.risk import error_model
from daemon.risk.error_model import ErrorFit, fit_errors
from daemon.risk.track_record import Floats, TrackRecord
from daemon.risk.trajectories import ErrorTrajectories
from forecasts import LOAD, PreparedForecast
from solver.hedge.scenarios import Scenarios

LEARNT_AFTER_H = 7 * 24  # From then on the site's own errors outweigh the default.
_MOST_COMBINED_MEMBERS = 2_000


@dataclass(frozen=True, kw_only=True)
class Uncertain:
    """The load, or one farm. `limit_mw` is by step: what its capacity and outages allow.

    One that `is_solar` is taken off the scenarios' load, so that their wind is wind alone.
    """

    prepared: PreparedForecast
    record: TrackRecord | None
    capacity_mw: float | None = None
    limit_mw: Floats | float = math.inf
    cut_out_chance: Floats | float = 0.0
    is_solar: bool = False

    @property
    def has_ensemble(self) -> bool:
        return bool(self.prepared.members_mw or self.prepared.quantiles_mw)

    @property
    def learnt_hours(self) -> int:
        return self.record.learnt_hours if self.record else 0


@dataclass(frozen=True, kw_only=True)
class ScenarioSet:
    """`expected_mw` is each ensemble's mean, and each other forecast less its learnt bias.

    `unlearnt` are the sources whose errors are still mostly the default's.
    """

    scenarios: Scenarios
    expected_mw: Mapping[str, Floats]
    basis: Basis
    learnt_hours: int
    unlearnt: tuple[str, ...]

    def with_more_load(self, extra_mw: Floats) -> Self:
        scenarios = replace(self.scenarios, load_mw=self.scenarios.load_mw + extra_mw)
        return replace(self, scenarios=scenarios)


def foresee(sources: Mapping[str, Uncertain], step_min: int, *, late: bool) -> ScenarioSet:
    """A load that has neither actuals nor an ensemble is taken as it is forecast."""
    load_mw, per_hour = np.array(sources[LOAD].prepared.power_mw), 60 // step_min
    modelled = {
        name: source
        for name, source in sources.items()
        if not source.has_ensemble and (name != LOAD or source.record)
    }
    fits = {name: _fit(source, per_hour, late) for name, source in modelled.items()}
    solar = [name for name, source in sources.items() if source.is_solar]
    trajectories = ErrorTrajectories(fits, len(load_mw) // per_hour, solar)
    chances = trajectories.chances
    if not fits and not any(source.prepared.quantiles_mw for source in sources.values()):
        counts = [len(source.prepared.members_mw) or 1 for source in sources.values()]
        count = min(math.lcm(*counts), _MOST_COMBINED_MEMBERS)
        chances = np.full(count, 1 / count)

    expected_mw, wind_mw = {}, np.zeros((len(chances), len(load_mw)))
    solar_mw = np.zeros_like(wind_mw)
    for name, source in sources.items():
        power_mw = _outcomes_mw(name, source, fits.get(name), trajectories, chances, per_hour)
        if name == LOAD:
            load_mw = power_mw if load_mw.min() < 0 else power_mw.clip(min=0.0)
        elif source.is_solar:
            solar_mw += (power_mw := power_mw.clip(0.0, source.limit_mw) * _is_day(source))
        else:
            if np.any(source.cut_out_chance):
                # The worst trajectories are those that stop, so that a stop lasts.
                shares = _shares_below(trajectories.residuals(name), chances)
                power_mw = power_mw * (shares.repeat(per_hour, axis=1) >= source.cut_out_chance)
            wind_mw += (power_mw := power_mw.clip(0.0, source.limit_mw))
        if source.has_ensemble:
            expected_mw[name] = chances @ power_mw
        elif name in fits:
            expected_mw[name] = _corrected_mw(source, fits[name].shift_mw.repeat(per_hour))
    hours = [source.learnt_hours for source in modelled.values()]
    unlearnt = tuple(name for name, each in modelled.items() if each.learnt_hours < LEARNT_AFTER_H)
    basis: Basis = "learnt" if hours and not unlearnt else "default"
    if not unlearnt and any(source.has_ensemble for source in sources.values()):
        basis = "ensemble"
    return ScenarioSet(
        scenarios=Scenarios(
            chances=chances, load_mw=load_mw - solar_mw, wind_mw=wind_mw, steps_per_run=per_hour
        ),
        expected_mw=expected_mw,
        basis=basis,
        learnt_hours=min(hours, default=0),
        unlearnt=unlearnt,
    )


def _fit(source: Uncertain, per_hour: int, late: bool) -> ErrorFit:
    hourly_mw = np.reshape(source.prepared.power_mw, (-1, per_hour)).mean(axis=1)
    record = source.record or TrackRecord.empty(len(hourly_mw))
    if source.is_solar and source.capacity_mw:
        # Nights have no error, and would make that of the days look small.
        record = replace(record, issued_mw=np.where(record.issued_mw > 0, record.issued_mw, np.nan))
        return fit_errors(record, hourly_mw, source.capacity_mw, error_model.SOLAR, late=late)
    if source.capacity_mw:
        return fit_errors(record, hourly_mw, source.capacity_mw, error_model.WIND, late=late)
    # The model knows shares of a size, so a load that goes below zero is lifted clear of it.
    known_mw = np.append(hourly_mw, record.seen_mw)
    lift_mw = max(0.0, -2 * np.nanmin(known_mw))
    size_mw = max(2 * (np.nanmax(known_mw) + lift_mw), 1e-6)
    record, hourly_mw = record.lifted(lift_mw), hourly_mw + lift_mw
    return fit_errors(record, hourly_mw, size_mw, error_model.LOAD, late=late)


def _is_day(source: Uncertain) -> Floats:
    return np.sign(source.prepared.power_mw)


def _corrected_mw(source: Uncertain, shift_mw: Floats) -> Floats:
    """Wind that stands at zero for want of a forecast stays there, and so does the sun at night."""
    shift_mw = shift_mw * _is_day(source) if source.is_solar else shift_mw
    power_mw = source.prepared.power_mw + shift_mw * [
        fill != "zero" for fill in source.prepared.fills
    ]
    return np.asarray(power_mw.clip(0.0, source.limit_mw) if source.capacity_mw else power_mw)


def _outcomes_mw(
    name: str,
    source: Uncertain,
    fit: ErrorFit | None,
    trajectories: ErrorTrajectories,
    chances: Floats,
    per_hour: int,
) -> Floats:
    """By scenario and step."""
    prepared = source.prepared
    if prepared.members_mw:
        return np.array(prepared.members_mw)[np.arange(len(chances)) % len(prepared.members_mw)]
    if prepared.quantiles_mw:
        shares = _shares_below(trajectories.residuals(name), chances).repeat(per_hour, axis=1)
        return _at_shares(prepared.quantiles_mw, shares)
    if fit is None:
        return np.tile(prepared.power_mw, (len(chances), 1))
    residuals = trajectories.residuals(name)
    errors_mw = fit.shift_mw + residuals * np.where(residuals < 0, *fit.spread_mw)
    return np.asarray(errors_mw.repeat(per_hour, axis=1) + prepared.power_mw)


def _shares_below(residuals: Floats, chances: Floats) -> Floats:
    """Each trajectory's rank at each lead, as a chance."""
    order, shares = residuals.argsort(axis=0), np.empty_like(residuals)
    np.put_along_axis(shares, order, chances[order].cumsum(axis=0) - chances[order] / 2, axis=0)
    return shares


def _at_shares(quantiles_mw: Mapping[float, tuple[float, ...]], shares: Floats) -> Floats:
    """Straight between quantiles on the logistic scale, so tails go on beyond the outermost."""
    given = sorted(quantiles_mw)
    values_mw = np.sort([quantiles_mw[share] for share in given], axis=0)
    if len(given) == 1:
        return np.tile(values_mw, (len(shares), 1))
    knots, places = _logit(np.array(given)), _logit(shares)
    below = (np.searchsorted(knots, places) - 1).clip(0, len(given) - 2)
    low_mw, high_mw = (np.take_along_axis(values_mw, below + n, axis=0) for n in (0, 1))
    return np.asarray(low_mw + (high_mw - low_mw) * (places - knots[below]) / np.diff(knots)[below])


def _logit(shares: Floats) -> Floats:
    shares = shares.clip(1e-6, 1 - 1e-6)
    return np.log(shares / (1 - shares))
