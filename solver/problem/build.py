"""Turns a case into a problem."""

from dataclasses import replace
from typing import Any

import numpy as np

from solver.model.case import Case
from solver.model.requirements import requirements_of
from solver.problem.arrays import Ints
from solver.problem.costs import is_concave_by_price, is_convex, kink_slopes
from solver.problem.features import features_of
from solver.problem.grid import GridLimits
from solver.problem.hedge import build_hedges
from solver.problem.infeeds import Infeeds, build_infeeds
from solver.problem.pooled_products import pooled_requirements
from solver.problem.problem import Pooled, Problem
from solver.problem.products import Products, build_products
from solver.problem.quantities import DOWN, UP
from solver.problem.requirements import compile_requirements
from solver.problem.storage import build_storage
from solver.problem.sums import Sums
from solver.problem.system import build_system
from solver.problem.thermal import FleetArrays
from solver.problem.thermal_rows import build_fleet, is_narrowed

_MW_PER_MWH = 1e3


def build_problem(case: Case) -> Problem:
    buses = case.network.buses if case.network else ()
    bus_of: dict[str | None, int] = {bus.name: number for number, bus in enumerate(buses)}
    fleet, infeeds = build_fleet(case, bus_of), build_infeeds(case, bus_of)
    products = build_products(case, infeeds)
    requirements = compile_requirements(case, requirements_of(case), infeeds, products)
    return Problem(
        fleet=fleet,
        infeeds=infeeds,
        storage=build_storage(case, bus_of),
        grid=GridLimits(case, case.network) if case.network else None,
        products=products,
        requirements=requirements,
        system=build_system(case, requirements),
        features=features_of(case, fleet, infeeds, requirements),
        hedges=build_hedges(case),
        first_identical=find_identical_units(fleet, requirements.sums, products),
        convex=is_convex(fleet),
        provable=not (is_concave_by_price(fleet) or is_narrowed(fleet)),
        dearest_price=_dearest(fleet, infeeds),
        steps_an_hour=1 / case.step_h,
        pooled=_pooled(case, infeeds, products) if case.reserve_products else None,
    )


def _pooled(case: Case, infeeds: Infeeds, products: Products) -> Pooled:
    pooled = pooled_requirements(case, products)
    requirements = compile_requirements(case, pooled, infeeds, products)
    none = build_products(replace(case, reserve_products=()), infeeds)
    return Pooled(none, requirements, build_system(case, requirements))


def without_products(problem: Problem) -> Problem:
    """A relaxation, in which a provider's reserve may be as large as all its awards."""
    if not problem.pooled:
        return problem
    products, members = problem.products, {"units": problem.fleet, "storage": problem.storage}
    changed: dict[str, dict[str, Any]] = {"units": {}, "storage": {}}
    for (kind, room), use in products.uses.items():
        if kind in members and room in (UP, DOWN):
            field = "up_cap_mw" if room == UP else "down_cap_mw"
            cap_mw = getattr(members[kind], field)
            most_mw = np.bincount(use.resource, products.max_mw[use.award].max(axis=1), len(cap_mw))
            changed[kind][field] = most_mw + cap_mw * problem.system.needed[room]
    range_mw = problem.fleet.max_mw - problem.fleet.min_mw
    caps_mw: dict[str, Any] = {name: mw.clip(max=range_mw) for name, mw in changed["units"].items()}
    # Awards may last for no time at all, so stored energy sets no limit.
    limits: dict[str, Any] = {
        f.replace("cap_mw", "per_mwh"): 0 * mw + _MW_PER_MWH for f, mw in changed["storage"].items()
    }
    fleet, storage = (
        problem.fleet._replace(**caps_mw),
        problem.storage._replace(**changed["storage"], **limits),
    )
    return replace(problem, fleet=fleet, storage=storage, pooled=None, **problem.pooled._asdict())


def find_identical_units(fleet: FleetArrays, sums: Sums, products: Products) -> Ints:
    """For each unit, the first one with exactly its data and its part in every requirement."""
    parts = (weights[list(sums.named)] for weights in sums.weights["units"].values() if sums.named)
    table = np.column_stack([*fleet, *(part.toarray().T for part in parts if part.nnz)])
    keys = [row.tobytes() for row in table]
    for award, (kind, unit) in enumerate(products.provider):
        if kind == "units":
            offer = products.product[award], products.max_mw[award], products.price[award]
            keys[unit] += b"".join(each.tobytes() for each in offer)
    first: dict[bytes, int] = {}
    return np.array([first.setdefault(key, unit) for unit, key in enumerate(keys)])


def _dearest(fleet: FleetArrays, infeeds: Infeeds) -> float:
    """About the most that one more MW can cost."""
    slope = np.abs(kink_slopes(fleet)).max(axis=1) + 2 * np.abs(fleet.quadratic) * fleet.max_mw
    average = np.abs(fleet.kink_cost[:, -1]) / np.maximum(fleet.max_mw, 1.0)
    by_unit = np.maximum(slope, average) * np.abs(fleet.fuel_price).max(axis=1)
    traded = np.abs(infeeds.buy_price).max(initial=0.0)
    return float(max((by_unit + np.abs(fleet.variable_cost)).max(), traded)) or 1.0
