"""Real runs of a small site that learns its errors, states its risk and hedges."""

import json

import numpy as np
import pytest

from daemon.cli.app import main
from daemon.common.clock import iso
from daemon.database import sqlite_file
from daemon.inspection import inspect_site
from daemon.risk import hedging, learning
from daemon.risk.error_history import ErrorHistory
from solver import case_from_json, case_to_json, validate
from tests.daemon.sites import at, unit

IN_MW = {"unit": "MW"}
ACTUAL = {"source": "file", "path": "actual.csv", **IN_MW}


@pytest.fixture
def site(small_site):
    """The farm is forecast to give 60 MW of a load of 100."""
    small_site.configure(planning={"horizon_h": 3})
    small_site.wind(60, hours=range(-300, 120), forecast=IN_MW, actual=ACTUAL)
    small_site.series("actual.csv", 50, hours=range(-300, 120))
    return small_site


def with_history(site):
    site.configure(backtest={"forecasts": {"W": {"path": "wind.csv", **IN_MW}}})


def first_lead(plan, source="W"):
    rows = (row for row in plan.risk.accuracy if (row.source, row.lead_h) == (source, 1))
    return next(((row.hours, round(row.bias_mw, 2)) for row in rows), None)


def test_a_new_site_says_that_it_plans_with_a_default_and_then_learns(site):
    site.configure(risk={"unserved_price": 3500})
    plans = [site.run(hour) for hour in range(4)]
    assert (plans[0].risk.basis, plans[0].risk.hedged, plans[0].warnings) == ("default", True, ())
    assert any("careful default" in note for note in plans[0].notes)
    assert [first_lead(plan) for plan in plans] == [None, (1, 10), (2, 10), (3, 10)]


def test_old_forecasts_teach_from_the_first_run_and_only_a_hedged_plan_acts_on_it(site):
    with_history(site)
    plain = site.run(0)
    site.configure(risk={"unserved_price": 3500})
    hedged = site.run(0)
    assert first_lead(plain) == first_lead(hedged) == (300, 10)
    assert (plain.case.renewables[0].max_mw, plain.case.hedge) == ((60,) * 3, ())
    assert hedged.case.renewables[0].max_mw == pytest.approx((50,) * 3, abs=1)
    assert (hedged.risk.basis, hedged.risk.wind_forecast_mw) == ("learnt", (60,) * 3)
    assert not any("default" in note for note in hedged.notes)


def test_an_issued_file_counts_from_the_time_in_its_name_and_a_broken_one_is_passed_over(site):
    for hour, mw in ((-4, 80), (-2, 70), (0, 0)):
        site.series(f"old-{at(hour, -15):%Y-%m-%dT%H%M}.csv", mw, hours=range(hour - 2, hour + 3))
    site.write(f"old-{at(-9):%Y-%m-%dT%H%M}.csv", "time,value", "never,much")
    site.configure(backtest={"forecasts": {"W": {"path": "old-*.csv", **IN_MW}}})
    plan = site.run(0)
    assert first_lead(plan) == (4, 25)
    assert [warning.split(".")[0] for warning in plan.warnings] == [
        "Past forecasts of W were passed over"
    ]


def test_no_plan_changes_when_later_actuals_do(site):
    dice = np.random.default_rng(0)
    came_mw = dict(zip(range(-300, 120), dice.uniform(20, 90, 420).round(1), strict=True))
    with_history(site)
    site.configure(risk={"unserved_price": 3500})

    def plans(changed_from):
        for file in (site.folder / "state").glob("*"):
            file.unlink()
        known = {hour: mw for hour, mw in came_mw.items() if hour < changed_from}
        site.series("actual.csv", 0, known, hours=range(-300, 120))
        return [(plan.case, plan.schedule, plan.risk) for plan in map(site.run, range(4))]

    true, changed = plans(120), plans(2)
    assert changed[:3] == true[:3]
    assert changed[3][0] != true[3][0]


def test_curtailed_hours_do_not_teach_that_the_wind_failed(site):
    site.load(100, {1: 30, 2: 30})
    site.series("actual.csv", 60, {1: 20, 2: 20})
    plans = [site.run(hour) for hour in range(5)]
    assert plans[1].schedule.renewable_mw["W"][0] == pytest.approx(30, abs=10)
    assert first_lead(plans[-1]) == (2, 0)


def test_a_farm_that_reports_what_it_could_have_given_teaches_while_curtailed(site):
    site.load(30)
    assert first_lead([site.run(hour) for hour in range(5)][-1]) == (4, 10)


def test_outages_teach_nothing_even_if_they_are_entered_afterwards(site):
    with_history(site)
    site.series("actual.csv", 60, dict.fromkeys(range(-50, -20), 0), hours=range(-300, 120))
    assert first_lead(site.run(0)) == (300, 6)
    site.outages(("W", -50, -20, 0))
    assert first_lead(site.run(0)) == (270, 0)


def test_the_band_keeps_within_an_outage(site):
    site.outages(("W", 1, 2, 25))
    assert [mw <= 25 for mw in site.run(0).risk.wind_high_mw] == [False, True, False]


def test_the_load_learns_too_and_a_meter_comes_after_a_farms_losses(site):
    site.configure(load={"actual": {"source": "file", "path": "metered.csv"}})
    site.series("metered.csv", 104)
    site.wind(100, forecast=IN_MW, actual=ACTUAL, losses=0.5)
    plan = [site.run(hour) for hour in range(2)][-1]
    assert (first_lead(plan, "load"), first_lead(plan)) == ((1, -4), (1, 0))


@pytest.mark.parametrize(
    ("lines", "headline"),
    [
        (["time,value", "never,much"], "could not be read"),
        (["time,value", f"{iso(at(-2))},50000", f"{iso(at(-1))},50000"], "were passed over"),
        (["time,value", f"{iso(at(-99))},50", f"{iso(at(-98))},50"], "are out of date"),
    ],
)
def test_bad_actuals_are_a_warning_and_the_run_goes_on(site, lines, headline):
    site.write("actual.csv", *lines)
    (warning,) = site.run(0).warnings
    assert warning.startswith(f"The actuals of W {headline}.")
    assert "actual.csv" in warning


def test_the_record_is_bounded_and_outlasts_a_wrong_clock(site, monkeypatch):
    monkeypatch.setattr(learning, "MOST_HOURS", 200)
    with_history(site)
    site.run(0)
    site.configure(backtest={"forecasts": {}})
    site.load(100, hours=[*range(9), *range(9000, 9009)])
    site.run(9000)
    plan = site.run(1, rewind=True)
    assert 195 <= first_lead(plan)[0] <= 200
    assert len(ErrorHistory.from_bytes(site.database.tracks()["W"], 3).rows) == 201


def test_the_record_starts_again_for_another_forecast_and_after_damage(site):
    assert first_lead([site.run(hour) for hour in range(2)][-1]) == (1, 10)
    site.wind(60, forecast=IN_MW | {"scale": 2}, actual=ACTUAL)
    assert first_lead(site.run(2)) is None
    with sqlite_file.transaction(site.database.path, write=True) as db:
        db.execute("UPDATE track_records SET record = x'00'")
    assert "was damaged" in site.run(3).warnings[0]


@pytest.mark.logs_error("The plan has no hedge")
def test_a_fault_in_the_hedge_leaves_the_fixed_reserve_and_a_warning(site, monkeypatch):
    site.configure(risk={"unserved_price": 3500}, reserve={"wind_linear": 0.2})
    assert site.run(0).case.wind_reserve_up.linear == 0
    monkeypatch.setattr(hedging, "reserve_blocks", lambda *_: 1 / 0)
    plan = site.run(0)
    assert (plan.case.wind_reserve_up.linear, plan.risk.hedged) == (0.2, False)
    assert plan.warnings[0].startswith("The plan has no hedge")


def test_the_chosen_reserve_is_written_into_a_case_that_the_plan_keeps(site):
    site.configure(risk={"unserved_price": 3500}, reserve={"base_mw": 5})
    plan = site.run(0)
    assert min(plan.risk.hedge_mw) > 20
    assert plan.case.reserve_mw == pytest.approx([5 + mw for mw in plan.risk.hedge_mw])
    assert validate(case_from_json(case_to_json(plan.case)), plan.schedule) == []
    bare = hedging.without_hedge(plan.case, plan.risk)
    assert (bare.reserve_mw, bare.hedge) == (pytest.approx((5,) * 3), ())


@pytest.mark.parametrize("minute", [0, 30])
def test_short_steps_are_learnt_and_hedged_by_the_hour(site, minute):
    with_history(site)
    site.configure(planning={"step_min": 15, "every_min": 30}, risk={"unserved_price": 3500})
    plan = site.run(at(0, minute))
    assert (first_lead(plan), plan.warnings) == ((300, 10), ())
    assert plan.case.renewables[0].max_mw == pytest.approx((50,) * 12, abs=1)
    assert len(plan.risk.wind_low_mw) == len(plan.risk.hedge_mw) == 12


def test_a_plan_without_reserve_states_its_risk_in_the_metrics(site):
    site.fleet(unit("A", 10, 45, 10, on_at=40))
    with_history(site)
    risk = site.run(0).risk
    assert risk.binding_unserved_chance > 0.9
    assert risk.unserved_mwh == pytest.approx(3 * 5, rel=0.25)
    metrics = site.metrics()
    assert metrics["plan_expected_cost"] == risk.expected_cost
    assert metrics["plan_expected_unserved_mwh"] == risk.unserved_mwh


def test_accuracy_gives_the_bias_by_lead(site, capsys):
    def accuracy(*options):
        with pytest.raises(SystemExit, match="0"):
            main(["accuracy", "--config", str(site.config), *options])
        return capsys.readouterr()

    assert "No errors are known yet" in accuracy().err
    with_history(site)
    site.run(0)
    assert accuracy().out.splitlines()[1].split() == ["W", "1", "300", "+10.00", "10.00", "10.00"]
    assert accuracy("--format", "csv").out.splitlines()[3] == "W,3,300,10.0,10.0,10.0,"
    assert [row["lead_h"] for row in json.loads(accuracy("--format", "json").out)] == [1, 2, 3]


def test_check_reads_the_actuals_and_names_a_farm_that_has_none(site):
    site.configure(risk={"unserved_price": 3500})
    found = inspect_site(site.config, at(0, -5)).found
    assert f"Actuals W: 300 hours, the newest from {iso(at(-1))}" in found
    assert "Hedge: unserved load costs 3,500 a MWh; quick to start: no unit" in found
    site.wind(60, forecast=IN_MW)
    warnings = inspect_site(site.config, at(0, -5)).warnings
    assert "the hedge can only assume the errors of W; give each an `actual`" in warnings


def with_members(site, name, *members_mw):
    header = ",".join(["time", *(f"member_{number}" for number, _ in enumerate(members_mw, 1))])
    rows = (",".join(map(str, [iso(at(hour)), *members_mw])) for hour in range(3))
    site.write(name, header, *rows)
    site.configure(planning={"horizon_h": 1}, risk={"unserved_price": 3500})


def test_a_slow_unit_is_started_for_wind_that_may_not_come(small_site):
    slow = unit("Slow", 40, 100, 20, start_cost=500, quick_start=0)
    small_site.fleet(slow, unit("Fast", 0, 100, 100, start_cost=0, quick_start=1))
    small_site.wind(0, forecast={"ensemble": True, **IN_MW})
    with_members(small_site, "wind.csv", 100, 0)
    plan = small_site.run(0)
    assert plan.schedule.thermal["Slow"].on == (True,)
    assert (plan.risk.basis, plan.risk.expected_cost) == ("ensemble", pytest.approx(1900))


@pytest.mark.parametrize(("unserved_price", "runs"), [(3500, True), (100, False)])
def test_a_unit_that_the_expected_wind_does_not_need_runs_if_that_pays(
    small_site, unserved_price, runs
):
    small_site.fleet(unit("A", 10, 50, 10, on_at=40), unit("B", 10, 100, 30, start_cost=2000))
    small_site.wind(0, forecast={"ensemble": True, **IN_MW})
    with_members(small_site, "wind.csv", 80, 80, 80, 10)
    small_site.configure(risk={"unserved_price": unserved_price})
    plan = small_site.run(0)
    assert plan.schedule.thermal["B"].on == (runs,)
    assert plan.risk.unserved_chance == (0 if runs else 0.25)
