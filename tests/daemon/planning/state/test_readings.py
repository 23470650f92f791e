"""Readings and the state. In the plan for 10:00, A runs at 100 MW, and C is started at 11:00."""

import pytest

from tests.daemon.sites import at, dear_spare, initial, output, unit


@pytest.fixture
def planned(small_site):
    a = unit("A", 50, 100, 10, on_at=100, min_down_h=3, ramp_up_mw=20)
    small_site.fleet(a, unit("C", 30, 60, 20, initial_h=5), dear_spare())
    small_site.load(150, {10: 100, 11: 140})
    assert output(small_site.run(10), "C")[:3] == [0, 40, 50]
    return small_site


@pytest.mark.parametrize(
    ("readings", "hour", "state"),
    [
        pytest.param([(at(9, 50), False, 0)], 11, (True, 51, 100), id="older than the last run"),
        pytest.param([(at(11, 30), False, 0)], 11, (True, 51, 100), id="from the future"),
        pytest.param([(at(10, 20), False, 0)], 11, (False, 2 / 3, 0), id="a trip"),
        pytest.param([(at(9, 57), False, 0)], 11, (False, 1.05, 0), id="a trip just after the run"),
        pytest.param([(at(10, 20), False, 0)], 13, (False, 8 / 3, 0), id="a trip and missed runs"),
        pytest.param([(at(11), True, 70)], 11, (True, 51, 70), id="on the hour"),
        pytest.param([(at(10, 50), True, 103)], 11, (True, 51, 103), id="above the maximum"),
        pytest.param([(at(10, 50), True, 47)], 11, (True, 51, 47), id="below the minimum"),
        pytest.param([(at(10, 50), True, 5)], 11, (True, 51, 50), id="a ramp below the minimum"),
        pytest.param(
            [(at(10, 10), False, 0), (at(10, 40), True, 55)], 11, (True, 1, 55), id="off and on"
        ),
        pytest.param([(at(70, 5), False, 0)], 73, (False, 3, 0), id="after the plan's end"),
    ],
)
def test_readings_override_the_plan(planned, readings, hour, state):
    planned.telemetry(*((time, "A", on, mw) for time, on, mw in readings))
    assert initial(planned.run(hour), "A") == state


@pytest.mark.parametrize(
    ("reading", "state"),
    [
        pytest.param((at(11, 30), False, 0), (False, 7, 0), id="a start that did not happen"),
        pytest.param((at(10, 30), False, 0), (True, 1, 40), id="seen before its planned start"),
        pytest.param((at(10, 30), True, 35), (True, 2, 35), id="started early"),
    ],
)
def test_a_reading_and_a_planned_start(planned, reading, state):
    planned.telemetry((reading[0], "C", *reading[1:]))
    assert initial(planned.run(12), "C") == state


def test_a_reading_counts_once(planned):
    planned.telemetry((at(11), "A", True, 60))
    assert output(planned.run(11), "A")[0] == 80
    plan = planned.run(12)
    assert initial(plan, "A") == (True, 52, 80)
    assert plan.conditions.quiet


def test_a_second_run_for_the_hour_takes_up_a_trip_and_the_next_run_keeps_it(planned):
    planned.run(11)
    planned.telemetry((at(10, 57), "A", False, 0))
    assert initial(planned.run(11, now=at(10, 58)), "A") == (False, 0.05, 0)
    planned.telemetry()
    assert initial(planned.run(12), "A") == (False, 1.05, 0)


def test_a_wrong_reading_is_deleted_and_the_hour_is_planned_again(planned):
    planned.telemetry((at(10, 50), "A", False, 0))
    assert output(planned.run(11), "A")[0] == 0
    planned.telemetry()
    plan = planned.run(11, now=at(10, 58))
    assert (initial(plan, "A"), output(plan, "A")[0]) == ((True, 51, 100), 100)
    assert plan.conditions.off_plan == ()


def test_telemetry_for_every_unit_leaves_nothing_to_assume(planned):
    planned.telemetry(*((at(59, 50), name, name == "A", 90 * (name == "A")) for name in "ABC"))
    assert not planned.run(60).state_assumed


def test_the_first_run_prefers_telemetry_to_the_fleet_file(small_site):
    small_site.telemetry((at(7, 30), "A", False, 0), (at(9, 30), "A", False, 0))
    assert initial(small_site.run(10), "A") == (False, 3, 0)


def test_strange_names_and_stamps_are_noted(planned):
    planned.telemetry((at(10, 50), "Z", True, 5), (at(12, 50), "A", True, 60))
    notes = " ".join(planned.run(11).notes)
    assert "not in the fleet: Z" in notes
    assert "check its clock and time zone" in notes
