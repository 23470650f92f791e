"""A farm's power, from the forecast wind: the maker's curve, and what the meter adds to it."""

from collections.abc import Callable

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
from forecasts.model.arrays import Floats

HOURS_AROUND = 4
"""Fronts come early or late, so the speeds this long before and after an hour count too."""
_KNOTS_M_S = np.array([0.0, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 14, 17, 25])
_BANDS_M_S = np.array([2.0, 6, 10, 15])
_HALF_LIFE_H = 180 * 24
_MEANS_H = (1, 2, 6, 24, 168)


class PowerCurve:
    """Fitted to `metered`, which ends sooner than the weather. Powers are shares of capacity."""

    def __init__(
        self, metered: Floats, speeds: Floats, directions: Floats, maker: Callable[[Floats], Floats]
    ) -> None:
        wind = bridged(speeds)
        terms, penalty = _terms(wind, directions)
        self.maker = maker(wind)
        surplus = metered - self.maker[: len(metered)]
        # The farm stood in a good wind, or was held at one output.
        is_held = is_flat(metered, 0.002, 4) & (surplus < np.where(metered < 0.02, -0.3, -0.1))
        self.taught = taught = np.flatnonzero(np.isfinite(metered) & ~is_held)
        weights = 0.5 ** ((len(metered) - taught) / _HALF_LIFE_H)
        added = ridge(terms[taught], surplus[taught], weights, penalty)
        self.power = (self.maker + terms @ added).clip(0.0, 1.0)
        self._errors = metered - self.power[: len(metered)]

    def forecast(self, metered: Floats, origins: Indices, ahead: Indices) -> Floats:
        """By origin, which is the newest hour that is read, and by hours ahead of it.

        The newest errors last as long as past ones have. With no past, they fade within hours.
        """
        errors, past = np.nan_to_num(self._errors), np.isfinite(self._errors[: -ahead.max()])
        rows = np.flatnonzero(past)
        terms, fading = _recent(errors)[rows], np.outer(np.eye(len(_MEANS_H))[0], 0.8**ahead)
        targets = errors[rows[:, None] + ahead] - terms @ fading
        lasting = fading + ridge(terms, targets, np.ones(len(rows)), 1.0)
        now = _recent(np.nan_to_num(metered - self.power[: len(metered)]))[origins]
        return np.asarray((self.power[origins[:, None] + ahead] + now @ lasting).clip(0.0, 1.0))


def _terms(wind: Floats, directions: Floats) -> tuple[Floats, Floats]:
    hours, offsets = np.arange(len(wind)), np.arange(-HOURS_AROUND, HOURS_AROUND + 1)
    around = wind[(hours[:, None] + offsets).clip(0, hours[-1])]
    mean = around[:, 2:-2].mean(axis=1)
    # How much all else matters depends on the speed, and in a calm it does not.
    bands = hats(mean, _BANDS_M_S)[:, 1:]
    compass = np.nan_to_num(waves(directions / 360, 3))
    return joined(
        (hats(wind, _KNOTS_M_S), 12.0),
        (hats(mean, _KNOTS_M_S), 12.0),
        (crossed(bands, compass), 24.0),
        (crossed(bands, waves(hours / 24, 2)), 24.0),
        # Sea and valley breezes come from one side, at one time of day.
        (crossed(compass[:, :4], waves(hours / 24, 1)) * bands[:, :2].sum(axis=1)[:, None], 24.0),
        (crossed(bands, (around - wind[:, None])[:, offsets != 0]), 96.0),
    )


def _recent(errors: Floats) -> Floats:
    return np.column_stack([trailing_mean(errors, hours) for hours in _MEANS_H])
