"""Shortfalls and curtailment name what an operator can act on."""

import pytest

from solver import UnitState, WindReserve, explain
from tests.solver.small_cases import case, planned, unit

BASE = unit("A", 20, 100, 10)


@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (case([150], BASE), ("load", 50, "capacity", ())),
        (case([90], BASE, reserve_mw=30), ("up_reserve", 20, "capacity", ())),
        (
            case([150], BASE, unit("B", 20, 100, 10, available_mw=(0,))),
            ("load", 50, "outage", ("B",)),
        ),
        (
            case([150], BASE, unit("B", 20, 100, 10, min_down_h=3, initial=UnitState(False, 1))),
            ("load", 50, "min_down_time", ("B",)),
        ),
        (case([90], unit("A", 20, 100, 10, ramp_up_mw=30)), ("load", 40, "ramp", ("A",))),
        (case([5], unit("A", 20, 100, 10, must_run=True)), ("surplus", 15, "must_run", ("A",))),
        (
            case([50], unit("A", 20, 100, 10, must_run=True), wind_mw=[50]),
            ("curtailment", 20, "must_run", ("A",)),
        ),
        (
            case([50], unit("A", 20, 500, 10, reserve_up_max_mw=10), reserve_mw=40),
            ("up_reserve", 30, "reserve_cap", ("A",)),
        ),
        (case([50], BASE, wind_mw=[80]), ("curtailment", 30, "low_load", ())),
        (
            case(
                [90],
                unit("A", 0, 100, 10, reserve_up_max_mw=10),
                wind_mw=[80],
                wind_reserve_up=WindReserve(0.2),
            ),
            ("curtailment", 30, "reserve", ()),
        ),
    ],
)
def test_a_finding_has_its_amount_cause_and_units(problem, expected):
    (finding,) = explain(problem, planned(problem))
    assert (finding.kind, round(finding.amount_mw, 3), finding.cause, finding.units) == expected
    assert all(part in finding.text for part in (f"{expected[1]} MW", *finding.units))


def test_a_plan_that_lacks_nothing_has_no_finding():
    problem = case([50, 60], BASE, wind_mw=[10, 10])
    assert explain(problem, planned(problem)) == ()
