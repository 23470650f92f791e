"""State is carried in hours and MWh, whatever the step."""

import pytest

from tests.daemon.sites import at, initial, output, unit


def step(site, minutes):
    site.configure(planning={"step_min": minutes, "every_min": minutes})


def quarter_hours(site, usual_mw, by_time):
    times = (at(11, 15 * index) for index in range(48))
    site.write("load.csv", "time,value", *(f"{t},{by_time.get(t, usual_mw)}" for t in times))


def test_minimum_down_time_and_start_costs_count_quarter_hours(site):
    tiers = {"min_down_h": 2, "start_cost": 100, "cold_after_h": 4, "cold_start_cost": 500}
    site.fleet(unit("Coal", 50, 100, 20, on_at=100, **tiers), unit("Gas", 0, 100, 80))
    step(site, 15)
    quarter_hours(site, 100, {at(12): 20})
    assert output(site.run(at(12)), "Coal")[0] == 0
    site.run(at(12, 15))
    plan = site.run(at(12, 30))
    assert initial(plan, "Coal") == (False, 0.5, 0)
    start = output(plan, "Coal").index(100)
    assert (plan.times[start], plan.accounts[start].start_cost) == (at(14), 100)


def test_an_idle_store_loses_the_same_across_a_replan(site):
    battery = {"name": "Heat", "charge_mw": 0, "discharge_mw": 0, "capacity_mwh": 100}
    site.configure(storage=[battery | {"initial_mwh": 100, "end_mwh": 0, "self_discharge": 0.19}])
    step(site, 30)
    assert site.run(at(12)).schedule.storage["Heat"].energy_mwh[:2] == pytest.approx([90, 81])
    plan = site.run(at(12, 30))
    assert plan.case.storage[0].initial_mwh == pytest.approx(90)
    assert plan.schedule.storage["Heat"].energy_mwh[0] == pytest.approx(81)


def test_the_step_changes_between_runs_and_back(site):
    battery = {"name": "B", "charge_mw": 4, "discharge_mw": 4, "capacity_mwh": 100}
    site.configure(storage=[battery | {"initial_mwh": 0, "end_mwh": 100}])
    site.load(60)
    first = site.run(12)
    step(site, 15)
    plan = site.run(at(12, 45))
    assert initial(plan, "Coal") == (True, 50.75, 64)
    assert plan.case.storage[0].initial_mwh == pytest.approx(3)
    site.run(at(13))
    step(site, 60)
    plan = site.run(14)
    assert initial(plan, "Coal") == (True, 52, 64)
    assert plan.case.storage[0].initial_mwh == pytest.approx(8)
    assert site.database.plan(first.id) == first
    assert site.metrics()["binding_load_mwh_total"] == pytest.approx(120)


@pytest.mark.parametrize("minutes", [5, 20])
def test_a_trip_counts_from_its_own_time(site, minutes):
    site.configure(planning={"horizon_h": 1})
    step(site, minutes)
    site.run(at(12))
    site.telemetry((at(12, 42), "Coal", False, 0))
    assert initial(site.run(at(13)), "Coal") == (False, 0.3, 0)


def test_an_outage_and_an_instruction_take_the_steps_that_they_touch(site):
    gas = unit("Gas", 10, 100, 80, min_up_h=0.25, min_down_h=0.25)
    site.fleet(unit("Coal", 50, 100, 20, on_at=100), gas)
    site.configure(planning={"horizon_h": 1})
    step(site, 15)
    site.outages(("Coal", 12.8, 12.9, 60))
    site.instructions(("Gas", 12.25, 12.4, "on"))
    assert output(site.run(at(12)), "Coal") == [100, 90, 100, 60]
