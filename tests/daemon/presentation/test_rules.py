"""Rules and reserve products in every view of a plan, on a case that can be worked out by hand."""

import csv
import io
from dataclasses import replace
from zoneinfo import ZoneInfo

import pytest

from daemon.common.clock import HOUR
from daemon.presentation.exports import day_to_json, plan_to_csv, plan_to_json
from daemon.presentation.parts import Style
from daemon.presentation.plan_table import print_plan
from daemon.presentation.power_reasons import describe_power_answer
from daemon.presentation.timeline import steps_of
from daemon.presentation.undated import undated_plan
from daemon.presentation.view import plan_view
from daemon.questions.why_power import why_power
from daemon.records.rules import RulePeriod, RuleRecord
from solver import Provider, Renewable, ReserveProduct, Rule, Settings, Term, solve
from tests.daemon.sites import at
from tests.solver.small_cases import case, unit

# Cheap is held to 60 MW, Dear makes up the rest and so passes its 50 MWh by 30, and Idle is out.
CASE = replace(
    case(
        [100, 100],
        unit("Cheap", 0, 100, 10, must_run=True),
        unit("Dear", 0, 100, 30, must_run=True),
        unit("Idle", 10, 50, 5, available_mw=(0, 0)),
    ),
    rules=(
        Rule(name="Cap", terms=(Term("Cheap"),), maximum=60, unit="MW"),
        Rule(name="Gas", terms=(Term("Dear"),), maximum=50, windows=((0, 2),), price=4, unit="MWh"),
        Rule(name="One on", terms=(Term("Idle", "on"),), minimum=(0, 1)),
    ),
    reserve_products=(
        ReserveProduct(
            name="Fast", direction="up", need_mw=5, providers=(Provider("Dear", price=2),)
        ),
    ),
)


@pytest.fixture(scope="module")
def plan():
    solved = undated_plan(CASE, solve(CASE, Settings(max_restarts=1, time_limit_s=60)).schedule)
    day = RulePeriod(start=at(2) - 24 * HOUR, end=at(2), maximum=200, used=150)
    record = RuleRecord(name="Gas", sentence="At most 200 MWh a day.", periods=(day,))
    return replace(solved, start=at(0), ran_at=at(0), rules=(record,))


def test_the_page_has_each_against_its_limit_and_costs_that_add_up(plan):
    view = plan_view(plan, Style(currency="€"))
    tables = {each["id"]: each["rows"] for each in view["tables"]}
    assert tables["rules"] == [
        ["One on", "0", "at least 1", "MISSED by 1", ""],
        ["Gas", "80 MWh", "at most 50 MWh", "Misses cost €120.00", "€4.00"],
        ["Cap", "60 MW", "at most 60 MW", "At its limit for 2 h", "€24.00 an hour"],
    ]
    assert tables["allowances"][0][2:] == ["at most 200 MWh", "150 MWh", "50 MWh", "80 MWh"]
    assert tables["products"] == [["Fast", "5", "5", "€2.00", "€2.00"]]
    assert tables["holders"] == [["Fast: Dear", "5", "5", "5"]]
    assert [cost for _, cost in tables["costs"]] == ["€3,600", "€20.00", "€120.00", "€3,740"]
    [short] = view["shortfalls"]
    assert short["causes"] == {1: "The rule One on is missed by 1: an outage or derate of Idle."}


def test_the_exports_have_them_too(plan):
    rows = list(csv.DictReader(io.StringIO(plan_to_csv(plan))))
    parts = ("fuel_cost", "start_cost", "reserve_cost", "rule_cost")
    assert sum(float(row[part]) for row in rows for part in parts) == pytest.approx(3740)
    assert float(rows[0]["Fast held by Dear (MW)"]) == pytest.approx(5)
    data = plan_to_json(plan)
    assert data["requirements"]["Gas"]["cost"] == pytest.approx([0, 120])
    assert data["rules"]["Gas"]["periods"][0]["used"] == 150
    day = day_to_json(at(0).date(), ZoneInfo("UTC"), steps_of(plan))
    assert day["rule_prices"]["Gas"] == pytest.approx([0, 4])


def test_a_priced_miss_is_a_cost_in_the_metrics(plan, small_site):
    with small_site.writer() as database:
        database.add_plan(plan, previous=None, sources={})
    metrics = small_site.metrics()
    assert (metrics["plan_rules_missed"], metrics["plan_rules_binding"]) == (1, 3)
    assert metrics["plan_rule_cost"] == pytest.approx(120)
    assert "plan_shortfall_mwh[Gas]" not in metrics


def test_a_thousand_missed_rules_stay_calm(plan, capsys):
    names = [f"Rule {number}" for number in range(1000)]
    many = replace(CASE, rules=tuple(replace(CASE.rules[2], name=name) for name in names))
    schedule = replace(plan.schedule, shortfall_mw=dict.fromkeys(names, (0.0, 1.0)), rule_price={})
    crowded = undated_plan(many, schedule)
    view = plan_view(crowded)
    assert len(view["charts"]) < 10
    assert len(view["shortfalls"]) == 20
    print_plan(crowded, "UTC")
    printed = capsys.readouterr().out
    assert "994 more not met" in printed
    assert len(printed) < 6000


def test_why_names_the_rule_behind_curtailment():
    farm, cap = (
        Renewable("Hill", (0, 0), (40, 20)),
        Rule(name="Cable", terms=(Term("Hill"),), maximum=30),
    )
    windy = replace(CASE, renewables=(farm,), rules=(cap,), reserve_products=())
    settings = Settings(max_restarts=1, time_limit_s=60)
    solved = undated_plan(windy, solve(windy, settings).schedule)
    held, free = (why_power(solved, farm, step, settings) for step in (0, 1))
    assert (held.reason, free.reason) == ("shortfall", "forecast")
    assert "10 MW of wind is curtailed: the rule Cable." in describe_power_answer(held, Style())


def test_a_flexible_load_is_no_sale(small_site, capsys):
    small_site.configure(
        planning={"horizon_h": 4},
        flexible_load=[{"name": "Pumps", "max_mw": 10, "daily_mwh": 120}],
        trade=[{"name": "Cable", "export_mw": 2, "sell_price": 500}],
        reserve_product=[{"name": "Fast", "need_mw": 5}],
        rule=[{"name": "Crew", "of": ["A"], "quantity": "start", "maximum": 1}],
    )
    print_plan(small_site.run(0), "UTC")
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert "Flexible load 20 MWh (Pumps)" in lines
    for words in ("(8 MWh sold,", "Reserve Needed Import Flexible load Price", "exactly 20 MWh"):
        assert any(words in line for line in lines)
    assert "Crew 0 starts at most 1 start 1 start to spare" in lines
