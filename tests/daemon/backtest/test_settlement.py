"""Following a plan through what really came, on fleets small enough to work out by hand."""

import random
from dataclasses import replace

import pytest

from daemon.backtest.settlement import join_hours, settle_hour
from solver import (
    Case,
    QuadraticCost,
    Renewable,
    Schedule,
    StartTier,
    ThermalUnit,
    UnitPlan,
    UnitState,
    validate,
)


def unit(name, price, power_mw, **limits):
    fields = {"min_mw": 20, "max_mw": 100, "initial": UnitState(power_mw > 0, 10, power_mw)}
    return ThermalUnit(name=name, cost=QuadraticCost(0, price, 0), **fields | limits)


def follow(units, planned_mw, forecast_mw, came, used_mw=None):
    """Settle a plan against each hour's (load, wind)."""
    zeros = (0.0,) * len(forecast_mw)
    case = Case(
        load_mw=zeros,
        reserve_mw=zeros,
        units=tuple(units),
        renewables=(Renewable("W", zeros, tuple(forecast_mw)),),
    )
    schedule = Schedule(
        cost=0,
        thermal={n: UnitPlan(tuple(p > 0 for p in mw), tuple(mw)) for n, mw in planned_mw.items()},
        renewable_mw={"W": tuple(used_mw or forecast_mw)},
    )
    states, hours = {each.name: each.initial for each in units}, []
    for hour, (load_mw, wind_mw) in enumerate(came):
        hours.append(settle_hour(case, schedule, hour, states, load_mw=load_mw, wind_mw=wind_mw))
        states = hours[-1].states
    return hours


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
    (hour,) = follow(units, plan, [50], [(load_mw, wind_mw)])
    outputs_mw = [state.power_mw for state in hour.states.values()]
    assert outputs_mw == pytest.approx([cheap_mw, dear_mw, 0])
    assert (hour.wind_used_mw, hour.short_mw) == pytest.approx((used_mw, short_mw))


def test_wind_that_the_plan_curtails_is_released_before_fuel_is_burnt():
    (hour,) = follow([unit("A", 10, 50)], {"A": [50]}, [100], [(140, 100)], used_mw=[60])
    assert (hour.wind_used_mw, hour.states["A"].power_mw) == pytest.approx((90, 50))


def test_a_unit_is_kept_on_course_for_its_stop_while_another_can_help():
    units = [unit("leaving", 10, 40, stop_limit_mw=40), unit("dear", 30, 50)]
    plan = {"leaving": [40, 0], "dear": [50, 50]}
    first, second = follow(units, plan, [30, 0], [(120, 0), (50, 0)])
    assert first.states["dear"].power_mw == pytest.approx(80)
    assert not second.states["leaving"].on


def test_load_comes_before_a_planned_stop_which_is_then_late():
    units = [unit("A", 10, 40, stop_limit_mw=40)]
    hours = follow(units, {"A": [40, 0, 0]}, [50, 90, 90], [(90, 0), (90, 90), (90, 90)])
    assert [hour.states["A"].power_mw for hour in hours] == pytest.approx([90, 20, 0])


def test_joined_hours_cost_their_fuel_and_starts():
    units = [unit("A", 10, 0, start_tiers=(StartTier(1, 100), StartTier(11, 400)))]
    hours = follow(units, {"A": [0, 50]}, [10, 0], [(10, 10), (60, 0)])
    assert join_hours(units, hours)[1].cost == pytest.approx(400 + 600)


@pytest.mark.parametrize("seed", range(20))
def test_whatever_is_planned_and_whatever_comes_no_unit_rule_is_broken(seed):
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
            available_mw=tuple(draw.choices([100, 50, 0], [12, 1, 1], k=hours)),
        )
        for name in "ABCD"
    ]
    plan = {name: draw.choices([0, 20, 60, 100], k=hours) for name in "ABCD"}
    came = [(draw.uniform(0, 450), draw.uniform(0, 150)) for _ in range(hours)]
    settled = follow(units, plan, [draw.uniform(0, 150) for _ in range(hours)], came)
    assert not validate(*join_hours(units, settled))
