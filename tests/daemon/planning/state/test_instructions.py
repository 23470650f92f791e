"""Holding a unit on or off. What cannot be followed is told, and the run goes on."""

import random

import pytest

from benchmarks.rig import seam_faults
from forecasts import InputError
from tests.daemon.sites import at, output, unit


def fleet(site, coal=None, gas=None):
    site.fleet(
        unit("Coal", 50, 100, 20, **{"on_at": 100, **(coal or {})}),
        unit("Gas", 10, 100, 80, **(gas or {})),
    )


def test_a_unit_is_held_on_for_a_test_and_another_is_held_off(site):
    fleet(site)
    site.instructions(("gas", 13, 14, "on"), ("Coal", 15, 16, "off"))
    plan = site.run(12)
    assert (output(plan, "Gas"), output(plan, "Coal")) == ([0, 10, 0, 100], [100, 90, 100, 0])
    assert plan.warnings == ()
    assert [each.followed for each in plan.conditions.instructions] == [True, True]


@pytest.mark.parametrize("must_run", [0, 1])
def test_a_unit_that_is_to_be_off_is_ramped_down_in_time(site, must_run):
    fleet(site, coal={"ramp_down_mw": 20, "stop_limit_mw": 60, "must_run": must_run})
    site.instructions(("Coal", 15, 16, "off"))
    assert output(site.run(12), "Coal") == [100, 80, 60, 0]


@pytest.mark.parametrize("keys", [{"initial_h": 1, "min_down_h": 2}, {"standby_mw": 20}])
def test_a_unit_is_not_started_for_less_than_its_minimum_up_time_before_it_is_to_be_off(site, keys):
    fleet(site, coal={"on_at": None, "min_up_h": 4, **keys})
    site.instructions(("Coal", 15, 16, "off"))
    assert output(site.run(12), "Coal") == [0] * 4


@pytest.mark.parametrize("seed", range(2))
def test_no_instructions_fail_a_run_and_each_is_kept_or_told(site, seed):
    chance = random.Random(seed)

    def keys():
        times = {key: chance.randint(1, 3) for key in ("min_up_h", "min_down_h", "initial_h")}
        flags = {"on_at": chance.choice([None, 60]), "must_run": int(chance.random() < 0.2)}
        return times | flags | {"ramp_mw": chance.choice([5, 20, 100])}

    fleet(site, keys(), keys())
    for hour in range(12, 20):
        spans = [(chance.choice(["Coal", "Gas"]), hour + chance.randint(0, 3)) for _ in range(4)]
        rows = [(n, a, a + chance.randint(1, 2), chance.choice(["on", "off"])) for n, a in spans]
        site.instructions(*rows[1:])
        site.outages((*rows[0][:3], chance.choice([0, 55])))
        plan = site.run(hour)
        for (name, a, b, status), told in zip(rows[1:], plan.conditions.instructions, strict=True):
            on = plan.schedule.thermal[name].on[a - hour : b - hour]
            assert told.followed == (set(on) == {status == "on"})
    assert seam_faults(list(site.database.binding_hours())) == []


@pytest.mark.parametrize(
    ("keys", "status", "on", "cause"),
    [
        ({"initial_h": 1, "min_up_h": 3}, "off", [1, 1, 0, 0], "minimum up time of 3 h"),
        ({"ramp_down_mw": 30}, "off", [1, 0, 0, 0], "cannot come down from 100 MW"),
        ({"on_at": None, "initial_h": 1, "min_down_h": 3}, "on", [0, 0, 1, 1], "minimum down time"),
        ({"in_service": 0}, "on", [0, 0, 0, 0], "out of service"),
    ],
)
def test_a_units_own_rules_come_first_and_the_plan_says_so(site, keys, status, on, cause):
    fleet(site, coal=keys)
    site.instructions(("Coal", 12, 16, status))
    plan = site.run(12)
    assert list(plan.schedule.thermal["Coal"].on) == on
    (warning,) = plan.warnings
    assert warning.startswith(f"The instruction to hold Coal {status} cannot be followed. Row 2")
    assert cause in warning
    assert site.metrics()["plan_instructions_not_followed"] == 1


def test_an_outage_a_contradiction_and_a_wrong_name_are_causes_too(site):
    fleet(site)
    site.wind(0)
    site.outages(("Gas", 12, 13, 0))
    rows = [("Gas", 12, 13, "on"), ("Gas", 15, 16, "on"), ("Gas", 15, 16, "off")]
    site.instructions(*rows, ("Gass", 12, 13, "on"), ("W", 12, 13, "off"))
    plan = site.run(12)
    assert output(plan, "Gas") == [0] * 4
    assert [(each.cause or "").split(" (")[0] for each in plan.conditions.instructions] == [
        "it has an outage",
        "another instruction holds it off",
        "",
        "it is not in the fleet; did you mean 'Gas'?",
        "only a thermal unit can be held on or off; an outage stops anything else",
    ]


def test_an_instruction_to_be_off_beats_must_run(site):
    fleet(site, coal={"must_run": 1})
    site.instructions(("Coal", 13, 14, "off"))
    assert output(site.run(12), "Coal") == [100, 0, 100, 100]


def test_a_row_that_cannot_be_read_is_named_and_the_plan_in_force_stays(site):
    site.run(12)
    site.instructions(("Gas", 13, 14, "maybe"))
    site.outages(("Oil", 13, 14, 0))
    with pytest.raises(
        InputError, match=r"(?s)outages.csv, row 2.*instructions.csv, row 2.*status"
    ):
        site.run(13)
    assert site.database.latest().start == at(12)


def test_an_instruction_to_be_off_does_not_waive_a_standby_units_minimum_up_time(site):
    fleet(site, gas={"min_up_h": 3, "standby_mw": 5})
    site.load(100, {14: 120})
    site.wind(0)
    site.instructions(("Gas", 15, 16, "off"))
    assert output(site.run(12), "Gas") == [10, 10, 20, 0]


def test_a_unit_is_not_held_on_for_less_than_its_minimum_up_time(site):
    fleet(site, gas={"min_up_h": 4})
    site.instructions(("Gas", 13, 14, "on"), ("Gas", 14, 16, "off"))
    plan = site.run(12)
    assert output(plan, "Gas") == [0] * 4
    assert "minimum up time of 4 h" in plan.conditions.instructions[0].cause


def test_a_unit_that_is_held_off_holds_no_standby_reserve(site):
    fleet(site, gas={"standby_mw": 20})
    site.instructions(("Gas", 13, 15, "off"))
    plan = site.run(12)
    assert [plan.case.units[1].is_out(step) for step in range(4)] == [False, True, True, False]
