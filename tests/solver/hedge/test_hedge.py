"""What reserve is worth, and what a schedule risks, where the answer can be worked out on paper."""

from dataclasses import replace

import numpy as np
import pytest

from solver import (
    PiecewiseCost,
    Provider,
    ReserveProduct,
    Schedule,
    StartTier,
    Storage,
    StoragePlan,
    Trade,
    UnitPlan,
)
from solver.hedge.blocks import planned_wind_mw, reserve_blocks
from solver.hedge.fleet import PricedFleet
from solver.hedge.replay import replay
from solver.hedge.scenarios import Scenarios
from tests.solver.random_cases import random_case
from tests.solver.random_plants import random_plant, with_notice, with_rules
from tests.solver.small_cases import LONG_OFF, case, planned, unit

PRICE = 3500
SLOW = unit("Slow", 40, 100, 20, initial=LONG_OFF, start_tiers=(StartTier(1, 500),))
FAST = unit("Fast", 0, 100, 100, initial=LONG_OFF, quick_start=True)


def scenarios(chances, load_mw, wind_mw=0.0):
    load_mw, wind_mw = np.broadcast_arrays(np.array(load_mw, float), np.array(wind_mw, float))
    return Scenarios(chances=np.array(chances), load_mw=load_mw, wind_mw=wind_mw)


def schedule_of(cost, wind_mw=None, rest=None, **power_mw):
    thermal = {name: UnitPlan(tuple(map(bool, mw)), tuple(mw)) for name, mw in power_mw.items()}
    farms = {"W": tuple(wind_mw)} if wind_mw else {}
    return Schedule(cost=cost, thermal=thermal, renewable_mw=farms, **(rest or {}))


def charge(blocks, wind_used_mw, spinning_mw, quick_mw=0.0, step=0):
    return sum(
        block.price[step]
        * max(
            0,
            wind_used_mw
            - block.firm_wind_mw[step]
            - spinning_mw
            - quick_mw * block.counts_quick_starts,
        )
        for block in blocks
    )


ALL_OR_NOTHING = scenarios([0.5, 0.5], 100, [[100], [0]])


def test_a_start_stands_in_every_scenario_and_a_quick_one_only_where_it_is_needed():
    windy = PricedFleet(case([100], SLOW, FAST, wind_mw=[100]))
    started = replay(windy, schedule_of(1300, [60], Slow=[40], Fast=[0]), ALL_OR_NOTHING, PRICE)
    waiting = replay(windy, schedule_of(0, [100], Slow=[0], Fast=[0]), ALL_OR_NOTHING, PRICE)
    assert (started.expected_cost, waiting.expected_cost) == pytest.approx((1900, 5000))
    assert started.emergency_starts.ravel().tolist() == [0, 0]
    assert waiting.emergency_starts.ravel().tolist() == [0, 1]


def test_a_unit_that_is_not_quick_leaves_the_load_unserved():
    windy = PricedFleet(case([100], SLOW, replace(FAST, quick_start=False), wind_mw=[100]))
    played = replay(windy, schedule_of(0, [100], Slow=[0], Fast=[0]), ALL_OR_NOTHING, PRICE)
    assert played.unserved_mw.ravel().tolist() == [0, 100]
    assert played.expected_cost == pytest.approx(50 * PRICE)


@pytest.mark.parametrize(
    ("chances", "load_mw"),
    [
        ([0.75, 0.25], [100, 150]),
        ([0.375, 0.375, 0.25], [100, 100, 150]),
        ([0.75, 0.125, 0.125], [100, 150, 150]),
    ],
)
def test_costs_are_weighed_by_chance_however_a_scenario_is_split(chances, load_mw):
    curve = PiecewiseCost(((50, 1000), (100, 2000), (150, 3500)))
    units = PricedFleet(case([100], unit("A", 50, 150, 0, cost=curve, must_run=True)))
    outcomes = scenarios(chances, np.transpose([load_mw]))
    assert replay(units, schedule_of(2000, A=[100]), outcomes, PRICE).expected_cost == 2375


def test_a_later_run_starts_a_slow_unit_once_it_has_seen_the_wind_fail():
    windy = PricedFleet(case([100, 100], SLOW, wind_mw=[100, 100]))
    outcomes = scenarios([0.5, 0.5], 100, [[100, 100], [0, 0]])
    played = replay(windy, schedule_of(0, [100, 100], Slow=[0, 0]), outcomes, PRICE)
    assert played.unserved_mw.tolist() == [[0, 0], [100, 0]]


@pytest.mark.parametrize(("spare_mw", "unserved_mw"), [(0, [0, 50, 50]), (50, [0, 0, 0])])
def test_stored_energy_is_spent_once_unless_it_can_be_refilled(spare_mw, unserved_mw):
    battery = Storage(name="S", charge_mw=50, discharge_mw=50, capacity_mwh=50, initial_mwh=50)
    gas = unit("A", 0, 100, 10, available_mw=(50, 50 + 2 * spare_mw, 50))
    plant = case([100] * 3, gas, wind_mw=[100] * 3, storage=(battery,))
    rest = {"storage": {"S": StoragePlan((0.0,) * 3)}, "price": (20,) * 3}
    idle = replace(schedule_of(0, [100] * 3, rest), thermal={"A": UnitPlan((True,) * 3, (0,) * 3)})
    outcomes = scenarios([0.5, 0.5], 100, [[100] * 3, [0, spare_mw, 0]])
    played = replay(PricedFleet(plant), idle, outcomes, PRICE)
    assert played.unserved_mw.tolist() == [[0, 0, 0], unserved_mw]


@pytest.mark.parametrize(("most_mw", "cost"), [(0.0, -50 * 50), (-100.0, -5000 + 50 * PRICE)])
def test_a_smaller_sale_is_not_unserved_load(most_mw, cost):
    market = Trade(name="T", min_mw=-100.0, max_mw=most_mw, buy_price=50.0)
    plant = case([0], SLOW, wind_mw=[100], trades=(market,))
    selling = schedule_of(-5000, [100], {"trade_mw": {"T": (-100.0,)}}, Slow=[0])
    played = replay(PricedFleet(plant), selling, scenarios([1.0], 0, [[50]]), PRICE)
    assert not played.unserved_mw.any()
    assert played.expected_cost == pytest.approx(cost)


@pytest.mark.parametrize(("gated", "unserved_mw"), [((), 0), (("T",), 40)])
def test_a_trade_whose_gate_has_closed_makes_up_no_lack(gated, unserved_mw):
    market = Trade(name="T", min_mw=0, max_mw=99, buy_price=50.0)
    plant = case([100], SLOW, wind_mw=[90], trades=(market,))
    buying = schedule_of(500, [90], {"trade_mw": {"T": (10.0,)}}, Slow=[0])
    played = replay(PricedFleet(plant), buying, scenarios([1.0], 100, [[50]]), PRICE, gated)
    assert played.unserved_mw.item() == unserved_mw


@pytest.mark.parametrize("seed", range(25))
def test_a_sure_forecast_costs_what_the_schedule_does(seed):
    drawn = random_case(seed, costs=("linear", "piecewise"))
    drawn = replace(drawn, reserve_mw=(0.0,) * drawn.steps)
    schedule = planned(drawn)
    wind_mw = np.sum([farm.max_mw for farm in drawn.renewables], axis=0)
    played = replay(PricedFleet(drawn), schedule, scenarios([1.0], [drawn.load_mw], wind_mw), PRICE)
    if schedule.shortfall_mw.keys() & {"load", "surplus"}:
        assert played.expected_cost > schedule.cost
    else:
        assert played.expected_cost == pytest.approx(schedule.cost, rel=1e-6, abs=0.01)
        assert not played.unserved_mw.any()


def test_the_charge_for_no_reserve_is_the_expected_cost_of_doing_without():
    def blocks(*units):
        return reserve_blocks(
            PricedFleet(case([100], *units, wind_mw=[100])), ALL_OR_NOTHING, PRICE
        )

    emergency = 100 + 0.2 * (PRICE - 100)
    # Either way the 50 MWh that are expected to lack would have cost Slow's 20.
    assert charge(blocks(SLOW), 100, 0) == pytest.approx(50 * (PRICE - 20))
    assert charge(blocks(SLOW, FAST), 100, 0, quick_mw=100) == pytest.approx(50 * (emergency - 20))
    assert charge(blocks(SLOW), 100, 100) == pytest.approx(0)


def test_curtailed_wind_is_its_own_reserve():
    units = PricedFleet(case([100], SLOW, wind_mw=[150]))
    blocks = reserve_blocks(units, scenarios([0.5, 0.5], 100, [[150], [100]]), PRICE)
    assert charge(blocks, 100, 0) == pytest.approx(0)
    assert charge(blocks, 101, 0) > 0


def test_a_sure_forecast_makes_reserve_worth_nothing():
    units = PricedFleet(case([100, 100], SLOW, FAST, wind_mw=[30, 70]))
    assert reserve_blocks(units, scenarios([1.0], 100, [[30, 70]]), PRICE) == ()


def test_thinning_keeps_the_chance_of_a_rare_lack():
    wind_mw = np.random.default_rng(0).standard_t(4, (4000, 1))
    many = scenarios(np.full(4000, 1 / 4000), 0, wind_mw)
    few = many.thinned(200)
    for tail in (0.002, 0.01, 0.2):
        assert few.chances @ (few.wind_mw < np.quantile(wind_mw, tail)) == pytest.approx(tail, 0.25)


def needing(notice_h, plain=SLOW):
    tiers = (replace(tier, notice_h=notice_h) for tier in plain.start_tiers)
    return replace(plain, start_tiers=tuple(tiers))


# The wind may fail for good in the third hour.
LATE_LULL = scenarios([0.5, 0.5], 100, [[100] * 7, [100, 100] + [0] * 5])


@pytest.mark.parametrize(("notice_h", "hours"), [(0, 1), (0.5, 2), (1, 2), (3, 4)])
def test_a_lull_is_unserved_and_hedged_until_an_order_can_answer_it(notice_h, hours):
    windy = PricedFleet(case([100] * 7, needing(notice_h), wind_mw=[100] * 7))
    lacks = [0, 0] + [1] * hours + [0] * (5 - hours)
    # Too rare for a later run to start the unit just in case.
    rare = scenarios([0.9999, 0.0001], 100, LATE_LULL.wind_mw * 1.1)
    played = replay(windy, schedule_of(0, [100] * 7, Slow=[0] * 7), rare, PRICE)
    assert (played.unserved_mw[1] / 100).tolist() == lacks
    blocks = reserve_blocks(windy, LATE_LULL, PRICE)
    # 50 MW of reserve cover the hours whose lull is foreseen.
    charges = [charge(blocks, 100, 50, step=step) for step in range(7)]
    assert charges == pytest.approx(np.multiply(lacks, 25 * (PRICE - 20)), abs=1e-6)


def test_a_lack_that_comes_too_late_for_a_slow_unit_costs_a_planned_start_of_a_faster_one():
    faster = replace(FAST, quick_start=False)
    windy = PricedFleet(case([100] * 7, needing(3), faster, wind_mw=[100] * 7))
    blocks = reserve_blocks(windy, LATE_LULL, PRICE)
    assert charge(blocks, 100, 50, step=2) == pytest.approx(25 * (PRICE - 20))
    assert charge(blocks, 100, 50, step=4) == pytest.approx(25 * (100 - 20) / 4)


@pytest.mark.parametrize(("notice_h", "unserved_mw"), [(0.25, 0), (1, 0), (2, 100)])
def test_a_quick_start_needs_no_more_notice_than_a_step(notice_h, unserved_mw):
    windy = PricedFleet(case([100], needing(notice_h, FAST), wind_mw=[100]))
    played = replay(windy, schedule_of(0, [100], Fast=[0]), ALL_OR_NOTHING, PRICE)
    assert played.unserved_mw[1, 0] == unserved_mw


@pytest.mark.parametrize(("exclusive", "lack_mw"), [(True, 70), (False, 100)])
def test_an_exclusive_product_is_spent_before_load_is_shed(exclusive, lack_mw):
    product = ReserveProduct(
        name="P", direction="up", providers=(Provider("Slow"),), need_mw=30, exclusive=exclusive
    )
    windy = PricedFleet(case([100], SLOW, wind_mw=[100], reserve_products=(product,)))
    blocks = reserve_blocks(windy, ALL_OR_NOTHING, PRICE)
    assert charge(blocks, 100, 0) == pytest.approx(lack_mw / 2 * (PRICE - 20))


@pytest.mark.parametrize("seed", range(10))
def test_a_sure_forecast_costs_what_the_schedule_does_with_notice_and_rules(seed):
    drawn = with_notice(random_plant(seed), seed)
    drawn = with_rules(drawn, seed) if seed % 2 else drawn
    drawn = replace(drawn, reserve_mw=(0.0,) * drawn.steps)
    schedule = planned(drawn)
    sure = scenarios([1.0], [drawn.load_mw], planned_wind_mw(drawn))
    played = replay(PricedFleet(drawn), schedule, sure, PRICE)
    if not schedule.shortfall_mw.keys() & {"load", "surplus"}:
        assert played.expected_cost == pytest.approx(schedule.cost, rel=1e-6, abs=0.01)
