"""A thermal unit in one step: whether it runs, and how far it can move."""

from dataclasses import dataclass
from functools import partial

from daemon.backtest.settlement.offers import Offer, offer
from solver import ThermalUnit, UnitPlan, UnitState

_TOLERANCE_MW = 1e-3
_TOLERANCE_H = 1e-6


@dataclass(frozen=True, kw_only=True)
class UnitInStep:
    """`unit` has the real prices, in step `at`. `planned` has the outages, in the plan's `step`."""

    unit: ThermalUnit
    at: int
    planned: ThermalUnit
    plan: UnitPlan
    step: int
    step_h: float
    before: UnitState

    @property
    def runs(self) -> bool:
        """A start or stop comes late if an earlier departure from the plan has ruled it out."""
        if self.plan.on[self.step]:
            return self._can_run
        is_too_high = self.before.power_mw > self._last_output_mw + _TOLERANCE_MW
        is_held = self.before.held_h + _TOLERANCE_H < self.unit.min_up_h
        return self.before.on and self._can_run and (is_too_high or is_held)

    @property
    def is_spare(self) -> bool:
        """Whether it can run at no notice, although the plan has it off."""
        return self.unit.quick_start and self._can_run and not self.runs

    @property
    def start_cost(self) -> float:
        return 0.0 if self.before.on else self.unit.start_cost(self.before.held_h)

    def offer(self) -> Offer:
        unit, before, upper_mw = self.unit, self.before, self.planned.upper_mw(self.step)
        rise_mw, fall_mw = unit.ramp_up_mw * self.step_h, unit.ramp_down_mw * self.step_h
        if before.on:
            floor_mw = min(upper_mw, max(unit.min_mw, before.power_mw - fall_mw))
            ceiling_mw = min(upper_mw, before.power_mw + rise_mw)
        else:
            floor_mw = unit.min_mw
            ceiling_mw = min(upper_mw, unit.start_limit_mw, unit.min_mw + rise_mw)
        hourly_cost = partial(unit.fuel_cost, step=self.at)
        planned_mw = self.plan.power_mw[self.step]
        made = offer(planned_mw, floor_mw, max(floor_mw, ceiling_mw), hourly_cost)
        steps = range(self.step, len(self.plan.on))
        stop = next((step for step in steps if not self.plan.on[step]), None)
        if stop is not None and not self.planned.is_out(stop):
            glide_mw = self._last_output_mw + sum(fall_mw for _ in range(self.step + 1, stop))
            made.glide_mw = min(max(glide_mw, made.power_mw), made.ceiling_mw)
        return made

    def state_after(self, power_mw: float | None) -> UnitState:
        on = power_mw is not None
        held_h = self.step_h + (self.before.held_h if on == self.before.on else 0.0)
        return UnitState(on, held_h, power_mw or 0.0)

    @property
    def _can_run(self) -> bool:
        has_rested = self.before.held_h + _TOLERANCE_H >= self.unit.min_down_h
        return not self.planned.is_out(self.step) and (self.before.on or has_rested)

    @property
    def _last_output_mw(self) -> float:
        return min(self.unit.stop_limit_mw, self.unit.min_mw + self.unit.ramp_down_mw * self.step_h)
