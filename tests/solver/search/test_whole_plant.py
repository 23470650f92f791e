"""Storage, trades, short steps and grids, in cases whose answers can be worked out on paper."""

from dataclasses import replace

import pytest

from solver import (
    Bus,
    Line,
    Network,
    Renewable,
    ReserveBlock,
    StartTier,
    Storage,
    Trade,
    UnitState,
    explain,
)
from tests.solver.small_cases import FEW_RESTARTS, LONG_OFF, case, planned, unit


def battery(mw, capacity_mwh, initial_mwh, **rules):
    sizes = {"charge_mw": mw, "discharge_mw": mw, "capacity_mwh": capacity_mwh}
    return (Storage(name="S", initial_mwh=initial_mwh, **sizes, **rules),)


def line(ends, **rules):
    return Line(name=ends, from_bus=ends[0], to_bus=ends[1], reactance=0.1, **rules)


def test_a_full_battery_does_not_burn_a_surplus():
    full = battery(100, 100, 100, charge_efficiency=0.9, discharge_efficiency=0.9)
    schedule = planned(case([90], unit("A", 100, 100, 10, must_run=True), storage=full))
    assert schedule.storage["S"].power_mw == pytest.approx([0], abs=1e-4)
    assert schedule.shortfall_mw == {"surplus": pytest.approx([10], abs=1e-4)}


def test_no_load_is_shed_to_reach_an_end_level():
    empty = battery(10, 50, 0, end_mwh=30)
    schedule = planned(case([50, 50], unit("A", 0, 100, 20), storage=empty))
    assert schedule.storage["S"].power_mw == pytest.approx([-10, -10], abs=1e-4)
    assert schedule.shortfall_mw == {"end_energy": pytest.approx([0, 10], abs=1e-4)}


def test_a_battery_holds_only_the_reserve_that_its_energy_can_keep_up():
    database = battery(50, 10, 10, end_mwh=10, discharge_efficiency=0.9)
    units = unit("A", 0, 100, 10), unit("B", 10, 50, 50, initial=LONG_OFF)
    schedule = planned(case([100], *units, reserve_mw=20, storage=database))
    assert schedule.thermal["B"].power_mw == pytest.approx([10])
    assert schedule.cost == pytest.approx(1400)


def test_a_fuel_price_that_changes_within_the_plan_changes_the_order_of_merit():
    units = unit("gas", 0, 100, 20, fuel_price=(1.0, 2.0)), unit("coal", 0, 100, 30)
    schedule = planned(case([80, 80], *units))
    assert schedule.thermal["gas"].power_mw == pytest.approx([80, 0])
    assert schedule.price == pytest.approx([20, 30])


def test_a_negative_price_is_worth_buying_at_and_a_high_one_selling_at():
    cable = Trade(name="T", min_mw=-20, max_mw=30, buy_price=(-5.0, 90.0), sell_price=(-9.0, 60.0))
    schedule = planned(case([50, 50], unit("A", 0, 100, 20), trades=(cable,)))
    assert schedule.trade_mw["T"] == pytest.approx([30, -20])
    assert schedule.cost == pytest.approx(20 * 20 - 150 + 70 * 20 - 1200)


def test_a_second_unit_runs_to_cover_the_trip_of_the_first():
    units = unit("A", 0, 100, 10), unit("B", 10, 100, 50, initial=LONG_OFF, standby_mw=100)
    assert planned(case([60], *units, reserve_mw=90)).cost == pytest.approx(600)
    assert planned(case([60], *units, cover_trips=True)).cost == pytest.approx(1000)


def test_a_unit_that_must_run_later_may_start_early_enough_to_stop_at_once_after():
    held = unit("A", 10, 50, 50, initial=LONG_OFF, min_up_h=3, must_run=(False, False, True, False))
    schedule = planned(case([50, 50, 50, 0], held, unit("B", 0, 100, 10)))
    assert schedule.thermal["A"].on == (True, True, True, False)
    assert not schedule.shortfall_mw


@pytest.mark.parametrize(("price", "is_hedged"), [(5.0, False), (20.0, True)])
def test_priced_reserve_is_held_only_where_it_is_worth_its_price(price, is_hedged):
    """Running costs 400, and covers 50 MW of the wind that may fail."""
    spare, block = unit("A", 10, 50, 40), ReserveBlock(firm_wind_mw=0.0, price=price)
    schedule = planned(case([100], spare, wind_mw=[100], hedge=(block,)))
    assert schedule.thermal["A"].on == (is_hedged,)
    assert schedule.lower_bound <= 0


def test_ramps_and_running_costs_stay_hourly_in_quarter_hours():
    slow = unit("A", 0, 100, 20, standing=40, ramp_up_mw=100)
    dear = unit("B", 0, 100, 50, initial=LONG_OFF, start_tiers=(StartTier(1, 200),))
    schedule = planned(case([100] * 4, slow, dear, step_minutes=15))
    assert schedule.thermal["A"].power_mw == pytest.approx([25, 50, 75, 100])
    assert schedule.cost == pytest.approx(3365)


def test_a_minimum_down_time_counts_fractions_of_an_hour():
    tiers = StartTier(0, 100), StartTier(4, 500)
    resting = unit("A", 0, 100, 10, initial=UnitState(False, 0.5), min_down_h=2, start_tiers=tiers)
    schedule = planned(case([80] * 8, resting, unit("B", 0, 100, 90), step_minutes=15))
    assert schedule.thermal["A"].on == (False,) * 6 + (True,) * 2
    assert schedule.cost == pytest.approx(80 * (1.5 * 90 + 0.5 * 10) + 100)


def test_a_store_loses_its_share_by_the_hour_at_any_step():
    idle = battery(0, 100, 100, self_discharge=0.19)
    schedule = planned(case([10, 10], unit("A", 0, 50, 10), storage=idle, step_minutes=30))
    assert schedule.storage["S"].energy_mwh == pytest.approx([90, 81])


def test_a_full_line_parts_the_prices_of_a_triangle():
    buses = Bus("1"), Bus("2"), Bus("3", 150.0)
    grid = Network(buses=buses, lines=(line("12"), line("23"), line("13", limit_mw=80)))
    units = unit("A", 0, 200, 10, bus="1"), unit("B", 0, 200, 50, bus="2")
    schedule = planned(case([150], *units, network=grid))
    assert schedule.cost == pytest.approx(3900)
    assert [prices[0] for prices in schedule.bus_price.values()] == pytest.approx([10, 50, 90])


def test_each_island_balances_alone_while_its_line_is_out():
    cut = line("12", limit_mw=100, out=(False, True))
    grid = Network(buses=(Bus("1", 50.0), Bus("2", 80.0)), lines=(cut,))
    units = unit("A", 0, 200, 10, bus="1"), unit("B", 0, 60, 50, bus="2")
    schedule = planned(case([130, 130], *units, network=grid))
    assert schedule.cost == pytest.approx(1300 + 3500)
    assert schedule.bus_imbalance_mw == {"2": pytest.approx([0, 20], abs=1e-4)}


def test_only_the_farm_behind_a_full_line_is_curtailed():
    grid = Network(buses=(Bus("1"), Bus("2", 150.0)), lines=(line("12", limit_mw=30),))
    farms = tuple(Renewable(f"W{bus}", (0.0,), (60.0,), bus=bus) for bus in "12")
    windy = replace(case([150], unit("A", 0, 200, 10, bus="2"), network=grid), renewables=farms)
    schedule = planned(windy)
    assert schedule.renewable_mw == {"W1": pytest.approx([30]), "W2": pytest.approx([60])}
    assert [finding.kind for finding in explain(windy, schedule)] == ["curtailment"]


def test_like_units_at_different_buses_are_no_twins():
    grid = Network(buses=(Bus("1"), Bus("2", 90.0)), lines=(line("12", limit_mw=10),))
    units = (unit(f"G{bus}", 20, 100, 10, standing=50, bus=bus) for bus in "12")
    schedule = planned(case([90], *units, network=grid), previous={"G1": [True], "G2": [False]})
    assert (schedule.thermal["G1"].on, schedule.thermal["G2"].on) == ((False,), (True,))
    assert schedule.lower_bound <= schedule.cost == pytest.approx(950)


def test_a_short_plan_proves_that_it_must_lack_and_what_it_must_cost():
    schedule = planned(case([80, 130], unit("A", 10, 100, 10), reserve_mw=5))
    assert schedule.lower_bound is None
    assert schedule.shortfall_bound == pytest.approx(30 * 1000 + 5)
    assert schedule.cost_bound == pytest.approx(1800, rel=1e-6)


def test_highs_alone_plans_the_island_without_a_kernel(published, monkeypatch):
    monkeypatch.delattr("solver.search.solve.load_kernels")
    schedule = planned(published("island"), replace(FEW_RESTARTS, exact_only=True))
    assert not schedule.shortfall_mw
    assert schedule.cost == pytest.approx(109_312.7, rel=0.01)
