"""A start is ordered as late as is safe, and the order then stands."""

from dataclasses import replace

import pytest

from daemon.planning import Site
from daemon.presentation.exports import plan_to_json
from daemon.records.orders import OrderChange
from tests.daemon.sites import at, output, unit


def steam_site(site, *, peak=range(6, 12), planning=None, **columns):
    """Steam is worth starting for the peak alone. Without it, dear B serves the peak."""
    columns = {"notice_h": 4, "min_down_h": 4, "cost_constant": 500} | columns
    site.fleet(
        unit("A", 10, 100, 10, on_at=80),
        unit("B", 0, 500, 200, on_at=0),
        unit("Steam", 40, 100, 20, **columns),
    )
    site.load(80, dict.fromkeys(peak, 170))
    site.configure(planning={"horizon_h": 12} | (planning or {}))
    return site


@pytest.fixture
def site(small_site):
    return steam_site(small_site, run_up_h=2, run_down_h=2)


def orders(plan):
    own = (each for each in plan.conditions.orders if each.unit == "Steam")
    return [(each.order_by, each.online_at, each.status) for each in own]


def codes(plan):
    return {each.code for each in plan.warning_records if each.severity == "warning"}


def test_an_order_is_given_by_the_last_plan_that_can_and_then_stands(site):
    assert orders(site.run(1)) == [(at(2), at(6), "planned")]
    plan = site.run(2)
    assert output(plan, "Steam")[:5] == [0, 0, 10, 30, 70]
    assert {
        "unit": "Steam",
        "order_by": "2026-01-05T02:00:00+00:00",
        "online_at": "2026-01-05T06:00:00+00:00",
        "status": "ordered",
    } in plan_to_json(plan)["orders"]
    site.load(80)
    assert orders(site.run(3)) == [(at(2), at(6), "ordered")]
    assert output(site.run(5), "Steam")[:5] == [30, 40, 30, 10, 0]
    assert output(site.run(8), "Steam")[:2] == [10, 0]


def test_a_start_is_free_until_its_order_is_due(site):
    site.run(1)
    site.load(80)
    assert orders(site.run(2)) == []


def test_an_order_that_fell_due_while_runs_were_missed_stands(site):
    site.run(0)
    site.load(80)
    assert orders(site.run(4)) == [(at(2), at(6), "ordered")]


@pytest.mark.parametrize(("off_h", "online"), [(5, 2), (12, 4), (60, 8)])
def test_notice_goes_by_how_warm_the_unit_is(small_site, off_h, online):
    tiers = {"warm_after_h": 10, "warm_notice_h": 4, "cold_after_h": 48, "cold_notice_h": 8}
    steam_site(small_site, peak=range(24), notice_h=2, initial_h=off_h, **tiers)
    assert orders(small_site.run(0)) == [(at(0), at(online), "ordered")]


def test_a_replan_counts_notice_from_the_time_at_which_it_is_made(site):
    site.load(80)
    site.run(0)
    site.load(170)
    assert orders(site.run(0, now=at(0, 20))) == [(at(1), at(5), "planned")]


def test_a_replan_keeps_the_order_of_its_own_step_and_a_start_that_has_been_made(site):
    site.run(2)
    site.load(80)
    assert orders(site.run(2, now=at(2, 20))) == [(at(2), at(6), "ordered")]
    site.run(6)
    assert orders(site.run(6, now=at(6, 20))) == [(at(2), at(6), "ordered")]


def test_an_order_outlasts_a_change_of_step(small_site):
    site = steam_site(small_site, peak=range(24), planning={"step_min": 15}, notice_h=3.25)
    assert orders(site.run(0)) == [(at(0), at(3, 15), "ordered")]
    site.load(80)
    site.configure(planning={"step_min": 60})
    assert orders(site.run(1)) == [(at(0), at(4), "ordered")]
    site.configure(planning={"step_min": 20, "horizon_h": 1})
    assert orders(site.run(2)) == [(at(0), at(4), "ordered")]


def test_two_orders_of_one_unit_both_stand(small_site):
    site = steam_site(small_site, peak=[6, 8], notice_h=5, min_down_h=1)
    site.run(1)
    site.load(80)
    both = [(at(1), at(6), "ordered"), (at(3), at(8), "ordered")]
    assert orders(site.run(4)) == orders(site.run(6)) == both
    assert orders(site.run(7)) == both[1:]


def test_an_outage_in_the_run_up_calls_the_order_off(site):
    site.run(2)
    site.outages(("Steam", 4.2, 4.7, 0))
    plan = site.run(5)
    assert orders(plan) == [(at(5), at(9), "ordered")]
    assert codes(plan) >= {"order_called_off"}


def test_an_instruction_calls_the_order_off_and_bars_a_run_up(site):
    site.run(2)
    site.instructions(("Steam", 5, 6, "off"))
    plan = site.run(3)
    assert orders(plan) == [(at(4), at(8), "planned")]
    assert codes(plan) == {"order_called_off"}


@pytest.mark.parametrize("breaker", [True, False])
def test_telemetry_knows_a_unit_that_is_starting_or_stopping(site, breaker):
    site.run(2)
    site.load(80)
    for hour, mw in [(4, 16), (5, 38), (6, 40), (7, 22), (8, 3)]:
        site.telemetry((at(hour, 52), "Steam", breaker or hour == 6, mw))
        plan = site.run(hour + 1)
        assert plan.conditions.off_plan == ()
        assert output(plan, "Steam")[0] == {4: 30, 5: 40, 6: 30, 7: 10, 8: 0}[hour]


def late(site, time, mw):
    site.configure(fleet={"off_plan_hold_h": 1})
    site.run(2)
    site.telemetry((time, "Steam", mw > 0, mw))
    return site.run(time.hour, now=time.replace(minute=time.minute + 1))


@pytest.mark.parametrize(("time", "mw", "online"), [(at(6, 20), 25, 10), (at(5, 20), 0, 9)])
def test_a_unit_that_is_behind_is_late_and_needs_no_new_order(site, time, mw, online):
    for plan in (late(site, time, mw), site.run(time.hour + 1)):
        assert orders(plan) == [(at(2), at(online), "late")]
        assert "order_late" in codes(plan)
        assert plan.figures.conditions.orders["late"] == 1


def test_a_late_unit_that_comes_on_has_met_its_order(site):
    late(site, at(6, 20), 25)
    site.telemetry((at(6, 20), "Steam", True, 25), (at(6, 50), "Steam", True, 45))
    plan = site.run(7)
    assert (orders(plan), output(plan, "Steam")[0]) == ([], 70)


def told(monkeypatch, *changes):
    read = Site.read_plant
    monkeypatch.setattr(Site, "read_plant", lambda *a: replace(read(*a), order_changes=changes))


def test_an_operator_gives_a_late_order_its_new_time(site, monkeypatch):
    late(site, at(6, 20), 25)
    told(monkeypatch, OrderChange("Steam", at(6, 25), at(7)))
    for plan in (site.run(6, now=at(6, 26)), site.run(6, now=at(6, 40)), site.run(7)):
        assert orders(plan) == [(at(2), at(7), "late")]


def test_an_operator_calls_off_one_order_and_not_the_next(site, monkeypatch):
    site.run(2)
    told(monkeypatch, OrderChange("Steam", at(2, 30)))
    assert orders(site.run(3)) == orders(site.run(4)) == [(at(3), at(7), "ordered")]


def test_a_rest_counts_from_the_minute_of_the_stop(small_site):
    small_site.fleet(unit("A", 10, 200, 10, on_at=100, min_down_h=1.5), unit("B", 0, 500, 100))
    small_site.run(0)
    small_site.outages(("A", 1 / 3, 0.5, 0))
    assert output(small_site.run(1), "A")[:2] == [0, 100]


def test_a_trade_keeps_the_last_plans_flow_once_its_gate_has_closed(small_site):
    link = {"name": "T", "import_mw": 80, "buy_price": 50, "notice_h": 1.5}
    small_site.configure(trade=[link], planning={"horizon_h": 4})
    small_site.load(230)
    assert small_site.run(0).schedule.trade_mw["T"] == pytest.approx([30] * 4)
    small_site.load(260)
    assert small_site.run(1).schedule.trade_mw["T"] == pytest.approx([30, 30, 60, 60])
    small_site.outages(("T", 2, 3, 10))
    small_site.load(240)
    replan = small_site.run(1, now=at(1, 40))
    assert replan.schedule.trade_mw["T"] == pytest.approx([30, 10, 60, 40])


def test_a_start_soon_after_a_stop_is_hot_however_long_the_unit_had_run(small_site):
    cold = {"cold_after_h": 12, "cold_notice_h": 9}
    site = steam_site(small_site, on_at=40, **cold)
    assert orders(site.run(0)) == [(at(2), at(6), "planned")]
