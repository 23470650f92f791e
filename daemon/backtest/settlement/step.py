"""One step of a plan, followed from the plant's real state. Nothing later is looked at.

The plan's starts and stops stand. Every resource begins at its planned power and moves, cheapest
first, until load is met. A step that was forecast exactly is therefore settled as planned.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import median
from typing import Self

from daemon.backtest.settlement.offers import (
    Offer,
    move,
    renewable_offer,
    storage_offer,
    trade_offer,
)
from daemon.backtest.settlement.units import UnitInStep
from solver import Case, Schedule, UnitState

NEGLIGIBLE_MW = 1e-4


@dataclass(frozen=True)
class PlannedStep:
    """`stranded_mw` is load that the plan sheds because the grid cannot reach it."""

    case: Case
    schedule: Schedule
    step: int
    stranded_mw: float = 0.0


@dataclass(frozen=True, kw_only=True)
class SettledStep:
    """One step as it went. `short_mw` is load not served or, if negative, output not taken.

    `power_mw` has the resources that are not thermal units, and `available_mw` those that are.
    """

    states: Mapping[str, UnitState]
    stored_mwh: Mapping[str, float]
    power_mw: Mapping[str, float]
    available_mw: Mapping[str, float]
    short_mw: float = 0.0
    emergency_starts: int = 0

    @classmethod
    def before(cls, case: Case) -> Self:
        """The state that a case starts from."""
        return cls(
            states={unit.name: unit.initial for unit in case.units},
            stored_mwh={store.name: store.initial_mwh for store in case.storage},
            power_mw={},
            available_mw={},
        )


def settle_step(
    came: Case, at: int, planned: PlannedStep, before: SettledStep, unserved_price: float
) -> SettledStep:
    """`came` holds the real load, power, prices and limits, and `at` is this step's place in it."""
    units = [
        UnitInStep(
            unit=unit,
            at=at,
            planned=as_planned,
            plan=planned.schedule.thermal[unit.name],
            step=planned.step,
            step_h=came.step_h,
            before=before.states[unit.name],
        )
        for unit, as_planned in zip(came.units, planned.case.units, strict=True)
    ]
    running = {each.unit.name: each.offer() for each in units if each.runs}
    others = _other_offers(came, at, planned, before)
    offers = [*running.values(), *others.values()]

    stranded_mw = min(planned.stranded_mw, max(0.0, came.load_mw[at]))
    short_mw = came.load_mw[at] - stranded_mw - sum(each.power_mw for each in offers)
    if short_mw > 0:
        short_mw = move(offers, "ceiling_mw", move(offers, "glide_mw", short_mw))
    rushed = _rushed([each for each in units if each.is_spare], short_mw, unserved_price)
    short_mw -= sum(each.power_mw for each in rushed.values())
    if short_mw < 0:
        short_mw = move([*offers, *rushed.values()], "floor_mw", short_mw)
    short_mw += stranded_mw

    output_mw = {name: each.power_mw for name, each in (running | rushed).items()}
    return SettledStep(
        states={each.unit.name: each.state_after(output_mw.get(each.unit.name)) for each in units},
        stored_mwh={
            store.name: store.level_after(
                before.stored_mwh[store.name], others[store.name].power_mw, at, came.step_h
            )
            for store in came.storage
        },
        power_mw={name: each.power_mw for name, each in others.items()},
        available_mw={unit.name: unit.upper_mw(planned.step) for unit in planned.case.units},
        short_mw=short_mw if abs(short_mw) > NEGLIGIBLE_MW else 0.0,
        emergency_starts=sum(not before.states[name].on for name in rushed),
    )


def _other_offers(
    came: Case, at: int, planned: PlannedStep, before: SettledStep
) -> dict[str, Offer]:
    schedule, step = planned.schedule, planned.step
    offers = {
        farm.name: renewable_offer(
            farm, at, schedule.renewable_mw[farm.name][step], forecast.max_mw[step]
        )
        for farm, forecast in zip(came.renewables, planned.case.renewables, strict=True)
    }
    for trade in came.trades:
        offers[trade.name] = trade_offer(trade, at, schedule.trade_mw[trade.name][step])
    for store in came.storage:
        offers[store.name] = storage_offer(
            store,
            at,
            schedule.storage[store.name].power_mw[step],
            level_mwh=before.stored_mwh[store.name],
            worth=max(0.0, median(schedule.price[step:] or [0.0])),
            step_h=came.step_h,
        )
    return offers


def _rushed(
    spare: Sequence[UnitInStep], short_mw: float, unserved_price: float
) -> dict[str, Offer]:
    """Quick-start units, cheapest first, while each costs less than the load that it saves."""
    rushed: dict[str, Offer] = {}
    waiting = [(each, each.offer()) for each in spare] if short_mw > NEGLIGIBLE_MW else []
    while waiting and short_mw > NEGLIGIBLE_MW:
        prices = []
        for unit, made in waiting:
            made.power_mw = min(max(short_mw, made.floor_mw), made.ceiling_mw)
            hourly_cost = made.hourly_cost(made.power_mw) + unit.start_cost / unit.step_h
            prices.append(hourly_cost / max(NEGLIGIBLE_MW, min(made.power_mw, short_mw)))
        if min(prices) >= unserved_price:
            break
        unit, made = waiting.pop(prices.index(min(prices)))
        rushed[unit.unit.name] = made
        short_mw -= made.power_mw
    return rushed
