"""A plan with every kind of resource, simple enough to work out by hand."""

from dataclasses import replace

from daemon.common.clock import HOUR, MINUTE
from daemon.records.plan import FuelUse
from daemon.records.plant_status import Instruction, Measured, OffPlan, Outage, PlantStatus
from daemon.records.risk import Accuracy, Risk
from solver import (
    Bus,
    Case,
    Line,
    Link,
    Network,
    Renewable,
    Schedule,
    Storage,
    StoragePlan,
    Trade,
    UnitPlan,
    explain,
)
from tests.daemon.web.samples import START, small_plan


def whole_plant_plan(start=START, step_min=60, hours=24, *, bus="North"):
    """Base gives 150 MW, wind 30 of its 40 behind a full line, the sun 5 and the cable 15.

    The battery charges at 4 MW for the first hour, which the cable makes up. The trip of Base is
    never covered.
    """
    steps, first_hour = hours * 60 // step_min, 60 // step_min

    def each(value, at_first=None):
        return (value if at_first is None else at_first,) * first_hour + (value,) * (
            steps - first_hour
        )

    plain = small_plan(start)
    base, peak = (replace(unit, bus="Town", fuel="gas") for unit in plain.case.units)
    case = Case(
        step_minutes=step_min,
        load_mw=each(200.0),
        reserve_mw=each(20.0),
        cover_trips=True,
        units=(base, replace(peak, fuel="diesel")),
        renewables=(
            Renewable("Hill", each(0.0), each(40.0), bus=bus),
            Renewable("Roofs", each(0.0), each(5.0), is_wind=False, bus="Town"),
        ),
        storage=(
            Storage(
                name="Battery",
                charge_mw=10,
                discharge_mw=10,
                capacity_mwh=30,
                initial_mwh=16,
                bus="Town",
            ),
        ),
        trades=(Trade(name="Cable", min_mw=-20, max_mw=20, buy_price=9, bus="Shore"),),
        network=Network(
            buses=(Bus("Town", each(200.0)), Bus(bus), Bus("Shore")),
            lines=(Line(name="L1", from_bus=bus, to_bus="Town", reactance=0.1, limit_mw=30),),
            links=(Link(name="DC", from_bus="Shore", to_bus="Town", min_mw=-50, max_mw=50),),
        ),
    )
    levels = tuple(min(20.0, 16 + 4 * (step + 1) / first_hour) for step in range(steps))
    schedule = Schedule(
        cost=1500.0 * hours + 9 * (15 * hours + 4),
        thermal={
            "Base": UnitPlan(each(True), each(150.0)),
            "Peak": UnitPlan(each(False), each(0.0)),
        },
        renewable_mw={"Hill": each(30.0), "Roofs": each(5.0)},
        storage={"Battery": StoragePlan(each(0.0, -4.0), levels)},
        trade_mw={"Cable": each(15.0, 19.0)},
        link_mw={"DC": each(15.0, 19.0)},
        flow_mw={"L1": each(30.0)},
        price=each(10.0),
        bus_price={"Town": each(10.0), bus: each(0.0), "Shore": each(10.0)},
        shortfall_mw={"trip_cover": each(140.0, 136.0)},
        shortfall_bound=0.5 * sum(each(140.0, 136.0)),
        cost_bound=39_000.0,
    )
    risk = Risk(
        expected_cost=41_000.0,
        unserved_chance=0.02,
        unserved_mwh=0.3,
        emergency_start_chance=0.25,
        emergency_starts=0.4,
        binding_unserved_chance=0.0,
        step_unserved_chance=each(0.01, 0.0),
        wind_forecast_mw=each(40.0),
        wind_low_mw=each(22.0),
        wind_high_mw=each(55.0),
        hedged=False,
        hedge_mw=each(0.0),
        basis="learnt",
        learnt_hours=500,
        scenarios=200,
        accuracy=(
            Accuracy(
                source="Hill",
                lead_h=6,
                hours=480,
                bias_mw=1.5,
                mean_absolute_mw=4.2,
                root_mean_square_mw=6.0,
            ),
        ),
    )
    gas = FuelUse(
        fuel="gas", unit="MWh", amount=each(300 / first_hour), co2_t=each(60 / first_hour)
    )
    findings = explain(case, schedule)
    return replace(
        plain, case=case, schedule=schedule, findings=findings, risk=risk, fuel_use=(gas,)
    )


def with_conditions(plan, reason="icing"):
    """Hill is derated for good, Peak cannot be held on, and Base is below its setpoint."""
    read_at = plan.ran_at - MINUTE
    hours = plan.start + 2 * HOUR, plan.start + 3 * HOUR
    conditions = PlantStatus(
        measured=(
            Measured(name="Base", time=read_at, on=True, power_mw=121.0, planned_mw=150.0),
            Measured(name="Battery", time=read_at, on=True, power_mw=0.0, energy_mwh=16.0),
        ),
        off_plan=(
            OffPlan(name="Base", kind="output", since=read_at, planned_mw=150, measured_mw=121),
        ),
        outages=(Outage("Hill", plan.start - HOUR, None, 40.0, reason, 2),),
        instructions=(Instruction("Peak", *hours, True, "test run", 2, "it is still resting"),),
    )
    return replace(plan, conditions=conditions)
