"""A schedule played through every scenario at once, step by step, on one bus.

Running units move from their planned outputs, cheapest first and within their ramps. Then stores
help, then quick-start units are started, and the rest is shed. A later run, which knows only the
steps before its own, may buy more or run more units of any kind. It never drops a planned one.
"""

from dataclasses import dataclass

import numpy as np

from solver.hedge.blocks import planned_wind_mw
from solver.hedge.recourse import Recourse
from solver.hedge.scenarios import Floats, Scenarios
from solver.hedge.units import Flags, Units
from solver.model.schedule import Schedule
from solver.model.series import TOLERANCE_H

_NOTICED_MW = 0.01
_MOST_CELLS = 2_000_000  # scenarios times units times steps
_FEWEST_SCENARIOS, _MOST_SCENARIOS = 24, 256


@dataclass(frozen=True, kw_only=True)
class Outcomes:
    """By scenario, or by scenario and step. `cost` includes unserved load at its price."""

    chances: Floats
    cost: Floats
    unserved_mw: Floats
    emergency_starts: Floats

    @property
    def expected_cost(self) -> float:
        return float(self.chances @ self.cost)


def replay(
    units: Units, schedule: Schedule, scenarios: Scenarios, unserved_price: float
) -> Outcomes:
    """Many scenarios are thinned first, to the same few for any schedule of the case."""
    case = units.case
    count = int(np.clip(_MOST_CELLS // units.upper_mw.size, _FEWEST_SCENARIOS, _MOST_SCENARIOS))
    few = scenarios.thinned(count)
    fleet, recourse = _Fleet(units, schedule, len(few.chances)), Recourse(case, schedule)
    used_mw, spare_mw = _wind_use(units, schedule, few)
    stranded_mw = _stranded_mw(units, schedule)
    need_mw = few.load_mw - used_mw - recourse.planned_mw - stranded_mw
    surprise_mw = few.net_load_mw - few.foreseen_mw()
    cost = np.full(len(few.chances), schedule.cost - fleet.planned_cost())
    unserved_mw, emergency_starts = np.zeros_like(need_mw), np.zeros_like(need_mw)
    for step in range(case.steps):
        fleet.follow_plan(step)
        short_mw = need_mw[:, step].copy()
        if step >= few.steps_to_news:
            foreseen_mw = (
                few.net_load_mw[:, step] - surprise_mw[:, step] - recourse.planned_mw[step]
            )
            lack_mw = foreseen_mw - fleet.ceiling_mw.sum(axis=1) - recourse.store_room_mw[step]
            bought_mw, bill = recourse.buy(step, lack_mw + case.reserve_mw[step])
            margin_mw = _margins_mw(units, step, surprise_mw[:, step], few.chances, unserved_price)
            fleet.add_units(lack_mw - bought_mw, margin_mw)
            short_mw, cost = short_mw - bought_mw, cost + bill
        short_mw = fleet.move(short_mw - fleet.power_mw.sum(axis=1))
        lent_mw = recourse.lend(step, short_mw, is_new_run=step % few.steps_to_news == 0)
        emergency_starts[:, step], short_mw = fleet.rush(short_mw - lent_mw, unserved_price)
        unserved_mw[:, step] = short_mw * (short_mw > _NOTICED_MW) + stranded_mw[step]
        surplus_mw = (-short_mw - spare_mw[:, step] - recourse.sheddable_mw[step]).clip(min=0.0)
        lost = unserved_price * (unserved_mw[:, step] + surplus_mw)
        cost += fleet.close_step() + case.step_h * (lost + lent_mw * units.usual_price[step])
    return Outcomes(
        chances=few.chances, cost=cost, unserved_mw=unserved_mw, emergency_starts=emergency_starts
    )


def _stranded_mw(units: Units, schedule: Schedule) -> Floats:
    """Load that the plan sheds on a network. Units on the wrong side of a line cannot serve it."""
    shed_mw = [schedule.short_mw("load", step) for step in range(units.case.steps)]
    return np.multiply(shed_mw, units.case.network is not None)


def _wind_use(units: Units, schedule: Schedule, scenarios: Scenarios) -> tuple[Floats, Floats]:
    """The wind that is taken, and how much of it could be curtailed. A planned cap stands."""
    case, planned_mw = units.case, np.zeros(units.case.steps)
    least_mw = planned_mw.copy()
    for farm in case.renewables:
        if farm.is_wind:
            planned_mw += schedule.renewable_mw[farm.name]
            least_mw += farm.min_mw
    cap_mw = np.where(planned_mw < planned_wind_mw(case) - _NOTICED_MW, planned_mw, np.inf)
    used_mw = np.minimum(scenarios.wind_mw, cap_mw)
    return used_mw, (used_mw - least_mw).clip(min=0.0)


def _margins_mw(
    units: Units, step: int, surprise_mw: Floats, chances: Floats, unserved_price: float
) -> Floats:
    """By unit: the margin over the foreseen load below which a later run would start it."""
    prices = units.call_price[step]
    ready = units.is_quick & units.may_stand_by[step]
    order = np.argsort(-surprise_mw)
    quick_mw = units.first_mw[step] @ ready
    rank = np.searchsorted(chances[order].cumsum(), prices / max(unserved_price, 1e-9))
    margin_mw = surprise_mw[order][rank.clip(max=len(order) - 1)] - quick_mw
    return margin_mw.clip(min=units.case.reserve_mw[step])


class _Fleet:
    """The units' state in every scenario. Arrays are by scenario and unit."""

    def __init__(self, units: Units, schedule: Schedule, scenarios: int) -> None:
        case, self._units = units.case, units
        plans = [schedule.thermal[unit.name] for unit in case.units]
        self._planned_on = np.array([plan.on for plan in plans], bool).T
        self._planned_mw = np.array([plan.power_mw for plan in plans]).T
        states = np.array(
            [[u.initial.on, u.initial.held_h, u.initial.power_mw] for u in case.units]
        )
        was_on, self._held_h, self._was_mw = np.repeat(states.T[:, None], scenarios, axis=1)
        self._was_on = was_on > 0
        self._rise_mw = units.column("ramp_up_mw") * case.step_h
        self._fall_mw = units.column("ramp_down_mw") * case.step_h
        self._min_up_h = units.column("min_up_h") - TOLERANCE_H
        self._min_down_h = units.column("min_down_h") - TOLERANCE_H

    def planned_cost(self) -> float:
        """The schedule's own units, priced as the scenarios are, so that rough prices cancel."""
        units, on = self._units, self._planned_on
        running = sum(units.hourly_cost(t, mw) @ on[t] for t, mw in enumerate(self._planned_mw))
        starts = on & ~np.vstack([self._was_on[:1], on[:-1]])
        return float(running * units.case.step_h + units.start_costs[starts].sum())

    def follow_plan(self, step: int) -> None:
        units, was_on, self._step = self._units, self._was_on, step
        upper_mw, coming = units.upper_mw[step], self._planned_on[step:]
        self._may_run = (upper_mw > 0) & (was_on | (self._held_h >= self._min_down_h))
        until_h = np.where(coming.any(axis=0), coming.argmax(axis=0) * units.case.step_h, np.inf)
        # A unit that a scenario added runs on, if it could not rest before its planned start.
        stays = was_on & ((self._held_h < self._min_up_h) | (until_h < self._min_down_h))
        self._most_mw = np.where(
            was_on, np.minimum(upper_mw, self._was_mw + self._rise_mw), units.first_mw[step]
        )
        least_mw = np.maximum(units.min_mw, self._was_mw * was_on - self._fall_mw)
        self._least_mw = np.minimum(least_mw, self._most_mw)
        self.on = self._may_run & (coming[0] | stays)
        self.power_mw = self._planned_mw[step].clip(self._least_mw, self._most_mw) * self.on

    @property
    def ceiling_mw(self) -> Floats:
        return self._most_mw * self.on

    def add_units(self, lack_mw: Floats, margin_mw: Floats) -> None:
        """Keep units that were to stop, and then start others, until the margins are held."""
        for among in (self._was_on, ~self._was_on):
            added = self._call(among, lack_mw[:, None] + margin_mw)
            lack_mw = lack_mw - (self._most_mw * added).sum(axis=1)

    def rush(self, short_mw: Floats, unserved_price: float) -> tuple[Floats, Floats]:
        """Start quick units where that beats shedding. Return how many, and what is still short."""
        units, step = self._units, self._step
        lump = units.start_costs[step] + units.point_costs[step, :, 0] * units.case.step_h
        shed_cost = max(unserved_price * units.case.step_h, 1e-9)
        least_worth_mw = np.maximum(lump / shed_cost, _NOTICED_MW)
        worth_it = units.is_quick & (least_worth_mw < units.first_mw[step])
        added = self._call(worth_it & ~self._was_on, short_mw[:, None] - least_worth_mw)
        if added.any():
            short_mw = self.move(short_mw - (self._least_mw * added).sum(axis=1))
        return added.sum(axis=1), short_mw

    def move(self, short_mw: Floats) -> Floats:
        """Move the running units in merit order. Return what is short, or over if negative."""
        units, busy = self._units, np.flatnonzero(self.on.any(axis=0))
        slopes = np.maximum.accumulate(units.slopes[self._step, busy], axis=1)
        column, point = np.unravel_index(slopes.argsort(axis=None, kind="stable"), slopes.shape)
        # Each stretch of a cost curve, cheapest first, and the unit that it belongs to.
        owner = busy[column]
        low_mw, high_mw = units.points_mw[owner, point], units.points_mw[owner, point + 1]
        for sign, limit_mw in ((1, self.ceiling_mw), (-1, self._least_mw * self.on)):
            rows, turn = np.flatnonzero(sign * short_mw > 0), slice(None, None, sign)
            now_mw, far_mw = (
                mw[rows][:, owner].clip(low_mw, high_mw) for mw in (self.power_mw, limit_mw)
            )
            room_mw = np.abs(far_mw - now_mw)[:, turn]
            wanted_mw = sign * short_mw[rows, None] - (room_mw.cumsum(axis=1) - room_mw)
            taken_mw = sign * wanted_mw.clip(0.0, room_mw)[:, turn]
            cells = (rows[:, None] * self.on.shape[1] + owner).ravel()
            moved_mw = np.bincount(cells, taken_mw.ravel(), self.on.size)
            self.power_mw = self.power_mw + moved_mw.reshape(self.on.shape)
            short_mw[rows] -= taken_mw.sum(axis=1)
        return short_mw

    def close_step(self) -> Floats:
        """What the step cost in each scenario."""
        units, on, step_h = self._units, self.on, self._units.case.step_h
        running = (units.hourly_cost(self._step, self.power_mw) * on).sum(axis=1) * step_h
        starting = (on & ~self._was_on) @ units.start_costs[self._step]
        self._held_h = np.where(on == self._was_on, self._held_h, 0.0) + step_h
        self._was_on, self._was_mw = on, self.power_mw
        return running + starting

    def _call(self, among: Flags, lack_mw: Floats) -> Flags:
        """Put on idle units, cheapest first, each while its own `lack_mw` is not yet made up."""
        idle = among & self._may_run & ~self.on & (lack_mw > _NOTICED_MW)
        if not idle.any():
            return idle
        order = np.argsort(self._units.call_price[self._step])
        offered_mw = (self._most_mw * idle)[:, order]
        before_mw = np.empty_like(offered_mw)
        before_mw[:, order] = offered_mw.cumsum(axis=1) - offered_mw
        added = idle & (lack_mw > before_mw + _NOTICED_MW)
        self.on = self.on | added
        self.power_mw = self.power_mw + self._least_mw * added
        return added
