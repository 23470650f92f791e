"""What `why`, `what-if`, `show` and `check` say of notice and orders."""

from daemon.common.clock import iso
from daemon.config import read_config
from daemon.inspection.starts import notice_warnings
from daemon.planning import Site
from daemon.presentation.exports import plan_to_csv
from daemon.presentation.parts import Style
from daemon.presentation.plan_table import print_plan
from daemon.presentation.reasons import describe_answer
from daemon.questions.what_if import WhatIfChange, what_if
from daemon.questions.why import why
from tests.daemon.planning.state.test_orders import steam_site
from tests.daemon.sites import at, output, unit


def opened(site):
    return Site.from_config(read_config(site.config))


def test_why_names_the_notice_and_the_order(small_site):
    site = steam_site(small_site)

    def answer(plan, step):
        return describe_answer(why(plan, plan.case.units[2], step, opened(site).settings), Style())

    assert "It needed 4 h of notice, and this plan could give 2 h." in answer(site.run(0), 2)
    assert "4 h of notice, and this plan could give 1 h 40" in answer(site.run(0, now=at(0, 20)), 2)
    assert "It was ordered at 02:00, for 06:00." in answer(plan := site.run(3), 3)
    assert "Its start cannot be brought forward.\nIt was ordered at 02:00" in answer(plan, 0)


def test_what_if_keeps_to_notice_and_orders_unless_told_otherwise(small_site):
    steam_site(small_site).run(2)
    plan, site = small_site.run(3), opened(small_site)

    def supposed(**change):
        return what_if(plan, site.config, WhatIfChange(steps=range(12), **change), site.settings)

    assert output(supposed(load_scale=2), "Steam")[:4] == [0, 0, 0, 100]
    assert output(supposed(load_scale=2, ignores_notice=True), "Steam")[0] == 60
    assert "Call off the start of Steam" in supposed(limits_mw={"Steam": 0}).warnings[0]


def test_show_has_the_orders_and_the_stop_cost(small_site, capsys):
    plan = steam_site(small_site, peak=range(6, 9), run_up_h=1, stop_cost=75).run(2)
    for hour, words in [
        (2, "Due now, Mon 02:00: order Steam for 06:00"),
        (3, "Under way: Steam is ordered for 06:00"),
        (5, "Under way: Steam is starting for 06:00"),
    ]:
        print_plan(plan, "UTC", now=at(hour, 1))
        assert words in (text := capsys.readouterr().out)
    assert ["Stops", "75.00"] in [line.split() for line in text.splitlines()]
    assert "stop_cost" in plan_to_csv(plan)


def test_check_warns_of_notice_that_is_too_long(small_site):
    site = opened(steam_site(small_site, notice_h=12, quick_start=1))
    slow, never = notice_warnings(site.config, site.read_fleet().units)
    assert "Steam is longer than a step" in slow
    assert "Steam reaches past the end of a plan" in never


def test_why_does_not_take_an_instruction_in_mw_for_one_to_stop(small_site):
    small_site.fleet(unit("A", 10, 200, 10, on_at=100), unit("B", 10, 50, 5, min_up_h=4))
    small_site.configure(fleet={"instructions": "instructions.csv"}, planning={"horizon_h": 4})
    rows = f"B,{iso(at(1))},{iso(at(2))},,30", f"B,{iso(at(2))},{iso(at(4))},off,"
    small_site.write("instructions.csv", "unit,start,end,status,max_mw", *rows)
    plan = small_site.run(0)
    answer = why(plan, plan.case.units[1], 0, opened(small_site).settings)
    assert "in time for the instruction in row 3." in describe_answer(answer, Style())
