"""The thermal units as arrays, with what it costs to call on each at short notice."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from solver.hedge.scenarios import Floats
from solver.model.case import Case
from solver.model.series import TOLERANCE_H, value_at
from solver.model.thermal import PiecewiseCost, ThermalUnit

Flags = NDArray[np.bool_]

_MOST_POINTS = 6


@dataclass(frozen=True)
class Units:
    """Arrays are by unit, or by step and unit. Ramps are those of one step."""

    case: Case

    def column(self, field: str) -> Floats:
        return np.array([getattr(unit, field) for unit in self.case.units], float)

    @cached_property
    def min_mw(self) -> Floats:
        return self.column("min_mw")

    @cached_property
    def upper_mw(self) -> Floats:
        """Zero where the unit may not run."""
        rows = [
            [
                u.upper_mw(step) * (not (u.is_out(step) or u.must_stop_in(step)))
                for u in self.case.units
            ]
            for step in range(self.case.steps)
        ]
        return np.array(rows, float)

    @cached_property
    def first_mw(self) -> Floats:
        """The most that a unit gives in the step of its start."""
        ramped_mw = self.min_mw + self.column("ramp_up_mw") * self.case.step_h
        return np.minimum(self.upper_mw, np.minimum(self.column("start_limit_mw"), ramped_mw))

    @cached_property
    def is_quick(self) -> Flags:
        return (self.column("quick_start") > 0) | (self.column("standby_mw") > 0)

    @cached_property
    def points_mw(self) -> Floats:
        """By unit and point: outputs between which its cost is taken to be straight."""
        points = [_points_mw(unit) for unit in self.case.units]
        most = max(map(len, points))
        return np.array([each + each[-1:] * (most - len(each)) for each in points])

    @cached_property
    def point_costs(self) -> Floats:
        """By step, unit and point: the cost of an hour."""
        units, steps = self.case.units, range(self.case.steps)
        curves = [list(map(u.curve_at, mw)) for u, mw in zip(units, self.points_mw, strict=True)]
        prices = np.array([[value_at(unit.fuel_price, step) for unit in units] for step in steps])
        return prices[..., None] * curves + self.column("variable_cost")[:, None] * self.points_mw

    @cached_property
    def slopes(self) -> Floats:
        """By step, unit and stretch between two points: the cost of one more MWh."""
        return np.diff(self.point_costs) / np.diff(self.points_mw).clip(min=1e-9)

    def hourly_cost(self, step: int, power_mw: Floats) -> Floats:
        """What running units cost at some outputs, which are by unit along the last axis."""
        cost = self.point_costs[step, :, 0]
        for (low_mw, high_mw), slope in zip(
            pairwise(self.points_mw.T), self.slopes[step].T, strict=True
        ):
            cost = cost + slope * (power_mw.clip(low_mw, high_mw) - low_mw)
        return np.asarray(cost)

    @cached_property
    def usual_price(self) -> Floats:
        """By step: the full-load price of the last unit that the net load calls for."""
        prices = self.point_costs[..., -1] / self.points_mw[:, -1].clip(min=1e-9)
        free_mw = sum(np.array(farm.max_mw) for farm in self.case.renewables)
        order = np.argsort(prices, axis=1)
        reach_mw = np.take_along_axis(self.upper_mw, order, axis=1).cumsum(axis=1)
        last = (reach_mw < (np.array(self.case.load_mw) - free_mw)[:, None]).sum(axis=1)
        return np.sort(prices, axis=1)[np.arange(len(last)), last.clip(max=order.shape[1] - 1)]

    @cached_property
    def start_costs(self) -> Floats:
        """By step and unit, for one that stays off until then, or has had its least rest."""
        return np.array(
            [
                [unit.start_cost(self._off_h(unit, step)) for unit in self.case.units]
                for step in range(self.case.steps)
            ]
        )

    @cached_property
    def call_price(self) -> Floats:
        """What a start costs beyond the usual price, for each MW that it adds for an hour."""
        usual = self.usual_price[:, None]
        first = np.array([self.hourly_cost(step, mw) for step, mw in enumerate(self.first_mw)])
        idling = (self.point_costs[..., 0] - usual * self.min_mw).clip(min=0.0)
        lingering = idling * (self.column("min_up_h") - 1).clip(min=0.0)
        extra = self.start_costs + first - usual * self.first_mw + lingering
        return np.where(self.first_mw > 0, extra.clip(min=0) / self.first_mw.clip(min=1e-9), np.inf)

    @cached_property
    def may_stand_by(self) -> Flags:
        """By step and unit: whether it could be off, rested and ready to start."""
        return (self.first_mw > 0) & np.array(
            [
                [self._may_have_rested(unit, step) for unit in self.case.units]
                for step in range(self.case.steps)
            ]
        )

    def _off_h(self, unit: ThermalUnit, step: int) -> float:
        if unit.initial.on:
            return unit.min_down_h
        return unit.initial.held_h + step * self.case.step_h

    def _may_have_rested(self, unit: ThermalUnit, step: int) -> bool:
        state = unit.initial
        off_h = -max(0.0, unit.min_up_h - state.held_h) if state.on else state.held_h
        rested = off_h + step * self.case.step_h >= max(unit.min_down_h - TOLERANCE_H, TOLERANCE_H)
        return rested and not unit.must_run_in(step)


def _points_mw(unit: ThermalUnit) -> list[float]:
    if isinstance(unit.cost, PiecewiseCost):
        kinks = [mw for mw, _ in unit.cost.points if unit.min_mw < mw < unit.max_mw]
        if len(kinks) + 2 <= _MOST_POINTS:
            return [unit.min_mw, *kinks, unit.max_mw]
    return np.linspace(unit.min_mw, unit.max_mw, _MOST_POINTS).tolist()
