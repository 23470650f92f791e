"""One step of a plan, followed through actual load and renewables, in many scenarios at once.

The risk statement and the backtest both settle here, on one bus. The plan's starts and stops stand,
as far as the units' rules and notice allow. Every resource begins at its planned power and moves in
merit order, within the firm rules. Then quick-start and standby units start, and the rest is shed.
So a step that was forecast exactly is settled as planned. Arrays over resources follow the order of
`Case.resources`.
"""

from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, field, replace
from statistics import median
from typing import NamedTuple, Self

import numpy as np

from solver.hedge.crews import Crews
from solver.hedge.firm_rules import Leeway, leeways
from solver.hedge.fleet import Flags, PricedFleet
from solver.hedge.merit_order import MeritOrder, columns_of
from solver.hedge.scenarios import Floats
from solver.model.case import Case
from solver.model.schedule import Schedule
from solver.model.series import TOLERANCE_H, value_at
from solver.model.storage import Storage
from solver.model.unit_rules import UNIT_RULES, PriorState, next_moves

NOTICED_MW = 0.01


class Actuals(NamedTuple):
    """Load by scenario, and available power by scenario and renewable.

    Prices, and the limits of storage and trades, are those of `fleet.case` in its `step`.
    `stranded_mw` is load that the plan sheds because the grid cannot reach it.
    """

    fleet: PricedFleet
    step: int
    load_mw: Floats
    renewable_mw: Floats
    stranded_mw: float = 0.0


@dataclass(frozen=True, kw_only=True)
class SettledStep:
    """The plant at a step's end, by scenario. A negative `short_mw` is a surplus.

    `leeway_used` is what departures from the plan in force have taken of each firm rule.
    """

    units: PriorState
    crews: Crews
    power_mw: Floats
    stored_mwh: Floats
    short_mw: Floats
    emergency_starts: Floats
    leeway_used: Mapping[Hashable, Floats] = field(default_factory=dict)

    @classmethod
    def initial(cls, fleet: PricedFleet, scenarios: int = 1) -> Self:
        case = fleet.case
        return cls(
            units=PriorState(*(np.tile(each, (scenarios, 1)) for each in fleet.initial)),
            crews=Crews.initial(fleet, scenarios),
            power_mw=np.zeros((scenarios, len(case.resources))),
            stored_mwh=np.tile([each.initial_mwh for each in case.storage], (scenarios, 1)),
            short_mw=np.zeros(scenarios),
            emergency_starts=np.zeros(scenarios),
        )

    def followed_by(self, case: Case, step: int, on: Flags, power_mw: Floats) -> Self:
        """The state after one more step with these statuses and powers."""
        columns, stored_mwh = columns_of(case), np.empty(self.stored_mwh.shape)
        for index, storage in enumerate(case.storage):
            pairs = np.c_[self.stored_mwh[:, index], power_mw[:, columns.storage][:, index]]
            stored_mwh[:, index] = [
                storage.level_after(mwh, mw, step, case.step_h) for mwh, mw in pairs.tolist()
            ]
        held_h = np.where(on == self.units.on, self.units.held_h, 0.0) + case.step_h
        units = PriorState(on, held_h, power_mw[:, columns.units])
        return replace(self, units=units, power_mw=power_mw, stored_mwh=stored_mwh)


class PlanInForce:
    """A schedule as arrays by step, with what settling needs to know of its later steps.

    The trades named in `gated` need notice, so they keep their planned flow.
    """

    def __init__(self, fleet: PricedFleet, schedule: Schedule, gated: Collection[str] = ()) -> None:
        case, self.fleet, self.gated = fleet.case, fleet, gated
        self.on = np.array([schedule.thermal[unit.name].on for unit in case.units], bool).T
        self.power_mw = np.array(
            [schedule.thermal[unit.name].power_mw for unit in case.units]
            + [schedule.renewable_mw[farm.name] for farm in case.renewables]
            + [schedule.storage[storage.name].power_mw for storage in case.storage]
            + [schedule.trade_mw[trade.name] for trade in case.trades],
            float,
        ).T
        self.forecast_mw = np.reshape([f.max_mw for f in case.renewables], (-1, case.steps)).T
        self._prices = schedule.price or tuple(fleet.usual_price)
        self.starts = self.on & ~np.vstack([fleet.initial.on, self.on[:-1]])
        others = (0, 0), (0, 0), (0, len(case.resources) - len(case.units))
        statuses = np.pad([self.on, self.starts], others)
        self.leeways = leeways(case, np.array([self.power_mw, *statuses]))
        # Above its shutdown ramp, a unit can no longer come down in time for its planned stop.
        self.shutdown_ramp_mw, self.next_run_h, self.next_start_h = np.empty((3, *self.on.shape))
        ramp_mw = wait_h = start_h = np.full(len(case.units), np.inf)
        for step in reversed(range(case.steps)):
            on, limits = self.on[step], fleet.limits[step]
            ramp_mw = np.where(on, ramp_mw, np.where(limits.is_out, np.inf, limits.stop_mw))
            wait_h = np.where(on, 0.0, wait_h + case.step_h)
            self.shutdown_ramp_mw[step], self.next_run_h[step] = ramp_mw, wait_h
            ramp_mw = np.where(on, ramp_mw + limits.fall_mw, ramp_mw)
            self.next_start_h[step] = start_h + case.step_h
            start_h = np.where(self.starts[step], 0.0, self.next_start_h[step])

    def energy_values(self, step: int) -> Floats:
        """By storage: its own value of a MWh, or what one should save in the rest of the plan."""
        saving = max(0.0, float(median(self._prices[step:])))
        return np.array([each.energy_value or saving for each in self.fleet.case.storage])


class Settlement:
    """One step being settled. A caller that stands for a later run may `commit` more units first.

    `refill_mw`, by scenario and storage, is charging that such a run adds to the plan.
    """

    # By scenario and unit.
    on: Flags
    may_add: Flags
    most_mw: Floats

    def __init__(
        self,
        plan: PlanInForce,
        step: int,
        actuals: Actuals,
        before: SettledStep,
        refill_mw: Floats | float = 0.0,
    ) -> None:
        self._plan, self._step, self._actuals, self._before = plan, step, actuals, before
        self._columns = columns_of(actuals.fleet.case)
        self._floor_mw, self.ceiling_mw = np.zeros((2, *before.power_mw.shape))
        self._power_mw = np.tile(plan.power_mw[step], (len(before.power_mw), 1))
        self._power_mw[:, self._columns.storage] -= refill_mw
        self._limit_other_resources()
        self._follow_commitment()
        self._leeways = plan.leeways.get(step, ())
        for leeway in self._leeways:
            self._keep_within(leeway)

    def commit(self, added: Flags) -> None:
        """Have more units run, from their least output."""
        units = self._columns.units
        self.on, self.may_add = self.on | added, self.may_add & ~added
        np.copyto(self._floor_mw[:, units], self._least_mw, where=added)
        np.copyto(self.ceiling_mw[:, units], self.most_mw, where=added)
        np.maximum(self._power_mw, self._floor_mw, out=self._power_mw)
        np.minimum(self._power_mw, self.ceiling_mw, out=self._power_mw)

    def settle(self, unserved_price: float) -> SettledStep:
        actuals, units = self._actuals, self._columns.units
        order = MeritOrder(actuals.fleet, actuals.step, self._plan.energy_values(self._step))
        stranded_mw = actuals.load_mw.clip(0.0, actuals.stranded_mw)
        load_mw = actuals.load_mw - stranded_mw
        on_course_mw = self.ceiling_mw.copy()
        on_course_mw[:, units] = self._plan.shutdown_ramp_mw[self._step].clip(
            self._power_mw[:, units], self.ceiling_mw[:, units]
        )
        # Load comes before a planned stop, but only once all else is used up.
        order.move(self._power_mw, on_course_mw, load_mw, up=True)
        order.move(self._power_mw, self.ceiling_mw, load_mw, up=True)
        started = self._start_in_emergency(load_mw - self._power_mw.sum(axis=1), unserved_price)
        order.move(self._power_mw, self._floor_mw, load_mw, up=False)
        short_mw = (load_mw - self._power_mw.sum(axis=1) + stranded_mw).round(4)
        after = self._before.followed_by(actuals.fleet.case, actuals.step, self.on, self._power_mw)
        plan, step = self._plan, self._step
        start_in_h = np.where(self.on, plan.next_start_h[step], plan.next_run_h[step])
        return replace(
            after,
            crews=self._crews.after(actuals.fleet, self.on, start_in_h),
            short_mw=short_mw,
            emergency_starts=started.sum(axis=1),
            leeway_used={each.key: self._used(each, self._power_mw) for each in self._leeways},
        )

    def _follow_commitment(self) -> None:
        """A start or stop is late if it lacks notice, or an earlier departure rules it out."""
        fleet, before, plan, step = self._actuals.fleet, self._before.units, self._plan, self._step
        crews = self._before.crews.cleared(plan.fleet.limits[step].is_out)
        # What the crews were told counts, and not what the plan takes them to have been told.
        limits = plan.fleet.limits[step]._replace(lead_h=crews.warned_h, is_ordered=False)
        moves = next_moves(limits, before._replace(notice_h=fleet.notice_h(before.held_h)))
        self._least_mw, self.most_mw = moves.floor_mw, np.maximum(moves.floor_mw, moves.ceiling_mw)
        self.on = before.on & ~moves.allows(on=False)
        self.may_add = moves.allows(True, set(UNIT_RULES) - {"notice"}) & ~crews.is_passing
        is_ready = moves.allows(on=True) & (before.on | (fleet.run_up_h == 0))
        # A unit runs on if it could not rest before its planned start.
        cannot_rest = plan.next_run_h[step] + TOLERANCE_H < limits.min_down_h
        wanted = (plan.on[step] & is_ready) | crews.is_rising | (before.on & cannot_rest)
        self._crews = crews.if_off(fleet, limits, before, plan.next_run_h[step])
        for limit_mw in (self._floor_mw, self.ceiling_mw):
            limit_mw[:, self._columns.units] = np.nan_to_num(self._crews.passing_mw[..., 0])
        self.commit(self.on | (self.may_add & wanted))

    def _keep_within(self, leeway: Leeway) -> None:
        """What runs shares the leeway by its room. Idle units may be added while some is left."""
        members, per_mw = leeway.members, leeway.per_mw
        planned_mw = self._plan.power_mw[self._step].clip(self._floor_mw, self.ceiling_mw)
        left = (leeway.amount - self._used(leeway, planned_mw)).clip(min=0.0)[:, None]
        ends_mw = self._floor_mw[:, members], self.ceiling_mw[:, members]
        room_mw = np.where(per_mw > 0, ends_mw[1], ends_mw[0]) - planned_mw[:, members]
        wanted = (room_mw @ per_mw)[:, None]
        end_mw = planned_mw[:, members] + room_mw * (left / wanted.clip(min=1e-9)).clip(max=1.0)
        self._floor_mw[:, members] = np.where(per_mw < 0, end_mw, ends_mw[0])
        self.ceiling_mw[:, members] = np.where(per_mw > 0, end_mw, ends_mw[1])
        units = members[members < self.on.shape[1]]
        per_mw, per_step_on, per_start = (each[: len(units)] for each in leeway[3:])
        takes = per_mw * np.where(per_mw > 0, self.most_mw[:, units], self._least_mw[:, units])
        takes += per_step_on + per_start * ~self._before.units.on[:, units]
        takes = takes.clip(min=0.0) * self.may_add[:, units]
        self.may_add[:, units] &= (takes == 0) | (takes.cumsum(axis=1) <= left - wanted + 1e-6)
        self._power_mw.clip(self._floor_mw, self.ceiling_mw, out=self._power_mw)

    def _used(self, leeway: Leeway, power_mw: Floats) -> Floats:
        plan, step, members = self._plan, self._step, leeway.members
        units = members[members < self.on.shape[1]]
        on, was_on = 1.0 * self.on[:, units], self._before.units.on[:, units]
        used = (power_mw[:, members] - plan.power_mw[step, members]) @ leeway.per_mw
        used += (on - plan.on[step, units]) @ leeway.per_step_on[: len(units)]
        used += (on * ~was_on - plan.starts[step, units]) @ leeway.per_start[: len(units)]
        # A new plan has taken earlier departures into account.
        return np.asarray(used + (self._before.leeway_used.get(leeway.key, 0.0) if step else 0.0))

    def _limit_other_resources(self) -> None:
        case, step, columns = self._actuals.fleet.case, self._actuals.step, self._columns
        farms, available_mw = columns.renewables, self._actuals.renewable_mw
        self.ceiling_mw[:, farms] = available_mw
        self._floor_mw[:, farms] = available_mw.clip(max=[f.min_mw[step] for f in case.renewables])
        # A farm gives all that it has, unless the plan curtails it.
        planned_mw = self._plan.power_mw[self._step, farms]
        is_curtailed = planned_mw < self._plan.forecast_mw[self._step] - NOTICED_MW
        self._power_mw[:, farms] = np.where(is_curtailed, planned_mw, available_mw)
        for column, trade in enumerate(case.trades, columns.trades.start):
            low_mw, high_mw = value_at(trade.min_mw, step), value_at(trade.max_mw, step)
            if trade.name in self._plan.gated:
                low_mw = high_mw = self._plan.power_mw[self._step, column].clip(low_mw, high_mw)
            self._floor_mw[:, column], self.ceiling_mw[:, column] = low_mw, high_mw
        for index, storage in enumerate(case.storage):
            column, level_mwh = columns.storage.start + index, self._before.stored_mwh[:, index]
            limits_mw = _storage_limits_mw(storage, level_mwh, step, case.step_h)
            self._floor_mw[:, column], self.ceiling_mw[:, column] = limits_mw

    def _start_in_emergency(self, short_mw: Floats, unserved_price: float) -> Flags:
        """Add quick units, cheapest first, while each costs less than the load that it saves."""
        fleet, step, before = self._actuals.fleet, self._actuals.step, self._before.units
        added, rows = np.zeros_like(self.on), np.flatnonzero(short_mw > NOTICED_MW)
        quick = np.flatnonzero(fleet.is_quick & self.may_add[rows].any(axis=0))
        if not len(quick):
            return added
        least_mw, most_mw, short_mw = self._least_mw[rows], self.most_mw[rows], short_mw[rows, None]
        least_cost = fleet.hourly_cost(step, least_mw)
        slope = (fleet.hourly_cost(step, most_mw) - least_cost) / (most_mw - least_mw).clip(1e-9)
        start_cost = fleet.start_cost(before.held_h[rows], step) + fleet.column("stop_cost")
        start_cost = start_cost * ~before.on[rows] / fleet.case.step_h
        fixed = np.where(self.may_add[rows], start_cost + least_cost - slope * least_mw, np.inf)
        fixed, slope, least_mw, most_mw = (a[:, quick] for a in (fixed, slope, least_mw, most_mw))
        for _ in quick:
            given_mw = short_mw.clip(least_mw, most_mw)
            prices = (fixed + slope * given_mw) / np.minimum(given_mw, short_mw).clip(1e-9)
            pays = (prices.min(axis=1) < unserved_price) & (short_mw[:, 0] > NOTICED_MW)
            if not pays.any():
                break
            row, best = np.flatnonzero(pays), prices[pays].argmin(axis=1)
            added[rows[row], quick[best]], fixed[row, best] = True, np.inf
            self._power_mw[rows[row], quick[best]] = given_mw[row, best]
            short_mw[row, 0] -= given_mw[row, best]
        self.commit(added)
        return np.asarray(added & ~before.on)


def unserved_load_mw(short_mw: Floats, load_mw: Floats) -> Floats:
    """What is short beyond the whole load is a sale that is not delivered."""
    return np.minimum(short_mw, load_mw).clip(min=0.0)


def _storage_limits_mw(
    storage: Storage, level_mwh: Floats, step: int, step_h: float
) -> tuple[Floats, Floats]:
    """Its least and most power, as far as its level allows."""
    kept_mwh = (level_mwh - storage.min_mwh) * (1 - storage.self_discharge) ** step_h
    room_mwh = storage.capacity_mwh - storage.min_mwh - kept_mwh
    usable_mwh = kept_mwh + value_at(storage.inflow_mw, step) * step_h
    in_mw = room_mwh / storage.charge_efficiency / step_h
    out_mw = usable_mwh * storage.discharge_efficiency / step_h
    return (
        -in_mw.clip(0.0, value_at(storage.charge_mw, step)),
        out_mw.clip(0.0, value_at(storage.discharge_mw, step)),
    )
