"""Settled steps as one case and schedule, which the solver can total and validate."""

from collections.abc import Sequence
from dataclasses import replace

from daemon.backtest.settlement.step import SettledStep
from solver import Case, Schedule, StoragePlan, UnitPlan, account


def join_steps(came: Case, steps: Sequence[SettledStep]) -> tuple[Case, Schedule]:
    """`came` must start from the state that the first step was settled from."""

    def power_mw(name: str) -> tuple[float, ...]:
        return tuple(step.power_mw[name] for step in steps)

    units = (
        replace(unit, available_mw=tuple(step.available_mw[unit.name] for step in steps))
        for unit in came.units
    )
    case = replace(came, units=tuple(units))
    schedule = Schedule(
        cost=0.0,
        thermal={
            unit.name: UnitPlan(
                tuple(step.states[unit.name].on for step in steps),
                tuple(step.states[unit.name].power_mw for step in steps),
            )
            for unit in came.units
        },
        renewable_mw={farm.name: power_mw(farm.name) for farm in came.renewables},
        trade_mw={trade.name: power_mw(trade.name) for trade in came.trades},
        storage={
            store.name: StoragePlan(
                power_mw(store.name), tuple(step.stored_mwh[store.name] for step in steps)
            )
            for store in came.storage
        },
        shortfall_mw={
            "load": tuple(max(0.0, step.short_mw) for step in steps),
            "surplus": tuple(max(0.0, -step.short_mw) for step in steps),
        },
    )
    return case, replace(schedule, cost=sum(step.cost for step in account(case, schedule)))
