"""The commitment that comes closest to a wish, within every unit's own rules."""

import numpy as np

from solver.problem.arrays import Flags, Floats
from solver.problem.starts import NEVER, has_notice
from solver.problem.thermal import FleetArrays

_FORBIDDEN = 1e9
_WISH_WEIGHT = 1e4  # A step that is wished on outweighs all those that it forces on.


def closest_commitment(fleet: FleetArrays, wished: Flags) -> Flags:
    """A dynamic program over each unit's switches, for all units at once."""
    units, steps = wished.shape
    every = np.arange(units)
    on_cost = _running_total(np.where(fleet.must_off, _FORBIDDEN, ~wished))
    off_cost = _running_total(np.where(fleet.must_on, _FORBIDDEN, _WISH_WEIGHT * wished))
    # By unit and step: the least cost of a switch then, and the switch before. Index 0 stands for
    # the state before the plan, whose minimum time `must_on` and `must_off` keep.
    started, stopped = np.full((2, units, steps + 2), np.inf)
    started[fleet.was_on, 0] = stopped[~fleet.was_on, 0] = 0.0
    before = np.zeros((2, units, steps + 2), np.int64)
    for step in range(steps + 1):
        began = np.arange(-1, step).clip(min=0)
        may_start, may_stop = _allowed_switches(fleet, step)
        for status, (new, old, cost, allowed) in enumerate(
            ((stopped, started, on_cost, may_stop), (started, stopped, off_cost, may_start))
        ):
            reached = old[:, : step + 1] + cost[:, step, None] - cost[:, began]
            reached[~allowed] = np.inf
            before[status, :, step + 1] = reached.argmin(axis=1)
            new[:, step + 1] = reached[every, before[status, :, step + 1]]
    on = np.zeros_like(wished)
    for unit in every:
        # A switch after the last step ends the day in the opposite status.
        at, status = steps + 1, int(started[unit, -1] < stopped[unit, -1])
        while at:
            previous = before[status, unit, at]
            on[unit, max(previous - 1, 0) : at - 1] = not status
            at, status = previous, 1 - status
    return on


def _allowed_switches(fleet: FleetArrays, step: int) -> tuple[Flags, Flags]:
    """By unit and the switch before: whether it may start in a step, and whether it may stop."""
    shape = len(fleet.bus), step + 1
    if step == fleet.out.shape[1]:
        return np.ones(shape, np.bool_), np.ones(shape, np.bool_)
    held_steps = step - np.arange(-1, step)
    may_start = held_steps >= fleet.min_down_steps[:, None]
    may_stop = held_steps >= fleet.min_up_steps[:, None]
    may_start[:, 0] = may_stop[:, 0] = True
    off_steps = np.where(np.arange(step + 1), held_steps, NEVER)
    may_start &= has_notice(fleet, step, np.broadcast_to(off_steps, shape))
    may_start &= (fleet.start_mw >= fleet.min_mw)[:, None]
    may_stop &= (fleet.stop_mw >= fleet.min_mw)[:, None] | (step == 0)
    return may_start, may_stop | fleet.out[:, step, None]


def _running_total(by_step: Floats) -> Floats:
    return np.pad(by_step.cumsum(axis=1), ((0, 0), (1, 0)))
