"""Annealing over valve points: a few units at a time, all steps at once.

Between two corners a rippled cost is concave, so a good dispatch has nearly every unit on a corner
or a ramp limit. Each pass draws such outputs for each step, and chains the steps within the ramps.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from solver.jit import inlined, inner, kernel
from solver.problem.arrays import Flags, Floats, Ints
from solver.problem.thermal import FleetArrays

_MOST_MOVERS = 5
_DRAWS = 24
_SLACK_MW = 1e-9


class AnnealLimits(NamedTuple):
    """By unit and step unless noted: all that a fixed commitment leaves to choose from."""

    on: Flags
    ramped: Flags  # on in this step and in the one before, within the plan
    low_mw: Floats
    high_mw: Floats
    reach_mw: Floats  # most output plus up reserve, the ramp aside
    corner_count: Ints  # by unit
    corner_mw: Floats  # by unit and corner
    reserve_need_mw: Floats  # by reserve service and step


@inlined
def _fuel_cost(fleet: FleetArrays, unit: int, step: int, mw: float) -> float:
    cost = fleet.kink_cost[unit, 0] + fleet.quadratic[unit] * mw * mw
    for end in range(1, fleet.kink_mw.shape[1]):
        from_mw, to_mw = fleet.kink_mw[unit, end - 1], fleet.kink_mw[unit, end]
        if from_mw < min(mw, to_mw):
            rise = fleet.kink_cost[unit, end] - fleet.kink_cost[unit, end - 1]
            cost += rise * (min(mw, to_mw) - from_mw) / (to_mw - from_mw)
    angle = fleet.valve_frequency[unit] * (mw - fleet.min_mw[unit])
    cost += fleet.valve_amplitude[unit] * abs(np.sin(angle))
    return cost * fleet.fuel_price[unit, step] + fleet.variable_cost[unit] * mw


@inner
def _draw_step(
    fleet: FleetArrays, limits: AnnealLimits, movers: Ints, step: int, power_mw: Floats,
    drawn_mw: Floats, cost: Floats, dice: Floats,
) -> int:  # fmt: skip
    """Draw outputs with the present total, the present ones first. Returns how many."""
    low_mw, high_mw, corner_mw = limits.low_mw, limits.high_mw, limits.corner_mw
    count, steps = 0, power_mw.shape[1]
    for draw in range(_DRAWS):
        slack, spare_mw = int(dice[draw, 0] * len(movers)), 0.0
        for index, unit in enumerate(movers):
            mw, die = power_mw[unit, step], dice[draw, index + 1]
            if draw and index != slack and die < 0.55:
                last = limits.corner_count[unit] - 1
                above = 0
                while above < last and corner_mw[unit, above] <= mw + 1e-6:
                    above += 1
                below = above
                while below > 0 and corner_mw[unit, below] >= mw - 1e-6:
                    below -= 1
                mw = corner_mw[unit, above if die < 0.275 else below]
            elif draw and index != slack and die < 0.7:
                choice = int((die - 0.55) / 0.15 * 4)
                other = step + (1 if choice % 2 else -1)
                if 0 <= other < steps:
                    climb_mw = fleet.ramp_up_mw[unit] if choice < 2 else -fleet.ramp_down_mw[unit]
                    mw = power_mw[unit, other] + climb_mw * (step - other)
            drawn_mw[count, index] = min(max(mw, low_mw[unit, step]), high_mw[unit, step])
            spare_mw += power_mw[unit, step] - drawn_mw[count, index]
        drawn_mw[count, slack] += spare_mw
        unit, mw = movers[slack], drawn_mw[count, slack]
        fits = low_mw[unit, step] - _SLACK_MW <= mw <= high_mw[unit, step] + _SLACK_MW
        if draw == 0 or (fits and abs(spare_mw) > _SLACK_MW):
            cost[count] = 0.0
            for index, unit in enumerate(movers):
                if limits.on[unit, step]:
                    cost[count] += _fuel_cost(fleet, unit, step, drawn_mw[count, index])
            count += 1
    return count


@inner
def _hold(
    fleet: FleetArrays, limits: AnnealLimits, unit: int, step: int, before_mw: float, mw: float,
    sign: float, held_mw: Floats,
) -> None:  # fmt: skip
    """Add a unit's four reserves, (8) to (11), to `held_mw`."""
    if limits.on[unit, step]:
        reach_mw, above_mw = limits.reach_mw[unit, step], mw - fleet.min_mw[unit]
        if limits.ramped[unit, step]:
            reach_mw = min(reach_mw, before_mw + fleet.ramp_up_mw[unit])
        held_mw[0] += sign * min(reach_mw - mw, fleet.up_cap_mw[unit])
        held_mw[1] += sign * min(above_mw, fleet.down_cap_mw[unit])
        held_mw[2] += sign * min(above_mw, fleet.ramp_down_mw[unit])
        held_mw[3] += sign * min(fleet.upper_mw[unit, step] - mw, fleet.ramp_up_mw[unit])


@inner
def _count_spare(
    fleet: FleetArrays,
    limits: AnnealLimits,
    units: Ints,
    power_mw: Floats,
    sign: float,
    spare_mw: Floats,
) -> None:
    for step in range(len(spare_mw)):
        for unit in units:
            before_mw, mw = power_mw[unit, step - 1], power_mw[unit, step]
            _hold(fleet, limits, unit, step, before_mw, mw, sign, spare_mw[step])


@inner
def _chain_steps(
    fleet: FleetArrays, limits: AnnealLimits, movers: Ints, counts: Ints, drawn_mw: Floats,
    value: Floats,
    spare_mw: Floats, reserves: bool, source: Ints,
) -> None:  # fmt: skip
    """Turn each draw's `value` into that of the cheapest chain that ends in it."""
    held_mw = np.zeros(4)
    for step in range(len(counts)):
        for draw in range(counts[step]):
            best, source[step, draw] = np.inf, 0
            for before in range(counts[step - 1] if step else 1):
                reached = value[step - 1, before] if step else 0.0
                if reached >= best:
                    continue
                fits = True
                for index, unit in enumerate(movers):
                    mw, before_mw = drawn_mw[step, draw, index], drawn_mw[step - 1, before, index]
                    floor_mw = min(fleet.upper_mw[unit, step], before_mw - fleet.ramp_down_mw[unit])
                    within = floor_mw - 1e-7 <= mw <= before_mw + fleet.ramp_up_mw[unit] + 1e-7
                    fits &= within or not limits.ramped[unit, step]
                if fits and reserves:
                    for service in range(len(held_mw)):
                        held_mw[service] = spare_mw[step, service]
                    for index, unit in enumerate(movers):
                        mw, before_mw = (
                            drawn_mw[step, draw, index],
                            drawn_mw[step - 1, before, index],
                        )
                        _hold(fleet, limits, unit, step, before_mw, mw, 1.0, held_mw)
                    fits = held_mw.min() > -1e-7
                if fits or draw == before == 0:
                    best, source[step, draw] = reached, before
            value[step, draw] += best


@kernel
def anneal(
    fleet: FleetArrays, limits: AnnealLimits, units: Ints, temperatures: Floats, rng: Generator,
    power_mw: Floats,
) -> None:  # fmt: skip
    """One pass over `power_mw` at each temperature. No reserve falls below its need."""
    steps, reserves = power_mw.shape[1], limits.reserve_need_mw.max() > 0
    drawn_mw, value = np.zeros((steps, _DRAWS, _MOST_MOVERS)), np.zeros((steps, _DRAWS))
    counts, source = np.zeros(steps, np.int64), np.zeros((steps, _DRAWS), np.int64)
    dice, spare_mw = np.empty((_DRAWS, _MOST_MOVERS + 1)), -limits.reserve_need_mw.T.copy()
    _count_spare(fleet, limits, np.arange(len(power_mw)), power_mw, 1.0, spare_mw)
    for temperature in temperatures:
        movers = units[: min(len(units), 2 + int(rng.random() * (_MOST_MOVERS - 1)))]
        for index in range(len(movers)):
            other = index + int(rng.random() * (len(units) - index))
            units[index], units[other] = units[other], units[index]
        # The same dice in every step propose the runs of like moves that ramps call for.
        for draw in range(_DRAWS):
            for index in range(len(movers) + 1):
                dice[draw, index] = rng.random()
        for step in range(steps):
            counts[step] = _draw_step(
                fleet, limits, movers, step, power_mw, drawn_mw[step], value[step], dice
            )
            for draw in range(counts[step]):
                value[step, draw] += temperature * np.log(rng.standard_exponential() + 1e-300)
        if reserves:
            _count_spare(fleet, limits, movers, power_mw, -1.0, spare_mw)
        _chain_steps(fleet, limits, movers, counts, drawn_mw, value, spare_mw, reserves, source)
        draw = int(np.argmin(value[-1, : counts[-1]]))
        for step in range(steps - 1, -1, -1):
            for index, unit in enumerate(movers):
                power_mw[unit, step] = drawn_mw[step, draw, index]
            draw = source[step, draw]
        if reserves:
            _count_spare(fleet, limits, movers, power_mw, 1.0, spare_mw)
