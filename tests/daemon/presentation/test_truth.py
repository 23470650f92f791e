"""What the page and the terminal are told of orders, outages, lines, proofs and winners."""

from dataclasses import replace

import pytest

from daemon.common.clock import HOUR, MINUTE
from daemon.presentation.given_orders import PlanCommitment, given_orders
from daemon.presentation.plan_table import print_plan
from daemon.presentation.undated import undated_plan
from daemon.presentation.view import plan_view
from daemon.presentation.wording import describe_plan
from daemon.records.plan import Change
from solver import Bus, Case, Line, Network, Settings, solve
from tests.daemon.web.samples import START, chain_plan, small_plan, switched, with_outages


def starts(*plans):
    """When each start is due, withdrawn and no longer shown, in minutes."""
    orders = given_orders([PlanCommitment.of(replace(plan, seconds=0)) for plan in plans])
    times = ((o.due, o.withdrawn_at, o.until) for o in orders if o.action == "start")
    return [tuple(time and (time - START) / MINUTE for time in each) for each in times]


def made(minute, peak_mw, **details):
    return switched(small_plan(), peak_mw, ran_at=START + minute * MINUTE, **details)


def test_an_order_has_its_time_and_only_one_that_was_due_is_withdrawn():
    assert starts(made(59, [40, 40])) == [(59, None, 74)]
    assert starts(made(20, [40]), made(21, [])) == [(20, 21, 36)]
    assert starts(made(20, [40]), made(21, [40], was_on=True)) == [(20, None, 60)]
    assert starts(made(-5, [0, 40]), made(21, [])) == []
    assert starts(made(59, [40]), made(61, [])) == [(59, None, 74)]


@pytest.mark.parametrize(
    ("outage", "headings"),
    [
        (("Peak", 10, 240, 0), ["Peak is out of service"]),
        (("W1", 10, None, 0), ["W1 is out of service"]),
        (("Base", 10, 240, 160), ["Base is limited to 160 MW"]),
        (("Peak", -600, 240, 0), []),
        (("Peak", 2, 8, 0), []),
    ],
)
def test_an_outage_that_has_just_begun_is_news(outage, headings):
    plan = with_outages(small_plan(), outage, ran_at=START + 11 * MINUTE)
    assert [each["heading"] for each in plan_view(plan)["warnings"]] == headings


def test_a_trip_that_is_entered_hours_late_is_news_too():
    changes = (Change("Peak", 0, 3, on=False),)
    plan = with_outages(small_plan(), ("Peak", -180, None, 0), changes=changes)
    assert [each.resource for each in plan.notices] == ["Peak"]


@pytest.mark.parametrize(("bound", "says_so"), [(None, True), (40_000, True), (50_000, False)])
def test_a_shortfall_says_whether_it_is_proven(capsys, bound, says_so):
    plan = small_plan(short_mw=25.0)
    plan = replace(plan, schedule=replace(plan.schedule, shortfall_bound=bound))
    print_plan(plan, "UTC", now=START + 4 * HOUR)
    lines = capsys.readouterr().out.splitlines()
    told = [line for line in lines if line.startswith(("ATTENTION", "Due now"))]
    told += [describe_plan(plan), plan_view(plan)["caveat"]]
    assert ["not proven unavoidable" in text for text in told] == [says_so] * 4


def test_a_line_is_full_as_in_the_metrics_and_one_that_is_out_or_unlimited_says_so():
    plan = chain_plan(7)
    view = plan_view(plan)
    assert [each["name"] for each in view["grid"]["branches"] if each["full"]] == ["L1"]
    assert plan.figures.plant.grid.full_lines == 1
    table = next(each for each in view["tables"] if each["id"] == "lines")
    loading = {name.split()[0]: cell for name, _, cell, *_ in table["rows"]}
    assert (loading["L3"], loading["L4"]) == ("out", "no limit")


def test_a_solved_case_knows_which_lines_are_full_after_a_loss():
    base, peak = small_plan().case.units
    lines = [Line(name=n, from_bus="A", to_bus="B", reactance=1, limit_mw=100) for n in "XY"]
    case = Case(
        load_mw=(130.0,),
        reserve_mw=(0.0,),
        units=(replace(base, bus="A"), replace(peak, bus="B")),
        network=Network(
            buses=(Bus("A"), Bus("B", (130.0,))), lines=tuple(lines), contingencies=("X", "Y")
        ),
    )
    schedule = solve(case, Settings(time_limit_s=120, max_restarts=1)).schedule
    branches = plan_view(undated_plan(case, schedule))["grid"]["branches"]
    assert {each["name"]: each["lost"] for each in branches} == {"X": ["Y"], "Y": ["X"]}


def test_a_variant_without_a_result_wins_nothing():
    case = Case(load_mw=(900.0,), reserve_mw=(0.0,), units=small_plan().case.units)
    result = solve(case, Settings(time_limit_s=120, max_restarts=1))
    assert [restart.cost for restart in result.restarts] == [None]
    assert result.winner is None


def test_the_reserve_held_includes_standby():
    plan = small_plan()
    base, peak = plan.case.units
    case = replace(plan.case, units=(base, replace(peak, standby_mw=30.0)))
    charts = {each["id"]: each for each in plan_view(replace(plan, case=case))["charts"]}
    first = {each["label"]: each["values"][0] for each in charts["up-reserve"]["series"]}
    assert (first["Spinning"], first["Standby"], first["Held in all"]) == (50, 30, 80)
