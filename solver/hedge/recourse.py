"""All that backs the thermal units in a scenario, apart from the wind: stores, trades and sun."""

import numpy as np

from solver.hedge.scenarios import Floats
from solver.model.case import Case
from solver.model.schedule import Schedule
from solver.model.series import value_at
from solver.model.storage import Storage


class Recourse:
    """Each keeps to its plan, unless power is short. Arrays are by step.

    Stores answer within a step, and the next run makes up the energy. A trade holds no reserve, so
    only a later run can buy more.
    """

    def __init__(self, case: Case, schedule: Schedule) -> None:
        self._case, self._schedule = case, schedule
        self.planned_mw, self.sheddable_mw = np.zeros((2, case.steps))
        for farm in case.renewables:
            if not farm.is_wind:
                self.planned_mw += schedule.renewable_mw[farm.name]
                self.sheddable_mw += np.subtract(schedule.renewable_mw[farm.name], farm.min_mw)
        for trade in case.trades:
            self.planned_mw += schedule.trade_mw[trade.name]
        rooms = np.zeros((len(case.storage), 2, case.steps))
        for room, store in zip(rooms, case.storage, strict=True):
            power_mw = schedule.storage[store.name].power_mw
            self.planned_mw += power_mw
            self.sheddable_mw += np.add(power_mw, store.charge_mw)
            room[:] = np.transpose(_store_rooms(store, power_mw, case.step_h))
        self._room_mw, self._room_mwh = rooms[:, 0], rooms[:, 1]
        self.store_room_mw = np.minimum(self._room_mw, self._room_mwh / case.step_h).sum(axis=0)
        self._lent_mwh: list[Floats | float] = []

    def lend(self, step: int, short_mw: Floats, *, is_new_run: bool) -> Floats:
        """What the stores give beyond their plans, in each scenario."""
        if is_new_run:
            self._lent_mwh = [0.0] * len(self._case.storage)
        step_h, given_mw = self._case.step_h, np.zeros_like(short_mw)
        for store, lent_mwh in enumerate(self._lent_mwh):
            left_mw = (self._room_mwh[store, step] - lent_mwh) / step_h
            more_mw = np.minimum(short_mw - given_mw, left_mw).clip(0.0, self._room_mw[store, step])
            self._lent_mwh[store] = lent_mwh + more_mw * step_h
            given_mw += more_mw
        return given_mw

    def buy(self, step: int, lack_mw: Floats) -> tuple[Floats, Floats]:
        """What a later run buys beyond the plan in each scenario, and what that costs."""
        bought_mw, bill = np.zeros((2, len(lack_mw)))
        for trade in sorted(self._case.trades, key=lambda trade: value_at(trade.buy_price, step)):
            planned_mw = self._schedule.trade_mw[trade.name][step]
            room_mw = max(0.0, value_at(trade.max_mw, step) - planned_mw)
            more_mw = (lack_mw - bought_mw).clip(0.0, room_mw)
            bought_mw += more_mw
            bill += [trade.hourly_cost(planned_mw + mw, step) for mw in more_mw]
            bill -= trade.hourly_cost(planned_mw, step)
        return bought_mw, bill * self._case.step_h


def _store_rooms(
    store: Storage, power_mw: tuple[float, ...], step_h: float
) -> list[tuple[float, float]]:
    """For each step, the power and the energy that the store could give beyond its plan."""
    level_mwh, rooms = store.initial_mwh, []
    for step, mw in enumerate(power_mw):
        level_mwh = store.level_after(level_mwh, mw, step, step_h)
        spare_mwh = max(0.0, level_mwh - store.min_mwh) * store.discharge_efficiency
        rooms.append((max(0.0, value_at(store.discharge_mw, step) - mw), spare_mwh))
    return rooms
