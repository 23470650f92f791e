"""Plans built without the solver, so that each test knows what the page and API must say."""

import math
from dataclasses import replace
from datetime import UTC, datetime

from daemon.common.clock import HOUR, MINUTE
from daemon.records.plan import Change, FilledHour, Plan
from daemon.records.plant_status import Outage, PlantStatus
from daemon.warnings import from_sentences
from solver import (
    Bus,
    Case,
    Finding,
    Line,
    Network,
    QuadraticCost,
    Renewable,
    Restart,
    Schedule,
    StartTier,
    ThermalUnit,
    UnitPlan,
    UnitState,
    WindReserve,
)

START = datetime(2026, 3, 2, 12, tzinfo=UTC)
RESTARTS = (
    Restart(variant="pso", seed=0, cost=41_400.0, seconds=1.0, lost=False),
    Restart(variant="pso", seed=1, cost=None, seconds=9.0, lost=True),
    Restart(variant="npso", seed=2, cost=41_000.0, seconds=1.0, lost=False),
)


def small_plan(start=START, *, peaker="Peak", short_mw=0.0, **details):
    """Base runs all day, the peaker in hours 3 to 5, and 10 MW of wind is curtailed in hour 0."""
    peak_mw = [40.0 if 3 <= hour <= 5 else 0.0 for hour in range(24)]
    unserved_mw = tuple(short_mw if hour in (4, 5) else 0.0 for hour in range(24))
    case = Case(
        load_mw=tuple(180 + peak + short for peak, short in zip(peak_mw, unserved_mw, strict=True)),
        reserve_mw=(20.0,) * 24,
        units=(_unit("Base", 200, 10, on=True), _unit(peaker, 50, 30, on=False)),
        renewables=(Renewable("W1", (0.0,) * 24, (40.0,) + (30.0,) * 23),),
    )
    schedule = Schedule(
        cost=39_700.0,
        lower_bound=39_660.3,
        thermal={"Base": _running([150.0] * 24), peaker: _running(peak_mw)},
        renewable_mw={"W1": (30.0,) * 24},
        shortfall_mw={"load": unserved_mw} if short_mw else {},
    )
    findings = [_finding(0, "curtailment", 10.0, "reserve", (), "More wind needs more reserve.")]
    if short_mw:
        text = f"{peaker} cannot ramp any faster."
        findings += [_finding(hour, "load", short_mw, "ramp", (peaker,), text) for hour in (4, 5)]
    return _plan(start, case, schedule, findings=tuple(findings), **details)


def troubled_plan(start=START, peaker="Peak"):
    """The small plan with all that can be wrong with one, each naming the peaker."""
    return small_plan(
        start,
        peaker=peaker,
        short_mw=25.0,
        changes=(Change(peaker, 3, 2, on=True),),
        filled=tuple(FilledHour(peaker, hour, "interpolated") for hour in (7, 8)),
        warning_records=from_sentences([f"{peaker} is taken to have held its state."], []),
    )


def large_plan(start=START, units=934, hours=24):
    """Units of 100 MW, loaded in order of cost against a daily wave."""
    thermal_mw = [units * (60 + 20 * math.sin(hour / 24 * math.tau)) for hour in range(hours)]
    wind_mw = tuple(units * (10 + 5 * math.cos(hour / 5)) for hour in range(hours))
    fleet = tuple(
        _unit(f"GEN{index + 1}", 100, 10 + index / 10, on=index * 100 < thermal_mw[0])
        for index in range(units)
    )
    thermal = {
        unit.name: _running([min(100.0, max(0.0, total - index * 100)) for total in thermal_mw])
        for index, unit in enumerate(fleet)
    }
    case = Case(
        load_mw=tuple(map(sum, zip(thermal_mw, wind_mw, strict=True))),
        reserve_mw=(0.0,) * hours,
        units=fleet,
        renewables=(Renewable("W1", (0.0,) * hours, wind_mw),),
        wind_reserve_down=WindReserve(0.2),
    )
    cost = sum(unit.fuel_cost(power) for unit in fleet for power in thermal[unit.name].power_mw)
    return _plan(start, case, Schedule(cost=cost, thermal=thermal, renewable_mw={"W1": wind_mw}))


def _unit(name, max_mw, cost_per_mwh, *, on):
    return ThermalUnit(
        name=name,
        min_mw=0,
        max_mw=max_mw,
        cost=QuadraticCost(0, cost_per_mwh, 0),
        initial=UnitState(on, 10, max_mw / 2 if on else 0),
        start_tiers=(StartTier(1, 100.0),),
    )


def _finding(hour, kind, amount_mw, cause, units, text):
    return Finding(hour=hour, kind=kind, amount_mw=amount_mw, cause=cause, units=units, text=text)


def _running(power_mw):
    return UnitPlan(tuple(power > 0 for power in power_mw), tuple(power_mw))


def _plan(start, case, schedule, **details):
    made = {"ran_at": start - HOUR / 12, "seconds": 2.0, "restarts": RESTARTS, "winner": "npso"}
    return Plan(start=start, case=case, schedule=schedule, **made | details)


def switched(plan, peak_mw, *, was_on=False, **details):
    """The small plan with other outputs for its peaker, which is off after them."""
    base, peak = plan.case.units
    peak = replace(peak, initial=UnitState(was_on, 10, 40.0 * was_on))
    thermal = {**plan.schedule.thermal, "Peak": _running([*peak_mw, *[0.0] * (24 - len(peak_mw))])}
    case, schedule = replace(plan.case, units=(base, peak)), replace(plan.schedule, thermal=thermal)
    return replace(plan, case=case, schedule=schedule, **details)


def with_outages(plan, *outages, **details):
    """Each is a name, its start and end in minutes into the plan, and the MW that are left."""
    periods = (
        Outage(name, plan.start + start * MINUTE, end and plan.start + end * MINUTE, mw, None, 2)
        for name, start, end, mw in outages
    )
    return replace(plan, conditions=PlantStatus(outages=tuple(periods)), **details)


def chain_plan(buses):
    """Buses in a row. L1 is full, L2 after a loss in step 1, L3 is out, and L4 has no limit."""
    plan = small_plan()
    lines = [
        Line(name=f"L{n}", from_bus=f"B{n - 1}", to_bus=f"B{n}", reactance=1, limit_mw=100)
        for n in range(1, buses)
    ]
    lines[2:4] = replace(lines[2], out=True), replace(lines[3], limit_mw=math.inf)
    case = replace(
        plan.case,
        units=tuple(replace(unit, bus="B0") for unit in plan.case.units),
        renewables=tuple(replace(farm, bus="B0") for farm in plan.case.renewables),
        network=Network(
            buses=(Bus("B0", plan.case.load_mw), *(Bus(f"B{n}") for n in range(1, buses))),
            lines=tuple(lines),
        ),
    )
    flows_mw = {"L1": 100.0, "L3": 0.0, "L5": 99.7}
    schedule = replace(
        plan.schedule,
        flow_mw={line.name: (flows_mw.get(line.name, 10.0),) * 24 for line in lines},
        bus_price={f"B{n}": (n + 0.5,) * 24 for n in range(buses)},
    )
    losses = {"L2": (None, "L9", *[None] * 22)}
    return replace(plan, case=case, schedule=schedule, limiting_losses=losses)
