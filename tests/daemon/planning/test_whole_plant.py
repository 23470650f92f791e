"""Fuels, stores, trades and renewables, from a site's files to its plan."""

from dataclasses import replace

import pytest

from daemon.common.clock import iso
from daemon.database import Database
from daemon.run import run_once
from forecasts import InputError
from solver.problem.build import build_problem
from solver.problem.candidate import best_of
from solver.search.restarts import plan_restart
from solver.timing import Budget
from tests.daemon.sites import at, example_site, output, unit

BATTERY = {"name": "Battery", "charge_mw": 3, "discharge_mw": 3, "capacity_mwh": 30}
CABLE = {"name": "Cable", "import_mw": 20, "export_mw": 20}


def file(path):
    return {"source": "file", "path": path}


def told(plan):
    return " ".join((*plan.warnings, *plan.notes))


def burner(name="A", **columns):
    return unit(name, 10, 200, "", on_at=100, fuel="Gas", heat_rate=2) | columns


@pytest.fixture
def site(small_site):
    small_site.configure(planning={"horizon_h": 3})
    return small_site


def test_a_unit_that_is_out_of_service_is_never_run(site):
    site.fleet(unit("Old", 50, 100, 20, in_service=0), unit("Gas", 0, 100, 80, in_service=1))
    plan = site.run(0)
    assert (output(plan, "Old"), plan.schedule.cost) == ([0] * 3, pytest.approx(3 * 8000))


def test_a_column_that_was_passed_over_is_named_in_the_plan(site):
    site.fleet(unit("Battery", 0, 200, 1, energy_mwh=30))
    assert "takes no account of 'energy_mwh'" in told(site.run(0))


def test_a_gas_price_that_doubles_at_six_counts_from_then_in_the_same_plan(site):
    site.fleet(burner(), unit("B", 0, 40, 50))
    site.write("gas.csv", "time,price", f"{iso(at(0))},15", f"{iso(at(30))},30")
    site.configure(fuel=[{"name": "gas", "price": file("gas.csv")}], planning={"horizon_h": 24})
    plan = site.run(12)
    assert output(plan, "A") == [100] * 18 + [60] * 6
    assert [round(hour.cost) for hour in plan.accounts] == [3000] * 18 + [5600] * 6


def test_a_daily_price_changes_at_the_sites_midnight_but_hours_must_name_their_zone(site):
    site.fleet(burner())
    site.write("gas.csv", "date,price", "2026-01-05,15", "2026-01-06,30")
    site.configure(fuel=[{"name": "gas", "price": file("gas.csv")}], timezone="Europe/Berlin")
    assert site.run(22).case.units[0].fuel_price == (15, 30, 30)
    site.write("gas.csv", "time,price", "2026-01-05 00:00,15", "2026-01-06 06:00,30")
    with pytest.raises(InputError, match="no time zone"):
        site.run(22)


def test_fuel_co2_and_starts_are_priced_and_totalled(site):
    costs = {"fuel_constant": 20, "variable_cost": 3, "start_cost": 100, "start_fuel": 40}
    site.fleet(burner(initial_on=0, initial_mw=0, **costs))
    site.configure(co2_price=50, fuel=[{"name": "gas", "price": 20, "co2_t": 0.2, "unit": "MWh"}])
    site.run(0)
    plan = site.database.latest_plan()
    (use,) = plan.fuel_use
    assert (use.fuel, use.unit, use.amount) == ("gas", "MWh", pytest.approx((260, 220, 220)))
    assert plan.schedule.cost == pytest.approx(700 * 30 + 300 * 3 + 100)
    figures = site.database.latest().figures
    assert (figures.fuel_burnt["gas"], figures.co2_t) == pytest.approx((700, 140))


def test_a_heat_rate_without_a_price_is_refused_by_row(site):
    site.fleet(burner(fuel="gass", variable_cost=4))
    site.configure(fuel=[{"name": "gas", "price": 20}])
    with pytest.raises(InputError, match=r"row 2, column 'heat_rate'.*no \[\[fuel\]\].*'gass'"):
        site.run(0)


def test_a_battery_that_is_measured_below_its_floor_is_planned_from_there(site):
    site.fleet(unit("A", 0, 200, 20, on_at=50))
    site.load(50)
    site.configure(storage=[BATTERY | {"min_mwh": 15}], fleet={"telemetry": "telemetry.csv"})
    site.write("telemetry.csv", "time,unit,power_mw,energy_mwh", f"{iso(at(9, 50))},Battery,0,10")
    plan = site.run(10)
    levels_mwh = plan.schedule.storage["Battery"].energy_mwh
    assert (min(levels_mwh) > 9.99, levels_mwh[-1]) == (True, pytest.approx(15))
    assert plan.schedule.cost == pytest.approx(3100)
    assert "starts from 10 MWh" in told(plan)


def test_an_export_is_a_sound_reading_and_missing_prices_repeat_the_day_before(site):
    site.series("price.csv", 40, {5: -7, 18: 90}, hours=range(24))
    site.configure(trade=[CABLE | {"buy_price": file("price.csv")}], planning={"horizon_h": 24})
    site.configure(fleet={"telemetry": "telemetry.csv"})
    site.write("telemetry.csv", "time,unit,power_mw", f"{iso(at(11, 50))},Cable,-20")
    plan = site.run(12)
    prices = [{5: -7, 18: 90}.get(hour % 24, 40) for hour in range(12, 36)]
    assert list(plan.case.trades[0].buy_price) == prices
    assert {fill.hour for fill in plan.filled if "Cable" in fill.source} == set(range(12, 24))
    assert [round(mw) for mw in plan.schedule.trade_mw["Cable"]] == [-20] * 17 + [20] + [-20] * 6
    assert [each.power_mw for each in plan.conditions.measured] == [-20]


def test_series_that_contradict_each_other_are_planned_with_care_and_a_warning(site):
    site.series("flow.csv", 5, {1: 35})
    site.series("sell.csv", 5, {2: 500})
    market = CABLE | {"name": "Market", "buy_price": 8, "sell_price": file("sell.csv")}
    site.configure(trade=[CABLE | {"nominated_mw": file("flow.csv")}, market])
    plan = site.run(0)
    assert plan.schedule.trade_mw["Cable"] == pytest.approx((5, 20, 5))
    assert plan.schedule.trade_mw["Market"] == pytest.approx((20, 20, 20))
    assert "nominated flow of Cable" in told(plan)
    assert "sell_price of Market" in told(plan)


@pytest.mark.parametrize(("curtailable", "used_mw"), [("yes", 90), ("no", 95)])
def test_solar_from_a_table_file_needs_no_wind_reserve(site, curtailable, used_mw):
    site.fleet(unit("A", 10, 20, 10, on_at=10, must_run=1))
    site.series("sun.csv", 95)
    site.write(
        "solar.csv", "name,capacity_mw,forecast,curtailable", f"Sun,99,sun.csv,{curtailable}"
    )
    site.configure(fleet={"renewables": "solar.csv"}, reserve={"wind_linear": 0.5})
    plan = site.run(0)
    assert plan.schedule.renewable_mw["Sun"] == pytest.approx([used_mw] * 3)
    assert plan.accounts[0].up_reserve_needed_mw == 0


@pytest.mark.parametrize(
    ("reserve", "standby_mw", "runs"),
    [
        ({}, 0, False),
        ({"cover_trips": True}, 200, True),
        ({"inertia_minimum": 150}, 0, True),
        ({"base_mw": 130}, 0, True),
        ({"base_mw": 130}, 30, False),
    ],
)
def test_a_dear_unit_runs_only_where_a_security_rule_needs_it(site, reserve, standby_mw, runs):
    spare = unit("B", 5, 200, 90, inertia=60, standby_mw=standby_mw)
    site.fleet(unit("A", 10, 200, 10, on_at=100, inertia=100), spare)
    site.configure(reserve=reserve)
    plan = site.run(0)
    assert (plan.schedule.thermal["B"].on, plan.figures.is_short) == ((runs,) * 3, False)


def test_down_reserve_keeps_a_unit_above_its_minimum(site):
    site.load(15)
    site.configure(trade=[CABLE | {"buy_price": 1}], reserve={"down_mw": 4})
    assert output(site.run(0), "A") == [14] * 3


def test_where_reserve_is_scarce_a_restart_gains_by_backing_the_largest_unit_off(tmp_path):
    site = example_site(tmp_path, "island", horizon_h=3, gap_tolerance=0.5)
    planning = site.config.planning.model_copy(update={"step_min": 5})
    short_steps = site.from_config(site.config.model_copy(update={"planning": planning}))
    with Database(site.config.state_dir) as database:
        plan = run_once(replace(short_steps, settings=site.settings), database, at(12), at(12))
    problem = build_problem(plan.case)
    job = replace(plan_restart(0, problem, site.settings, None, (), 60), particles=0)
    guided, plain = (
        best_of(each.run(Budget(60)).candidates) for each in (job, replace(job, perturbed=problem))
    )
    assert not guided.shortage
    assert guided.cost < 0.99 * plain.cost
