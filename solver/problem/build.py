"""Turns a case into a problem."""

import numpy as np

from solver.model.case import Case
from solver.model.requirements import requirements_of
from solver.problem.arrays import Ints
from solver.problem.costs import is_concave_by_price, is_convex, kink_slopes
from solver.problem.features import features_of
from solver.problem.grid import GridLimits
from solver.problem.hedge import build_hedges
from solver.problem.infeeds import Infeeds, build_infeeds
from solver.problem.problem import Problem
from solver.problem.requirements import compile_requirements
from solver.problem.storage import build_storage
from solver.problem.sums import Sums
from solver.problem.system import build_system
from solver.problem.thermal import FleetArrays
from solver.problem.thermal_rows import build_fleet, is_narrowed


def build_problem(case: Case) -> Problem:
    buses = case.network.buses if case.network else ()
    bus_of: dict[str | None, int] = {bus.name: number for number, bus in enumerate(buses)}
    fleet, infeeds = build_fleet(case, bus_of), build_infeeds(case, bus_of)
    requirements = compile_requirements(case, list(requirements_of(case)), infeeds)
    return Problem(
        fleet=fleet,
        infeeds=infeeds,
        storage=build_storage(case, bus_of),
        grid=GridLimits(case, case.network) if case.network else None,
        requirements=requirements,
        system=build_system(case, requirements),
        features=features_of(case, fleet, infeeds, requirements),
        hedges=build_hedges(case),
        first_identical=find_identical_units(fleet, requirements.sums),
        convex=is_convex(fleet),
        provable=not (is_concave_by_price(fleet) or is_narrowed(fleet)),
        dearest_price=_dearest(fleet, infeeds),
        steps_an_hour=1 / case.step_h,
    )


def find_identical_units(fleet: FleetArrays, sums: Sums) -> Ints:
    """For each unit, the first one with exactly its data and its part in every requirement."""
    parts = (weights[list(sums.named)] for weights in sums.weights["units"].values() if sums.named)
    table = np.column_stack([*fleet, *(part.toarray().T for part in parts if part.nnz)])
    first: dict[bytes, int] = {}
    return np.array([first.setdefault(row.tobytes(), unit) for unit, row in enumerate(table)])


def _dearest(fleet: FleetArrays, infeeds: Infeeds) -> float:
    """About the most that one more MW can cost."""
    slope = np.abs(kink_slopes(fleet)).max(axis=1) + 2 * np.abs(fleet.quadratic) * fleet.max_mw
    average = np.abs(fleet.kink_cost[:, -1]) / np.maximum(fleet.max_mw, 1.0)
    by_unit = np.maximum(slope, average) * np.abs(fleet.fuel_price).max(axis=1)
    traded = np.abs(infeeds.buy_price).max(initial=0.0)
    return float(max((by_unit + np.abs(fleet.variable_cost)).max(), traded)) or 1.0
