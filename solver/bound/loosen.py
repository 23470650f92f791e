"""A fleet on which the dynamic program over output levels is a relaxation, not a heuristic.

Put each unit on an even grid, and round all its limits outward to it. Rounding a true day to the
grid, with one random threshold for all steps, then keeps every limit, and on average keeps every
output and at least every reserve. So some day on the grid earns as much as the true one, provided
that the line between two neighbouring levels' costs never lies above the true cost.
"""

import numpy as np

from solver.decomposition.levels import Levels
from solver.problem.arrays import Floats, Ints
from solver.problem.costs import curve_costs
from solver.problem.thermal import FleetArrays

_GAP_COUNTS = np.arange(60, 91)


def loosen(fleet: FleetArrays) -> tuple[FleetArrays, Levels]:
    count = _fitting_gaps(fleet)
    gap_mw = np.maximum(fleet.max_mw - fleet.min_mw, 1e-9) / count

    def rounded(mw: Floats, origin_mw: Floats, sign: float = 1.0) -> Floats:
        gaps = sign * np.ceil(sign * (mw.T - origin_mw) / gap_mw - 1e-9)
        return np.ascontiguousarray((origin_mw + gaps * gap_mw).T)

    widths = ("ramp_up_mw", "ramp_down_mw", "up_cap_mw", "down_cap_mw")
    ceilings = ("start_mw", "stop_mw", "stop_ceiling_mw", "first_ceiling_mw", "upper_mw")
    floors = ("first_floor_mw", "derate_floor_mw")
    columns = fleet._asdict()
    columns |= {name: rounded(columns[name], 0 * gap_mw) for name in widths}
    columns |= {name: rounded(columns[name], fleet.min_mw) for name in ceilings}
    columns |= {name: rounded(columns[name], fleet.min_mw, -1.0) for name in floors}
    loose = FleetArrays(**columns)
    mw = fleet.min_mw[:, None] + gap_mw[:, None] * np.arange(count.max() + 1)
    return loose, Levels(count + 1, mw, _costs_from_below(fleet, mw, gap_mw, count))


def _fitting_gaps(fleet: FleetArrays) -> Ints:
    """By unit, the fewest gaps with which rounding adds little to its ramps."""
    range_mw = np.maximum(fleet.max_mw - fleet.min_mw, 1e-9)
    in_gaps = np.multiply.outer([fleet.ramp_up_mw, fleet.ramp_down_mw] / range_mw, _GAP_COUNTS)
    added = (np.ceil(in_gaps - 1e-9) / in_gaps.clip(min=1e-9)).sum(axis=0)
    return _GAP_COUNTS[(added + 1e-4 * _GAP_COUNTS).argmin(axis=1)]


def _costs_from_below(fleet: FleetArrays, mw: Floats, gap_mw: Floats, count: Ints) -> Floats:
    linear = fleet._replace(quadratic=0 * gap_mw, valve_amplitude=0 * gap_mw)
    cost, excess = curve_costs(linear, mw), np.zeros(mw.shape)
    units = np.arange(len(mw))
    for kink_mw, kink_cost in zip(fleet.kink_mw.T, fleet.kink_cost.T, strict=True):
        place = (kink_mw - fleet.min_mw) / gap_mw
        below = place.astype(int).clip(0, count - 1)
        line = cost[units, below] + (place - below) * (cost[units, below + 1] - cost[units, below])
        for level in (below, below + 1):
            excess[units, level] = np.maximum(excess[units, level], line - kink_cost)
    sag = fleet.quadratic.clip(min=0.0) * gap_mw**2 / 4
    return cost - excess + fleet.quadratic[:, None] * mw**2 - sag[:, None]
