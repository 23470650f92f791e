"""A run's causes, warnings and risk say what is so."""

from dataclasses import replace

import pytest

from daemon.presentation.topics import Topics
from daemon.presentation.undated import undated_plan
from solver import Schedule, UnitPlan, UnitState, explain, validate
from tests.daemon.sites import unit
from tests.solver import small_cases

CABLE = {"name": "Cable", "import_mw": 40, "export_mw": 40, "buy_price": 5}
RESTING = {"min_down_h": 9, "initial_h": 1}


@pytest.fixture
def site(small_site):
    small_site.configure(planning={"horizon_h": 2}, solver={"max_restarts": 1})
    return small_site


def battery(name):
    return {"name": name, "charge_mw": 9, "discharge_mw": 9, "capacity_mwh": 90, "initial_mwh": 50}


def on_grid(site, buses, lines, links=()):
    site.configure(network={"buses": "buses.csv", "lines": "lines.csv"})
    site.write("buses.csv", "bus,load_mw", *buses)
    site.write("lines.csv", "name,from,to,reactance,limit_mw", *lines)
    if links:
        site.configure(network={"links": "links.csv"})
        site.write("links.csv", "name,from,to,forward_mw", *links)


def reasons(plan, kind):
    return [each.reason for each in plan.findings if each.kind == kind]


def warned(plan, code):
    return [each for each in plan.warning_records if each.code == code]


def test_all_that_is_out_for_the_whole_plan_is_named_and_the_newest_first(site):
    site.fleet(unit("A", 10, 60, 10, on_at=60), unit("B", 10, 200, 10, **RESTING))
    site.configure(trade=[CABLE], storage=[battery("S1"), battery("S2")])
    site.wind(30, forecast={"unit": "MW"})
    site.outages(("Cable", -4, 9, ""), ("S1", -1, 9, ""), ("S2", -2, 9, ""), ("W", -3, 9, ""))
    expected = "an outage or derate of S1, S2, W, Cable; the minimum down time of B."
    assert reasons(site.run(0), "load") == [expected] * 2


def test_a_farm_that_is_out_in_a_calm_and_a_derate_above_the_ramp_are_no_causes(site):
    site.fleet(unit("A", 10, 200, 10, on_at=20, ramp_mw=20))
    site.wind(0, forecast={"unit": "MW"})
    site.outages(("W", 0, 9, ""), ("A", 0, 9, 150))
    assert set(reasons(site.run(0), "load")) == {"the ramp, start or stop limit of A."}


@pytest.mark.parametrize("standby_mw", [0, 5])
def test_a_unit_that_is_held_off_is_named_for_its_instruction(site, standby_mw):
    site.fleet(unit("A", 10, 60, 10, on_at=60), unit("B", 10, 90, 10, standby_mw=standby_mw))
    site.instructions(("B", 0, 9, "off"))
    assert set(reasons(site.run(0), "load")) == {"the instruction that holds B off."}


def test_curtailment_names_the_cable_that_would_have_exported_it(site):
    site.configure(trade=[CABLE])
    site.wind(130, forecast={"unit": "MW"})
    site.outages(("Cable", 0, 9, ""))
    assert {(f.cause, f.units) for f in site.run(0).findings} == {("outage", ("Cable",))}


def test_a_cable_that_is_out_does_not_hide_the_line_that_binds(site):
    on_grid(
        site, ["West,0", "East,80", "Isle,20"], ["Tie,West,East,0.1,30"], ["Cable,West,Isle,40"]
    )
    site.fleet(unit("A", 50, 99, 10, bus="East"), unit("B", 0, 60, 10, bus="Isle"))
    site.wind(190, forecast={"unit": "MW"}, bus="West")
    site.outages(("Cable", 0, 9, ""))
    assert set(reasons(site.run(0), "curtailment")) == {"the outage of Cable; the limit of Tie."}


def test_the_outage_of_one_circuit_leads_and_plant_beyond_the_other_is_not_blamed(site):
    on_grid(site, ["West,0", "East,100"], ["One,West,East,0.1,60", "Two,West,East,0.1,60"])
    site.fleet(unit("A", 0, 200, 10, bus="West"), unit("B", 0, 50, 10, bus="West"))
    site.outages(("One", 0, 9, ""), ("B", 0, 9, ""))
    assert set(reasons(site.run(0), "load")) == {"the outage of One; the limit of Two."}


def test_load_behind_a_full_line_is_the_grids_though_an_outage_leads(site):
    on_grid(site, ["West,0", "East,100"], ["Tie,West,East,0.1,60"])
    site.fleet(unit("A", 0, 200, 10, bus="West"), unit("B", 0, 50, 10, bus="East"))
    site.outages(("B", 0, 9, ""))
    first = site.run(0).findings[0]
    assert first.reason == "an outage or derate of B; the limit of Tie."
    assert first.is_from_the_grid


def test_rows_part_where_the_line_that_binds_does(site):
    on_grid(site, ["West,0", "Mid,0", "East,100"], ["One,West,Mid,0.1,200", "Two,Mid,East,0.1,200"])
    site.fleet(unit("A", 0, 200, 10, bus="East"))
    site.wind(90, forecast={"unit": "MW"}, bus="West")
    site.outages(("One", 0, 1, 50), ("Two", 1, 2, 40))
    logs = Topics(site.run(0)).gather(lambda topic: topic.logs())
    (rows,) = (log.entries for log in logs if log.title == "Curtailment")
    assert [row.text.split()[-1] for row in rows] == ["One.", "Two."]


@pytest.mark.parametrize("min_down_h", [1, 4])
def test_a_search_that_stopped_a_free_unit_is_blamed_and_not_the_unit(min_down_h):
    free = small_cases.unit("GT", 7, 60, 10, min_down_h=min_down_h, initial=UnitState(True, 9, 7))
    case = small_cases.case([50, 50], free)
    off = {"GT": UnitPlan((False, False), (0.0, 0.0))}
    schedule = Schedule(cost=0, thermal=off, renewable_mw={}, shortfall_mw={"load": (50, 50)})
    assert validate(case, schedule) == []
    assert [(f.cause, f.units) for f in explain(case, schedule)] == [("search", ())] * 2


def test_a_minimum_above_the_load_is_still_a_cause_without_a_proof():
    case = small_cases.case([5], small_cases.unit("GT", 20, 60, 10, initial=UnitState(False, 9)))
    off = {"GT": UnitPlan((False,), (0.0,))}
    schedule = Schedule(cost=0, thermal=off, renewable_mw={}, shortfall_mw={"load": (5,)})
    assert [f.cause for f in undated_plan(case, schedule).findings] == ["minimum_output"]


@pytest.mark.parametrize("step_min", [60, 15])
def test_near_its_cut_out_a_farm_may_give_nothing(site, step_min):
    site.configure(planning={"step_min": step_min})
    site.wind(15, {0: 24.9}, capacity_mw=90)
    plan = site.run(0)
    assert plan.risk.wind_low_mw[0] == 0 < plan.risk.wind_low_mw[-1]
    assert [each.resource for each in warned(plan, "near_cut_out")] == ["W"]


def test_a_hedged_plan_covers_a_farm_that_a_storm_may_stop(site):
    site.fleet(unit("A", 10, 40, 10, on_at=10), unit("B", 5, 100, 20, start_cost=500))
    site.configure(risk={"unserved_price": 10_000})
    site.wind(24, capacity_mw=90)
    assert site.run(0).accounts[0].up_reserve_mw >= 85


@pytest.mark.parametrize("farm", [{"cut_out": 34}, {"forecast": {"unit": "MW"}}])
def test_a_higher_cut_out_and_a_forecast_in_mw_are_no_storm(site, farm):
    site.wind(24.9, **farm)
    assert not warned(site.run(0), "near_cut_out")


@pytest.mark.parametrize(
    ("lines", "links", "out", "is_split"),
    [
        (["Tie,N,S,0.1,99"], [], "Tie", True),
        ([], ["Tie,N,S,99"], "Tie", True),
        (["Tie,N,S,0.1,99"], ["Cable,N,S,99"], "Tie", False),
    ],
)
def test_trip_cover_across_a_split_is_warned_of(site, lines, links, out, is_split):
    on_grid(site, ["N,50", "S,50", "X,0"], [*lines, "Spur,S,X,0.1,99"], links)
    site.fleet(unit("A", 10, 200, 10, bus="N"), unit("B", 10, 200, 50, bus="S"))
    site.configure(reserve={"cover_trips": True})
    site.outages((out, 1, 9, ""))
    texts = [text for text in site.run(0).warnings if "split" in text]
    assert ["with Tie out" in text for text in texts] == [True] * is_split


def test_the_risk_says_why_it_expects_less_unserved_load_than_the_plan_sheds(site):
    site.fleet(unit("A", 10, 60, 10, on_at=60))
    site.wind(30, forecast={"unit": "MW"})
    plan = site.run(0)
    for expected_mwh, is_told in ((3.3, True), (20.0, False)):
        stated = replace(plan, risk=replace(plan.risk, unserved_mwh=expected_mwh))
        figures = Topics(stated).gather(lambda topic: topic.figures())
        assert any("where the plan sheds 20" in str(each) for each in figures) == is_told
