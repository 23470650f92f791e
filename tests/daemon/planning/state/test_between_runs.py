"""Whatever happened since the last run counts, and a unit is the same unit under another name."""

import pytest

from daemon.inspection import inspect_site
from tests.daemon.sites import at, initial, output, unit


@pytest.mark.parametrize(
    ("outage", "hour", "state", "first_hour_on"),
    [
        pytest.param((12.2, 12.8, 0), 13, (False, 0.8, 0), 17, id="between two runs"),
        pytest.param((12.2, 12.8, 0), 15, (False, 2.8, 0), 17, id="and runs were missed"),
        pytest.param((12.5, 14, 0), 13, (False, 0.5, 0), 17, id="still going on"),
        pytest.param((10.5, 14, 0), 13, (False, 2.5, 0), 15, id="entered hours late"),
        pytest.param((12.2, 12.8, 30), 13, (False, 0.8, 0), 17, id="a derate below the minimum"),
        pytest.param((12.2, 12.8, 70), 13, (True, 51, 100), 13, id="a derate that is over"),
        pytest.param((12.2, 13, 70), 13, (True, 51, 70), 13, id="a derate up to the run"),
        pytest.param((9, 10, 0), 13, (True, 51, 100), 13, id="over before the last run"),
    ],
)
def test_an_outage_that_the_last_plan_did_not_know(site, outage, hour, state, first_hour_on):
    site.configure(planning={"horizon_h": 5})
    site.run(12)
    site.outages(("Coal", *outage))
    plan = site.run(hour)
    assert initial(plan, "Coal") == state
    assert hour + output(plan, "Coal").index(100) == first_hour_on


def test_an_outage_that_came_and_went_is_priced_noted_and_counted_once(site):
    site.run(12)
    site.outages(("Coal", 12.2, 12.8, 0))
    plan = site.run(13)
    assert plan.schedule.cost == pytest.approx(32_000)
    assert plan.notes == ("An outage has come and gone since the last run: Coal.",)
    plan = site.run(14)
    assert (initial(plan, "Coal"), plan.notes) == ((False, 1.8, 0), ())


def test_a_unit_that_was_seen_running_in_its_outage_had_not_yet_stopped(site):
    site.run(12)
    site.outages(("Coal", 12.2, 15, 0))
    site.telemetry((at(12, 30), "Coal", True, 100))
    assert initial(site.run(13), "Coal") == (True, 51, 100)
    assert initial(site.run(14), "Coal") == (False, 1, 0)


def test_a_wrong_outage_is_deleted_and_the_hour_is_planned_again(site):
    site.run(12)
    site.outages(("Coal", 12.2, 20, 0))
    site.run(13)
    site.outages()
    assert output(site.run(13), "Coal") == [100] * 4


@pytest.fixture
def resting(site):
    """Coal is stopped at 12:00, and wanted again from 13:00."""
    site.load(100, {12: 20})
    assert output(site.run(12), "Coal")[0] == 0
    return site


def call_it(site, name):
    coal = unit(name, 50, 100, 20, on_at=100, start_cost=1000, min_down_h=4)
    site.fleet(coal, unit("Gas", 0, 100, 80))


@pytest.mark.parametrize("name", ["COAL", "C oal", "coal\N{NO-BREAK SPACE}"])
def test_a_change_of_case_or_spacing_keeps_the_state(resting, name):
    call_it(resting, name)
    plan = resting.run(13)
    assert (plan.schedule.cost, plan.notes) == (pytest.approx(27_000), ())


def test_a_renamed_unit_keeps_its_state_and_answers_to_both_names(resting):
    call_it(resting, "Harbour 1")
    resting.configure(fleet={"renamed": {"coal": "Harbour 1"}})
    resting.outages(("Coal", 16, 17, 60))
    plan = resting.run(13)
    assert (output(plan, "Harbour 1"), plan.notes) == ([0, 0, 0, 60], ())
    resting.telemetry((at(13, 50), "Coal", True, 55))
    assert initial(resting.run(14), "Harbour 1") == (True, 1, 55)


def test_a_renamed_units_changes_are_still_told(site):
    site.run(12)
    call_it(site, "Harbour 1")
    site.configure(fleet={"renamed": {"Coal": "Harbour 1"}})
    site.outages(("Harbour 1", 15, 20, 0))
    assert "Harbour 1" in [change.unit for change in site.run(13).changes]


def test_a_new_unit_may_take_the_old_name_at_once(resting):
    old = unit("Old coal", 50, 100, 20, on_at=100, min_down_h=4)
    resting.fleet(old, unit("Coal", 10, 30, 25, initial_h=7), unit("Gas", 0, 100, 80))
    resting.configure(fleet={"renamed": {"Coal": "Old coal"}})
    plan = resting.run(13)
    assert (initial(plan, "Old coal"), initial(plan, "Coal")) == ((False, 1, 0), (False, 7, 0))
    assert initial(resting.run(14), "Old coal") == (False, 2, 0)


def test_check_warns_of_a_rename_to_a_name_that_nothing_has(site):
    site.configure(fleet={"renamed": {"Cole": "Coal 1"}})
    warnings = inspect_site(site.config, at(12)).warnings
    assert "fleet.renamed gives names not in the fleet: Coal 1" in warnings
