"""Thermal units as arrays, and what they supply."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from solver.problem.arrays import Flags, Floats, Ints, earlier, later, shifted
from solver.problem.quantities import QUICK_START, STANDBY


class FleetArrays(NamedTuple):
    """Thermal units, one row each. Every limit is finite. Ramps and costs are those of a step."""

    min_mw: Floats
    max_mw: Floats
    ramp_up_mw: Floats
    ramp_down_mw: Floats
    start_mw: Floats  # most output in the step of a start
    stop_mw: Floats  # most output in the step before a stop
    stop_ceiling_mw: Floats  # most output plus up reserve in that step
    up_cap_mw: Floats
    down_cap_mw: Floats
    min_up_steps: Ints
    min_down_steps: Ints
    cold_steps: Ints  # steps off after which a start's cost and notice no longer change
    was_on: Flags
    first_floor_mw: Floats  # limits of the first step for a unit that stays on
    first_ceiling_mw: Floats
    inertia: Floats
    rest_steps: Ints  # off before it may stand by. Unlike the minimum down time, it may be zero
    bus: Ints
    variable_cost: Floats  # for each MW and step; the curve includes it if the fuel has one price
    quadratic: Floats
    valve_amplitude: Floats
    valve_frequency: Floats
    stop_cost: Floats
    fuel_per_cost: Floats  # turns the curve back into the fuel burnt in an hour
    included_cost: Floats  # the part of the curve, for each MW, that is no fuel
    # By unit and steps before a start, or after a stop. Padded with zeros.
    run_up_mw: Floats
    run_down_mw: Floats
    # By unit and point: the piecewise linear part of the cost, padded with its last point.
    kink_mw: Floats
    kink_cost: Floats
    # By unit and steps off.
    start_cost: Floats
    start_fuel: Floats  # costs `fuel_price` times this, on top
    notice_steps: Ints
    # By unit and step.
    first_start_cost: Floats  # for a unit that has been off since before the first step
    may_first_start: Flags
    lead_steps: Ints  # the longest notice that a start can have; negative if none may come
    run_down_left_mw: Floats
    fuel_price: Floats  # multiplies the curve; all ones if the curve includes it
    standby_mw: Floats  # while off and rested
    quick_mw: Floats
    upper_mw: Floats
    derate_floor_mw: Floats  # an output that ramp-down never forbids
    out: Flags
    must_on: Flags
    must_off: Flags
    on_bias: Floats  # steers the search towards the last plan; no part of the cost

    @property
    def has_trajectories(self) -> bool:
        return bool(self.run_up_mw.size or self.run_down_mw.size or self.run_down_left_mw.any())

    def take(self, rows: Ints | Flags) -> "FleetArrays":
        return FleetArrays._make(column[rows] for column in self)


def rooms_mw(fleet: FleetArrays, on: Flags, power_mw: Floats) -> Floats:
    """By service, unit and step: equations (8) to (11), before the caps on reserve."""
    ramped_mw = earlier(power_mw + fleet.ramp_up_mw[:, None], fleet.first_ceiling_mw)
    ceiling_mw = np.where(earlier(on, fleet.was_on), ramped_mw, fleet.start_mw[:, None])
    stops_next = ~later(on | fleet.out, True)
    ceiling_mw = np.minimum(
        ceiling_mw, np.where(stops_next, fleet.stop_ceiling_mw[:, None], np.inf)
    )
    above_min_mw = power_mw - fleet.min_mw[:, None]
    supplied_mw = np.stack(
        [
            power_mw,
            np.minimum(ceiling_mw, fleet.upper_mw) - power_mw,
            above_min_mw,
            np.minimum(above_min_mw, fleet.ramp_down_mw[:, None]),
            np.minimum(fleet.upper_mw - power_mw, fleet.ramp_up_mw[:, None]),
            np.broadcast_to(fleet.inertia[:, None], on.shape),
        ]
    )
    return supplied_mw.clip(min=0.0) * on


def rested(fleet: FleetArrays, on: Flags) -> Flags:
    """By unit and step: off, and long enough since any stop within the plan."""
    steps = np.arange(on.shape[1])
    stops = ~on & earlier(on, fleet.was_on)
    stopped = np.maximum.accumulate(np.where(stops, steps, -len(steps) - 1), axis=1)
    return ~on & (steps - stopped >= fleet.rest_steps[:, None])


def running_up(fleet: FleetArrays, start: Any, shift: Callable[[Any, int], Any]) -> Any:
    """By unit and step, as arrays or in a program: 1 while a run-up gives power."""
    ages = enumerate(fleet.run_up_mw.T, 1)
    return sum((shift(start, -age) * (mw > 0)[:, None] for age, mw in ages), start * 0.0)


def idle_supplies_mw(fleet: FleetArrays, on: Flags) -> dict[int, Floats]:
    """By unit and step: the standby reserve, and the quick starts, of the stopped units."""
    ready: Flags | bool = False
    if fleet.standby_mw.any() or fleet.quick_mw.any():
        starts = on & ~earlier(on, fleet.was_on)
        ready = rested(fleet, on) & (running_up(fleet, starts, shifted) == 0)
    return {STANDBY: fleet.standby_mw * ready, QUICK_START: fleet.quick_mw * ready}
