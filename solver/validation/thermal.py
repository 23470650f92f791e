"""A unit's plan step by step, with the limits that each step inherits, and its rules."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from solver.model.case import Case
from solver.model.schedule import Schedule, UnitPlan
from solver.model.series import TOLERANCE_H, TOLERANCE_MW
from solver.model.thermal import ThermalUnit, UnitState
from solver.validation.contribution import Contribution


@dataclass
class UnitStep(Contribution):
    """One unit in one step. `stops_next` leaves out the stops that an outage forces.

    `stopped_by_choice` holds while it is off after a stop that the plan chose. `passing_mw` is
    what its run-up or run-down gives, and `has_room` whether a start now leaves room for both.
    """

    unit: ThermalUnit
    step: int
    step_h: float
    before: UnitState
    on: bool
    power_mw: float
    stops_next: bool
    stopped_by_choice: bool
    passing_mw: float = 0.0
    has_room: bool = True

    @property
    def resource(self) -> ThermalUnit:
        return self.unit

    @property
    def starts(self) -> bool:
        return self.on and not self.before.on

    @property
    def stops(self) -> bool:
        return self.before.on and not self.on

    @property
    def is_ordered(self) -> bool:
        order_h = self.unit.ordered_start_h
        return order_h is not None and abs(order_h - self.step * self.step_h) < TOLERANCE_H

    @property
    def lacks_notice(self) -> bool:
        """Whether it has been off, and it is too late to order a start for this step."""
        if self.before.on:
            return False
        notice_h = self.unit.notice_h(self.before.held_h, self.step_h)
        is_late = self.step * self.step_h + TOLERANCE_H < notice_h and not self.is_ordered
        return is_late or not self.has_room

    @property
    def is_resting(self) -> bool:
        """Whether it is off, and its minimum down time forbids a start in this step."""
        off_h = 0.0 if self.before.on else self.before.held_h
        return not self.on and off_h + TOLERANCE_H < self.unit.min_down_h

    @property
    def is_held_on(self) -> bool:
        return self.before.on and self.before.held_h + TOLERANCE_H < self.unit.min_up_h

    @property
    def ramp_up_mw(self) -> float:
        return self.unit.ramp_up_mw * self.step_h

    @property
    def ramp_down_mw(self) -> float:
        return self.unit.ramp_down_mw * self.step_h

    @property
    def stop_from_mw(self) -> float:
        """The most that it may give in the step before a stop."""
        return min(self.unit.stop_limit_mw, self.unit.min_mw + self.ramp_down_mw)

    @property
    def floor_mw(self) -> float:
        """The least that it may give if it runs: equation (14). A derate overrides the ramp."""
        unit = self.unit
        if not self.before.on:
            return unit.min_mw
        ramped_mw = max(unit.min_mw, self.before.power_mw - self.ramp_down_mw)
        return min(unit.upper_mw(self.step), ramped_mw)

    @property
    def ceiling_mw(self) -> float:
        """The most that it may give if it runs: equation (13)."""
        unit = self.unit
        limits = [unit.upper_mw(self.step)]
        if self.before.on:
            limits.append(self.before.power_mw + self.ramp_up_mw)
        else:
            limits += [unit.start_limit_mw, unit.min_mw + self.ramp_up_mw]
        if self.stops_next:
            limits.append(unit.stop_limit_mw)
        return min(limits)

    @property
    def up_reserve_mw(self) -> float:
        """Equation (8), within the ramp."""
        return self._room(self.left("up"), self.unit.reserve_up_max_mw) if self.on else 0.0

    @property
    def down_reserve_mw(self) -> float:
        """Equation (9)."""
        return self._room(self.left("down"), self.unit.reserve_down_max_mw)

    @property
    def can_rise_mw(self) -> float:
        """Equation (10)."""
        return self._room(self.unit.upper_mw(self.step) - self.power_mw, self.ramp_up_mw)

    @property
    def can_fall_mw(self) -> float:
        """Equation (11)."""
        return self._room(self.power_mw - self.unit.min_mw, self.ramp_down_mw)

    @property
    def standby_mw(self) -> float:
        return max(0.0, self.left("standby")) if self.unit.standby_mw else 0.0

    @property
    def inertia(self) -> float:
        return self.unit.inertia * self.on

    def quantity(self, name: str) -> float:
        if name == "fuel":
            return self.unit.curve_at(self.power_mw) if self.on else 0.0
        return {"on": self.on, "start": self.starts, "stop": self.stops}.get(name, self.power_mw)

    def room(self, name: str) -> float:
        if self.on and name == "up":
            return self.ceiling_mw - self.power_mw
        if self.on and name == "down":
            return self.power_mw - self.unit.min_mw
        return self._standby_room_mw if name == "standby" else super().room(name)

    @property
    def _standby_room_mw(self) -> float:
        if self.on or not self.unit.standby_mw or self.is_resting or self.unit.is_out(self.step):
            return 0.0
        return 0.0 if self.passing_mw else min(self.unit.standby_mw, self.unit.upper_mw(self.step))

    @property
    def fuel_cost(self) -> float:
        return self.unit.fuel_cost(self.power_mw, self.step) * self.step_h if self.on else 0.0

    @property
    def start_cost(self) -> float:
        return self.unit.start_cost(self.before.held_h, self.step) if self.starts else 0.0

    @property
    def stop_cost(self) -> float:
        return self.unit.stop_cost if self.stops and not self.unit.is_out(self.step) else 0.0

    def broken_rules(self) -> Iterator[tuple[str, str]]:
        """Equations (12), (15) and (16), outages, notice, the stop limit and `must_run`."""
        unit, before, is_out = self.unit, self.before, self.unit.is_out(self.step)
        if self.on and is_out:
            yield "outage", "runs during an outage"
        if self.on and unit.must_stop_in(self.step):
            yield "must_stop", "runs, but must be off"
        if self.on != before.on and not is_out:
            needed_h = unit.min_down_h if self.on else unit.min_up_h
            if before.held_h + TOLERANCE_H < needed_h:
                verb = "starts" if self.on else "stops"
                yield "minimum_time", f"{verb} after {before.held_h:g} h, not {needed_h:g} h"
        if self.on and self.lacks_notice:
            yield "notice", "starts without its notice, or without room for its run-up"
        if self.is_ordered and not self.starts:
            yield "ordered_start", "does not make the start that was ordered"
        low_mw, high_mw = (self.floor_mw, self.ceiling_mw) if self.on else (self.passing_mw,) * 2
        yield from self._outside("output", low_mw, high_mw)
        if self.on or is_out:
            return
        if before.on and before.power_mw > self.stop_from_mw + TOLERANCE_MW:
            detail = f"stops from {before.power_mw:.3f} MW, above {self.stop_from_mw:.3f} MW"
            yield "stop_limit", detail
        is_excused = not self.stopped_by_choice and (self.is_resting or self.lacks_notice)
        if unit.must_run_in(self.step) and not is_excused:
            yield "must_run", "is off, but must run"

    def _room(self, room_mw: float, cap_mw: float) -> float:
        return max(0.0, min(room_mw, cap_mw)) if self.on else 0.0


def thermal_steps(case: Case, schedule: Schedule) -> list[Iterator[UnitStep]]:
    return [_walk(unit, schedule.thermal[unit.name], case.step_h) for unit in case.units]


def _walk(unit: ThermalUnit, plan: UnitPlan, step_h: float) -> Iterator[UnitStep]:
    state, by_choice = unit.initial, False
    passing_mw, has_room = _trajectories(unit, plan.on)
    for step, (on, power_mw) in enumerate(zip(plan.on, plan.power_mw, strict=True)):
        last = step + 1 == len(plan.on)
        stops_next = on and not (last or plan.on[step + 1] or unit.is_out(step + 1))
        if on != state.on:
            by_choice = not on and not unit.is_out(step)
        yield UnitStep(
            unit,
            step,
            step_h,
            state,
            on,
            power_mw,
            stops_next,
            by_choice,
            passing_mw[step],
            has_room[step],
        )
        state = UnitState(on, state.held_h + step_h if on == state.on else step_h, power_mw)


def _trajectories(unit: ThermalUnit, on: Sequence[bool]) -> tuple[list[float], list[bool]]:
    """In each step: the power of a run-up or run-down, and whether a start would have room."""
    steps = len(on)
    power_mw, has_room = [0.0] * steps, [True] * steps
    if not (unit.run_up_mw or unit.run_down_mw or unit.run_down_left_mw):
        return power_mw, has_room
    was_on, is_taken = [unit.initial.on, *on], [unit.is_out(step) for step in range(steps)]
    stops = [(step, unit.run_down_mw) for step in range(steps) if was_on[step] and not on[step]]
    for first, outputs_mw in [(0, unit.run_down_left_mw), *stops]:
        for step, mw in zip(range(first, steps), outputs_mw, strict=False):
            if unit.is_out(step):
                break
            power_mw[step], is_taken[step] = mw, True
    for step in range(steps):
        run_up = range(step - 1, max(step - len(unit.run_up_mw), 0) - 1, -1)
        has_room[step] = not any(is_taken[at] or on[at] for at in run_up)
        has_room[step] &= unit.is_out(step) or not is_taken[step]
        if on[step] and not was_on[step]:
            for at, mw in zip(run_up, reversed(unit.run_up_mw), strict=False):
                power_mw[at] = mw
    return power_mw, has_room
