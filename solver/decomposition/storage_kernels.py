"""A store's best schedule against prices.

Its cost is convex, so each value of a stored MWh calls for one power in each step, and leads to one
level. Going forward finds that level for a ladder of values; going back picks the value that fits.
"""

import numpy as np

from solver.jit import inner, kernel
from solver.problem.arrays import Floats
from solver.problem.quantities import DOWN, POWER, UP
from solver.problem.storage import StorageArrays

_RUNGS = 64


@inner
def _answer_mw(
    margin: float, rho: float, up_offer: float, up_rho: float, most_mw: float, held_mw: float
) -> float:
    """The best power at a margin, where the last `held_mw` below the most would be up reserve."""
    holding_mw = (margin - up_offer + up_rho * most_mw) / (rho + up_rho)
    return min(margin / rho, max(holding_mw, most_mw - held_mw))


@inner
def _place(ladder: Floats, target: float) -> tuple[int, float]:
    """The rung below a target on a rising ladder, and the share of the way to the next."""
    rung = 0
    while rung < _RUNGS - 2 and ladder[rung + 1] < target:
        rung += 1
    share = (target - ladder[rung]) / max(ladder[rung + 1] - ladder[rung], 1e-12)
    return rung, min(max(share, 0.0), 1.0)


@kernel
def plan_storage(
    storage: StorageArrays, store: int, price: Floats, rho: Floats, up_offer: Floats, up_rho: float,
    supply_mw: Floats,
) -> None:  # fmt: skip
    """Replace the store's `supply_mw`. In each step its power p earns `(price - rho·p/2)·p`."""
    steps, span_mwh, cost = len(price), storage.span_mwh[store], storage.discharge_cost[store]
    out_mw, in_mw = storage.discharge_mw[store], storage.charge_mw[store]
    lowest, highest = min(storage.energy_value[store], 0.0), max(storage.energy_value[store], 0.0)
    for step in range(steps):
        margin = price[step] - rho[step] * out_mw[step] - cost - max(up_offer[step], 0.0)
        lowest = min(lowest, margin / storage.stored_per_mw[store, -1])
        highest = max(
            highest, (price[step] + rho[step] * in_mw[step]) / storage.stored_per_mw[store, -1]
        )
    values, before_mwh = np.empty(_RUNGS), np.empty((steps + 1, _RUNGS))
    power_mw, after_mwh = np.empty((steps, _RUNGS)), np.empty((steps, _RUNGS))
    for rung in range(_RUNGS):
        values[rung] = lowest + (highest - lowest) * rung / (_RUNGS - 1)
        before_mwh[0, rung] = storage.initial_mwh[store]
    for step in range(steps):
        drawn, stored = storage.drawn_per_mw[store, step], storage.stored_per_mw[store, step]
        terms = rho[step], up_offer[step], up_rho, out_mw[step], storage.up_cap_mw[store]
        for rung in range(_RUNGS):
            level_mwh = before_mwh[step, rung] * storage.kept[store, step]
            mw = max(_answer_mw(price[step] - cost - values[rung] * drawn, *terms), 0.0)
            mw += min(_answer_mw(price[step] - values[rung] * stored, *terms), 0.0)
            power_mw[step, rung] = mw = min(max(mw, -in_mw[step]), out_mw[step])
            level_mwh += storage.inflow_mwh[store, step] - mw * (drawn if mw > 0 else stored)
            after_mwh[step, rung] = level_mwh
            before_mwh[step + 1, rung] = min(max(level_mwh, 0.0), span_mwh)
    rung, share = _place(values, storage.energy_value[store])
    level_mwh = (1 - share) * before_mwh[steps, rung] + share * before_mwh[steps, rung + 1]
    level_mwh = max(level_mwh, min(storage.wanted_mwh[store, -1], before_mwh[steps, _RUNGS - 1]))
    for step in range(steps - 1, -1, -1):
        rung, share = _place(after_mwh[step], level_mwh)
        mw = (1 - share) * power_mw[step, rung] + share * power_mw[step, rung + 1]
        up_mw = min(out_mw[step] - mw, level_mwh * storage.up_per_mwh[store])
        down_mw = min(in_mw[step] + mw, (span_mwh - level_mwh) * storage.down_per_mwh[store])
        supply_mw[POWER, step] = mw
        supply_mw[UP, step] = min(up_mw, storage.up_cap_mw[store])
        supply_mw[DOWN, step] = min(down_mw, storage.down_cap_mw[store])
        level_mwh = (1 - share) * before_mwh[step, rung] + share * before_mwh[step, rung + 1]
