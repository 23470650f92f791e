"""What a problem has beyond the paper's: units and wind on one bus, with spinning reserve.

The mixed-integer program takes every feature. A heuristic lists those that it supports, and is not
run on a problem with any other. So a new feature is safe as soon as it is named here.
"""

import numpy as np

from solver.model.case import Case
from solver.problem.infeeds import Infeeds
from solver.problem.quantities import INERTIA
from solver.problem.requirements import Requirements
from solver.problem.thermal import FleetArrays

Features = frozenset[str]


def features_of(
    case: Case, fleet: FleetArrays, infeeds: Infeeds, requirements: Requirements
) -> Features:
    after_choice = np.logical_or.accumulate(~fleet.must_on & ~fleet.must_off, axis=1)
    instructed = after_choice & fleet.must_on
    # A unit has to ramp down ahead of a stop that is no outage.
    instructed[:, 1:] |= (fleet.must_off & ~fleet.out)[:, 1:] & ~fleet.must_off[:, :-1]
    present = {
        "grid": case.network,
        "hedge": case.hedge,
        "storage": case.storage,
        "other infeeds": len(infeeds.bus) > 1,
        "changing fuel prices": (fleet.fuel_price != 1).any() or fleet.start_fuel.any(),
        "instructions": instructed.any(),
        "standby": fleet.standby_mw.any(),
        "notice": fleet.notice_steps.any() or (fleet.lead_steps < 0).any(),
        "trajectories": fleet.has_trajectories,
        "stop costs": fleet.stop_cost.any(),
        "reserve products": case.reserve_products,
        "trips": requirements.sums.trips,
        "other requirements": any(
            limit.service in (None, INERTIA) for limit in requirements.limits
        ),
    }
    return frozenset(name for name, is_present in present.items() if is_present)
