"""The validator finds each broken rule, as data."""

from dataclasses import replace

import pytest

from solver import Schedule, UnitPlan, UnitState, WindReserve, validate
from tests.solver.small_cases import LONG_OFF, case, unit


def broken_rules(problem, power_mw, wind_mw=None, **changes):
    plan = UnitPlan(tuple(mw > 0 for mw in power_mw), tuple(power_mw))
    wind = {"W": tuple(wind_mw)} if wind_mw else {}
    schedule = Schedule(cost=10.0 * sum(power_mw), thermal={"A": plan}, renewable_mw=wind)
    return [(found.rule, found.hour) for found in validate(problem, replace(schedule, **changes))]


@pytest.mark.parametrize(
    ("rules", "power_mw", "expected"),
    [
        ({}, [20, 100], []),
        ({}, [20, 101], [("output", 1)]),
        ({"ramp_up_mw": 30}, [50, 81], [("output", 1)]),
        ({"ramp_down_mw": 30}, [90, 59], [("output", 1)]),
        ({"ramp_down_mw": 30, "available_mw": (100, 40)}, [90, 40], []),
        ({"start_limit_mw": 30, "initial": LONG_OFF}, [0, 31], [("output", 1)]),
        ({"stop_limit_mw": 30, "initial": UnitState(True, 9, 31)}, [0, 0], [("stop_limit", 0)]),
        ({"min_up_h": 3, "initial": UnitState(True, 1, 20)}, [20, 0], [("minimum_time", 1)]),
        ({"min_down_h": 2}, [0, 20], [("minimum_time", 1)]),
        ({"must_run": True}, [20, 0], [("must_run", 1)]),
        ({"must_run": True, "available_mw": (100, 0)}, [20, 0], []),
        ({"available_mw": (100, 19)}, [20, 19], [("outage", 1)]),
    ],
)
def test_unit_rules(rules, power_mw, expected):
    assert broken_rules(case(power_mw, unit("A", 20, 100, 10, **rules)), power_mw) == expected


def test_system_rules_hold_unless_the_shortfall_is_declared():
    rules = {"wind_reserve_down": WindReserve(2.0), "wind_fluctuation_limit": True}
    problem = case([100, 150], unit("A", 20, 100, 10, ramp_down_mw=10), wind_mw=[0, 50], **rules)
    problem = replace(problem, reserve_mw=(5.0, 0.0))
    found = broken_rules(problem, [100, 90], [0, 50])
    assert found == [("up_reserve", 0), ("balance", 1), ("down_reserve", 1), ("wind_swing", 1)]
    declared = {"up_reserve": (5, 0), "load": (0, 10), "down_reserve": (0, 30)}
    declared["wind_swing"] = (0, 40)
    assert broken_rules(problem, [100, 90], [0, 50], shortfall_mw=declared) == []


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({"cost": 499.0}, "cost"),
        ({"lower_bound": 501.0}, "lower_bound"),
        ({"thermal": {}}, "shape"),
    ],
)
def test_totals_and_shape(changes, rule):
    assert broken_rules(case([50], unit("A", 20, 100, 10)), [50], **changes) == [(rule, None)]
