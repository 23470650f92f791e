"""Fuel and start costs of whole fleets at once."""

from typing import Any

import numpy as np

from solver.problem.arrays import Flags, Floats, Ints, earlier
from solver.problem.starts import NEVER, off_steps_before
from solver.problem.thermal import FleetArrays


def fuel_costs(fleet: FleetArrays, power_mw: Floats) -> Floats:
    """By unit and step, the cost of running at an output."""
    return fleet.fuel_price * curve_costs(fleet, power_mw) + fleet.variable_cost[:, None] * power_mw


def fuel_burnt(fleet: FleetArrays, curve_cost: Any, power_mw: Any) -> Any:
    """By unit and step, the fuel of an hour, as arrays or in a program."""
    return (curve_cost - power_mw * fleet.included_cost[:, None]) * fleet.fuel_per_cost[:, None]


def curve_costs(fleet: FleetArrays, power_mw: Floats) -> Floats:
    """Each unit's (row) curve at each of its outputs (columns): a step at its mean fuel price."""
    cost = fleet.kink_cost[:, :1] + fleet.quadratic[:, None] * power_mw**2
    slopes, widths_mw = kink_slopes(fleet), np.diff(fleet.kink_mw)
    for piece in range(slopes.shape[1]):
        above_mw = power_mw - fleet.kink_mw[:, piece, None]
        cost += slopes[:, piece, None] * np.clip(above_mw, 0.0, widths_mw[:, piece, None])
    if fleet.valve_amplitude.any():
        angle = fleet.valve_frequency[:, None] * (power_mw - fleet.min_mw[:, None])
        cost += fleet.valve_amplitude[:, None] * np.abs(np.sin(angle))
    return cost


def switching_costs(fleet: FleetArrays, on: Flags) -> Floats:
    """By unit and step, the cost of the start or stop in it, if any."""
    off_steps, before = off_steps_before(fleet, on), earlier(on, fleet.was_on)
    cost = np.take_along_axis(fleet.start_cost, off_steps, axis=1)
    cost += np.take_along_axis(fleet.start_fuel, off_steps, axis=1) * fleet.fuel_price
    cost = np.where(off_steps == NEVER, fleet.first_start_cost, cost)
    return cost * (on & ~before) + fleet.stop_cost[:, None] * (before & ~on & ~fleet.out)


def start_costs_at(fleet: FleetArrays, step: int, changed: Ints) -> Floats:
    """Each unit's cost of starting in `step`. `changed` is its stop's step, or negative if none."""
    units, steps = fleet.out.shape
    at = np.arange(units), (step - changed).clip(max=steps)
    cost = fleet.start_cost[at] + fleet.start_fuel[at] * fleet.fuel_price[:, step]
    return np.where(changed < 0, fleet.first_start_cost[:, step], cost)


def kink_slopes(fleet: FleetArrays) -> Floats:
    """The slope of each linear piece; zero for padding."""
    widths_mw = np.diff(fleet.kink_mw)
    return np.diff(fleet.kink_cost) / np.where(widths_mw > 0, widths_mw, np.inf)


def hull_costs(fleet: FleetArrays) -> Floats:
    """At each kink, the highest convex curve under the cost, less any convex quadratic term."""
    cost = fleet.kink_cost + np.minimum(fleet.quadratic, 0)[:, None] * fleet.kink_mw**2
    falls = (np.diff(kink_slopes(fleet)) < 0) & (np.diff(fleet.kink_mw)[:, 1:] > 0)
    for unit in np.flatnonzero(falls.any(axis=1)):
        mw, hull = fleet.kink_mw[unit], [0]
        while mw[hull[-1]] < mw[-1]:
            rest = np.flatnonzero(mw > mw[hull[-1]])
            slopes = (cost[unit, rest] - cost[unit, hull[-1]]) / (mw[rest] - mw[hull[-1]])
            hull.append(int(rest[slopes.argmin()]))
        cost[unit] = np.interp(mw, mw[hull], cost[unit, hull])
    return cost


def roughness(fleet: FleetArrays) -> Floats:
    """By unit, how far its cost can lie above a convex curve."""
    bulge = -np.minimum(fleet.quadratic, 0) * (fleet.max_mw - fleet.min_mw) ** 2 / 4
    bends = (fleet.kink_cost - hull_costs(fleet)).max(axis=1) * (fleet.quadratic == 0)
    return fleet.valve_amplitude + bulge + bends


def is_convex(fleet: FleetArrays) -> bool:
    """Rounding in a published curve does not count."""
    is_smooth = roughness(fleet).sum() <= 1e-7 * np.abs(fleet.kink_cost[:, -1]).sum()
    return bool(is_smooth) and not is_concave_by_price(fleet)


def is_concave_by_price(fleet: FleetArrays) -> bool:
    """Whether a negative fuel price turns some unit's bent curve upside down."""
    has_kink = (np.diff(fleet.kink_mw) > 0).sum(axis=1) > 1
    is_bent = has_kink | (fleet.quadratic != 0) | (fleet.valve_amplitude != 0)
    return bool((fleet.fuel_price[is_bent] < 0).any())


def corners_mw(fleet: FleetArrays, unit: int) -> Floats:
    """The outputs at which a unit's cost has a corner: its kinks and valve points."""
    corners = fleet.kink_mw[unit]
    if frequency := fleet.valve_frequency[unit]:
        valves = np.arange(fleet.min_mw[unit], fleet.max_mw[unit], np.pi / frequency)
        corners = np.concatenate([corners, valves])
    return np.unique(corners)


def full_load_prices(fleet: FleetArrays) -> Floats:
    """Each unit's cost per MW at its maximum."""
    return fuel_costs(fleet, fleet.max_mw[:, None]).mean(axis=1) / np.maximum(fleet.max_mw, 1.0)


def merit_order(fleet: FleetArrays, net_load_mw: Floats) -> tuple[Floats, float]:
    """A first guess at the prices and the total cost: units at full load, cheapest first."""
    size_mw, average = fleet.max_mw, full_load_prices(fleet)
    order = np.argsort(average)
    stacked_mw = np.cumsum(size_mw[order])
    marginal = np.searchsorted(stacked_mw, net_load_mw).clip(max=len(order) - 1)
    stacked_cost = np.cumsum((average * size_mw)[order])
    cost = np.interp(net_load_mw, np.r_[0.0, stacked_mw], np.r_[0.0, stacked_cost]).sum()
    return average[order][marginal], float(cost)
