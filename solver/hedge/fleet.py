"""The thermal units as arrays, with what it costs to call on each at short notice."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.hedge.scenarios import Floats
from solver.model.case import Case
from solver.model.series import TOLERANCE_H, value_at
from solver.model.thermal import PiecewiseCost, ThermalUnit
from solver.model.unit_rules import PriorState, StepLimits, next_moves, step_limits

Flags = NDArray[np.bool_]

_MOST_POINTS = 6


@dataclass(frozen=True)
class PricedFleet:
    """Arrays are by unit, or by step and unit."""

    case: Case

    def column(self, field: str) -> Floats:
        return np.array([getattr(unit, field) for unit in self.case.units], float)

    @cached_property
    def min_mw(self) -> Floats:
        return self.column("min_mw")

    @cached_property
    def initial(self) -> PriorState:
        states = [(u.initial.on, u.initial.held_h, u.initial.power_mw) for u in self.case.units]
        on, held_h, power_mw = np.array(states, float).T
        return PriorState(on > 0, held_h, power_mw)

    @cached_property
    def limits(self) -> list[StepLimits]:
        """By step, with each field an array by unit."""
        case, steps = self.case, range(self.case.steps)
        rows = ([step_limits(unit, step, case.step_h) for unit in case.units] for step in steps)
        return [StepLimits(*map(np.array, zip(*row, strict=True))) for row in rows]

    @cached_property
    def upper_mw(self) -> Floats:
        """Zero where the unit may not run."""
        return np.array([each.upper_mw * ~(each.is_out | each.must_stop) for each in self.limits])

    @cached_property
    def first_mw(self) -> Floats:
        """The most that a unit gives in the step of its start."""
        return np.minimum(self.upper_mw, [each.start_mw for each in self.limits])

    @cached_property
    def is_quick(self) -> Flags:
        """Whether it can start within the step in which it is called, however cold it is."""
        is_marked = (self.column("quick_start") > 0) | (self.column("standby_mw") > 0)
        return is_marked & (self.longest_notice_h <= self.case.step_h + TOLERANCE_H)

    @cached_property
    def points_mw(self) -> Floats:
        """By unit and point: outputs between which its cost is taken to be straight."""
        return _padded([_points_mw(unit) for unit in self.case.units])

    @cached_property
    def point_costs(self) -> Floats:
        """By step, unit and point: the cost of an hour."""
        units, prices = self.case.units, self._fuel_price
        curves = [list(map(u.curve_at, mw)) for u, mw in zip(units, self.points_mw, strict=True)]
        return prices[..., None] * curves + self.column("variable_cost")[:, None] * self.points_mw

    @cached_property
    def slopes(self) -> Floats:
        """By step, unit and segment between two points: the cost of one more MWh."""
        return np.diff(self.point_costs) / np.diff(self.points_mw).clip(min=1e-9)

    def hourly_cost(self, step: int, power_mw: Floats) -> Floats:
        """What running units cost at some outputs, which are by unit along the last axis."""
        cost = self.point_costs[step, :, 0]
        for (low_mw, high_mw), slope in zip(
            pairwise(self.points_mw.T), self.slopes[step].T, strict=True
        ):
            cost = cost + slope * (np.minimum(np.maximum(power_mw, low_mw), high_mw) - low_mw)
        return np.asarray(cost)

    @cached_property
    def full_load_price(self) -> Floats:
        return self.point_costs[..., -1] / self.points_mw[:, -1].clip(min=1e-9)

    @cached_property
    def usual_price(self) -> Floats:
        """By step: the full-load price of the last unit that the net load calls for."""
        prices = self.full_load_price
        free_mw = sum(np.array(farm.max_mw) for farm in self.case.renewables)
        order = np.argsort(prices, axis=1)
        reach_mw = np.take_along_axis(self.upper_mw, order, axis=1).cumsum(axis=1)
        last = (reach_mw < (np.array(self.case.load_mw) - free_mw)[:, None]).sum(axis=1)
        return np.sort(prices, axis=1)[np.arange(len(last)), last.clip(max=order.shape[1] - 1)]

    def start_cost(self, off_h: Floats, step: int | slice) -> Floats:
        """What starts cost after some hours off, which are by unit along the last axis."""
        _, cost, fuel, _ = self._start_tiers
        return self._of_tier(cost, off_h) + self._of_tier(fuel, off_h) * self._fuel_price[step]

    def notice_h(self, off_h: Floats) -> Floats:
        return self._of_tier(self._start_tiers[3], off_h)

    @cached_property
    def longest_notice_h(self) -> Floats:
        return np.asarray(self._start_tiers[3].max(axis=0))

    def runs_of_notice(self, steps_per_run: int) -> NDArray[np.int_]:
        """By step and unit: how many runs before the step's own a start must be ordered.

        The count stops at the present run.
        """
        steps = np.arange(self.case.steps)[:, None]
        notice_h = self.notice_h(self._usual_off_h) * ~self.is_quick
        ordered = (steps - (notice_h - TOLERANCE_H) / self.case.step_h).clip(0, steps)
        return np.asarray(steps // steps_per_run - ordered // steps_per_run, int)

    def as_trajectories(self, by_unit: Sequence[tuple[float, ...]]) -> Floats:
        """Padded with NaN, to the length of the fleet's longest run-up or run-down."""
        known = ((u.run_up_mw, u.run_down_mw, u.run_down_left_mw) for u in self.case.units)
        most = max(1, *(len(mw) for each in known for mw in each))
        return np.array([(*mw, *[np.nan] * (most - len(mw))) for mw in by_unit])

    @cached_property
    def run_up_mw(self) -> Floats:
        return self.as_trajectories([unit.run_up_mw for unit in self.case.units])

    @cached_property
    def run_down_mw(self) -> Floats:
        return self.as_trajectories([unit.run_down_mw for unit in self.case.units])

    @cached_property
    def run_up_h(self) -> Floats:
        return np.array([len(unit.run_up_mw) * self.case.step_h for unit in self.case.units])

    def _of_tier(self, by_tier: Floats, off_h: Floats) -> Floats:
        value = by_tier[0]
        for lag_h, later in zip(self._start_tiers[0, 1:], by_tier[1:], strict=True):
            value = np.where(off_h + TOLERANCE_H >= lag_h, later, value)
        return np.asarray(value)

    @cached_property
    def _start_tiers(self) -> Floats:
        """Lag, cost, fuel and notice, each by tier and unit."""
        step_h = self.case.step_h
        tiers = [
            [(t.lag_h, t.cost, t.fuel, unit.notice_h(t.lag_h, step_h)) for t in unit.start_tiers]
            for unit in self.case.units
        ]
        return _padded(tiers).T

    @cached_property
    def _fuel_price(self) -> Floats:
        units, steps = self.case.units, range(self.case.steps)
        return np.array([[value_at(unit.fuel_price, step) for unit in units] for step in steps])

    @cached_property
    def _usual_off_h(self) -> Floats:
        """A unit stays off until the step, or has had its least rest."""
        state, waited_h = self.initial, np.arange(self.case.steps)[:, None] * self.case.step_h
        return np.where(state.on, self.column("min_down_h"), state.held_h + waited_h)

    @cached_property
    def call_price(self) -> Floats:
        """What a start costs beyond the usual price, for each MW that it adds for an hour."""
        usual = self.usual_price[:, None]
        first = np.array([self.hourly_cost(step, mw) for step, mw in enumerate(self.first_mw)])
        idling = (self.point_costs[..., 0] - usual * self.min_mw).clip(min=0.0)
        lingering = idling * (self.column("min_up_h") - 1).clip(min=0.0)
        cycle = self.start_cost(self._usual_off_h, slice(None)) + self.column("stop_cost")
        extra = cycle + first - usual * self.first_mw + lingering
        return np.where(self.first_mw > 0, extra.clip(min=0) / self.first_mw.clip(min=1e-9), np.inf)

    @cached_property
    def may_stand_by(self) -> Flags:
        """By step and unit: whether it could be off, rested and ready to start."""
        state, ready = self.initial, []
        for limits in self.limits:  # Each unit stops as soon as it may.
            moves = next_moves(limits, state)
            on = ~moves.allows(on=False)
            ready.append(~state.on & ~on & moves.allows(on=True))
            held_h = np.where(on == state.on, state.held_h, 0.0) + self.case.step_h
            state = PriorState(on, held_h, moves.floor_mw * on)
        return (self.first_mw > 0) & np.array(ready, bool)


def _padded(rows: list[list[Any]]) -> Floats:
    """Rows of one length, by repeating the last item of each."""
    most = max(map(len, rows))
    return np.array([row + row[-1:] * (most - len(row)) for row in rows], float)


def _points_mw(unit: ThermalUnit) -> list[float]:
    if isinstance(unit.cost, PiecewiseCost):
        kinks = [mw for mw, _ in unit.cost.points if unit.min_mw < mw < unit.max_mw]
        if len(kinks) + 2 <= _MOST_POINTS:
            return [unit.min_mw, *kinks, unit.max_mw]
    return np.linspace(unit.min_mw, unit.max_mw, _MOST_POINTS).tolist()
