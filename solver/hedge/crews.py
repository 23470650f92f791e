"""Starts and stops that are under way: the notice that crews have had, run-ups and run-downs."""

from typing import NamedTuple, Self

import numpy as np

from solver.hedge.fleet import Flags, PricedFleet
from solver.hedge.scenarios import Floats
from solver.model.series import TOLERANCE_H
from solver.model.unit_rules import PriorState, StepLimits


class Crews(NamedTuple):
    """By scenario and unit, as a step begins.

    `warned_h` is for how long the plans have shown a start within the unit's longest notice.
    `passing_mw` has, along a third axis, what is left of a run-up or run-down, and then NaN.
    """

    warned_h: Floats
    passing_mw: Floats
    is_rising: Flags

    @classmethod
    def initial(cls, fleet: PricedFleet, scenarios: int) -> Self:
        warned_h, passing_mw, is_rising = [], [], []
        for unit in fleet.case.units:
            due, run_up_mw = unit.ordered_step(fleet.case.step_h), unit.run_up_mw
            warned_h.append(0.0 if due is None else np.inf)
            is_rising.append(due is not None and bool(run_up_mw) and due <= len(run_up_mw))
            left_mw = run_up_mw[len(run_up_mw) - (due or 0) :]
            passing_mw.append(left_mw if is_rising[-1] else unit.run_down_left_mw)
        fields = warned_h, fleet.as_trajectories(passing_mw), is_rising
        return cls(*(np.repeat([each], scenarios, axis=0) for each in fields))

    @property
    def is_passing(self) -> Flags:
        return np.asarray(np.isfinite(self.passing_mw[..., 0]))

    def cleared(self, units: Flags) -> "Crews":
        """Without the run-ups and run-downs of some units."""
        passing_mw = np.where(units[..., None], np.nan, self.passing_mw)
        return Crews(self.warned_h, passing_mw, self.is_rising & ~units)

    def if_off(
        self, fleet: PricedFleet, limits: StepLimits, before: PriorState, wanted_in_h: Floats
    ) -> "Crews":
        """With the run-downs and run-ups that begin in this step, were every unit off in it."""
        stops = before.on & ~limits.is_out
        stopped = self._replace(
            passing_mw=np.where(stops[..., None], fleet.run_down_mw, self.passing_mw)
        )
        off_h, run_up_h = before.held_h * ~before.on, fleet.run_up_h
        notice_h = fleet.notice_h(off_h + np.maximum(wanted_in_h, run_up_h))
        ready_in_h = np.maximum(notice_h - self.warned_h, limits.min_down_h - off_h)
        begins = np.maximum(wanted_in_h, ready_in_h) <= run_up_h + TOLERANCE_H
        begins &= (run_up_h > 0) & ~stopped.is_passing & ~limits.is_out
        passing_mw = np.where(begins[..., None], fleet.run_up_mw, stopped.passing_mw)
        return Crews(self.warned_h, passing_mw, begins | (self.is_rising & self.is_passing))

    def after(self, fleet: PricedFleet, on: Flags, start_in_h: Floats) -> "Crews":
        """At the end of a step, in which the plan showed each unit's next start so far ahead."""
        step_h, crews = fleet.case.step_h, self.cleared(on)
        is_warned = start_in_h + TOLERANCE_H < fleet.longest_notice_h + step_h
        passing_mw = np.roll(crews.passing_mw, -1, axis=2)
        passing_mw[..., -1] = np.nan
        return Crews(np.where(is_warned, self.warned_h + step_h, 0.0), passing_mw, crews.is_rising)
