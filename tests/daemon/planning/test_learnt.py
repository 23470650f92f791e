"""Real runs of a site that has meters, and no forecast of its own but the wind speed."""

import json
import shutil
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from daemon.backtest.folder import work_folder
from daemon.backtest.history import read_history
from daemon.backtest.strategies import hourly
from daemon.cli.app import main
from daemon.common.clock import iso
from daemon.config import read_config
from daemon.database import Database
from daemon.inspection import inspect_site
from daemon.planning import Site, learnt
from daemon.presentation.view import plan_view
from daemon.risk.error_history import ErrorHistory
from daemon.risk.meter_history import METER_TRACK, MeterHistory
from daemon.run import run_once
from forecasts import InputError
from forecasts.sources import files
from tests.daemon.sites import at

HOURS = range(-24 * 21, 120)
METER = {"source": "file", "path": "meter.csv"}
FARM_METER = {"source": "file", "path": "farm.csv", "unit": "MW"}
SPEEDS = dict(zip(HOURS, (9 + 5 * np.sin(np.array(HOURS) / 5)).round(2).tolist(), strict=True))
FARM_MW = {hour: round(4 * speed, 2) for hour, speed in SPEEDS.items()}
LOAD_MW = {
    hour: round((300 if at(hour).weekday() < 5 else 240) + 30 * np.sin(hour * np.pi / 12), 2)
    for hour in HOURS
}


@pytest.fixture
def site(small_site):
    """Hour 0 begins a Monday. The files hold later hours too, which no run may look at."""
    small_site.keys["load"] = {}
    small_site.configure(load={"source": "learnt", "actual": METER}, planning={"horizon_h": 6})
    small_site.series("meter.csv", 0, LOAD_MW, HOURS)
    small_site.wind(0, SPEEDS, HOURS, capacity_mw=100, power_curve="learnt", actual=FARM_METER)
    small_site.series("farm.csv", 0, FARM_MW, HOURS)
    return small_site


def said(plan):
    return plan.case.load_mw, plan.case.renewables[0].max_mw


def came(first):
    hours = range(first, first + 6)
    load_mw, farm_mw = ([each[hour] for hour in hours] for each in (LOAD_MW, FARM_MW))
    return pytest.approx(load_mw, rel=0.03), pytest.approx(farm_mw, abs=5)


def codes(plan):
    return {record.identity for record in plan.warning_records if record.severity == "warning"}


def test_the_first_run_learns_both_and_sets_each_beside_the_naive_forecast(site, capsys):
    plan = site.run(0)
    assert (said(plan), codes(plan), plan.risk.basis) == (came(0), set(), "learnt")
    with pytest.raises(SystemExit):
        main(["accuracy", "--config", str(site.config), "--format", "json"])
    rows = json.loads(capsys.readouterr().out)
    assert {row["source"] for row in rows} == {"load", "W"}
    assert all(row["mean_absolute_mw"] < row["naive_mean_absolute_mw"] / 2 for row in rows)
    [curve] = plan_view(site.database.latest_plan())["curves"]
    assert curve["curve"][10] == pytest.approx([10, 40, 57.2], abs=4)
    assert all(mw == pytest.approx(4 * speed, abs=0.1) for speed, mw in curve["readings"])
    assert site.metrics()["forecast_learnt_hours[W]"] == 24 * 21


def test_a_later_reading_changes_no_earlier_forecast(site):
    def issued(plan):
        tracks = site.database.tracks()
        rows = [ErrorHistory.from_bytes(tracks[name], 6).rows for name in ("load", "W")]
        before = int(at(-10).timestamp()) // 3600
        return said(plan), [
            [each[h][3:].tolist() for h in range(before - 100, before + 1)] for each in rows
        ]

    def with_readings_changed_from(first):
        shutil.rmtree(site.folder / "state")
        for name, values in (("meter.csv", LOAD_MW), ("farm.csv", FARM_MW)):
            site.series(
                name, 0, {h: mw * (1.05 if h >= first else 1) for h, mw in values.items()}, HOURS
            )
        return issued(site.run(0))

    forecast, looked_back = issued(site.run(0))
    assert with_readings_changed_from(0) == (forecast, looked_back)
    changed, looked_back_again = with_readings_changed_from(-10)
    assert (changed != forecast, looked_back_again) == (True, looked_back)


def test_when_the_meters_go_quiet_it_goes_on_from_what_it_has_and_warns(site):
    site.run(0)
    for name in ("meter.csv", "farm.csv"):
        (site.folder / name).unlink()
    plan = site.run(50)
    assert said(plan) == came(50)
    assert codes(plan) >= {("actuals_quiet", "load"), ("actuals_quiet", "W")}
    assert site.metrics()["meter_quiet_hours[load]"] == 50


def test_a_run_within_an_hour_has_quarter_hours_and_keeps_the_cut_out(site):
    site.configure(planning={"step_min": 15}, risk={"unserved_price": 3500})
    site.series("wind.csv", 0, SPEEDS | {2: 27}, HOURS)
    load_mw, wind_mw = said(site.run(at(0, 30)))
    assert np.reshape(load_mw[2:22], (5, 4)).mean(axis=1) == pytest.approx(
        [LOAD_MW[hour] for hour in range(1, 6)], rel=0.03
    )
    assert max(wind_mw[6:10]) < 3 < 25 < min(wind_mw[:6] + wind_mw[10:])


def test_a_logged_derate_and_a_plans_curtailment_and_shed_load_do_not_teach(site):
    site.series("farm.csv", 0, FARM_MW | {h: FARM_MW[h] / 2 for h in range(-300, 0)}, HOURS)
    site.outages(("W", -300, 0, 50), ("A", 0, 1, 0), ("B", 0, 1, 0))
    assert said(site.run(0))[1] == pytest.approx([FARM_MW[hour] for hour in range(6)], rel=0.2)
    site.fleet(
        {"name": "A", "min_mw": 295, "max_mw": 400, "cost_linear": 1},
        {"name": "B", "min_mw": 0, "max_mw": 1, "cost_linear": 9},
    )
    hours = [[each.hours for each in site.run(hour).risk.learnt] for hour in (1, 2)]
    assert hours == [[24 * 21, 24 * 21 - 299], [24 * 21 + 1, 24 * 21 - 299]]


def test_too_few_readings_are_told_and_older_ones_are_taken_when_they_come(site):
    site.series("meter.csv", 0, LOAD_MW, range(-10, 0))
    with pytest.raises(InputError, match=r"needs 24 hours of readings .* has 10"):
        site.run(0)
    assert "needs 24 hours" in inspect_site(site.config, at(0, -5)).problems[0]
    site.series("meter.csv", 0, LOAD_MW, range(-48, 0))
    assert any("learnt from only 48 hours" in note for note in site.run(0).notes)
    site.series("meter.csv", 0, LOAD_MW | {-130: "ERR", -120: -5}, HOURS)
    assert site.run(0).risk.learnt[0].hours == 24 * 21 - 2


def test_a_later_run_reads_only_the_end_of_a_long_log(site, monkeypatch):
    times = (at(1) - timedelta(minutes=5 * n) for n in range(20_000, 0, -1))
    site.write("meter.csv", "time,value", *(f"{iso(time)},{200 + time.hour}" for time in times))
    site.run(0)
    read, whole = [], files.read_file
    monkeypatch.setattr(files, "read_file", lambda path: read.append(path.name) or whole(path))
    site.run(1)
    history = MeterHistory.from_bytes(site.database.tracks()[METER_TRACK + "load"])
    assert history.series["actual"][1, -3:].tolist() == [222, 223, 200]
    assert set(read) == {"wind.csv", "farm.csv"}


def test_each_zone_is_learnt_and_the_hedge_gets_the_errors_of_their_sum(site):
    site.write("buses.csv", "name", "N", "S")
    site.write("lines.csv", "name,from,to,reactance,limit_mw", "L,N,S,0.1,900")
    site.fleet({"name": "A", "min_mw": 0, "max_mw": 900, "cost_linear": 1, "bus": "N"})
    zones = [
        {"name": name, "load": {"source": "learnt", "actual": METER | {"scale": scale}}}
        for name, scale in (("N", 0.25), ("S", 0.75))
    ]
    del site.keys["load"], site.keys["wind_farm"]
    site.configure(network={"buses": "buses.csv", "lines": "lines.csv", "zone": zones})
    plan = site.run(0)
    assert plan.case.load_mw == came(0)[0]
    assert {row.source for row in plan.risk.accuracy} == {"N.load", "S.load", "load"}


@pytest.mark.logs_error("could not be learnt")
def test_if_learning_fails_the_last_forecast_and_the_makers_curve_stand_in(site, monkeypatch):
    first = site.run(0)
    for name in ("LoadForecast", "FarmForecast"):
        monkeypatch.setattr(learnt, name, None)
    plan = site.run(1)
    assert plan.case.load_mw[:5] == first.case.load_mw[1:]
    assert codes(plan) >= {("forecast_unlearnt", "load"), ("forecast_unlearnt", "W")}


def test_a_backtest_forecasts_what_a_live_run_would_have(site):
    site.keys["wind_farm"][0]["losses"] = 0.1
    site.configure(load={"temperature": {"source": "file", "path": "wind.csv"}})
    config = read_config(site.config)
    history = read_history(config)
    strategy = hourly(Site.from_config(config), history, history.period(date(2026, 1, 5), 1, at(0)))
    with Database(site.folder / "replay") as database:
        replayed = run_once(replace(strategy.site, actuals={}), database, at(3), at(3))
    assert np.allclose(said(replayed), said(site.run(3)), atol=0.01)


def test_the_backtest_command_replays_a_learnt_site(site, capsys):
    site.configure(planning={"horizon_h": 2})
    with pytest.raises(SystemExit) as ended:
        main(["backtest", "--config", str(site.config), "--from", "2026-01-05", "--days", "1"])
    assert not ended.value.code
    assert "Perfect foresight" in capsys.readouterr().out


def test_a_backtest_resumes_only_if_it_would_learn_from_the_same_readings(site):
    def folder():
        config = read_config(site.config)
        history = read_history(config)
        period = history.period(date(2026, 1, 5), 1, at(0))
        return work_folder(Site.from_config(config), history, period)

    first = folder()
    site.series("meter.csv", 0, LOAD_MW | {119: 1}, HOURS)
    assert folder() == first
    site.series("meter.csv", 0, LOAD_MW | {-200: 250}, HOURS)
    assert (second := folder()) != first
    site.configure(load={"holidays": "ES"})
    assert folder() not in (first, second)


def test_solar_errors_join_the_scenarios_by_day_alone(small_site):
    site, rng = small_site, np.random.default_rng(0)
    sun_mw = {hour: 40 * (8 <= hour % 24 < 16) for hour in HOURS}
    site.series("sun.csv", 0, sun_mw, HOURS)
    site.series(
        "sun_came.csv",
        0,
        {h: round(mw * rng.uniform(0, 1.2), 1) for h, mw in sun_mw.items()},
        HOURS,
    )
    solar = {"name": "PV", "capacity_mw": 50, "forecast": {"path": "sun.csv"}}
    site.fleet({"name": "A", "min_mw": 0, "max_mw": 80, "cost_linear": 1, "initial_mw": 60})
    site.load(70, dict.fromkeys(range(8, 16), 100))
    site.configure(renewable=[solar], planning={"horizon_h": 4})
    assert site.run(6).risk.unserved_chance == 0
    site.configure(
        renewable=[solar | {"actual": {"path": "sun_came.csv"}}],
        backtest={"forecasts": {"PV": {"path": "sun.csv"}}},
    )
    risk = site.run(6).risk
    assert risk.step_unserved_chance == pytest.approx((0, 0, 20 / 48, 20 / 48), abs=0.12)
    assert (risk.step_unserved_chance[:2], any(risk.wind_high_mw)) == ((0, 0), False)
