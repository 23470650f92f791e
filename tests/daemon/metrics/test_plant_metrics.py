"""The metrics of the whole plant and the grid, on plans that can be worked out by hand."""

from dataclasses import replace

import pytest

from daemon.records.plan import FuelUse, Plan
from solver import (
    Bus,
    Case,
    Line,
    Network,
    QuadraticCost,
    Renewable,
    Schedule,
    Storage,
    StoragePlan,
    ThermalUnit,
    Trade,
    UnitPlan,
    UnitState,
)
from tests.daemon.sites import at


def half_hours(lines):
    """A gives 50 MW at 10. The battery fills from the sun, and is sold at 100."""
    cost, state = QuadraticCost(0, 10, 0), UnitState(True, 9, 50)
    case = Case(
        step_minutes=30,
        load_mw=(60, 50),
        reserve_mw=(0, 0),
        inertia_minimum=4,
        units=(ThermalUnit(name="A", min_mw=0, max_mw=50, cost=cost, initial=state, inertia=7),),
        renewables=(Renewable("Sun", (0, 0), (40, 0), is_wind=False),),
        storage=(Storage(name="S", charge_mw=20, discharge_mw=20, capacity_mwh=12, initial_mwh=0),),
        trades=(Trade(name="Cable", min_mw=-20, max_mw=0, buy_price=100),),
    )
    network = Network(
        buses=(Bus("1"), Bus("2", case.load_mw)),
        lines=tuple(
            Line(name=f"L{n}", from_bus="1", to_bus="2", reactance=1, limit_mw=10 + n)
            for n in range(lines)
        ),
    )
    placed = {
        kind: tuple(replace(each, bus="1") for each in getattr(case, kind))
        for kind in ("units", "renewables", "storage", "trades")
    }
    schedule = Schedule(
        cost=-500,
        thermal={"A": UnitPlan((True, True), (50, 50))},
        renewable_mw={"Sun": (30, 0)},
        storage={"S": StoragePlan((-20, 20), (10, 0))},
        trade_mw={"Cable": (0, -20)},
        price=(0, 100),
        flow_mw={line.name: (8, -10) for line in network.lines},
        bus_price={"1": (0, 100), "2": (30, 100)},
    )
    return Plan(
        start=at(0),
        ran_at=at(0),
        seconds=1,
        case=replace(case, network=network, **placed),
        schedule=schedule,
        fuel_use=(FuelUse(fuel="gas", unit=None, amount=(60, 60), co2_t=(12, 12)),),
    )


def metrics_after(site, plan):
    with site.writer() as database:
        database.add_plan(replace(plan, start=at(1)), previous=plan, sources={})
    return site.metrics()


def test_each_kind_of_resource_reaches_the_gauges_and_the_counters(small_site):
    expected = {
        "plan_renewable_used_mwh": 15,
        "plan_renewable_curtailed_mwh": 5,
        "plan_charged_mwh": 10,
        "plan_storage_capacity_mwh": 12,
        "first_step_storage_mw": -20,
        "first_step_stored_mwh": 10,
        "plan_exported_mwh": 10,
        "plan_trade_cost": -1000,
        "plan_fuel_burnt[gas]": 120,
        "plan_co2_tonnes": 24,
        "first_step_marginal_price": 0,
        "plan_highest_marginal_price": 100,
        "plan_inertia_margin": 3,
        "first_step_line_loading_ratio": 0.8,
        "plan_line_loading_ratio": 1,
        "first_step_full_lines": 0,
        "plan_full_lines": 1,
        "first_step_bus_price_spread": 30,
        "binding_cost_total": 250,
        "binding_income_total": 750,
        "binding_discharged_mwh_total": 10,
        "binding_imported_mwh_total": 0,
        "binding_renewable_curtailed_mwh_total": 5,
        "binding_fuel_burnt_total[gas]": 120,
        "binding_co2_tonnes_total": 24,
    }
    metrics = metrics_after(small_site, half_hours(lines=2))
    assert {name: metrics[name] for name in expected} == pytest.approx(expected)


def test_2000_lines_make_no_more_series_than_two(small_site):
    few = metrics_after(small_site, half_hours(lines=2)).keys()
    assert metrics_after(small_site, half_hours(lines=2000)).keys() == few
