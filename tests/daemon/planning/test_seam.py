"""What one run hands to the next."""

import random

import pytest

from benchmarks.rig import join_binding_hours, seam_faults, write_site
from daemon.common.errors import RunRefusedError
from daemon.config import read_config
from daemon.database import Database
from daemon.planning import Site
from daemon.run import run_once
from solver import case_to_json, compile_kernels, schedule_to_json
from tests.daemon.sites import LEAD, at, dear_spare, initial, output, unit


def test_minimum_down_time_is_counted_across_runs_and_restarts(small_site):
    small_site.fleet(unit("A", 50, 200, 10, on_at=60, min_down_h=4), dear_spare())
    small_site.load(20)
    assert output(small_site.run(10), "A")[0] == 0
    small_site.load(150)
    for off_h, hour in enumerate((11, 12, 13), 1):
        plan = small_site.run(hour)
        assert initial(plan, "A") == (False, off_h, 0)
        assert output(plan, "A")[: 15 - hour] == [0] * (14 - hour) + [150]


@pytest.mark.parametrize(("measured_mw", "limits_mw"), [(None, [110, 140]), (60, [90, 120])])
def test_ramps_go_on_from_the_binding_hour_or_from_telemetry(small_site, measured_mw, limits_mw):
    small_site.fleet(unit("A", 50, 200, 10, on_at=100, ramp_mw=30), dear_spare())
    small_site.load(80)
    assert output(small_site.run(10), "A")[0] == 80
    small_site.load(200)
    if measured_mw:
        small_site.telemetry((at(10, 50), "A", True, measured_mw))
    assert output(small_site.run(11), "A")[:2] == limits_mw


@pytest.mark.parametrize(("start_hour", "start_cost"), [(10, 100), (11, 400)])
def test_a_start_is_priced_by_the_real_time_off_and_charged_once(
    small_site, start_hour, start_cost
):
    tiers = {"min_down_h": 2, "start_cost": 100, "cold_after_h": 5, "cold_start_cost": 400}
    small_site.fleet(unit("A", 50, 200, 10, on_at=60, **tiers), dear_spare())
    small_site.load(150, dict.fromkeys(range(start_hour), 20))
    plans = [small_site.run(hour) for hour in range(6, start_hour + 2)]
    assert plans[-2].accounts[0].start_cost == start_cost
    assert plans[-1].figures.start_cost == 0


def test_a_unit_ramps_down_before_it_stops_and_wind_makes_room(small_site):
    a = unit("A", 40, 200, 10, on_at=150, ramp_mw=50, stop_limit_mw=60)
    small_site.fleet(a, dear_spare())
    small_site.load(150)
    small_site.wind(0)
    assert output(small_site.run(10), "A")[0] == 150
    small_site.load(120)
    small_site.wind(15)
    plan = small_site.run(11)
    assert output(plan, "A")[:3] == [100, 50, 0]
    assert [round(hour.wind_used_mw) for hour in plan.accounts[:3]] == [20, 70, 120]
    assert [f.cause for f in plan.findings if f.hour == 0] == ["ramp"]


def test_a_stop_may_reach_past_the_end_of_the_plan(small_site):
    small_site.fleet(unit("A", 50, 100, 10, on_at=100, min_down_h=4), unit("B", 10, 100, 50))
    small_site.load(100, {21: 20})
    plan = small_site.run(0)
    assert output(plan, "A") == [100] * 21 + [0] * 3
    assert output(plan, "B") == [0] * 21 + [20, 100, 100]


def test_the_plan_in_force_is_followed_over_missed_runs(small_site):
    small_site.fleet(unit("A", 50, 200, 10, min_up_h=3), dear_spare())
    small_site.load(150, {9: 20})
    assert output(small_site.run(9), "A")[:2] == [0, 150]
    small_site.load(50)
    small_site.wind(15)
    plan = small_site.run(12)
    assert initial(plan, "A") == (True, 2, 150)
    assert output(plan, "A")[:2] == [50, 0]
    assert (plan.start, plan.state_assumed) == (at(12), False)
    assert small_site.metrics()["missed_runs_total"] == 2


def test_a_second_run_for_an_hour_starts_from_the_same_state_and_replaces_the_first(small_site):
    small_site.run(9)
    first = small_site.run(10)
    small_site.load(180)
    second = small_site.run(10)
    assert initial(first, "A") == initial(second, "A") == (True, 51, 100)
    assert small_site.database.run(first.id).replaced
    assert initial(small_site.run(11), "A") == (True, 52, 180)
    assert small_site.metrics()["binding_load_mwh_total"] == 100 + 180


def test_a_run_for_an_earlier_hour_is_refused(small_site):
    plan = small_site.run(10)
    with pytest.raises(RunRefusedError, match="earlier than the newest plan"):
        small_site.run(9)
    assert small_site.database.latest_plan() == plan


@pytest.mark.parametrize(("hour", "assumed"), [(24, False), (25, True), (90, True)])
def test_past_the_plans_end_units_hold_their_state_and_the_plan_says_so(small_site, hour, assumed):
    small_site.load(100, {23: 170})
    small_site.run(0)
    for _ in range(2):
        plan = small_site.run(hour)
        assert initial(plan, "A") == (True, 50 + hour, 170)
        assert plan.state_assumed == assumed == any("assumed" in note for note in plan.notes)
    assert small_site.metrics()["plan_state_assumed"] == assumed


def test_the_wind_used_is_carried_too(small_site):
    small_site.configure(reserve={"wind_fluctuation_limit": True})
    small_site.wind(8, {11: 6})
    first = small_site.run(10)
    assert first.case.initial_wind_mw is None
    for _ in range(2):
        assert small_site.run(12).case.initial_wind_mw == first.schedule.wind_mw(1) > 0


def test_units_are_added_removed_and_changed_without_losing_the_others_state(small_site):
    small_site.run(10)
    small_site.fleet(unit("C", 5, 20, 50, initial_h=7), unit("A", 10, 80, 10))
    plan = small_site.run(11)
    assert initial(plan, "A") == (True, 51, 100)
    assert initial(plan, "C") == (False, 7, 0)
    assert (output(plan, "A")[0], output(plan, "C")[0]) == (80, 20)
    added, removed = (note.split(": ")[1] for note in plan.notes)
    assert added == "C."
    assert removed == "B. A renamed unit keeps its state only if fleet.renamed lists it."


def test_a_minimum_raised_out_of_a_running_units_reach_does_not_stop_the_runs(small_site):
    small_site.run(10)
    small_site.fleet(unit("A", 150, 200, 10, ramp_mw=10), dear_spare())
    small_site.load(160)
    assert output(small_site.run(11), "A")[0] == 160


@pytest.mark.parametrize("seed", range(3))
def test_any_order_of_runs_on_a_stiff_fleet_joins_into_one_valid_schedule(small_site, seed):
    chance = random.Random(seed)

    def stiff(name):
        times = {key: chance.randint(1, 5) for key in ("min_up_h", "min_down_h", "initial_h")}
        starts = {"start_cost": 20, "cold_after_h": 6, "cold_start_cost": 90}
        limits = {"ramp_mw": chance.randint(5, 40), "stop_limit_mw": chance.randint(20, 60)}
        on_at = chance.choice([None, 40])
        return unit(name, 20, 80, chance.randint(5, 30), on_at=on_at, **times, **starts, **limits)

    small_site.fleet(*map(stiff, "ABC"))
    small_site.configure(planning={"horizon_h": 4})
    hour = 0
    for _ in range(10):
        small_site.load(0, {h: chance.randint(10, 200) for h in range(60)}, range(60))
        out_from = hour + chance.randint(0, 4)
        small_site.outages((chance.choice("ABC"), out_from, out_from + 2, chance.choice([0, 30])))
        small_site.run(hour)
        hour += chance.choice([0, 1, 1, 1, 2, 4])
    assert seam_faults(list(small_site.database.binding_hours())) == []


@pytest.fixture(scope="module")
def binding_hours(tmp_path_factory):
    """36 hours of the template site, whose forecasts change every hour, less two runs."""
    compile_kernels()
    site = Site.from_config(read_config(write_site(tmp_path_factory.mktemp("seam"), workers=0)))
    with Database(site.config.state_dir) as database:
        for hour in sorted(set(range(36)) - {13, 22}):
            run_once(site, database, at(hour), at(hour) - LEAD)
        return list(database.binding_hours())


def test_36_hours_join_into_one_valid_schedule(binding_hours):
    assert [each.time for each in binding_hours] == [at(hour) for hour in range(36)]
    assert sum(each.plan.accounts[each.hour].starts for each in binding_hours) > 0
    assert seam_faults(binding_hours) == []
    assert seam_faults(binding_hours[:5] + binding_hours[6:]) != []


def test_the_referee_passes_the_joined_hours(binding_hours, referee):
    case, schedule = join_binding_hours(binding_hours)
    assert referee(case_to_json(case), schedule_to_json(schedule))[1] == []
