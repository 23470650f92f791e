"""A unit that is not doing as planned is named, and one that has stopped is not counted on."""

import pytest

from tests.daemon.sites import at, initial, output, unit


@pytest.fixture
def tripped(site):
    """Coal could start again at once, and is read as off at 12:50."""
    site.fleet(unit("Coal", 50, 100, 20, on_at=100, start_cost=10), unit("Gas", 0, 100, 80))
    site.run(12)
    site.telemetry((at(12, 50), "Coal", False, 0))
    return site


def test_a_unit_that_stopped_for_no_known_reason_is_named_and_left_out_for_a_time(tripped):
    plan = tripped.run(13)
    assert output(plan, "Coal") == [0, 0, 100, 100]
    assert plan.warnings[0].startswith("Coal is off its plan: it has stopped.")
    assert tripped.metrics()["off_plan[stopped]"] == 1
    tripped.telemetry((at(13, 50), "Coal", False, 0))
    assert output(tripped.run(14), "Coal") == [0, 100, 100, 100]
    tripped.telemetry((at(14, 50), "Coal", False, 0))
    plan = tripped.run(15)
    assert (output(plan, "Coal")[0], plan.warnings) == (100, ())
    tripped.telemetry((at(15, 50), "Coal", False, 0))
    assert output(tripped.run(16), "Coal") == [0, 0, 100, 100]


@pytest.mark.parametrize(("hold_h", "coal_mw"), [(0, [100] * 4), (3, [0, 0, 0, 100])])
def test_the_time_is_the_sites_to_choose(tripped, hold_h, coal_mw):
    tripped.configure(fleet={"off_plan_hold_h": hold_h})
    plan = tripped.run(13)
    assert output(plan, "Coal") == coal_mw
    assert "Coal is off its plan" in plan.warnings[0]


def test_a_reading_brings_it_back(tripped):
    tripped.run(13)
    tripped.telemetry((at(13, 50), "Coal", True, 60))
    plan = tripped.run(14)
    assert (initial(plan, "Coal"), output(plan, "Coal")[0]) == ((True, 1, 60), 100)


@pytest.mark.parametrize("from_hour", [12, 14])
def test_a_new_instruction_brings_it_back(tripped, from_hour):
    tripped.run(13)
    tripped.instructions(("Coal", from_hour, 16, "on"))
    assert output(tripped.run(14), "Coal")[0] == 100


def test_an_instruction_that_it_was_under_when_it_tripped_does_not(site):
    site.fleet(unit("Coal", 50, 100, 20, on_at=100), unit("Gas", 0, 100, 80))
    site.instructions(("Coal", 10, 20, "on"))
    site.run(12)
    site.telemetry((at(12, 50), "Coal", False, 0))
    plan = site.run(13)
    assert output(plan, "Coal") == [0, 0, 100, 100]
    assert "it has stopped against the plan" in plan.conditions.instructions[0].cause


def test_an_outage_says_why_and_for_how_long(tripped):
    tripped.outages(("Coal", 12.75, 14, 0))
    plan = tripped.run(13)
    assert (output(plan, "Coal"), plan.warnings) == ([0, 100, 100, 100], ())


def test_a_unit_that_runs_unasked_and_one_far_from_its_setpoint_are_named(site):
    site.fleet(unit("Coal", 50, 100, 20, on_at=100), unit("Gas", 10, 100, 80, min_up_h=2))
    site.run(12)
    site.telemetry((at(12, 40), "Coal", True, 70), (at(12, 40), "Gas", True, 30))
    plan = site.run(13)
    found = [(each.name, each.kind) for each in plan.conditions.off_plan]
    assert found == [("Coal", "output"), ("Gas", "running")]
    assert output(plan, "Gas") == [10, 0, 0, 0]
    assert "Coal gave 70 MW, not 100" in " ".join(plan.warnings)


@pytest.mark.parametrize("minute", [0, 4])
def test_a_start_that_takes_some_minutes_is_no_trip(site, minute):
    site.fleet(unit("Coal", 50, 100, 20, on_at=100), unit("Gas", 10, 100, 80))
    site.load(150)
    site.telemetry((at(11, 50), "Gas", False, 0))
    site.run(12)
    site.telemetry((at(12, minute), "Gas", False, 0))
    plan = site.run(13)
    assert (initial(plan, "Gas"), plan.conditions.off_plan) == ((True, 1, 50), ())


def test_a_small_difference_that_can_change_the_plan_is_noted(site):
    site.fleet(unit("Coal", 50, 100, 20, on_at=100, ramp_mw=3), unit("Gas", 0, 100, 80))
    site.run(12)
    site.telemetry((at(12, 50), "Coal", True, 94))
    plan = site.run(13)
    assert (output(plan, "Coal")[0], plan.warnings) == (97, ())
    assert "starts from Coal at 94 MW, not 100" in plan.notes[0]
