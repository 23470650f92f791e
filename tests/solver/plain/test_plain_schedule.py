"""However short a search is, it gives a safe plan."""

from dataclasses import replace

import numpy as np
import pytest

from solver import Settings, StartTier, Storage, Trade, UnitState, solve, validate
from solver.milp.alone import starting_point
from solver.milp.dispatch import dispatch
from solver.model.unit_rules import best_commitment
from solver.plain.commitment import closest_commitment
from solver.problem.build import build_problem
from solver.timing import Budget
from tests.solver.random_plants import random_plant, with_notice
from tests.solver.small_cases import FEW_RESTARTS, LONG_OFF, case, planned, unit

NO_TIME = Settings(time_limit_s=1e-9)


def all_on(plant):
    """All running units stay on, and all that are free start."""
    problem = build_problem(plant)
    on = closest_commitment(problem.fleet, np.ones(problem.shape, bool))
    return dispatch(problem, starting_point(problem, on), Budget(60))


@pytest.mark.parametrize("seed", range(20))
def test_a_search_stopped_after_any_number_of_jobs_is_valid_and_no_worse_than_all_on(seed):
    plant = random_plant(400 + seed, units=5, steps=5, grid=seed % 2)
    everything, settings = all_on(plant), replace(FEW_RESTARTS, max_restarts=2)
    for jobs in range(99):
        seen = []
        stop = lambda: len(seen) >= jobs  # noqa: B023, E731
        schedule = solve(plant, settings, on_progress=seen.append, should_stop=stop).schedule
        assert validate(plant, schedule) == []
        unbalanced_mw = sum(sum(schedule.shortfall_mw.get(k, ())) for k in ("load", "surplus"))
        assert unbalanced_mw <= everything.shortage / 1000 + 1e-3
        if len(seen) < jobs:
            break
    assert jobs > 1


@pytest.mark.parametrize("seed", range(30))
def test_the_closest_commitment_meets_as_many_wishes_as_the_unit_rules_allow(seed):
    plant = random_plant(500 + seed, units=4, steps=8)
    plant = with_notice(plant, seed) if seed % 2 else plant
    fleet, wished = build_problem(plant).fleet, np.random.default_rng(seed).random((4, 8)) < 0.5
    found = closest_commitment(fleet, wished)
    for each, wish, on in zip(plant.units, wished, found, strict=True):
        kept = best_commitment(each, plant.step_h, 8, lambda t, status, on=on: status != on[t])
        best = best_commitment(each, plant.step_h, 8, lambda t, status, w=wish: w[t] > status)
        assert kept == tuple(on)
        assert (wish & on).sum() == (wish & best).sum()


def test_with_no_time_the_last_plan_is_moved_on():
    cheap, dear = unit("cheap", 10, 100, 10, initial=LONG_OFF), unit("dear", 10, 100, 30)
    previous = {"cheap": [False] * 2, "dear": [True] * 2}
    schedule = planned(case([80] * 3, cheap, dear), NO_TIME, previous=previous)
    assert schedule.thermal["dear"].on == (True, True, False)
    assert not schedule.shortfall_mw


def test_with_no_time_a_last_plan_that_a_trip_has_broken_is_repaired():
    tripped = unit("tripped", 10, 100, 10, available_mw=(0, 0))
    spares = [unit(f"GT{n}", 7, 40, 90 + n, initial=LONG_OFF) for n in range(4)]
    previous = {"tripped": [True] * 2} | {spare.name: [False] * 2 for spare in spares}
    schedule = planned(case([70, 70], tripped, *spares), NO_TIME, previous=previous)
    assert [schedule.thermal[spare.name].on[0] for spare in spares] == [True, True, False, False]
    assert not schedule.shortfall_mw


def test_too_many_unit_steps_are_refused_at_once():
    units = (unit(f"G{n}", 0, 10, 1) for n in range(400))
    with pytest.raises(ValueError, match="400 units and 2016 steps"):
        solve(case([1] * 2016, *units))


@pytest.mark.parametrize(("load_mw", "price"), [(10, 30), (50, 90)])
def test_the_price_on_a_limit_is_the_cost_of_more_load(load_mw, price):
    cable = Trade(name="cable", min_mw=-20, max_mw=100, buy_price=90, sell_price=5)
    plant = case([load_mw], unit("A", 10, 50, 30, must_run=True), trades=(cable,))
    assert planned(plant).price == pytest.approx((price,))


def test_start_fuel_costs_the_price_of_its_step():
    tiers = (StartTier(1, 0.0, fuel=100.0),)
    gas = unit("gas", 0, 100, 2, fuel_price=(10.0, 90.0), start_tiers=tiers, initial=LONG_OFF)
    schedule = planned(case([50, 50], gas, unit("oil", 0, 100, 100)))
    assert schedule.cost == pytest.approx(1000 + 1000 + 5000)


def test_storage_under_its_floor_is_refilled_at_once():
    sizes = {"charge_mw": 10, "discharge_mw": 10, "capacity_mwh": 40}
    battery = Storage(name="S", initial_mwh=5, floor_mwh=15, **sizes)
    schedule = planned(case([50] * 3, unit("A", 0, 100, 20), storage=(battery,)))
    assert schedule.storage["S"].energy_mwh[0] >= 15 - 1e-3
    assert not schedule.shortfall_mw


def test_storage_in_mid_step_has_to_last_only_for_the_rest():
    sizes = {"charge_mw": 40, "discharge_mw": 40, "capacity_mwh": 40}
    battery = Storage(name="S", initial_mwh=32, elapsed_h=0.25, **sizes)
    schedule = planned(case([140], unit("A", 0, 100, 20), storage=(battery,)))
    assert schedule.storage["S"].energy_mwh == pytest.approx((2,))
    assert not schedule.shortfall_mw


def test_a_system_of_kilowatts_lacks_no_more_than_it_must():
    """One more unit holds 5 kW more reserve, at any cost."""
    small = unit("small", 0.001, 0.005, 10, standing=500, initial=LONG_OFF)
    plant = case([0.2], unit("A", 0, 0.2, 10), small, reserve_mw=0.008)
    assert planned(plant).shortfall_mw == {"up_reserve": pytest.approx((0.003,), abs=2e-4)}


def test_with_no_time_a_derate_still_overrides_the_ramp():
    slow = unit("A", 10, 200, 10, ramp_down_mw=20, initial=UnitState(True, 9, 200))
    schedule = planned(case([200, 40], replace(slow, available_mw=(200, 40))), NO_TIME)
    assert schedule.thermal["A"].power_mw == pytest.approx((200, 40))
