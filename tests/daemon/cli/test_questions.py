"""`what-if` and `why` on plans that can be worked out by hand."""

import json

import pytest

from daemon.common.clock import iso
from tests.daemon.sites import at, unit

CABLE = {"name": "Cable", "import_mw": 20, "export_mw": 20, "buy_price": 5}


@pytest.fixture
def site(small_site):
    """Four hours of 100 MW. A gives 80 of them, and the cable 20, for 3,600 in all."""
    small_site.fleet(unit("A", 10, 90, 10, on_at=80), unit("Gas 1", 5, 200, 50, start_cost=100))
    small_site.configure(planning={"horizon_h": 4}, trade=[CABLE], timezone="Europe/Berlin")
    return small_site


@pytest.fixture
def ask(windcommit):
    def ask(*arguments):
        done = windcommit(*arguments, "--format", "json")
        assert done.status == 0, done.err
        return json.loads(done.out)

    return ask


@pytest.mark.parametrize(
    ("change", "cost"),
    [
        ([], 3600),
        (["--out", "cable"], 4 * (900 + 500) + 100),
        (["--out", "Cable=12"], 4 * (880 + 60)),
        (["--out", "A=70", "--out", "Cable=10"], 4 * (700 + 50 + 1000) + 100),
        (["--out", "Cable", "--from", "02:00", "--until", "03:30"], 2 * 900 + 2 * 1400 + 100),
        (["--on", "gas1", "--from", iso(at(3))], 3600 + 5 * 40 + 100),
        (["--load-scale", "0.5"], 4 * (300 + 100)),
    ],
)
def test_what_if_gives_the_cost_of_a_change_and_stores_nothing(site, ask, change, cost):
    plan = site.run(0)
    with site.writer():  # as a running daemon holds it
        answer = ask("what-if", *change)
    assert (answer["base_cost"], answer["cost"]) == pytest.approx((3600, cost))
    assert answer["schedule"]["cost"] == answer["cost"]
    assert (site.database.latest_plan(), len(site.database.runs(limit=9))) == (plan, 1)


def test_scaled_wind_stops_at_capacity_and_scaled_load_takes_its_reserve_along(site, ask):
    site.wind(20, forecast={"unit": "MW"}, capacity_mw=30)
    site.configure(reserve={"load_share": 0.25})
    site.run(0)
    assert ask("what-if", "--wind-scale", "2")["schedule"]["renewable"]["W"] == [30] * 4
    # At 110 MW, A has the 20 MW of room left that 25 MW would need, but not the 27.5.
    for scale, starts in (("1.02", 0), ("1.05", 1)):
        assert (
            ask("what-if", "--load-scale", scale)["schedule"]["thermal"]["Gas 1"]["on"][0] == starts
        )


def test_what_if_sets_the_plans_side_by_side_and_tells_what_is_short(site, windcommit):
    site.run(0)
    text = windcommit("what-if", "--out", "A", "--out", "Gas 1=50", "--until", "02:00").out
    lines = [" ".join(line.split()) for line in text.splitlines()]
    assert lines[0].startswith("What if A is out and Gas 1 is limited to 50 MW, from 2026-01-05 01")
    assert "ATTENTION: 30.0 MWh load unserved" in lines
    assert "Cost 3,600 5,400 +1,800" in lines
    assert "Mon 01:00 Gas 1 would run for 1 h" in lines
    assert "Mon 01:00 80.0 > off off > 50.0" in lines


def test_a_unit_that_cannot_be_held_on_is_named(site, windcommit):
    site.outages(("Gas 1", 0, 2, 0))
    site.run(0)
    assert "Gas 1 cannot be on in 2 of those steps" in windcommit("what-if", "--on", "Gas 1").err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["what-if", "--out", "Cabel"], "It has Cable"),
        (["what-if", "--out", "A=-1"], "not the MW that are left"),
        (["what-if", "--on", "Cable"], "no thermal unit 'Cable'"),
        (["what-if", "--on", "A", "--out", "A"], "both out and on"),
        (["what-if", "--load-scale", "110"], "1.1 for 10% more"),
        (["what-if", "--wind-scale", "0"], "no wind farm"),
        (["what-if", "--from", iso(at(4))], "outside the newest plan"),
        (["what-if", "--from", iso(at(2)), "--until", iso(at(1))], "later than --from"),
        (["why", "A", "--at", "23:00"], "outside the newest plan"),
        (["why", "A", "--at", "soon"], "not a time"),
    ],
)
def test_a_question_that_makes_no_sense_is_refused(site, windcommit, arguments, cause):
    site.run(0)
    done = windcommit(*arguments)
    assert (done.status, done.out) == (2, "")
    assert cause in done.err


def test_without_a_plan_there_is_nothing_to_ask_about(site, windcommit):
    assert "no plan yet" in windcommit("why", "A").err


@pytest.mark.parametrize(
    ("columns", "reason", "words"),
    [
        ({"must_run": 1}, "must_run", "the fleet file says so"),
        ({"in_service": 0}, "outage", "out of service"),
        ({"initial_on": 1, "initial_mw": 5, "initial_h": 1, "min_up_h": 3}, "min_up_time", "3 h"),
        ({"initial_h": 1, "min_down_h": 3}, "min_down_time", "off for 1 h"),
        ({"initial_on": 1, "initial_mw": 45, "ramp_mw": 10}, "ramp", "gave 45 MW"),
    ],
)
def test_why_names_the_rule_that_holds_a_unit(site, ask, columns, reason, words):
    site.fleet(unit("A", 10, 200, 10, on_at=80), unit("B", 5, 50, 50) | columns)
    site.run(0)
    answer = ask("why", "B", "--at", iso(at(1)))
    assert (answer["reason"], answer["cost"]) == (reason, None)
    assert words in answer["text"]


def test_why_quotes_an_outage_and_an_instruction(site, windcommit):
    site.configure(fleet={"outages": "out.csv", "instructions": "held.csv"})
    site.write("out.csv", "unit,start,end,reason", f"A,{iso(at(3))},,tube leak")
    site.write("held.csv", "unit,start,end,status,reason", f"Gas 1,{iso(at(0))},,on,test run")
    site.run(0)
    assert "row 2 of the outage file: tube leak" in windcommit("why", "A", "--at", "04:00").out
    assert "holds it on: test run" in windcommit("why", "Gas 1").out


def test_why_prices_the_opposite_within_the_units_own_rules(site, ask):
    """An outage in that hour would let B stop at once. A real stop must wait for its up time."""
    b = unit("B", 5, 50, 50, min_up_h=3)
    site.fleet(unit("A", 10, 90, 10, on_at=80), b, unit("C", 0, 50, 200, start_cost=1))
    site.load(100, {0: 130, 1: 130})
    site.run(0)
    answer = ask("why", "B", "--at", iso(at(2)))
    assert (answer["on"], answer["reason"]) == (True, "cost")
    assert answer["cost"] - answer["base_cost"] == pytest.approx(40 * 150 + 1 - 5 * 40)
    answer = ask("why", "B", "--at", iso(at(3)))
    assert (answer["on"], answer["cost"] - answer["base_cost"]) == (False, pytest.approx(200))


@pytest.mark.parametrize(
    ("spares", "reason", "words"),
    [([], "shortfall", "It is needed for inertia"), (["C"], "cost", "It runs for inertia")],
)
def test_why_names_the_need_that_a_unit_runs_for(site, ask, spares, reason, words):
    others = (unit(name, 5, 50, 70, inertia=60) for name in spares)
    site.fleet(unit("A", 10, 90, 10, inertia=100), unit("B", 5, 50, 50, inertia=60), *others)
    site.configure(reserve={"inertia_minimum": 150})
    site.run(0)
    answer = ask("why", "B")
    assert (answer["reason"], answer["needed_for"]) == (reason, ["inertia"])
    assert words in answer["text"]
    assert "Inertia is 50 MW·s short" in answer["text"]


def test_why_admits_that_a_saving_was_passed_over_to_keep_the_plan_steady(site, ask):
    site.configure(solver={"steady_saving": 0.2})
    site.fleet(unit("A", 10, 90, 10, on_at=80), unit("B", 5, 90, 11))
    site.run(0)
    site.fleet(unit("A", 10, 90, 10, on_at=80), unit("B", 5, 90, 9.9))
    site.run(1)
    answer = ask("why", "B")
    assert (answer["on"], answer["reason"]) == (False, "steadiness")
    assert answer["cost"] < answer["base_cost"]


def test_why_says_that_a_unit_holds_reserve_where_curtailing_could_do_instead(site, ask):
    site.wind(50, forecast={"unit": "MW"})
    dear = CABLE | {"buy_price": 99, "export_mw": 0}
    site.configure(reserve={"wind_linear": 1.5, "wind_linear_down": 0}, trade=[dear])
    site.fleet(unit("A", 10, 90, 10, on_at=50), unit("B", 1, 50, 11))
    site.run(0)
    answer = ask("why", "B")
    assert (answer["reason"], answer["needed_for"]) == ("cost", [])
    assert "It holds up reserve: the rest hold 41.0 MW, and 75.0 MW is needed" in answer["text"]


def test_why_says_that_a_unit_runs_as_a_hedge(site, ask):
    site.fleet(unit("A", 10, 50, 10, on_at=40), unit("B", 10, 100, 30, start_cost=2000))
    site.wind(0, forecast={"ensemble": True, "unit": "MW"})
    rows = (f"{iso(at(hour))},80,80,80,10" for hour in range(5))
    site.write("wind.csv", "time,member_1,member_2,member_3,member_4", *rows)
    site.configure(risk={"unserved_price": 3500}, trade=[])
    site.run(0)
    answer = ask("why", "B")
    assert (answer["on"], answer["reason"]) == (True, "hedge")
    assert "runs as a hedge" in answer["text"]
    assert ask("why", "A")["reason"] != "hedge"


def test_on_a_grid_a_line_can_be_out_and_every_bus_has_its_share_of_more_load(site, ask):
    site.fleet(unit("A", 0, 200, 10, bus="West"), unit("B", 0, 200, 50, bus="East"))
    site.write("buses.csv", "bus,load_share", "West,0.25", "East,0.75")
    site.write("lines.csv", "name,from,to,reactance,limit_mw", "Tie,West,East,0.1,100")
    site.configure(network={"buses": "buses.csv", "lines": "lines.csv"}, trade=[])
    site.run(0)
    assert ask("what-if", "--out", "tie")["cost"] == pytest.approx(4 * (250 + 3750))
    assert ask("what-if", "--load-scale", "2")["cost"] == pytest.approx(4 * (1500 + 2500))


def test_why_and_what_if_know_a_unit_that_is_held_off(site, ask, windcommit):
    site.instructions(("Gas 1", 1, 3, "off"))
    site.run(0)
    answer = ask("why", "Gas 1", "--at", iso(at(1)))
    assert answer["reason"] == "must_stop"
    assert "The instruction in row 2 holds it off" in answer["text"]
    assert "cannot be on in 2 of those steps" in windcommit("what-if", "--on", "Gas 1").err


@pytest.mark.parametrize(("change", "is_broken"), [("A", True), ("A=5", True), ("A=50", False)])
def test_what_if_warns_of_an_instruction_that_the_change_breaks(
    site, windcommit, change, is_broken
):
    site.instructions(("A", 0, 4, "on"))
    site.run(0)
    assert (
        "hold A on cannot be followed" in windcommit("what-if", "--out", change).err
    ) == is_broken


def test_why_names_the_rest_that_a_later_instruction_leaves_no_time_for(site, ask):
    peak = unit("Peak", 10, 50, 90, on_at=45, min_down_h=3, ramp_mw=15)
    site.fleet(unit("A", 10, 200, 10, on_at=80), peak)
    site.instructions(("Peak", 3, 4, "on"))
    site.run(0)
    assert ask("why", "Peak", "--at", iso(at(2)))["reason"] == "min_down_time"


def test_why_names_the_line_and_not_the_stop_that_it_only_supposed(site, ask):
    site.configure(network={"buses": "buses.csv", "lines": "lines.csv"}, trade=[])
    site.write("buses.csv", "bus,load_mw", "West,0", "East,100")
    site.write("lines.csv", "name,from,to,reactance,limit_mw", "Tie,West,East,0.1,60")
    site.fleet(unit("A", 10, 200, 10, bus="West"), unit("B", 5, 90, 50, bus="East"))
    site.run(0)
    text = ask("why", "B", "--at", iso(at(1)))["text"]
    assert text.endswith("Load is 40 MW short at bus East: the limit of Tie.")
