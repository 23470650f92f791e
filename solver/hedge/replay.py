"""A schedule settled in every scenario, step by step, with what later runs would add to it.

A later run knows only the steps before its own. It may order more units, each its notice ahead, and
steers storage back to its planned level. It never drops a planned unit.
"""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cache

import numpy as np

from solver.hedge.fleet import Flags, PricedFleet
from solver.hedge.merit_order import columns_of
from solver.hedge.scenarios import Floats, Scenarios
from solver.hedge.settlement import (
    NOTICED_MW,
    Actuals,
    PlanInForce,
    SettledStep,
    Settlement,
    unserved_load_mw,
)
from solver.model.schedule import Schedule

_MOST_CELLS = 2_000_000  # scenarios times resources times steps
_FEWEST_SCENARIOS, _MOST_SCENARIOS = 24, 256


@dataclass(frozen=True, kw_only=True)
class ScenarioResults:
    """By scenario, or by scenario and step. `cost` includes any imbalance at the unserved price."""

    chances: Floats
    cost: Floats
    unserved_mw: Floats
    emergency_starts: Floats

    @property
    def expected_cost(self) -> float:
        return float(self.chances @ self.cost)


def replay(
    fleet: PricedFleet,
    schedule: Schedule,
    scenarios: Scenarios,
    unserved_price: float,
    gated: Collection[str] = (),
) -> ScenarioResults:
    """Many scenarios are thinned first, to the same few for any schedule of the case."""
    case, plan = fleet.case, PlanInForce(fleet, schedule, gated)
    count = int(np.clip(_MOST_CELLS // plan.power_mw.size, _FEWEST_SCENARIOS, _MOST_SCENARIOS))
    few = scenarios.thinned(count)
    foreseen, notice_runs = cache(few.foreseen_mw), fleet.runs_of_notice(few.steps_per_run)
    net_mw, is_wind = few.net_load_mw, np.array([f.is_wind for f in case.renewables], bool)
    is_firm = np.ones(len(case.resources))
    is_firm[columns_of(case).renewables] = ~is_wind
    state, planned = SettledStep.initial(fleet, len(few.chances)), SettledStep.initial(fleet)
    cost = np.full(len(few.chances), float(schedule.cost))
    short_mw, emergency_starts = np.zeros((2, *net_mw.shape))
    for step in range(case.steps):
        # On a network, units on the wrong side of a line cannot serve load that the plan sheds.
        stranded_mw = schedule.short_mw("load", step) if case.network else 0.0
        renewable_mw = _shared_out_mw(few.wind_mw[:, step], plan.forecast_mw[step], is_wind)
        actuals = Actuals(fleet, step, few.load_mw[:, step], renewable_mw, stranded_mw)
        is_replanned = step >= few.steps_per_run
        refill_mw = is_replanned * (planned.stored_mwh - state.stored_mwh) / case.step_h
        settlement = Settlement(plan, step, actuals, state, refill_mw)
        # Keep units that were to stop before starting others, the slowest of which come first.
        runs, on = notice_runs[step], state.units.on
        for before, among in [(0, on), *((n, ~on & (runs == n)) for n in np.unique(runs)[::-1])]:
            if before < step // few.steps_per_run:
                foreseen_mw = foreseen(before)[:, step]
                surprise_mw = net_mw[:, step] - foreseen_mw
                margin_mw = _margins_mw(fleet, step, surprise_mw, few.chances, unserved_price)
                lack_mw = foreseen_mw - settlement.ceiling_mw @ is_firm
                _add_units(settlement, among, lack_mw[:, None] + margin_mw, fleet.call_price[step])
        after = settlement.settle(unserved_price)
        as_planned = planned.followed_by(case, step, plan.on[None, step], plan.power_mw[None, step])
        # The plan is priced as the scenarios are, so that the errors of rough curves cancel.
        cost += _cost(fleet, step, state, after) - _cost(fleet, step, planned, as_planned)
        short_mw[:, step], emergency_starts[:, step] = after.short_mw, after.emergency_starts
        state, planned = after, as_planned
    short_mw *= np.abs(short_mw) > NOTICED_MW
    cost += unserved_price * case.step_h * np.abs(short_mw).sum(axis=1)
    cost += (planned.stored_mwh - state.stored_mwh) @ plan.energy_values(0)
    return ScenarioResults(
        chances=few.chances,
        cost=cost,
        unserved_mw=unserved_load_mw(short_mw, few.load_mw),
        emergency_starts=emergency_starts,
    )


def _shared_out_mw(wind_mw: Floats, forecast_mw: Floats, is_wind: Flags) -> Floats:
    """By scenario and renewable. Wind farms share the wind as their forecasts do."""
    weights = (forecast_mw + 1e-12) * is_wind
    return np.where(is_wind, wind_mw[:, None] * weights / (weights.sum() or 1.0), forecast_mw)


def _margins_mw(
    fleet: PricedFleet, step: int, surprise_mw: Floats, chances: Floats, unserved_price: float
) -> Floats:
    """By unit: the margin over the foreseen load below which a later run would start it."""
    prices = fleet.call_price[step]
    ready = fleet.is_quick & fleet.may_stand_by[step]
    order = np.argsort(-surprise_mw)
    quick_mw = fleet.first_mw[step] @ ready
    rank = np.searchsorted(chances[order].cumsum(), prices / max(unserved_price, 1e-9))
    margin_mw = surprise_mw[order][rank.clip(max=len(order) - 1)] - quick_mw
    return margin_mw.clip(min=fleet.case.reserve_mw[step])


def _add_units(settlement: Settlement, among: Flags, lack_mw: Floats, prices: Floats) -> None:
    """Commit idle units, cheapest first, each while its own `lack_mw` is not yet made up."""
    idle = among & settlement.may_add & (lack_mw > NOTICED_MW)
    if idle.any():
        order = np.argsort(prices)
        offered_mw = (settlement.most_mw * idle)[:, order]
        before_mw = np.empty_like(offered_mw)
        before_mw[:, order] = offered_mw.cumsum(axis=1) - offered_mw
        settlement.commit(idle & (lack_mw > before_mw + NOTICED_MW))


def _cost(fleet: PricedFleet, step: int, before: SettledStep, after: SettledStep) -> Floats:
    """By scenario: the fuel, starts, stops, discharging and trades of one step."""
    case, columns, on = fleet.case, columns_of(fleet.case), after.units.on
    hourly = (fleet.hourly_cost(step, after.units.power_mw) * on).sum(axis=1)
    for storage, mw in zip(case.storage, after.power_mw.T[columns.storage], strict=True):
        hourly += storage.discharge_cost * mw.clip(min=0.0)
    for trade, mw in zip(case.trades, after.power_mw.T[columns.trades], strict=True):
        hourly += np.abs(mw) * np.where(mw > 0, *(trade.hourly_cost(s, step) for s in (1, -1)))
    starts = fleet.start_cost(before.units.held_h, step) * (on & ~before.units.on)
    stops = (before.units.on & ~on & ~fleet.limits[step].is_out) @ fleet.column("stop_cost")
    return np.asarray(hourly * case.step_h + starts.sum(axis=1) + stops)
