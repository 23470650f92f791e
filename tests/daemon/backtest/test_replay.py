"""Whole backtests, through the daemon's run function, the real solver and real stores."""

import csv
import tomllib
from dataclasses import replace
from datetime import date

import pytest

from daemon import backtest
from daemon.cli import main
from daemon.config import read_config
from daemon.database import DatabaseReader
from daemon.planning import Site
from solver import validate


def inputs_of(folder):
    site = Site.from_config(read_config(folder.config))
    history = backtest.read_history(site.config)
    return site, history, backtest.BacktestPeriod(date(2026, 1, 5), 1, history.zone)


def replayed(folder, make, name="work", **hooks):
    site, history, period = inputs_of(folder)
    return backtest.replay(
        make(site, history, period), history, period, folder.path / name, **hooks
    )


def eight_runs(site, history, period):
    strategy = backtest.hourly(site, history, period)
    return replace(strategy, run_hours=[period.hours()[n] for n in (0, 4, 8, 10, 11, 15, 19, 23)])


def plans_in(path):
    return [hour.plan for hour in DatabaseReader(path).binding_hours()]


def command(capsys, *arguments):
    with pytest.raises(SystemExit) as ending:
        main([str(argument) for argument in arguments])
    return ending.value.code, *capsys.readouterr()


@pytest.fixture
def lull(folder):
    """The wind drops for good at 10:00, and a forecast first says so at 10:30."""
    folder.write("came.csv", [60] * 10 + [0] * 62)
    folder.write("wind-20260105T1030.csv", [0] * 61, first_hour=11)
    return folder


@pytest.mark.parametrize(
    ("make", "unserved_mwh", "cost", "starts"),
    [
        (backtest.hourly, 30, 10 * 700 + 1000 + 13 * 1900 + 50, 1),
        (backtest.daily, 14 * 30, 10 * 700 + 14 * 1000, 0),
        (backtest.perfect_foresight, 0, 10 * 700 + 14 * 1900 + 50, 1),
    ],
)
def test_a_lull_costs_each_strategy_what_it_should(lull, make, unserved_mwh, cost, starts):
    outcome = replayed(lull, make)
    assert outcome.unserved_mwh == pytest.approx(unserved_mwh, abs=0.01)
    assert outcome.cost == pytest.approx(cost, abs=0.5)
    assert outcome.starts == starts
    assert not validate(outcome.case, outcome.schedule)
    # The run at 11:00 starts the dear unit for the three hours that it shares with the last plan.
    assert outcome.near_changed_unit_hours == (3 if make is backtest.hourly else 0)


def test_each_run_starts_from_what_really_happened_and_sees_no_outcome(lull):
    replayed(lull, eight_runs)
    plans = plans_in(lull.path / "work")
    assert plans[10].case.renewables[0].max_mw == (60,) * 4
    assert plans[10].schedule.thermal["cheap"].power_mw[0] == pytest.approx(70)
    assert plans[11].case.units[0].initial.power_mw == pytest.approx(100)
    assert plans[11].case.units[1].initial.held_h == 9 + 11


def test_a_stopped_replay_goes_on_to_the_same_outcome_and_repeats_no_run(lull):
    searches = []

    def stop_at_the_fifth():
        searches.append(1)
        if len(searches) == 5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        replayed(lull, eight_runs, before_search=stop_at_the_fifth)
    resumed = replayed(lull, eight_runs, before_search=stop_at_the_fifth)
    assert len(searches) == 8 + 1
    assert resumed.schedule == replayed(lull, eight_runs, "unbroken").schedule


def test_an_outage_is_planned_for_and_the_real_telemetry_is_left_alone(folder):
    folder.edit("[load]", 'outages = "out.csv"\ntelemetry = "absent.csv"\n[load]')
    (folder.path / "out.csv").write_text(
        "unit,start,end,available_mw\ncheap,2026-01-05T06:00Z,2026-01-05T09:00Z,0\n"
    )
    outcome = replayed(folder, backtest.daily)
    assert outcome.schedule.thermal["cheap"].on[5:10] == (True, False, False, False, True)
    assert outcome.unserved_mwh == 0
    assert not validate(outcome.case, outcome.schedule)


def test_only_the_same_test_shares_a_folder(folder):
    def name():
        return backtest.work_folder(*inputs_of(folder)).name

    names = [name()]
    folder.edit("workers = 0", "workers = 3")
    assert name() == names[0]
    for change in (
        lambda: folder.edit("[planning]", "[reserve]\nbase_mw = 5\n[planning]"),
        lambda: folder.edit("[solver]", "[solver]\nseed = 1"),
        lambda: folder.write("came.csv", [59] * 72),
        lambda: folder.write("wind-20260105T1030.csv", [0] * 9, first_hour=11),
    ):
        change()
        names.append(name())
    assert len(set(names)) == 5


def test_the_command_reports_on_a_new_site_and_leaves_its_store_alone(tmp_path, capsys):
    command(capsys, "init", tmp_path)
    config = tmp_path / "config.toml"
    quick = config.read_text().replace("workers = 2", "workers = 0\nmax_restarts = 1")
    config.write_text(quick + "\n[planning]\nhorizon_h = 1\n")
    arguments = ("backtest", "--config", config, "--from", "2026-01-05", "--days", 1)
    status, table, progress = command(capsys, *arguments)
    assert not status
    assert "Hourly: 24 of 24 plans" in progress
    (work,) = (tmp_path / "state" / "backtests").iterdir()
    with (work / "hours.csv").open() as file:
        rows = list(csv.DictReader(file))
    costs = [
        sum(float(r["fuel_cost"]) + float(r["start_cost"]) for r in rows if r["strategy"] == name)
        for name in ("hourly", "daily", "perfect")
    ]
    shown = table.splitlines()[1].removeprefix("Realised cost").replace(",", "").split()
    assert list(map(float, shown)) == pytest.approx(costs, abs=1)
    assert len(rows) == 3 * 24
    assert "Perfect foresight" in (work / "report.html").read_text()
    assert DatabaseReader(tmp_path / "state").count_runs() == 0

    assert command(capsys, *arguments)[1] == table
    assert DatabaseReader(work / "hourly").count_runs() == 24


def test_days_without_outcomes_are_refused_before_any_work(folder, capsys):
    status, _, message = command(
        capsys, "backtest", "--config", folder.config, "--from", "2026-01-07"
    )
    assert (status, "no value for 2026-01-08T00:00" in message) == (2, True)
    assert not (folder.path / "state").exists()


def test_fit_reserve_prints_lines_that_a_config_takes(folder, capsys):
    folder.write("came.csv", [45, 66] * 36)
    status, lines, _ = command(capsys, "fit-reserve", "--config", folder.config)
    assert not status
    assert tomllib.loads(lines)["reserve"]["wind_linear"] == 0.25
    folder.edit("[planning]", lines + "[planning]")
    assert read_config(folder.config).reserve.wind_down == pytest.approx((0.1, 0))


def test_a_quick_start_unit_covers_the_lull_and_the_next_run_knows_it(lull):
    fleet = lull.path / "fleet.json"
    fleet.write_text(
        fleet.read_text().replace('"must_run": 0', '"must_run": 0, "quick_start": true')
    )
    outcome = replayed(lull, eight_runs)
    assert (outcome.unserved_mwh, outcome.starts, outcome.emergency_starts[10]) == (0, 1, 1)
    assert plans_in(lull.path / "work")[11].case.units[1].initial.on
    assert not validate(outcome.case, outcome.schedule)


def test_quarter_hours_show_a_lull_that_the_hours_mean_hides(folder):
    quarters = [0 if n == 41 else 80 if n in (40, 42, 43) else 60 for n in range(4 * 72)]
    rows = (f"{folder.hour(n / 4).isoformat()},{mw}\n" for n, mw in enumerate(quarters))
    (folder.path / "came.csv").write_text("time,value\n" + "".join(rows))
    assert replayed(folder, backtest.daily).unserved_mwh == 0
    folder.edit("[planning]", "[planning]\nstep_min = 15")
    outcome = replayed(folder, backtest.daily, "fine")
    # The cheap unit rises 15 MW in a step: from 55 MW at 10:15, and from 50 MW at 11:00.
    assert outcome.unserved_mwh == pytest.approx(((130 - 70) + (70 - 65)) / 4, abs=0.01)
    assert not validate(outcome.case, outcome.schedule)


def test_the_whole_plant_is_settled_at_the_prices_that_came(folder):
    folder.edit(
        "[planning]",
        """
        [[renewable]]
        name = "Sun"
        capacity_mw = 20
        forecast = { path = "sun.csv" }
        [[storage]]
        name = "Battery"
        charge_mw = 10
        discharge_mw = 10
        capacity_mwh = 20
        [[trade]]
        name = "Cable"
        import_mw = 40
        buy_price = { path = "price.csv" }
        [planning]""",
    )
    folder.write("sun.csv", ([0] * 8 + [15] * 8 + [0] * 8) * 3)
    folder.write("price.csv", [-5, -5, 50, 50] * 18)
    folder.write("came.csv", [60] * 10 + [10] * 62)
    outcome = replayed(folder, eight_runs)
    assert not validate(outcome.case, outcome.schedule)
    assert outcome.accounts[0].trade_cost == pytest.approx(-5 * 40)
    assert outcome.accounts[9].other_used_mw == pytest.approx(15)
    levels_mwh = outcome.schedule.storage["Battery"].energy_mwh
    assert max(levels_mwh) - min(levels_mwh) > 5
    for at, plan in enumerate(plans_in(folder.path / "work")):
        if at and plan.start == folder.hour(at):
            assert plan.case.storage[0].initial_mwh == pytest.approx(levels_mwh[at - 1], abs=1e-3)
    assert "Sun is taken to have come as last forecast" in inputs_of(folder)[1].assumptions


def test_a_hedge_is_set_beside_the_fixed_reserve_at_one_price(folder):
    folder.edit("[planning]", "[risk]\nunserved_price = 3500\n[planning]")
    own, fixed, _, perfect = backtest.compared(*inputs_of(folder), with_hedge=False)
    assert (own.title, fixed.title) == ("Hedged", "Fixed reserve")
    assert {backtest.unserved_price(s.site.config) for s in (own, fixed, perfect)} == {3500}
    assert perfect.site.config.risk is None
    outcomes = [
        replayed(
            folder, lambda *_, each=each: replace(each, run_hours=each.run_hours[::4]), each.name
        )
        for each in (own, fixed)
    ]
    # The wind comes as forecast, so the dear unit that stands by as a hedge is a pure cost.
    assert (outcomes[0].starts > 0, outcomes[1].starts) == (True, 0)
    assert outcomes[0].cost > outcomes[1].cost == pytest.approx(24 * 700)


def test_a_unit_that_needs_notice_is_ordered_in_time_and_comes_that_much_after_a_lull(folder):
    fleet = folder.path / "fleet.json"
    needs = '"cost": 50, "notice": 2}], "startup_trajectory": [4]'
    fleet.write_text(fleet.read_text().replace('"cost": 50}]', needs))
    folder.edit("horizon_h = 4", "horizon_h = 18")
    folder.write("came.csv", [60] * 2 + [0] * 70)
    folder.write("wind-20260105T0230.csv", [0] * 69, first_hour=3)
    outcome = replayed(
        folder, lambda *given: replace(backtest.hourly(*given), run_hours=given[2].hours()[:8])
    )
    assert outcome.schedule.thermal["dear"].power_mw[:7] == pytest.approx([0, 0, 0, 0, 4, 30, 30])
    assert outcome.unserved_mw[:7] == pytest.approx([0, 0, 30, 30, 26, 0, 0])
    assert not any(outcome.late_starts)


def test_a_flexible_load_takes_its_energy_also_when_the_wind_falls_short(folder):
    folder.write("came.csv", [50] * 72)
    load = '[[flexible_load]]\nname = "Pumps"\nmax_mw = 10\ndaily_mwh = 120\n'
    folder.edit("[planning]", f"{load}[planning]")
    outcome = replayed(folder, backtest.daily)
    assert sum(outcome.schedule.trade_mw["Pumps"]) == pytest.approx(-120, abs=0.01)
    assert outcome.cost == pytest.approx(10 * (24 * 80 + 120), abs=0.5)
