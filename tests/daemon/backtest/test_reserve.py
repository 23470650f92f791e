"""Fitting reserve to errors whose true law is known."""

import numpy as np
import pytest

from daemon.backtest import fit_reserve
from forecasts import InputError
from solver import WindReserve

HOURS = 20_000
WIND_MW = np.random.default_rng(1).uniform(10, 1000, HOURS)
SHARE = np.random.default_rng(2).uniform(-1, 1, HOURS)
NONE = (WindReserve(), WindReserve())


def fitted(actual_mw, wind_mw=WIND_MW, configured=NONE):
    return fit_reserve(wind_mw, actual_mw, coverage=0.95, configured=configured)


def test_errors_in_proportion_to_the_forecast_give_the_linear_model():
    evidence = fitted(WIND_MW * (1 + 0.3 * SHARE))
    for reserve in evidence.advice():
        assert (reserve.linear, reserve.quadratic) == pytest.approx((0.27, 0), abs=0.005)
    assert evidence.up.linear.coverage >= 0.95
    assert evidence.up.linear.held_out_coverage == pytest.approx(0.95, abs=0.01)


def test_errors_that_grow_faster_give_the_second_order_model():
    evidence = fitted(WIND_MW + 0.0005 * WIND_MW**2 * SHARE)
    assert evidence.advice()[0].quadratic == pytest.approx(0.00045, rel=0.35)
    assert evidence.up.second_order.mean_mw < evidence.up.linear.mean_mw


def test_the_two_directions_are_fitted_apart():
    up, down = fitted(WIND_MW * (1 - 0.2 * np.abs(SHARE))).advice()
    assert (up.linear, down.linear) == pytest.approx((0.19, 0), abs=0.005)


def test_the_hours_left_out_do_not_move_the_fit_and_show_when_it_fails():
    calm = WIND_MW * (1 + 0.1 * SHARE)
    worse_later = np.where(np.arange(HOURS) < 0.7 * HOURS, calm, WIND_MW * (1 + 0.9 * SHARE))
    evidence = fitted(worse_later)
    assert evidence.advice() == fitted(calm).advice()
    assert evidence.up.linear.held_out_coverage == pytest.approx(0.55, abs=0.02)


def test_the_configs_own_reserve_is_judged_too():
    evidence = fitted(WIND_MW * (1 + 0.4 * SHARE), configured=(WindReserve(0.2), WindReserve()))
    assert evidence.up.configured.coverage == pytest.approx(0.75, abs=0.01)
    assert evidence.down.configured.coverage == pytest.approx(0.5, abs=0.01)


def test_wind_that_comes_when_none_was_forecast_is_beyond_any_coefficient():
    evidence = fitted(WIND_MW, wind_mw=np.where(SHARE > 0.5, 0.0, WIND_MW))
    assert evidence.down.best is None
    assert evidence.advice() == NONE


def test_too_few_hours_are_refused():
    with pytest.raises(InputError, match="only 10 hours"):
        fitted(WIND_MW[:10], wind_mw=WIND_MW[:10])
