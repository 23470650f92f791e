"""The outputs among which each unit's dynamic program chooses."""

from typing import NamedTuple

import numpy as np

from solver.problem.arrays import Floats, Ints
from solver.problem.costs import corners_mw, curve_costs
from solver.problem.thermal import FleetArrays

_MOST_RUNGS = 8
_MOST_GAPS = 12
_MOST_SLOW_RUNGS = 80
_MOST_CORNERS = 24


class Levels(NamedTuple):
    """By unit: rising outputs, padded with the last, and its cost curve at each."""

    size: Ints
    mw: Floats
    cost: Floats


def search_levels(fleet: FleetArrays, levels_in_mean_unit: float) -> Levels:
    """Every output at which a rule or a cost turns, and enough between them to balance."""
    gap_mw = max(fleet.max_mw.mean() / levels_in_mean_unit, 1e-6)
    return tabulate(fleet, [_unit_levels(fleet, unit, gap_mw) for unit in range(len(fleet.out))])


def tabulate(fleet: FleetArrays, by_unit: list[Floats]) -> Levels:
    count = np.array([len(levels) for levels in by_unit])
    mw = np.repeat(fleet.max_mw[:, None], count.max(), axis=1)
    for unit, levels in enumerate(by_unit):
        mw[unit, : len(levels)] = levels
    return Levels(count, mw, curve_costs(fleet, mw))


def _unit_levels(fleet: FleetArrays, unit: int, gap_mw: float) -> Floats:
    low_mw, high_mw = fleet.min_mw[unit], fleet.max_mw[unit]
    up_mw, down_mw = fleet.ramp_up_mw[unit], fleet.ramp_down_mw[unit]
    corners = corners_mw(fleet, unit)
    if 0 < (ramp_mw := min(up_mw, down_mw)) < (high_mw - low_mw) / _MOST_RUNGS:
        # A slow unit needs every rung of one ladder, or it would climb slower than it can.
        rung_mw = max(ramp_mw, (high_mw - low_mw) / _MOST_SLOW_RUNGS)
        first_mw = [fleet.first_floor_mw[unit], fleet.first_ceiling_mw[unit]]
        ladder_mw = [*np.arange(low_mw, high_mw, rung_mw), high_mw, *fleet.upper_mw[unit]]
        return np.unique(np.clip(ladder_mw + first_mw * int(rung_mw > ramp_mw), low_mw, high_mw))
    rungs = np.arange(_MOST_RUNGS)
    wanted = [
        corners[:: 1 + len(corners) // _MOST_CORNERS],
        fleet.upper_mw[unit],
        np.array([high_mw, high_mw - fleet.up_cap_mw[unit], low_mw + fleet.down_cap_mw[unit]]),
        np.array([high_mw - up_mw, high_mw - down_mw]),
        fleet.start_mw[unit] + rungs * up_mw,
        fleet.stop_mw[unit] + rungs * down_mw,
    ]
    if fleet.was_on[unit]:
        wanted.append(fleet.first_ceiling_mw[unit] + rungs * up_mw)
        wanted.append(fleet.first_floor_mw[unit] - rungs * down_mw)
    levels = np.unique(np.concatenate(wanted).clip(low_mw, high_mw))
    levels = levels[np.diff(levels, append=np.inf) > 1e-8]
    widest_mw = max(min(gap_mw, up_mw, down_mw), (high_mw - low_mw) / _MOST_GAPS, 1e-6)
    parts = np.ceil(np.diff(levels) / widest_mw - 1e-9).astype(int).clip(min=1)
    place = np.concatenate([[0], np.cumsum(parts)])
    return np.interp(np.arange(place[-1] + 1), place, levels)
