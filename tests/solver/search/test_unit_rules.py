"""Each rule of the model, on a case small enough to solve on paper."""

import math

import pytest
from pytest import approx

from solver import CaseError, PiecewiseCost, QuadraticCost, StartTier, UnitState, WindReserve
from tests.solver.small_cases import LONG_OFF, case, planned, unit

DEAR = unit("dear", 0, 500, 50)


def test_quadratic_units_share_the_load_at_equal_marginal_cost():
    first = unit("A", 0, 300, 0, cost=QuadraticCost(0.01, 10, 0))
    second = unit("B", 0, 300, 0, cost=QuadraticCost(0.02, 10, 0))
    assert planned(case([300], first, second)).thermal["A"].power_mw == approx([200], abs=0.1)


def test_a_unit_that_may_stop_at_once_may_also_run_on():
    cheap = unit("A", 10, 100, 10, min_down_h=4)
    assert planned(case([80] * 4, cheap, DEAR)).cost == approx(3200)


def test_ramps_bind_from_the_initial_output():
    cheap = unit("A", 50, 200, 10, ramp_up_mw=30, initial=UnitState(True, 9, 80))
    assert planned(case([200] * 3, cheap, DEAR)).thermal["A"].power_mw == approx([110, 140, 170])


def test_a_unit_ramps_down_to_its_stop_limit_before_it_stops():
    state = UnitState(True, 9, 150)
    slow = unit("A", 40, 200, 10, ramp_down_mw=50, stop_limit_mw=60, initial=state)
    schedule = planned(case([120] * 3, slow, wind_mw=[120] * 3))
    assert schedule.thermal["A"].power_mw == approx([100, 50, 0])


@pytest.mark.parametrize(("off_h", "start_cost"), [(4, 100), (5, 400)])
def test_the_hours_before_the_first_count_towards_a_cold_start(off_h, start_cost):
    tiers = (StartTier(2, 100), StartTier(5, 400))
    cheap = unit("A", 10, 100, 10, start_tiers=tiers, initial=UnitState(False, off_h))
    assert planned(case([100], cheap, DEAR)).cost == approx(1000 + start_cost)


def test_minimum_up_time_makes_a_short_peak_not_worth_a_start():
    peaker = unit("A", 40, 100, 10, min_up_h=3, initial=LONG_OFF)
    assert planned(case([0, 100, 0, 0], peaker, DEAR)).thermal["A"].on == (False,) * 4


def test_an_outage_overrides_minimum_up_time_and_must_run():
    rules = {"min_up_h": 6, "min_down_h": 2, "must_run": True, "initial": UnitState(True, 1, 90)}
    failing = unit("A", 10, 100, 10, available_mw=(100, 0, 100, 100), ramp_down_mw=5, **rules)
    assert planned(case([100] * 4, failing, DEAR)).thermal["A"].on == (True, False, False, True)


def test_wind_is_curtailed_to_the_reserve_that_the_fleet_can_hold():
    capped = unit("A", 0, 400, 10, reserve_up_max_mw=30)
    model = WindReserve(0.2, 0.001)
    schedule = planned(case([300], capped, wind_mw=[200], wind_reserve_up=model))
    assert schedule.wind_mw(0) == approx(100, abs=0.01)
    assert not schedule.shortfall_mw


def test_wind_rises_no_faster_than_the_units_can_fall():
    slow = unit("A", 0, 400, 10, ramp_down_mw=50, initial=UnitState(True, 9, 200))
    rules = {"wind_fluctuation_limit": True, "initial_wind_mw": 0.0}
    schedule = planned(case([300, 300], slow, wind_mw=[200, 200], **rules))
    assert schedule.renewable_mw["W"] == approx([50, 100])


def test_a_rippled_unit_sits_on_a_valve_point():
    rippled = unit("A", 0, 100, 0, cost=QuadraticCost(0, 10, 0, 500, math.pi / 40), must_run=True)
    schedule = planned(case([95], rippled, unit("B", 0, 100, 12, must_run=True)))
    assert schedule.thermal["A"].power_mw == approx([80])


def test_a_concave_cost_loads_one_unit_fully():
    curve = PiecewiseCost(((0, 0), (50, 1000), (100, 1100)))
    twins = (unit(name, 0, 100, 0, cost=curve, must_run=True) for name in "AB")
    assert planned(case([100], *twins)).cost == approx(1100)


def test_reserve_is_given_up_before_load():
    schedule = planned(case([200, 280, 320], unit("A", 0, 300, 10), reserve_mw=40))
    assert schedule.shortfall_mw == {"load": approx([0, 0, 20]), "up_reserve": approx([0, 20, 40])}
    assert schedule.lower_bound is None


def test_no_start_cost_is_too_high_to_serve_load():
    costly = unit("A", 1, 10, 1, start_tiers=(StartTier(1, 1e9),), initial=LONG_OFF)
    assert not planned(case([101], unit("B", 0, 100, 1), costly)).shortfall_mw


def test_a_must_run_unit_that_could_not_return_from_its_outage_is_refused():
    stuck = unit("A", 50, 100, 10, must_run=True, start_limit_mw=20, available_mw=(0, 100))
    with pytest.raises(CaseError, match="start limit"):
        planned(case([60, 60], stuck, DEAR))
