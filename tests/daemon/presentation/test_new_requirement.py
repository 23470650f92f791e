"""A requirement that only the validator's table knows reaches every view of a plan."""

import csv
import io
from dataclasses import replace

import pytest

from daemon.presentation.comparison import print_comparison
from daemon.presentation.exports import plan_to_csv, plan_to_json
from daemon.presentation.parts import Style
from daemon.presentation.plan_table import print_plan
from daemon.presentation.undated import undated_plan
from daemon.presentation.view import plan_view
from solver import (
    RequirementCheck,
    Schedule,
    UnitPlan,
    schedule_from_json,
    schedule_to_json,
    validate,
)
from solver.validation import requirements
from tests.daemon.sites import at
from tests.solver.small_cases import case, unit

NAME = "Two in the {north}"
NORTH = ("A", "B", "C")
OUT = {"available_mw": (0, 0)}
CASE = case(
    [50, 50],
    unit("A", 20, 100, 10, must_run=True),
    unit("B", 20, 100, 10, **OUT),
    unit("C", 20, 90, 10, **OUT),
    unit("South", 20, 500, 10, **OUT),
)
OFF = UnitPlan((False, False), (0, 0))
UNDECLARED = Schedule(
    cost=1000,
    thermal={"A": UnitPlan((True, True), (50, 50)), "B": OFF, "C": OFF, "South": OFF},
    renewable_mw={},
)
DECLARED = replace(UNDECLARED, shortfall_mw={NAME: (0.0, 1.0)})


@pytest.fixture
def limit_units_on(monkeypatch):
    built_in = requirements._table

    def add(needed, **fields):
        def table(steps):
            yield from built_in(steps)
            held = [sum(u.on for u in plant.units if u.name in NORTH) for plant in steps.plants]
            words = {"name": NAME, "title": NAME, "unit": "units"}
            yield RequirementCheck(**words, held=held, needed=needed, members=NORTH, **fields)

        monkeypatch.setattr(requirements, "_table", table)

    return add


def test_a_shortfall_of_no_requirement_is_refused():
    assert [(each.rule, each.subject) for each in validate(CASE, DECLARED)] == [("shape", NAME)]


@pytest.mark.parametrize(
    ("limit", "is_maximum", "text"),
    [
        (2, False, "is 1 units short: an outage or derate of B, C."),
        (0, True, "is 1 units over its limit: the must-run output of A."),
    ],
)
def test_it_is_validated_and_explained(limit_units_on, limit, is_maximum, text):
    limit_units_on([None, limit], is_maximum=is_maximum)
    assert [(each.rule, each.hour) for each in validate(CASE, UNDECLARED)] == [(NAME, 1)]
    assert validate(CASE, schedule_from_json(schedule_to_json(DECLARED))) == []
    (finding,) = undated_plan(CASE, DECLARED).findings
    assert (finding.kind, finding.text) == (NAME, f"{NAME} {text}")


def test_it_is_charted_exported_and_printed(limit_units_on, capsys):
    limit_units_on([1, 2])
    plan = undated_plan(CASE, DECLARED)
    view = plan_view(plan)
    (chart,) = (each for each in view["charts"] if each["title"] == NAME)
    drawn = {series["label"]: series["values"] for series in chart["series"]}
    assert drawn == {"Held": [1, 1], "Short": [0, 1], "Needed": [1, 2]}
    assert view["shortfalls"][0]["heading"] == f"{NAME} not met"
    assert plan_to_json(plan)["requirements"][NAME]["needed"] == [1, 2]
    _, row = csv.DictReader(io.StringIO(plan_to_csv(plan)))
    assert [float(row[f"{NAME} {each}"]) for each in ("held", "needed", "shortfall")] == [1, 2, 1]
    print_plan(plan, "UTC")
    assert f"ATTENTION: {NAME} not met" in capsys.readouterr().out
    print_comparison(undated_plan(CASE, UNDECLARED), plan, Style())
    assert f"{NAME} not met 0 1 +1" in " ".join(capsys.readouterr().out.split())


def test_it_is_stored_and_in_the_metrics(limit_units_on, small_site):
    limit_units_on([1, 2])
    plan = replace(undated_plan(CASE, DECLARED), start=at(0), ran_at=at(0))
    with small_site.writer() as database:
        database.add_plan(plan, previous=None, sources={})
    metrics = small_site.metrics()
    assert metrics[f"plan_shortfall_mwh[{NAME}]"] == metrics["plan_requirements_missed"] == 1
    assert metrics[f"plan_requirement_margin[{NAME}]"] == -1
