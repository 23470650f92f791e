"""Following a plan through the actuals, on fleets small enough to work out by hand."""

import random
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from daemon.backtest.settlement import SettledPeriod
from solver import (
    Case,
    QuadraticCost,
    Renewable,
    Rule,
    Schedule,
    StartTier,
    Storage,
    StoragePlan,
    Term,
    ThermalUnit,
    Trade,
    UnitPlan,
    UnitState,
    validate,
)
from solver.hedge.fleet import PricedFleet
from solver.hedge.left_out import left_out
from solver.hedge.replay import replay
from solver.hedge.scenarios import Scenarios
from solver.hedge.settlement import PlanInForce


def unit(name, price, power_mw, **limits):
    fields = {"min_mw": 20, "max_mw": 100, "initial": UnitState(power_mw > 0, 10, power_mw)}
    return ThermalUnit(name=name, cost=QuadraticCost(0, price, 0), **fields | limits)


def follow(
    units, planned_mw, forecast_mw, actuals, used_mw=None, *, price=1000, plan=None, **plant
):
    """Settle a plan against each step's (load, wind). Return the period, and its steps by name."""
    zeros = (0.0,) * len(forecast_mw)
    case = Case(
        load_mw=zeros,
        reserve_mw=zeros,
        units=tuple(units),
        renewables=(Renewable("W", zeros, tuple(forecast_mw)),),
        **plant,
    )
    schedule = Schedule(
        cost=0,
        thermal={n: UnitPlan(tuple(p > 0 for p in mw), tuple(mw)) for n, mw in planned_mw.items()},
        renewable_mw={"W": tuple(used_mw or forecast_mw)},
        **plan or {},
    )
    load_mw, wind_mw = zip(*actuals, strict=True)
    actual = replace(case, load_mw=load_mw, renewables=(Renewable("W", zeros, wind_mw),))
    period, names = SettledPeriod(actual, price), [each.name for each in case.resources]
    for step in range(len(actuals)):
        period.follow(PlanInForce(PricedFleet(case), schedule), step)
    steps = [
        SimpleNamespace(
            power_mw=dict(zip(names, step.power_mw[0], strict=True)),
            short_mw=step.short_mw[0],
            emergency_starts=step.emergency_starts[0],
        )
        for step in period.steps
    ]
    return period, steps


@pytest.mark.parametrize(
    ("load_mw", "wind_mw", "cheap_mw", "dear_mw", "used_mw", "short_mw"),
    [
        pytest.param(170, 50, 80, 40, 50, 0, id="as forecast"),
        pytest.param(170, 20, 100, 50, 20, 0, id="less wind: the cheap unit rises first"),
        pytest.param(170, 80, 70, 20, 80, 0, id="more wind: the dear unit falls first"),
        pytest.param(170, 200, 20, 20, 130, 0, id="wind is curtailed last"),
        pytest.param(250, 0, 100, 70, 0, 80, id="the ramp leaves load unserved"),
        pytest.param(30, 50, 20, 20, 0, -10, id="minimum output leaves a surplus"),
    ],
)
def test_one_hour(load_mw, wind_mw, cheap_mw, dear_mw, used_mw, short_mw):
    units = [unit("cheap", 10, 80), unit("dear", 30, 40, ramp_up_mw=30), unit("idle", 1, 0)]
    plan = {"cheap": [80], "dear": [40], "idle": [0]}
    _, (hour,) = follow(units, plan, [50], [(load_mw, wind_mw)])
    outputs_mw = [hour.power_mw[name] for name in plan]
    assert outputs_mw == pytest.approx([cheap_mw, dear_mw, 0])
    assert (hour.power_mw["W"], hour.short_mw) == pytest.approx((used_mw, short_mw))


def test_wind_that_the_plan_curtails_is_released_before_fuel_is_burnt():
    _, (hour,) = follow([unit("A", 10, 50)], {"A": [50]}, [100], [(140, 100)], used_mw=[60])
    assert (hour.power_mw["W"], hour.power_mw["A"]) == pytest.approx((90, 50))


def test_a_unit_is_kept_on_course_for_its_stop_while_another_can_help():
    units = [unit("leaving", 10, 40, stop_limit_mw=40), unit("dear", 30, 50)]
    plan = {"leaving": [40, 0], "dear": [50, 50]}
    _, (first, second) = follow(units, plan, [30, 0], [(120, 0), (50, 0)])
    assert first.power_mw["dear"] == pytest.approx(80)
    assert not second.power_mw["leaving"]


def test_load_comes_before_a_planned_stop_which_is_then_late():
    units = [unit("A", 10, 40, stop_limit_mw=40)]
    _, hours = follow(units, {"A": [40, 0, 0]}, [50, 90, 90], [(90, 0), (90, 90), (90, 90)])
    assert [hour.power_mw["A"] for hour in hours] == pytest.approx([90, 20, 0])


def test_joined_hours_cost_their_fuel_and_starts():
    units = [unit("A", 10, 0, start_tiers=(StartTier(1, 100), StartTier(11, 400)))]
    period, _ = follow(units, {"A": [0, 50]}, [10, 0], [(10, 10), (60, 0)])
    assert period.joined()[1].cost == pytest.approx(400 + 600)


@pytest.mark.parametrize(
    ("load_mw", "price", "turbine_mw", "short_mw", "starts"),
    [
        pytest.param(100, 1000, 0, 0, 0, id="not while running units can rise"),
        pytest.param(140, 1000, 40, 0, 1, id="as much as is short"),
        pytest.param(110, 1000, 20, 0, 1, id="at least its minimum"),
        pytest.param(250, 1000, 100, 50, 1, id="a slow unit cannot help"),
        pytest.param(101, 1000, 0, 1, 0, id="not for less than it costs"),
        pytest.param(140, 90, 0, 40, 0, id="not if unserved load is cheaper"),
    ],
)
def test_an_emergency_start(load_mw, price, turbine_mw, short_mw, starts):
    quick = {"quick_start": True, "start_tiers": (StartTier(1, 500),)}
    units = [unit("A", 10, 50), unit("slow", 20, 0), unit("turbine", 80, 0, **quick)]
    plan = {"A": [50], "slow": [0], "turbine": [0]}
    _, (hour,) = follow(units, plan, [50], [(load_mw, 0)], price=price)
    found = hour.power_mw["turbine"], hour.short_mw, hour.emergency_starts
    assert found == pytest.approx((turbine_mw, short_mw, starts))


def test_a_unit_that_is_needed_for_several_steps_starts_once():
    units = [unit("T", 80, 0, quick_start=True, min_up_h=0.25, min_down_h=0.25)]
    actuals = [(50, 0)] * 3 + [(50, 50)]
    period, steps = follow(units, {"T": [0] * 4}, [50] * 4, actuals, step_minutes=15)
    assert [step.emergency_starts for step in steps] == [1, 0, 0, 0]
    assert period.joined()[1].cost == pytest.approx(0.75 * 50 * 80)


@pytest.mark.parametrize(
    ("load_mw", "unit_mw", "cable_mw", "battery_mw"),
    [(95, 95, 0, 0), (105, 100, 0, 5), (125, 100, 16, 9), (55, 60, 0, -5), (20, 45, -15, -10)],
)
def test_a_store_and_a_cable_take_their_places_in_the_merit_order(
    load_mw, unit_mw, cable_mw, battery_mw
):
    battery = Storage(
        name="B", charge_mw=10, discharge_mw=20, capacity_mwh=40, initial_mwh=10,
        discharge_efficiency=0.9,
    )  # fmt: skip
    cable = Trade(name="C", min_mw=-15, max_mw=20, buy_price=90, sell_price=20)
    plan = {"storage": {"B": StoragePlan((0,))}, "trade_mw": {"C": (0,)}, "price": (40,)}
    _, (hour,) = follow(
        [unit("A", 10, 60)], {"A": [60]}, [0], [(load_mw, 0)],
        plan=plan, storage=(battery,), trades=(cable,),
    )  # fmt: skip
    found = hour.power_mw["A"], hour.power_mw["C"], hour.power_mw["B"]
    assert found == pytest.approx((unit_mw, cable_mw, battery_mw))


@pytest.mark.parametrize("seed", range(20))
def test_whatever_is_planned_and_whatever_comes_no_rule_is_broken(seed):
    draw, hours = random.Random(seed), 30
    units = [
        replace(
            unit(name, draw.uniform(5, 50), draw.choice([0, 20, 100])),
            min_up_h=draw.randint(1, 5),
            min_down_h=draw.randint(1, 5),
            ramp_up_mw=draw.uniform(5, 90),
            ramp_down_mw=draw.uniform(5, 90),
            start_limit_mw=draw.uniform(20, 100),
            stop_limit_mw=draw.uniform(20, 100),
            quick_start=draw.random() < 0.5,
            start_tiers=(StartTier(1, 10, notice_h=draw.choice([0, 0, 1.5, 4])),),
            run_down_mw=draw.choice([(), (10.0,)]),
            available_mw=tuple(draw.choices([100, 50, 0], [12, 1, 1], k=hours)),
        )
        for name in "ABCD"
    ]
    plan = {name: draw.choices([0, 20, 60, 100], k=hours) for name in "ABCD"}
    actuals = [(draw.uniform(0, 450), draw.uniform(0, 150)) for _ in range(hours)]
    battery = Storage(
        name="S", charge_mw=30, discharge_mw=40, capacity_mwh=50, initial_mwh=20, min_mwh=5,
        charge_efficiency=0.9, discharge_efficiency=0.8, self_discharge=0.02,
        inflow_mw=draw.choice([0, 9]),
    )  # fmt: skip
    prices = tuple(draw.uniform(-20, 90) for _ in range(hours))
    others = {
        "storage": {"S": StoragePlan(tuple(draw.uniform(-30, 40) for _ in range(hours)))},
        "trade_mw": {"T": tuple(draw.uniform(-30, 30) for _ in range(hours))},
        "price": prices,
    }
    period, _ = follow(
        units,
        plan,
        [draw.uniform(0, 150) for _ in range(hours)],
        actuals,
        plan=others,
        storage=(battery,),
        trades=(Trade(name="T", min_mw=-10, max_mw=25, buy_price=prices),),
        step_minutes=draw.choice([5, 10, 15, 20, 30, 60]),
    )
    assert not validate(*period.joined())


@pytest.mark.parametrize(("standby_mw", "unserved_mw"), [(40, 0), (0, 30)])
def test_the_risk_statement_and_the_backtest_agree_on_a_standby_unit(standby_mw, unserved_mw):
    units = (unit("A", 10, 100), unit("B", 80, 0, standby_mw=standby_mw))
    period, (hour,) = follow(units, {"A": [100], "B": [0]}, [0], [(130, 0)])
    plans = {"A": UnitPlan((True,), (100,)), "B": UnitPlan((False,), (0,))}
    risk = replay(
        PricedFleet(Case(load_mw=(100,), reserve_mw=(0,), units=units)),
        Schedule(cost=1000, thermal=plans, renewable_mw={}),
        Scenarios(chances=np.ones(1), load_mw=np.array([[130.0]]), wind_mw=np.zeros((1, 1))),
        1000,
    )
    assert hour.short_mw == risk.unserved_mw.item() == unserved_mw
    assert hour.emergency_starts == risk.emergency_starts.item()
    assert risk.expected_cost == pytest.approx(period.joined()[1].cost + 1000 * unserved_mw)


def boiler(**fields):
    return unit("B", 10, 0, start_tiers=(StartTier(1, 100, 2, notice_h=3),), **fields)


@pytest.mark.parametrize(
    ("planned_mw", "ordered_h", "given_mw", "late"),
    [
        pytest.param([0, 0, 0, 0, 20, 0, 0], None, [0, 0, 5, 15, 20, 8, 0], 0, id="in time"),
        pytest.param([0, 20, 20, 20, 20, 0, 0], None, [0, 5, 15, 20, 20, 8, 0], 1, id="late"),
        pytest.param([0, 20, 0, 0, 0, 0, 0], 1, [15, 20, 8, 0, 0, 0, 0], 0, id="ordered earlier"),
    ],
)
def test_a_crew_needs_its_notice_and_runs_the_unit_up_and_down(
    planned_mw, ordered_h, given_mw, late
):
    passing = {"run_up_mw": (5, 15), "run_down_mw": (8,), "min_down_h": 3}
    units = [boiler(ordered_start_h=ordered_h, stop_cost=7, fuel_price=3, **passing)]
    period, steps = follow(units, {"B": planned_mw}, [100] * 7, [(100, 100)] * 7)
    assert [step.power_mw["B"] for step in steps] == given_mw
    assert [step.power_mw["W"] for step in steps] == [100 - mw for mw in given_mw]
    assert sum(period.late_starts) == late
    assert not validate(*period.joined())
    assert period.joined()[1].cost == pytest.approx(100 + 2 * 3 + 7 + given_mw.count(20) * 600)


def test_a_start_that_a_plan_drops_needs_its_whole_notice_again():
    case = Case(load_mw=(20.0,) * 7, reserve_mw=(0.0,) * 7, units=(boiler(),))
    period = SettledPeriod(case, 1000)
    for start in (3, 2, 7, 1, 0, 0, 0):
        on = tuple(step >= start for step in range(7))
        schedule = Schedule(cost=0, thermal={"B": UnitPlan(on, (20.0,) * 7)}, renewable_mw={})
        period.follow(PlanInForce(PricedFleet(case), schedule), 0)
    assert period.joined()[1].thermal["B"].on == (False,) * 6 + (True,)
    assert period.late_starts == [0, 0, 0, 0, 1, 0, 0]


@pytest.mark.parametrize(
    ("terms", "limits", "short_mw"),
    [
        ([Term("A"), Term("T")], {"maximum": 80}, [40, 0, 40]),
        ([Term("A"), Term("T")], {"maximum": 80, "firm": False}, [0, 0, 0]),
        ([Term("A"), Term("T")], {"maximum": 200}, [0, 0, 0]),
        ([Term("A", "fuel"), Term("T", "fuel")], {"maximum": 900}, [30, 0, 30]),
        ([Term("A"), Term("T")], {"maximum": 210, "windows": ((0, 3),)}, [20, 0, 60]),
        ([Term("T", "start")], {"maximum": 1, "windows": ((0, 3),)}, [0, 0, 20]),
        ([Term("T", "on"), Term("A", "on")], {"maximum": 1}, [20, 0, 20]),
        ([Term("A"), Term("A", weight=-1, lag=1)], {"maximum": 50}, [0, 0, 0]),
    ],
)
def test_load_is_shed_before_a_firm_rule_is_missed(terms, limits, short_mw):
    units = [unit("A", 10, 50), unit("T", 80, 0, quick_start=True)]
    rules = (Rule(name="R", terms=tuple(terms), **{"firm": True} | limits),)
    plan, actuals = {"A": [50] * 3, "T": [0] * 3}, [(120, 0), (50, 0), (120, 0)]
    period, steps = follow(units, plan, [0] * 3, actuals, rules=rules)
    assert [step.short_mw for step in steps] == pytest.approx(short_mw)
    assert bool(validate(*period.joined())) != rules[0].firm
    assert left_out(period.joined()[0]) == (() if rules[0].firm else ("R",))


def test_a_battery_takes_the_room_that_the_wind_leaves_on_a_shared_connection():
    battery = Storage(name="S", charge_mw=50, discharge_mw=50, capacity_mwh=99, initial_mwh=99)
    rule = Rule(name="R", terms=(Term("W"), Term("S")), maximum=60, firm=True)
    _, (hour,) = follow(
        [unit("A", 10, 100)], {"A": [100]}, [60], [(200, 40)],
        plan={"storage": {"S": StoragePlan((0,))}}, storage=(battery,), rules=(rule,),
    )  # fmt: skip
    assert (hour.power_mw["S"], hour.short_mw) == pytest.approx((20, 40))
