"""All resources in one merit order, and moving them along it until load is met."""

from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from solver.hedge.fleet import PricedFleet
from solver.hedge.scenarios import Floats
from solver.model.case import Case


class Columns(NamedTuple):
    """Where each kind lies in an array over `Case.resources`."""

    units: slice
    renewables: slice
    storage: slice
    trades: slice


def columns_of(case: Case) -> Columns:
    counts = map(len, (case.units, case.renewables, case.storage, case.trades))
    return Columns(*(slice(*ends) for ends in pairwise(accumulate(counts, initial=0))))


class MeritOrder:
    """Segments of all cost curves in one step, cheapest first. `energy_values` are by storage."""

    def __init__(self, fleet: PricedFleet, step: int, energy_values: Floats) -> None:
        case, points_mw = fleet.case, fleet.points_mw
        # A cheap segment can be had only after the dearer ones before it.
        slopes = np.maximum.accumulate(fleet.slopes[step], axis=1)
        units = np.indices(slopes.shape)[0], points_mw[:, :-1], points_mw[:, 1:], slopes
        two_way = [
            (
                energy_value * each.charge_efficiency,
                energy_value / each.discharge_efficiency + each.discharge_cost,
            )
            for each, energy_value in zip(case.storage, energy_values, strict=True)
        ] + [(-each.hourly_cost(-1, step), each.hourly_cost(1, step)) for each in case.trades]
        columns = columns_of(case)
        others = [(at, 0.0, np.inf, 0.0) for at in range(len(case.units), columns.storage.start)]
        for at, (taking, giving) in enumerate(two_way, columns.storage.start):
            others += [(at, -np.inf, 0.0, taking), (at, 0.0, np.inf, giving)]
        segments = np.hstack([np.reshape(others, (-1, 4)).T, np.reshape(units, (4, -1))])
        segments = segments[:, segments[1] < segments[2]]
        owner, self._low_mw, self._high_mw, _ = segments[:, segments[3].argsort(kind="stable")]
        self._owner = owner.astype(int)

    def move(self, power_mw: Floats, limit_mw: Floats, load_mw: Floats, *, up: bool) -> None:
        """Move `power_mw` in place toward `limit_mw`, in each scenario that is short, or over."""
        sign = 1 if up else -1
        wanted_mw = sign * (load_mw - power_mw.sum(axis=1))
        rows = np.flatnonzero(wanted_mw > 1e-6)
        if not len(rows):
            return
        now_mw, far_mw = power_mw[rows], limit_mw[rows]
        movable = np.flatnonzero((now_mw != far_mw).any(axis=0)[self._owner])[::sign]
        owner, ends_mw = self._owner[movable], (self._low_mw[movable], self._high_mw[movable])
        room_mw = np.abs(far_mw[:, owner].clip(*ends_mw) - now_mw[:, owner].clip(*ends_mw))
        taken_mw = (wanted_mw[rows, None] - room_mw.cumsum(axis=1) + room_mw).clip(0.0, room_mw)
        cells = np.arange(len(rows))[:, None] * power_mw.shape[1] + owner
        moved_mw = np.bincount(cells.ravel(), taken_mw.ravel(), now_mw.size)
        power_mw[rows] += sign * moved_mw.reshape(now_mw.shape)
