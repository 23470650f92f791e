"""Stores, trades, farms and lines: their levels, readings and outages."""

import pytest

from daemon.common.clock import iso
from tests.daemon.sites import at, unit

BATTERY = {"name": "Battery", "charge_mw": 10, "discharge_mw": 10, "capacity_mwh": 100}
CABLE = {"name": "Cable", "import_mw": 30, "export_mw": 20, "buy_price": 5, "sell_price": 4}


def read(site, *rows, columns="power_mw,energy_mwh"):
    site.configure(fleet={"telemetry": "telemetry.csv"})
    site.write("telemetry.csv", f"time,unit,{columns}", *(f"{iso(t)},{rest}" for t, rest in rows))


def level(plan):
    return round(plan.case.storage[0].initial_mwh, 2)


def flow(plan):
    return [round(mw, 2) for mw in plan.schedule.trade_mw["Cable"]]


@pytest.fixture
def charging(site):
    """From 20 MWh at 12:00, the battery has to charge at 10 MW, 90% efficient, for four hours."""
    site.load(60)
    site.configure(storage=[BATTERY | {"initial_mwh": 20, "end_mwh": 56, "charge_efficiency": 0.9}])
    assert site.run(12).schedule.storage["Battery"].power_mw == pytest.approx([-10] * 4)
    return site


@pytest.mark.parametrize(("hour", "level_mwh"), [(13, 29), (15, 47), (30, 56)])
def test_the_level_is_the_one_that_the_plan_in_force_reached(charging, hour, level_mwh):
    assert level(charging.run(hour)) == level_mwh


@pytest.mark.parametrize(
    ("rows", "columns", "level_mwh"),
    [
        pytest.param([(at(15), "battery,,40")], "power_mw,energy_mwh", 40, id="on the hour"),
        pytest.param([(at(14, 30), "Battery,-10,30")], "power_mw,energy_mwh", 34.5, id="earlier"),
        pytest.param([(at(14, 30), "Battery,0,30")], "power_mw,energy_mwh", 30, id="and idle"),
        pytest.param([(at(15), "Battery,40%")], "energy_mwh", 40, id="a percentage"),
        pytest.param([(at(15), "Battery,40")], "SoC (%)", 40, id="a column of percentages"),
        pytest.param([(at(14, 30), "Battery,43")], "energy_mwh", 47.5, id="near the plan"),
        pytest.param([(at(15), "Battery,655")], "energy_mwh", 47, id="above the capacity"),
        pytest.param([(at(15), "Battery,103")], "energy_mwh", 100, id="a little above it"),
        pytest.param(
            [(at(14, 50), "Battery,45.5"), (at(14, 55), "Battery,0")], "energy_mwh", 47, id="a jump"
        ),
    ],
)
def test_a_newer_reading_overrides_the_level(charging, rows, columns, level_mwh):
    read(charging, *rows, columns=columns)
    assert level(charging.run(15)) == level_mwh


def test_a_store_takes_nothing_during_an_outage_between_runs_or_in_the_plan(charging):
    charging.outages(("Battery", 12.25, 12.75, 0), ("Battery", 14, 15, 4))
    plan = charging.run(13)
    assert level(plan) == 24.5
    assert plan.schedule.storage["Battery"].power_mw == pytest.approx([-10, -4, -10, -10])


def test_a_battery_that_is_measured_below_its_floor_is_planned_from_there(small_site):
    small_site.fleet(unit("A", 0, 100, 20, on_at=50))
    small_site.load(50)
    small = {"charge_mw": 3, "discharge_mw": 3, "min_mwh": 15, "end_mwh": 15}
    small_site.configure(planning={"horizon_h": 3}, storage=[BATTERY | small])
    read(small_site, (at(11, 54), "Battery,0,10"))
    plan = small_site.run(12)
    levels_mwh = plan.schedule.storage["Battery"].energy_mwh
    assert (level(plan), round(plan.schedule.cost), round(levels_mwh[-1], 2)) == (10, 3100, 15)
    assert min(levels_mwh) >= 10 - 1e-3
    assert "starts from 10 MWh" in plan.warnings[0]


def test_an_export_is_read_as_negative_power(site):
    site.load(60)
    site.configure(trade=[CABLE | {"buy_price": 70, "sell_price": 60}])
    assert flow(site.run(12))[0] == -20
    read(site, (at(12, 54), "Cable,-20,"))
    plan = site.run(13)
    assert plan.notes + plan.warnings == ()
    assert plan.conditions.measured[0].power_mw == -20


@pytest.mark.parametrize("import_mw", [30, {"source": "file", "path": "limit.csv"}])
def test_a_cable_that_carries_nothing_has_tripped(site, import_mw):
    site.series("limit.csv", 30)
    site.configure(trade=[CABLE | {"import_mw": import_mw}])
    site.run(12)
    read(site, (at(12, 50), "Cable,0.1,"))
    plan = site.run(13)
    assert flow(plan) == [0, 0, 30, 30]
    assert plan.warnings[0].startswith("Cable is off its plan")


def test_an_outage_limits_a_trade_even_where_it_is_nominated(site):
    site.configure(trade=[{"name": "Cable", "nominated_mw": 25}])
    site.outages(("cable", 13, 14, 0), ("Cable", 14, 15, 10))
    assert flow(site.run(12)) == [25, 0, 10, 25]


def test_a_farm_can_be_out_until_further_notice(site):
    site.wind(15)
    site.configure(fleet={"outages": "outages.csv"})
    rows = f"W,{iso(at(13))},{iso(at(14))},30,curtailed", f"w,{iso(at(14))},9999-12-31,,cable"
    site.write("outages.csv", "unit,start,end,available_mw,reason", *rows)
    plan = site.run(12)
    assert plan.case.renewables[0].max_mw == (200, 30, 0, 0)
    assert [outage.reason for outage in plan.conditions.outages] == ["curtailed", "cable"]


def test_lines_and_links_can_be_out_or_derated(small_site):
    small_site.fleet(unit("A", 0, 200, 10, on_at=50, bus="1"), unit("B", 0, 60, 50, bus="2"))
    small_site.load(130)
    small_site.write("buses.csv", "bus,load_share", "1,50", "2,80")
    small_site.write("lines.csv", "name,from,to,reactance,limit_mw", "L,1,2,0.1,100")
    small_site.write("links.csv", "name,from,to,forward_mw,backward_mw", "DC,1,2,10,10")
    network = {key: f"{key}.csv" for key in ("buses", "lines", "links")}
    small_site.configure(network=network, planning={"horizon_h": 3})
    small_site.outages(("L", 13, 14, 0), ("DC", 13, 14, 0), ("L", 14, 15, 40), ("DC", 14, 15, 5))
    plan = small_site.run(12)
    assert [round(step.cost) for step in plan.accounts] == [1300, 3500, 950 + 1750]
    assert plan.schedule.short_mw("load", 1) == pytest.approx(20)
