"""What reserve is worth: its chance of being needed, times the cost of doing without.

Without it, quick-start units are started, cheapest first, and then load is shed. A later step will
be planned again before it comes, so it is hedged against what will still be a surprise by then.
What shows only once it is too late to order a unit must be met by those of shorter notice.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.hedge.fleet import PricedFleet
from solver.hedge.scenarios import Floats, Scenarios
from solver.model.case import Case
from solver.model.hedge import ReserveBlock

# Where one block ends and the next begins: the worth of a MW, in usual prices of a MWh.
_WORTH_EDGES = np.array([0.0, 0.04, 0.1, 0.2, 0.4, 0.8, 1.6, 4.0, 12.0, np.inf])
_MOST_RUNGS, _MOST_NOTICES = 6, 4
# An emergency start can fail or come late, and leaves less for the next emergency. So it is priced
# this far along the way from its own cost to that of unserved load.
_EMERGENCY_SHARE = 0.2


class _Ladder(NamedTuple):
    """Starts that can make up a lack, cheapest first."""

    mw: Floats
    prices: Floats

    def cheaper_mw(self, prices: Floats) -> Floats:
        return np.asarray((self.prices < prices[:, None]) @ self.mw)


def planned_wind_mw(case: Case) -> Floats:
    """The available wind of all farms, as the case has it."""
    farms = [farm.max_mw for farm in case.renewables if farm.is_wind]
    return np.sum(farms, axis=0) if farms else np.zeros(case.steps)


def reserve_blocks(
    fleet: PricedFleet, scenarios: Scenarios, unserved_price: float
) -> tuple[ReserveBlock, ...]:
    """Blocks whose charges add up to the expected cost of a lack."""
    case, chances = fleet.case, scenarios.chances
    wind_mw, net_mw = planned_wind_mw(case), scenarios.net_load_mw
    bias_mw = chances @ net_mw - (np.array(case.load_mw) - wind_mw)
    bias_mw -= _required_mw(case, wind_mw)

    @cache
    def lack_mw(runs_before: int) -> Floats:
        return np.asarray(net_mw - scenarios.foreseen_mw(runs_before) + bias_mw)

    notice_runs = fleet.runs_of_notice(scenarios.steps_per_run)
    spinning, standing = [], []
    for step, usual in enumerate(fleet.usual_price):
        shed_price = max(0.0, unserved_price - usual)
        edges = _WORTH_EDGES * max(abs(usual), 1e-3 * unserved_price, 1e-9)
        quick = _emergency_ladder(fleet, step, shed_price)
        later = _notice_ladders(fleet, step, notice_runs[step], scenarios.steps_per_run)
        ladders = [(lack_mw(runs)[:, step], each) for runs, each in {0: quick, **later}.items()]
        top = quick.prices[-1] if len(quick.prices) else shed_price
        prices = np.unique(np.concatenate([[top], *(e.prices.clip(max=top) for _, e in ladders)]))
        # A price is due where the cheaper starts of any one ladder are not enough.
        unmet_mw = np.max([mw - each.cheaper_mw(prices)[:, None] for mw, each in ladders], axis=0)
        spinning.append(_hinges(unmet_mw, np.outer(np.diff(prices, prepend=0.0), chances), edges))
        # The search itself counts the quick-start units that it leaves idle.
        shed_mw = np.max([mw - each.mw.sum() for mw, each in ladders], axis=0) + quick.mw.sum()
        standing.append(_hinges(shed_mw, chances * (shed_price - top), edges))
    return tuple(
        ReserveBlock(
            firm_wind_mw=tuple((wind_mw - block_mw).tolist()),
            price=tuple(price.tolist()),
            counts_quick_starts=counts_quick_starts,
        )
        for counts_quick_starts, hinges in ((False, spinning), (True, standing))
        for block_mw, price in np.transpose(hinges, (2, 1, 0))
        if price.any()
    )


def _required_mw(case: Case, wind_mw: Floats) -> Floats:
    """Spinning reserve that no block counts. It is spent before a unit is started or load shed."""
    required_mw = np.array(case.reserve_mw, float)
    for product in case.reserve_products:
        if product.direction == "up" and product.exclusive and not product.counts_standby:
            required_mw += product.wind_share * wind_mw + product.need_mw
    return required_mw


def _emergency_ladder(fleet: PricedFleet, step: int, shed_price: float) -> _Ladder:
    prices = fleet.call_price[step]
    ready = fleet.is_quick & fleet.may_stand_by[step] & (prices < shed_price)
    mw, prices = _ladder(fleet.first_mw[step, ready], prices[ready])
    return _Ladder(mw, prices + _EMERGENCY_SHARE * (shed_price - prices))


def _notice_ladders(
    fleet: PricedFleet, step: int, notice_runs: NDArray[np.int_], steps_per_run: int
) -> dict[int, _Ladder]:
    """By the runs of notice that some spare unit needs: the starts that are left after that."""
    is_spare = fleet.full_load_price[step] >= fleet.usual_price[step]
    is_spare = (is_spare | fleet.is_quick) & (fleet.first_mw[step] > 0)
    notices, ladders = np.unique(notice_runs[is_spare & (notice_runs > 0)]).tolist(), {}
    for runs in notices[:: len(notices) // _MOST_NOTICES + 1]:
        ready = is_spare & fleet.may_stand_by[step] & (notice_runs < runs)
        # Such a lack builds up over hours and lasts as long. One start serves them all, and the
        # unit has half of the time to ramp up.
        risen_mw = fleet.limits[step].rise_mw * (runs - notice_runs).clip(min=1) * steps_per_run / 2
        mw = np.minimum(fleet.upper_mw[step], fleet.first_mw[step] + risen_mw)
        ladders[runs] = _ladder(mw[ready], fleet.call_price[step, ready] / (runs + 1))
    return ladders


def _ladder(mw: Floats, prices: Floats) -> _Ladder:
    """Starts of like prices make one rung."""
    order = np.argsort(prices)
    mw, prices = mw[order], prices[order]
    jumps = np.diff(np.log1p(prices), prepend=-np.inf)
    firsts = np.sort(np.argsort(-jumps)[:_MOST_RUNGS])
    rung_mw = np.add.reduceat(mw, firsts)
    return _Ladder(rung_mw, np.add.reduceat(mw * prices, firsts) / rung_mw)


def _hinges(lack_mw: Floats, prices: Floats, edges: Floats) -> tuple[Floats, Floats]:
    """Merge many priced lacks into one for each band of worth, keeping their whole charge."""
    felt = lack_mw > 0
    order = np.argsort(-lack_mw[felt])
    lack_mw, prices = lack_mw[felt][order], prices[felt][order]
    worth = np.append(0.0, prices.cumsum())
    charge = np.append(0.0, (prices * lack_mw).cumsum())
    edges = edges.clip(max=worth[-1])
    band_prices = np.diff(edges)
    return np.diff(np.interp(edges, worth, charge)) / band_prices.clip(min=1e-12), band_prices
