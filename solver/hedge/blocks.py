"""What reserve is worth: its chance of being needed, times the cost of doing without.

Without it, quick-start units are started, cheapest first, and then load is shed. A later step will
be planned again before it comes, so it is hedged against what will still be a surprise by then.
"""

import numpy as np

from solver.hedge.fleet import PricedFleet
from solver.hedge.scenarios import Floats, Scenarios
from solver.model.case import Case
from solver.model.hedge import ReserveBlock

# Where one block ends and the next begins: the worth of a MW, in usual prices of a MWh.
_WORTH_EDGES = np.array([0.0, 0.04, 0.1, 0.2, 0.4, 0.8, 1.6, 4.0, 12.0, np.inf])
_MOST_RUNGS = 6
# An emergency start can fail or come late, and leaves less for the next emergency. So it is priced
# this far along the way from its own cost to that of unserved load.
_EMERGENCY_SHARE = 0.2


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
    # Base reserve is spent before any unit is started or any load is shed.
    lack_mw = net_mw - scenarios.foreseen_mw() + bias_mw - case.reserve_mw
    spinning, standing = [], []
    for step, usual in enumerate(fleet.usual_price):
        shed_price = max(0.0, unserved_price - usual)
        edges = _WORTH_EDGES * max(abs(usual), 1e-3 * unserved_price, 1e-9)
        from_mw, rises, has_quick = _rungs(fleet, step, shed_price)
        lacks_mw = lack_mw[:, step]
        spinning.append(_hinges(lacks_mw - from_mw[:, None], np.outer(rises, chances), edges))
        standing.append(_hinges(lacks_mw, chances * (shed_price - rises.sum()) * has_quick, edges))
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


def _rungs(fleet: PricedFleet, step: int, shed_price: float) -> tuple[Floats, Floats, bool]:
    """From how many MW of lack each price holds, and by how much it exceeds the one before."""
    prices = fleet.call_price[step]
    ready = np.flatnonzero(fleet.is_quick & fleet.may_stand_by[step] & (prices < shed_price))
    if not len(ready):
        return np.zeros(1), np.array([shed_price]), False
    ready = ready[np.argsort(prices[ready])]
    sizes_mw = fleet.first_mw[step, ready]
    jumps = np.diff(np.log1p(prices[ready]), prepend=-np.inf)
    firsts = np.sort(np.argsort(-jumps)[:_MOST_RUNGS])
    rung_mw = np.add.reduceat(sizes_mw, firsts)
    rung_prices = np.add.reduceat(sizes_mw * prices[ready], firsts) / rung_mw
    rung_prices += _EMERGENCY_SHARE * (shed_price - rung_prices)
    return rung_mw.cumsum() - rung_mw, np.diff(rung_prices, prepend=0.0), True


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
