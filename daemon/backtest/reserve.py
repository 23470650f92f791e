"""The wind reserve of equations (27) to (30), fitted to how wrong past forecasts were."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from forecasts import InputError
from solver import WindReserve

Floats = NDArray[np.float64]

FITTED_SHARE = 0.7
MIN_HOURS = 72
# The second-order model is advised only if it holds this much less reserve than the linear one.
WORTHWHILE_SAVING = 0.01


@dataclass(frozen=True)
class ReserveFit:
    """Coverage is the share of hours whose error is within the reserve."""

    reserve: WindReserve
    coverage: float
    held_out_coverage: float
    mean_mw: float


@dataclass(frozen=True, kw_only=True)
class ReserveFits:
    """Both models for one direction, and the config's own. A model that cannot reach the
    coverage is None: no multiple of a forecast of zero covers an error."""

    linear: ReserveFit | None
    second_order: ReserveFit | None
    configured: ReserveFit

    @property
    def best(self) -> ReserveFit | None:
        if self.linear and self.second_order:
            saves = self.second_order.mean_mw < (1 - WORTHWHILE_SAVING) * self.linear.mean_mw
            return self.second_order if saves else self.linear
        return None


@dataclass(frozen=True, kw_only=True)
class ReserveStudy:
    """`up` covers wind that fails to come, and `down` wind beyond the forecast."""

    up: ReserveFits
    down: ReserveFits
    fitted_hours: int
    held_out_hours: int
    mean_forecast_mw: float

    @property
    def down_is_worthwhile(self) -> bool:
        """To make room for more reserve than wind, a plan gives up more wind than it can save."""
        return self.down.best is not None and self.down.best.mean_mw < self.mean_forecast_mw

    def advice(self) -> tuple[WindReserve, WindReserve]:
        """Up and down reserve."""
        # Wind cannot fall short by more than its forecast, so an up reserve always fits.
        assert self.up.best
        down = self.down.best if self.down_is_worthwhile else None
        return self.up.best.reserve, down.reserve if down else WindReserve()


def fit_reserve(
    forecast_mw: Floats,
    actual_mw: Floats,
    *,
    coverage: float,
    configured: tuple[WindReserve, WindReserve],
) -> ReserveStudy:
    """Fit on the earlier hours and test on the later: neighbours are too alike to shuffle."""
    if len(forecast_mw) < MIN_HOURS:
        raise InputError(
            f"only {len(forecast_mw)} hours have both a wind forecast and an outcome; "
            f"a fit needs {MIN_HOURS}, and a few months are better"
        )
    split = round(FITTED_SHARE * len(forecast_mw))
    lack_mw = forecast_mw - actual_mw
    return ReserveStudy(
        up=_fit_direction(forecast_mw, lack_mw, split, coverage, configured[0]),
        down=_fit_direction(forecast_mw, -lack_mw, split, coverage, configured[1]),
        fitted_hours=split,
        held_out_hours=len(forecast_mw) - split,
        mean_forecast_mw=float(forecast_mw[:split].mean()),
    )


def _fit_direction(
    wind_mw: Floats, error_mw: Floats, split: int, coverage: float, configured: WindReserve
) -> ReserveFits:
    def judged(reserve: WindReserve) -> ReserveFit:
        held_mw = (reserve.linear + reserve.quadratic * wind_mw) * wind_mw
        covered = error_mw <= held_mw + 1e-9
        mean_mw = float(held_mw[:split].mean())
        return ReserveFit(
            reserve, float(covered[:split].mean()), float(covered[split:].mean()), mean_mw
        )

    # From purely linear to purely quadratic. The model allows no negative coefficient.
    typical_mw = max(float(wind_mw[:split].mean()), 1e-9)
    shapes = (WindReserve(1 - mix, mix / typical_mw) for mix in np.linspace(0, 1, 101).tolist())
    scaled = (_scaled_to_cover(s, wind_mw[:split], error_mw[:split], coverage) for s in shapes)
    fits = [judged(reserve) for reserve in scaled if reserve]
    return ReserveFits(
        linear=fits[0] if fits else None,
        second_order=min(fits, key=lambda fit: fit.mean_mw, default=None),
        configured=judged(configured),
    )


def _scaled_to_cover(
    shape: WindReserve, wind_mw: Floats, error_mw: Floats, coverage: float
) -> WindReserve | None:
    """The least multiple of a shape that covers a share of the errors."""
    shape_mw = (shape.linear + shape.quadratic * wind_mw) * wind_mw
    beyond_any = np.where(error_mw > 0, np.inf, 0.0)
    needed = np.divide(np.maximum(error_mw, 0), shape_mw, out=beyond_any, where=shape_mw > 0)
    factor = float(np.quantile(needed, coverage, method="inverted_cdf"))
    if math.isinf(factor):
        return None
    return WindReserve(_rounded_up(factor * shape.linear), _rounded_up(factor * shape.quadratic))


def _rounded_up(value: float) -> float:
    """Three digits, so that the coverage reported is that of the numbers printed."""
    if value <= 0:
        return 0.0
    decimals = 2 - math.floor(math.log10(value))
    return round(math.ceil(value * 10**decimals) / 10**decimals, decimals)
