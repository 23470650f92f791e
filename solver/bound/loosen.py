"""A fleet on which the dynamic program over output levels is a relaxation, not a heuristic.

Put each unit on an even grid, and round all its limits outward to it. Rounding a true day to the
grid, with one random threshold for all hours, then keeps every limit, and on average keeps every
output and at least every reserve. So some day on the grid earns as much as the true one, provided
that the line between two neighbouring levels' costs never lies above the true cost.
"""

import numpy as np

from solver.encodings.levels import Levels
from solver.problem.arrays import Fleet, Floats
from solver.problem.costs import fuel_costs

_STEPS = 60


def loosen(fleet: Fleet) -> tuple[Fleet, Levels]:
    step_mw = np.maximum(fleet.max_mw - fleet.min_mw, 1e-9) / _STEPS

    def rounded(mw: Floats, origin_mw: Floats, sign: float = 1.0) -> Floats:
        steps = sign * np.ceil(sign * (mw.T - origin_mw) / step_mw - 1e-9)
        return np.ascontiguousarray((origin_mw + steps * step_mw).T)

    widths = ("ramp_up_mw", "ramp_down_mw", "up_cap_mw", "down_cap_mw")
    ceilings = ("start_mw", "stop_mw", "stop_ceiling_mw", "first_ceiling_mw", "upper_mw")
    floors = ("first_floor_mw", "derate_floor_mw")
    columns = fleet._asdict()
    columns |= {name: rounded(columns[name], 0 * step_mw) for name in widths}
    columns |= {name: rounded(columns[name], fleet.min_mw) for name in ceilings}
    columns |= {name: rounded(columns[name], fleet.min_mw, -1.0) for name in floors}
    loose = Fleet(**columns)
    mw = fleet.min_mw[:, None] + step_mw[:, None] * np.arange(_STEPS + 1)
    return loose, Levels(np.full(len(mw), _STEPS + 1), mw, _costs_from_below(fleet, mw, step_mw))


def _costs_from_below(fleet: Fleet, mw: Floats, step_mw: Floats) -> Floats:
    linear = fleet._replace(quadratic=0 * step_mw, valve_amplitude=0 * step_mw)
    cost, excess = fuel_costs(linear, mw), np.zeros(mw.shape)
    units = np.arange(len(mw))
    for kink_mw, kink_cost in zip(fleet.kink_mw.T, fleet.kink_cost.T, strict=True):
        place = (kink_mw - fleet.min_mw) / step_mw
        below = place.astype(int).clip(0, _STEPS - 1)
        line = cost[units, below] + (place - below) * (cost[units, below + 1] - cost[units, below])
        for level in (below, below + 1):
            excess[units, level] = np.maximum(excess[units, level], line - kink_cost)
    sag = fleet.quadratic.clip(min=0.0) * step_mw**2 / 4
    return cost - excess + fleet.quadratic[:, None] * mw**2 - sag[:, None]
