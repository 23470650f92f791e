"""Runs on a grid, small enough to work out by hand."""

import pytest
from typer.testing import CliRunner

from benchmarks.rig import join_binding_hours
from daemon.cli.app import app
from daemon.common.clock import iso
from daemon.config import read_config
from daemon.database import Database
from daemon.inspection import inspect_site
from daemon.planning import Site
from daemon.run import run_once
from forecasts import InputError
from solver import validate
from tests.daemon.sites import at, output, unit


@pytest.fixture
def two_buses(small_site):
    """West has cheap power and 50 MW of load. East has 60 MW of dear power and 80 MW of load."""
    network = {"buses": "buses.csv", "lines": "lines.csv"}
    small_site.configure(network=network, planning={"horizon_h": 3})
    small_site.write("buses.csv", "bus,load_mw", "West,50", "East,80")
    small_site.write("lines.csv", "name,from,to,reactance,limit_mw", "Tie,West,East,0.1,100")
    small_site.fleet(unit("A", 0, 200, 10, bus="West"), unit("B", 0, 60, 50, bus="East"))
    small_site.load(130)
    return small_site


def rounded(values):
    return [round(value, 2) for value in values]


def test_a_full_line_of_a_triangle_sets_three_prices(two_buses):
    two_buses.write("buses.csv", "bus,load_share", "1,0", "2,0", "3,1")
    two_buses.write("lines.csv", "from,to,reactance,limit_mw", "1,2,1,", "2,3,1,", "1,3,1,80")
    two_buses.fleet(unit("A", 0, 200, 10, bus=1), unit("B", 0, 200, 50, bus=2))
    two_buses.load(150)
    plan = two_buses.run(0)
    assert (output(plan, "A")[0], output(plan, "B")[0]) == (90, 60)
    assert plan.accounts[0].cost == pytest.approx(3900, abs=0.1)
    assert rounded(plan.schedule.bus_price[bus][0] for bus in "123") == [10, 50, 90]


def test_each_island_balances_alone_while_their_line_is_out(two_buses):
    two_buses.outages(("tie", 1, 2, ""))
    plan = two_buses.run(0)
    assert rounded(account.cost for account in plan.accounts) == [1300, 3500, 1300]
    (short,) = plan.findings
    assert (short.hour, short.kind, round(short.amount_mw, 2)) == (1, "load", 20)
    assert (short.buses, short.cause, short.units) == (("East",), "line_outage", ("Tie",))


def test_only_the_farm_behind_a_full_line_is_curtailed(two_buses):
    source = {"source": "file", "path": "wind.csv", "unit": "MW"}
    farms = [
        {"name": b, "bus": b, "capacity_mw": 200, "forecast": source} for b in ("West", "East")
    ]
    two_buses.configure(wind_farm=farms)
    two_buses.series("wind.csv", 60)
    two_buses.write("buses.csv", "bus,load_share", "West,0", "East,1")
    two_buses.write("lines.csv", "name,from,to,reactance,limit_mw", "Tie,West,East,0.1,40")
    plan = two_buses.run(0)
    assert rounded(plan.schedule.renewable_mw[farm][0] for farm in ("West", "East")) == [40, 60]
    curtailed = plan.findings[0]
    assert (curtailed.kind, curtailed.cause, curtailed.units) == (
        "curtailment",
        "line_limit",
        ("Tie",),
    )


def test_the_loss_of_one_circuit_limits_both(two_buses):
    circuits = ("West,East,1,100,60",) * 2
    two_buses.write("lines.csv", "from,to,reactance,limit_mw,emergency_mw", *circuits)
    two_buses.configure(network={"contingencies": "all"})
    assert output(two_buses.run(0), "B") == [20, 20, 20]


@pytest.mark.parametrize(
    ("lines", "limits_mw", "runs_out"),
    [
        (["time,line,limit_mw", "{0},tie,70", "{1},tie,120", "{2},tie,"], (70, 120, 100), False),
        (["time,Tie", "{0},70", "{1},120"], (70, 120, 100), True),
        (["time,Tie", "{0},120", "{1},70"], (120, 70, 70), True),
        (
            ["line,start,end,limit_mw", "Tie,{half},{2},120", "Old,{old},{0},oops"],
            (100, 120, 100),
            False,
        ),
    ],
)
def test_ratings_change_by_the_hour(two_buses, lines, limits_mw, runs_out):
    times = {"half": iso(at(0, 30)), "old": iso(at(-5))}
    two_buses.write(
        "ratings.csv", *(line.format(*map(iso, map(at, range(3))), **times) for line in lines)
    )
    two_buses.configure(network={"ratings": "ratings.csv"})
    plan = two_buses.run(0)
    assert plan.case.network.lines[0].limit_mw == limits_mw
    assert output(plan, "B") == [max(0, 80 - mw) for mw in limits_mw]
    assert any("ratings run out" in warning for warning in plan.warnings) == runs_out


def test_a_rating_for_an_unknown_line_is_refused(two_buses):
    two_buses.write("ratings.csv", "time,Tye", f"{iso(at(0))},70")
    two_buses.configure(network={"ratings": "ratings.csv"})
    with pytest.raises(InputError, match="'Tye': is not a line or link"):
        two_buses.run(0)


def zone(name):
    return {"name": name, "load": {"source": "file", "path": f"{name}.csv"}}


def test_zones_joined_by_a_link_have_their_own_forecasts(two_buses):
    two_buses.write("buses.csv", "zone", "West", "East")
    two_buses.write("links.csv", "name,from,to,forward_mw,backward_mw", "Border,West,East,70,0")
    two_buses.series("West.csv", 50)
    two_buses.series("East.csv", 80, {1: 110})
    del two_buses.keys["load"], two_buses.keys["network"]["lines"]
    two_buses.configure(network={"links": "links.csv", "zone": [zone("West"), zone("East")]})
    two_buses.outages(("Border", 2, 3, 30))
    plan = two_buses.run(0)
    assert plan.case.load_mw == (130, 160, 130)
    assert output(plan, "B") == [10, 40, 50]
    report = inspect_site(two_buses.config, at(0))
    assert not report.problems
    assert any("the sum of the zones" in line for line in report.found)


def test_buses_outside_the_zones_share_the_rest_of_the_load(two_buses):
    two_buses.series("East.csv", 100, {1: 150})
    two_buses.configure(network={"zone": [zone("East")]})
    plan = two_buses.run(0)
    assert [bus.load_mw for bus in plan.case.network.buses] == [(30, 0, 30), (100, 150, 100)]
    assert any("do not add up" in warning for warning in plan.warnings)
    del two_buses.keys["load"]
    two_buses.configure()
    with pytest.raises(InputError, match="'West' have load, and are in no"):
        two_buses.run(1)


def test_check_reports_plant_that_is_off_the_grid(two_buses):
    two_buses.fleet(unit("A", 0, 200, 10, bus="Wset"), unit("B", 0, 60, 50))
    (problems,) = inspect_site(two_buses.config, at(0)).problems
    assert "`bus` is needed for 'B'" in problems
    assert "'Wset', where 'A' should stand, is not a bus" in problems


def test_the_example_rolls_through_a_line_outage(small_site, tmp_path):
    folder = tmp_path / "grid"
    assert CliRunner().invoke(app, ["init", str(folder), "--example", "grid"]).exit_code == 0
    config = folder / "config.toml"
    quick = "[planning]\nhorizon_h = 4\n[solver]\nmax_restarts = 1"
    config.write_text(config.read_text().replace("[solver]", quick))
    assert not inspect_site(config, at(0)).problems
    with Database(folder / "state") as database:
        for hour in range(3):
            plan = run_once(Site.from_config(read_config(config)), database, at(hour), at(hour, -5))
            assert not plan.schedule.shortfall_mw
            (folder / "outages.csv").write_text(f"unit,start,end\nCape-Moor,{iso(at(1))},\n")
        case, schedule = join_binding_hours(list(database.binding_hours()))
    assert case.network.lines[0].out == (False, True, True)
    assert not validate(case, schedule)


@pytest.fixture
def triangle(two_buses):
    """Cheap power at A. Should AC be lost, all that goes to C has to pass AB."""
    two_buses.write("buses.csv", "bus,load_mw", "A,0", "B,30", "C,240")
    lines = ("AB,A,B,1,150", "BC,B,C,1,500", "AC,A,C,1,300")
    two_buses.write("lines.csv", "name,from,to,reactance,limit_mw", *lines)
    two_buses.fleet(unit("Cheap", 0, 400, 10, bus="A"), unit("Dear", 0, 400, 50, bus="C"))
    two_buses.configure(network={"contingencies": ["AC"]})
    two_buses.load(270)
    return two_buses


def said(site, *arguments):
    result = CliRunner().invoke(app, [*arguments, "--config", str(site.config)])
    assert result.exit_code == 0, result.output
    return " ".join(result.output.split())


def test_a_contingency_that_binds_is_named_though_no_line_is_full(triangle):
    triangle.run(0)
    assert triangle.database.latest_plan().limiting_losses == {"AB": ("AC",) * 3}
    shown = said(triangle, "show")
    assert "1 line (AB would be full if AC were lost)" in shown
    assert "3 h, without AC" in shown
    assert "AB must keep if AC is lost" in said(triangle, "why", "Dear", "--at", iso(at(1)))


def test_an_outage_that_leaves_a_contingency_unguarded_is_warned_of(triangle):
    assert triangle.run(0).warnings == ()
    assert "would not survive the loss of AC" in said(triangle, "what-if", "--out", "AB")
    triangle.outages(("AB", 1, 2, ""))
    (warning,) = triangle.run(0).warnings
    assert f"loss of AC. With AB out, at {iso(at(1))}," in warning


def test_check_lists_the_contingencies_that_are_always_skipped(two_buses):
    two_buses.configure(network={"contingencies": "all"})
    assert any("skipped: 'Tie'" in line for line in inspect_site(two_buses.config, at(0)).found)


def test_a_link_that_is_out_is_a_cause_only_where_power_could_have_reached_it(two_buses):
    two_buses.write("buses.csv", "bus,load_mw", "West,0", "East,100", "Isle,30")
    two_buses.write("lines.csv", "name,from,to,reactance,limit_mw", "Tie,West,East,0.1,50")
    two_buses.write("links.csv", "name,from,to,forward_mw", "Cable,East,Isle,40")
    two_buses.configure(network={"links": "links.csv"})
    two_buses.fleet(unit("A", 0, 60, 10, bus="East"))
    two_buses.wind(90, forecast={"unit": "MW"}, bus="West")
    two_buses.outages(("Cable", 0, 1, ""))
    shed, curtailed = (each.text for each in two_buses.run(0).findings if each.hour == 0)
    assert shed == "Load is 30 MW short at bus Isle: the outage of Cable."
    assert curtailed == "40 MW of wind is curtailed at bus West: the limit of Tie."


def test_a_backtest_does_not_serve_load_that_the_grid_cannot_reach(two_buses):
    two_buses.write("lines.csv", "name,from,to,reactance,limit_mw", "Tie,West,East,0.1,15")
    two_buses.configure(backtest={"actuals": {"load": {"path": "load.csv"}}})
    table = said(two_buses, "backtest", "--from", f"{at(24):%Y-%m-%d}", "--days", "1")
    assert "Unserved energy (MWh) 120.0 120.0 120.0" in table
