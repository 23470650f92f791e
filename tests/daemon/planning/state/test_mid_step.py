"""A run in mid-step replans the step under way, and cannot undo what has happened in it."""

import pytest

from benchmarks.rig import seam_faults
from daemon.config import read_config
from daemon.planning import Site
from daemon.planning.state import plant_status_now, unknown_trips
from tests.daemon.sites import at, initial, output, unit


def news(site, now):
    plan = site.database.latest_plan()
    return unknown_trips(
        plant_status_now(Site.from_config(read_config(site.config)), plan, now), plan
    )


@pytest.mark.parametrize("hold_h", [0, 2])
def test_a_trip_takes_the_unit_out_of_the_present_step(site, hold_h):
    site.configure(fleet={"off_plan_hold_h": hold_h})
    site.run(11)
    site.run(12)
    site.telemetry((at(12, 15), "Coal", True, 100))
    assert news(site, at(12, 16)) == set()
    site.telemetry((at(12, 15), "Coal", True, 100), (at(12, 20), "Coal", False, 0))
    assert news(site, at(12, 21)) == {"Coal"}
    plan = site.run(12, now=at(12, 21))
    assert (output(plan, "Coal"), output(plan, "Gas")[0]) == ([0] * 4, 100)
    site.telemetry((at(12, 25), "Coal", False, 0), (at(12, 25), "Gas", True, 100))
    assert news(site, at(12, 26)) == set()
    assert output(site.run(12, now=at(12, 26)), "Coal") == [0] * 4
    assert output(site.run(13), "Coal") == [0] * 4
    assert output(site.run(14), "Coal") == [0, 0, 0, 100]
    assert seam_faults(list(site.database.binding_hours())) == []


def test_a_cable_is_taken_out_and_is_back_when_it_carries_power(site):
    site.configure(trade=[{"name": "Cable", "import_mw": 30, "buy_price": 5}])
    site.run(12)
    site.telemetry((at(12, 20), "Cable", False, 0))
    assert news(site, at(12, 21)) == {"Cable"}
    assert site.run(12, now=at(12, 21)).schedule.trade_mw["Cable"][0] == 0
    site.telemetry((at(12, 30), "Cable", False, 0))
    assert news(site, at(12, 31)) == set()
    site.telemetry((at(12, 40), "Cable", True, 5))
    assert news(site, at(12, 41)) == {"Cable"}
    assert site.run(12, now=at(12, 41)).schedule.trade_mw["Cable"][0] == pytest.approx(30)


def test_a_trip_is_news_when_the_next_hours_plan_is_made_already(site):
    site.run(12)
    site.telemetry((at(12, 54), "Coal", True, 100))
    site.run(13)
    site.telemetry((at(12, 57), "Coal", False, 0))
    assert news(site, at(12, 58)) == {"Coal"}


def test_an_outage_entered_in_mid_step_does_the_same(site):
    site.run(12)
    site.outages(("Coal", 12.3, 13, 0))
    assert output(site.run(12, now=at(12, 20)), "Coal") == [0] * 4
    assert output(site.run(14), "Coal") == [0, 0, 0, 100]


def test_a_unit_that_the_plan_has_stopped_is_not_planned_as_if_it_still_ran(site):
    site.load(100, {12: 20})
    assert output(site.run(12), "Coal")[0] == 0
    site.load(100)
    assert output(site.run(12, now=at(12, 20)), "Coal") == [0] * 4
    assert output(site.run(12, now=at(12, 21)), "Coal") == [0] * 4


def test_a_start_that_was_made_stands_and_is_paid_for_once(site):
    gas = unit("Gas", 10, 100, 80, start_cost=300, min_up_h=2)
    site.fleet(unit("Coal", 50, 100, 20, on_at=100), gas)
    site.load(150)
    site.run(12)
    site.load(100)
    for minute in (20, 21):
        plan = site.run(12, now=at(12, minute))
        assert (output(plan, "Gas"), plan.figures.start_cost) == ([10, 10, 0, 0], 300)
    site.run(13)
    assert site.metrics()["binding_starts_total"] == 1


def test_the_unit_that_a_replan_starts_is_given_time_to_start(site):
    site.fleet(unit("Coal", 50, 100, 20, on_at=100), unit("Gas", 10, 100, 80))
    site.run(12)
    site.telemetry((at(12, 20), "Coal", False, 0), (at(12, 20), "Gas", False, 0))
    site.run(12, now=at(12, 20))
    for minute, failed in [(22, set()), (35, {"Gas"})]:
        site.telemetry((at(12, minute), "Coal", False, 0), (at(12, minute), "Gas", False, 0))
        assert news(site, at(12, minute)) == failed


def test_ramps_go_on_from_the_measured_output(site):
    site.fleet(unit("Coal", 50, 100, 20, on_at=100, ramp_mw=10), unit("Gas", 0, 100, 80))
    site.run(12)
    site.telemetry((at(12, 20), "Coal", True, 60))
    plan = site.run(12, now=at(12, 21))
    assert (initial(plan, "Coal"), output(plan, "Coal")) == ((True, 50, 60), [70, 80, 90, 100])


def test_a_wrong_reading_of_this_step_is_deleted(site):
    site.run(12)
    site.telemetry((at(12, 20), "Coal", False, 0))
    site.run(12, now=at(12, 21))
    site.telemetry()
    assert output(site.run(12, now=at(12, 30)), "Coal") == [100] * 4


def test_a_stores_level_is_that_of_the_moment(site):
    battery = {"name": "B", "charge_mw": 10, "discharge_mw": 10, "capacity_mwh": 100}
    site.configure(storage=[battery | {"initial_mwh": 20, "end_mwh": 100}])
    site.configure(fleet={"telemetry": "telemetry.csv"})
    site.load(60)
    site.run(12)
    site.write("telemetry.csv", "time,unit,energy_mwh", f"{at(12, 30)},B,22")
    assert site.run(12, now=at(12, 30)).case.storage[0].initial_mwh == pytest.approx(22)


@pytest.mark.parametrize("earlier", [[], [(at(12, 20), "Coal", True, 100)]])
def test_a_trip_is_news_though_its_stamp_is_no_later_than_the_run(site, earlier):
    site.telemetry(*earlier)
    site.run(12, now=at(12, 20.5))
    site.telemetry((at(12, 20), "Coal", False, 0))
    assert news(site, at(12, 21)) == {"Coal"}
    assert output(site.run(12, now=at(12, 21)), "Coal")[0] == 0


def test_a_snapshot_that_has_moved_on_loses_nothing_in_later_replans(site):
    site.run(11)
    site.telemetry((at(11, 54), "Coal", False, 0))
    site.run(12)
    for minute in (10, 20, 30):
        site.telemetry((at(12, minute), "Coal", False, 0))
        assert initial(site.run(12, now=at(12, minute)), "Coal") == (False, 0.1, 0)


@pytest.mark.parametrize("is_a_log", [True, False])
@pytest.mark.parametrize("load_mw", [100, 102])
def test_what_is_called_to_cover_a_trip_is_not_taken_for_tripped_itself(site, is_a_log, load_mw):
    """With 102 MW, the cable was to carry a trickle that its meter does not show."""
    site.fleet(unit("Coal", 50, 100, 20, on_at=100), unit("Gas", 10, 100, 80))
    site.configure(trade=[{"name": "Cable", "import_mw": 30, "buy_price": 50}])
    site.load(load_mw)
    site.run(12)
    rows = []

    def report(minute, coal_mw):
        new = [("Coal", coal_mw > 0, coal_mw), ("Gas", False, 0), ("Cable", False, 0)]
        rows[:] = rows * is_a_log + [(at(12, minute), *row) for row in new]
        site.telemetry(*rows)

    report(29, 100)
    for minute in (30, 30.5, 31, 36):
        report(minute, 0)
        assert news(site, at(12, minute + 0.1)) == ({"Coal"} if minute == 30 else set())
        plan = site.run(12, now=at(12, minute + 0.2))
        assert [each.name for each in plan.conditions.off_plan] == ["Coal"]
        assert (output(plan, "Gas")[0], plan.schedule.trade_mw["Cable"][0]) == (load_mw - 30, 30)
    report(41, 0)
    assert news(site, at(12, 41.1)) == {"Gas", "Cable"}


def test_a_stores_reading_answers_to_the_setpoint_of_its_own_time(site):
    battery = {"name": "B", "charge_mw": 10, "discharge_mw": 10, "capacity_mwh": 100}
    site.configure(storage=[battery | {"initial_mwh": 50, "end_mwh": 0, "discharge_cost": 40}])
    site.configure(fleet={"telemetry": "telemetry.csv"})
    site.write("telemetry.csv", "time,unit,power_mw,energy_mwh")
    assert site.run(12).schedule.storage["B"].power_mw[0] == 0
    site.write("telemetry.csv", "time,unit,power_mw,energy_mwh", f"{at(12, 29)},B,0,40")
    site.outages(("Coal", 12.5, 20, 0))
    for minute in (30, 31, 32):
        plan = site.run(12, now=at(12, minute))
        assert plan.schedule.storage["B"].power_mw[0] == pytest.approx(10)
        assert plan.case.storage[0].initial_mwh == pytest.approx(40 - (minute - 30) / 6)
        assert plan.conditions.off_plan == ()
    assert site.run(13).case.storage[0].initial_mwh == pytest.approx(35)


def test_a_cable_that_turns_round_passes_zero_without_having_tripped(site):
    prices = {"source": "file", "path": "price.csv"}
    site.configure(trade=[{"name": "Cable", "import_mw": 30, "export_mw": 30, "buy_price": prices}])
    site.series("price.csv", 5, {13: 500})
    site.telemetry((at(12, 50), "Cable", True, 30))
    site.run(12)
    site.run(13)
    site.telemetry((at(13, 2), "Cable", False, 0))
    assert news(site, at(13, 3)) == set()
    site.telemetry((at(13, 12), "Cable", False, 0))
    assert news(site, at(13, 13)) == {"Cable"}
