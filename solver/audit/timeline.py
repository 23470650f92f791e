"""A unit's plan hour by hour, with the state and the limits that each hour inherits."""

from collections.abc import Iterator
from dataclasses import dataclass

from solver.model.case import ThermalUnit, UnitState
from solver.model.schedule import UnitPlan


@dataclass(frozen=True, slots=True)
class UnitHour:
    """One unit in one hour. `stops_next` leaves out the stops that an outage forces."""

    unit: ThermalUnit
    hour: int
    before: UnitState
    on: bool
    power_mw: float
    stops_next: bool

    @property
    def starts(self) -> bool:
        return self.on and not self.before.on

    @property
    def floor_mw(self) -> float:
        """The least that it may give if it runs: equation (14). A derate overrides the ramp."""
        unit = self.unit
        if not self.before.on:
            return unit.min_mw
        ramped_mw = max(unit.min_mw, self.before.power_mw - unit.ramp_down_mw)
        return min(unit.upper_mw(self.hour), ramped_mw)

    @property
    def ceiling_mw(self) -> float:
        """The most that it may give if it runs: equation (13)."""
        unit = self.unit
        limits = [unit.upper_mw(self.hour)]
        if self.before.on:
            limits.append(self.before.power_mw + unit.ramp_up_mw)
        else:
            limits += [unit.start_limit_mw, unit.min_mw + unit.ramp_up_mw]
        if self.stops_next:
            limits.append(unit.stop_limit_mw)
        return min(limits)

    @property
    def up_reserve_mw(self) -> float:
        """Equation (8), within the ramp."""
        return self._room(self.ceiling_mw - self.power_mw, self.unit.reserve_up_max_mw)

    @property
    def down_reserve_mw(self) -> float:
        """Equation (9)."""
        return self._room(self.power_mw - self.unit.min_mw, self.unit.reserve_down_max_mw)

    @property
    def can_rise_mw(self) -> float:
        """Equation (10)."""
        return self._room(self.unit.upper_mw(self.hour) - self.power_mw, self.unit.ramp_up_mw)

    @property
    def can_fall_mw(self) -> float:
        """Equation (11)."""
        return self._room(self.power_mw - self.unit.min_mw, self.unit.ramp_down_mw)

    def _room(self, room_mw: float, cap_mw: float) -> float:
        return max(0.0, min(room_mw, cap_mw)) if self.on else 0.0


def unit_hours(unit: ThermalUnit, plan: UnitPlan) -> Iterator[UnitHour]:
    """Walk a plan from the unit's initial state."""
    state = unit.initial
    for hour, (on, power_mw) in enumerate(zip(plan.on, plan.power_mw, strict=True)):
        last = hour + 1 == len(plan.on)
        stops_next = on and not (last or plan.on[hour + 1] or unit.is_out(hour + 1))
        yield UnitHour(unit, hour, state, on, power_mw, stops_next)
        state = UnitState(on, state.held_h + 1 if on == state.on else 1, power_mw)
