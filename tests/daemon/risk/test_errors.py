"""Scenarios from a track record, an ensemble or quantiles."""

import numpy as np
import pytest

from daemon.risk.scenario_set import Uncertain, foresee
from daemon.risk.track_record import TrackRecord
from forecasts import LOAD, PreparedForecast

HOURS, LEADS, CAPACITY_MW = 1200, 6, 1000


def prepared(power_mw, **spread):
    power_mw = tuple(np.broadcast_to(power_mw, LEADS).tolist())
    return PreparedForecast(
        power_mw=power_mw, fills=(None,) * LEADS, origin="", warnings=(), last_good=None, **spread
    )


def farm(said_mw, came_mw, now_mw=500):
    """Each hour's value is forecast alike at every lead."""
    said_mw = np.append(np.broadcast_to(said_mw, HOURS), [now_mw] * LEADS)
    issued_mw = np.lib.stride_tricks.sliding_window_view(said_mw, LEADS)[:HOURS]
    record = TrackRecord(issued_mw=issued_mw, seen_mw=came_mw, came_mw=came_mw)
    return Uncertain(prepared=prepared(now_mw), record=record, capacity_mw=CAPACITY_MW)


def foreseen(load=None, **farms):
    load = load or Uncertain(prepared=prepared(2000), record=None)
    return foresee({LOAD: load, **farms}, 60, late=False)


def band_mw(scenario_set):
    scenarios = scenario_set.scenarios
    return scenarios.wind_quantile_mw(0.95) - scenarios.wind_quantile_mw(0.05)


def noise(seed, kept=0.0):
    values = np.random.default_rng(seed).normal(size=HOURS)
    for hour in range(1, HOURS):
        values[hour] = kept * values[hour - 1] + np.sqrt(1 - kept**2) * values[hour]
    return values


def test_a_bias_is_taken_out_and_the_band_is_that_of_the_errors():
    scenario_set = foreseen(W=farm(500, 420 + 30 * noise(0)))
    assert scenario_set.basis == "learnt"
    assert scenario_set.expected_mw["W"] == pytest.approx(420, abs=12)
    assert band_mw(scenario_set) == pytest.approx(2 * 1.645 * 30, rel=0.25)


def test_the_band_follows_the_level_of_the_forecast():
    said_mw = np.random.default_rng(1).uniform(50, 600, HOURS)
    came_mw = said_mw * (1 + 0.1 * noise(2))
    calm, windy = (band_mw(foreseen(W=farm(said_mw, came_mw, mw)))[-1] for mw in (100, 500))
    assert windy > 3 * calm


def test_errors_that_last_widen_with_lead_and_move_neighbouring_hours_alike():
    scenario_set = foreseen(W=farm(500, 500 + 80 * noise(3, kept=0.95)))
    scenarios = scenario_set.scenarios
    assert band_mw(scenario_set)[-1] > 1.7 * band_mw(scenario_set)[0]
    together = np.cov(scenarios.wind_mw[:, -2:].T, aweights=scenarios.chances)
    assert together[0, 1] > 0.8 * together[1, 1]


def test_farms_that_err_together_have_a_wider_band_than_farms_that_do_not():
    first, second = (farm(500, 500 + 40 * noise(seed)) for seed in (4, 5))
    ratio = band_mw(foreseen(A=first, B=first)) / band_mw(foreseen(A=first, B=second))
    assert ratio == pytest.approx(np.sqrt(2), rel=0.12)


def test_scenarios_reach_beyond_the_worst_error_that_was_seen():
    came_mw = 500 + 10 * noise(6)
    came_mw[600] = 300
    assert foreseen(W=farm(500, came_mw)).scenarios.wind_mw[:, 0].min() < 300


def test_a_farm_without_a_record_has_a_wide_default_and_keeps_its_forecast():
    scenario_set = foreseen(
        W=Uncertain(prepared=prepared(500), record=None, capacity_mw=CAPACITY_MW)
    )
    assert (scenario_set.basis, scenario_set.unlearnt) == ("default", ("W",))
    assert scenario_set.expected_mw["W"] == pytest.approx(500)
    assert 300 < band_mw(scenario_set)[0] < band_mw(scenario_set)[-1]


def test_a_load_below_zero_is_learnt_like_any_other():
    came_mw = -80 + 5 * noise(7)
    record = farm(-100, came_mw, now_mw=-100).record
    scenario_set = foreseen(Uncertain(prepared=prepared(-100), record=record))
    assert scenario_set.expected_mw[LOAD] == pytest.approx(-80, abs=4)


def test_ensembles_of_different_sizes_keep_each_members_chance():
    def members(*levels_mw):
        given = prepared(0, members_mw=tuple((mw,) * LEADS for mw in levels_mw))
        return Uncertain(prepared=given, record=None, capacity_mw=CAPACITY_MW)

    scenario_set = foreseen(A=members(0, 100), B=members(0, 30, 60))
    assert scenario_set.basis == "ensemble"
    assert scenario_set.scenarios.chances @ scenario_set.scenarios.wind_mw == pytest.approx(80)


def test_quantiles_are_kept_and_have_tails_beyond_them():
    quantiles = {share: (mw,) * LEADS for share, mw in ((0.1, 300), (0.5, 500), (0.9, 600))}
    given = prepared(500, quantiles_mw=quantiles)
    scenarios = foreseen(
        W=Uncertain(prepared=given, record=None, capacity_mw=CAPACITY_MW)
    ).scenarios
    for share, power_mw in quantiles.items():
        assert scenarios.wind_quantile_mw(share) == pytest.approx(power_mw, abs=5)
    assert (scenarios.wind_quantile_mw(0.01) < 200).all()
