"""Starts and stops of whole fleets: which have their notice, and the power that they bring."""

from collections.abc import Callable
from typing import Any

import numpy as np

from solver.problem.arrays import Flags, Floats, Ints, earlier, shifted
from solver.problem.thermal import FleetArrays

NEVER = -1  # in place of the steps off, for a unit that has been off since before the plan


def off_steps_before(fleet: FleetArrays, on: Flags) -> Ints:
    """By unit and step: for how many steps it has been off."""
    steps = np.arange(on.shape[1])
    last_on = earlier(np.where(on, steps, -2), np.where(fleet.was_on, -1, -2))
    last_on = np.maximum.accumulate(last_on, axis=1)
    return np.where(last_on == -2, NEVER, steps - last_on - 1)


def has_notice(fleet: FleetArrays, step: int | slice, off_steps: Ints) -> Flags:
    """Whether a start could be ordered in time. `off_steps` has a row for each unit."""
    at = slice(step, step + 1) if isinstance(step, int) else step
    needed = np.take_along_axis(fleet.notice_steps, off_steps.clip(0, fleet.out.shape[1]), axis=1)
    return np.where(
        off_steps == NEVER, fleet.may_first_start[:, at], needed <= fleet.lead_steps[:, at]
    )


def has_notice_at(fleet: FleetArrays, step: int, changed: Ints) -> Flags:
    """`changed` is by path and unit: the step of its stop, or negative if it has had none."""
    return has_notice(fleet, step, np.where(changed < 0, NEVER, step - changed).T).T


def keeps_notice(fleet: FleetArrays, on: Flags) -> bool:
    starts = on & ~earlier(on, fleet.was_on)
    return bool(has_notice(fleet, slice(None), off_steps_before(fleet, on))[starts].all())


def trajectories(
    fleet: FleetArrays, start: Any, stop: Any, shift: Callable[[Any, int], Any]
) -> Any:
    """By unit and step, the power of run-ups and run-downs, as arrays or in a program."""
    steps = np.arange(fleet.out.shape[1])
    since_outage_steps = steps - np.maximum.accumulate(np.where(fleet.out, steps, -1), axis=1)
    power = start * 0.0 + fleet.run_down_left_mw
    for age, mw in enumerate(fleet.run_up_mw.T, 1):
        power += shift(start, -age) * mw[:, None]
    for age, mw in enumerate(fleet.run_down_mw.T):
        power += shift(stop, age) * (mw[:, None] * (since_outage_steps > age))
    return power


def trajectories_mw(fleet: FleetArrays, on: Flags) -> Floats:
    if not fleet.has_trajectories:
        return np.zeros(on.shape)
    before = earlier(on, fleet.was_on)
    return trajectories(fleet, 1.0 * (on & ~before), 1.0 * (before & ~on), shifted)


def highest_mw(fleet: FleetArrays) -> Floats:
    """By unit and step, the most that it can give, whether on or on a trajectory."""
    passing_mw = np.hstack([fleet.run_up_mw, fleet.run_down_mw, fleet.run_down_left_mw])
    return np.maximum(fleet.upper_mw, passing_mw.max(axis=1, keepdims=True))
