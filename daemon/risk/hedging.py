"""A case with the hedge and without it, and the risk of its schedule."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from daemon.records.risk import BAND_SHARE, Accuracy, Risk
from daemon.risk.scenario_set import ScenarioSet
from daemon.risk.track_record import Floats
from solver import Case, Schedule, WindReserve, account, value_at
from solver.hedge.blocks import reserve_blocks
from solver.hedge.fleet import PricedFleet
from solver.hedge.replay import replay
from solver.hedge.scenarios import Scenarios


def with_hedge(case: Case, scenarios: Scenarios, unserved_price: float) -> Case:
    """Priced reserve takes the place of the reserve that is a share of the wind."""
    case = replace(case, wind_reserve_up=WindReserve(), wind_reserve_down=WindReserve())
    return replace(case, hedge=reserve_blocks(PricedFleet(case), scenarios, unserved_price))


def chosen_reserve_mw(case: Case, schedule: Schedule) -> tuple[float, ...]:
    """By step: the reserve beyond the required that the schedule holds, and that has a worth."""
    chosen_mw = []
    for step, totals in enumerate(account(case, schedule)):
        firm_mw = (value_at(b.firm_wind_mw, step) for b in case.hedge if value_at(b.price, step))
        wanted_mw = totals.wind_used_mw - min(firm_mw, default=math.inf)
        held_mw = totals.up_reserve_mw - totals.up_reserve_needed_mw
        chosen_mw.append(math.floor(100 * max(0.0, min(held_mw, wanted_mw))) / 100)
    return tuple(chosen_mw)


def requiring(case: Case, hedge_mw: Sequence[float]) -> Case:
    """The case with the chosen reserve written into it. Its blocks charge what they did before."""
    blocks = (replace(block, need_mw=tuple(0.0 - mw for mw in hedge_mw)) for block in case.hedge)
    reserve_mw = np.add(case.reserve_mw, hedge_mw)
    return replace(case, reserve_mw=tuple(reserve_mw.tolist()), hedge=tuple(blocks))


def without_hedge(case: Case, risk: Risk | None) -> Case:
    """A plan's case with neither the reserve that its hedge chose, nor a price on reserve."""
    if not (risk and risk.hedged):
        return case
    reserve_mw = np.subtract(case.reserve_mw, risk.hedge_mw).clip(min=0.0)
    return replace(case, reserve_mw=tuple(reserve_mw.tolist()), hedge=())


def state_risk(
    case: Case,
    schedule: Schedule,
    scenario_set: ScenarioSet,
    *,
    unserved_price: float,
    binding_steps: int,
    wind_forecast_mw: Floats,
    hedge_mw: tuple[float, ...] | None,
    accuracy: Sequence[Accuracy],
    gated: Collection[str] = (),
) -> Risk:
    """`case` is the one that was solved, before the chosen reserve was written into it."""
    scenarios, tail = scenario_set.scenarios, (1 - BAND_SHARE) / 2
    played = replay(PricedFleet(case), schedule, scenarios, unserved_price, gated)
    is_unserved, starts = played.unserved_mw > 0, played.emergency_starts.sum(axis=1)

    def chance(happens: ArrayLike) -> float:
        return min(1.0, float(np.dot(played.chances, happens)))

    return Risk(
        expected_cost=played.expected_cost,
        unserved_chance=chance(is_unserved.any(axis=1)),
        unserved_mwh=float(played.chances @ played.unserved_mw.sum(axis=1)) * case.step_h,
        emergency_start_chance=chance(starts > 0),
        emergency_starts=float(played.chances @ starts),
        binding_unserved_chance=chance(is_unserved[:, :binding_steps].any(axis=1)),
        step_unserved_chance=tuple(round(chance(step), 6) for step in is_unserved.T),
        wind_forecast_mw=_rounded(wind_forecast_mw),
        wind_low_mw=_rounded(scenarios.wind_quantile_mw(tail)),
        wind_high_mw=_rounded(scenarios.wind_quantile_mw(1 - tail)),
        hedged=hedge_mw is not None,
        hedge_mw=hedge_mw or (0.0,) * case.steps,
        basis=scenario_set.basis,
        learnt_hours=scenario_set.learnt_hours,
        scenarios=len(played.chances),
        accuracy=tuple(accuracy),
    )


def _rounded(power_mw: Floats) -> tuple[float, ...]:
    return tuple(power_mw.round(3).tolist())
