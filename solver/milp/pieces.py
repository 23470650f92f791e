"""Linear pieces that never lie above a fuel cost, so that a program's bound is a true bound."""

from typing import NamedTuple

import numpy as np

from solver.problem.arrays import Floats
from solver.problem.costs import curve_costs, hull_costs, kink_slopes
from solver.problem.thermal import FleetArrays

_ERROR_SHARE = 2e-4  # of the mean unit's cost at full load
_MOST_PARTS = 20


class Pieces(NamedTuple):
    """A convex cost for each unit-step: its value at the minimum, then pieces by first axis."""

    base_cost: Floats
    edge_mw: Floats  # above the unit's minimum; one more than there are slopes
    slope: Floats
    # The same for the curve alone, before each step's fuel price.
    base_curve: Floats
    curve_slope: Floats


def points_around(low: Floats, high: Floats, near: Floats, spread: float) -> Floats:
    """Where to touch a parabola: closely around a point that matters."""
    parts = np.array([-16.0, -4.0, -1.0, 0.0, 1.0, 4.0, 16.0])
    around = near + np.multiply.outer(parts * spread, high - low)
    return np.concatenate([low[None], np.clip(around, low, high), high[None]])


def points_along(low: Floats, high: Floats, near: Floats, parts: Floats | int) -> Floats:
    """Where to touch a parabola: in even parts, and at a point that matters."""
    shares = np.arange(np.max(parts) + 1)[:, None, None] / parts
    even = (low + shares.clip(max=1.0) * (high - low)).reshape(-1, *low.shape)
    return np.sort(np.concatenate([even, np.clip(near, low, high)[None]]), axis=0)


def cost_pieces(fleet: FleetArrays, near_mw: Floats, spread: float | None) -> Pieces:
    """Exact for convex piecewise costs; tangents for parabolas; valve ripples are left out."""
    steps, kink_cost = fleet.out.shape[1], hull_costs(fleet)
    slope = kink_slopes(fleet._replace(kink_cost=kink_cost)).T[:, :, None].repeat(steps, axis=2)
    edge_mw = fleet.kink_mw.T[:, :, None].repeat(steps, axis=2)
    base_cost = kink_cost[:, :1].repeat(steps, axis=1)
    if (curved := fleet.quadratic > 0).any():
        low_mw, high_mw = edge_mw[0, curved], edge_mw[-1, curved]
        if spread is None:
            touch_mw = points_along(low_mw, high_mw, near_mw[curved], _parts(fleet)[curved, None])
        else:
            touch_mw = points_around(low_mw, high_mw, near_mw[curved], spread)
        count = max(len(touch_mw), len(slope))
        touch_mw, slope, edge_mw = (
            _padded(touch_mw, count),
            _padded(slope, count),
            _padded(edge_mw, count + 1),
        )
        quadratic = fleet.quadratic[curved, None]
        slope[:, curved] = slope[0, curved] + 2 * quadratic * touch_mw
        # Two tangents of a parabola meet half-way between their points.
        edge_mw[1:-1, curved] = (touch_mw[:-1] + touch_mw[1:]) / 2
        base_cost[curved] += quadratic * low_mw**2
    curve = base_cost, slope
    if (negative := fleet.fuel_price < 0).any():
        # A curve that is upside down bends the wrong way, so its chord stands in for it.
        rise = (slope * np.diff(edge_mw, axis=0)).sum(axis=0)
        slope = np.where(negative, rise / (edge_mw[-1] - edge_mw[0]).clip(min=1e-9), slope)
    slope = slope * fleet.fuel_price + fleet.variable_cost[:, None]
    base_cost = base_cost * fleet.fuel_price + (fleet.variable_cost * fleet.min_mw)[:, None]
    edge_mw = np.minimum(edge_mw, fleet.upper_mw) - fleet.min_mw[:, None]
    return Pieces(base_cost, edge_mw, slope, *curve)


def _parts(fleet: FleetArrays) -> Floats:
    """By unit, enough even parts for the tangents to stay close to its parabola."""
    error = _ERROR_SHARE * np.abs(curve_costs(fleet, fleet.max_mw[:, None])).mean() + 1e-12
    parts = (fleet.max_mw - fleet.min_mw) * np.sqrt(np.abs(fleet.quadratic) / (4 * error))
    return np.ceil(parts).clip(1, _MOST_PARTS)


def _padded(layers: Floats, count: int) -> Floats:
    return layers[np.minimum(np.arange(count), len(layers) - 1)]
