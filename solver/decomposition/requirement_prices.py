"""The requirements in the decomposition.

Those that ask the whole plant for a service share that service's price, which in each step follows
the one that lacks most. Each row of the others has a dual of its own, as a line has.
"""

import numpy as np
from scipy import sparse

from solver.decomposition.workspace import Needs, PricedRows, SubproblemSolutions
from solver.model.rule import COUNTED
from solver.problem.arrays import Floats
from solver.problem.problem import Problem
from solver.problem.quantities import (
    BELOW_END,
    FALL,
    INERTIA,
    LEVEL,
    POWER,
    RISE,
    UNIT_QUANTITIES,
    UP,
)
from solver.problem.sums import Tables
from solver.problem.system import weight_of
from solver.problem.thermal import idle_supplies_mw

_ROW_RHO = 2.0  # relative to energy's, for a row in MW


def open_rows(problem: Problem) -> PricedRows:
    """With duals of zero. Rows that no subproblem can change are left out."""
    requirements, steps = problem.requirements, problem.shape[1]
    has_own_dual, sums = np.isfinite(requirements.least), requirements.sums.weights
    for limit in requirements.limits:
        has_own_dual[limit.rows] &= limit.service is None
    # The subproblems follow no flows and no stored energy, so such rows are left to the dispatch.
    for weights in (sums["lines"].get(POWER), sums["storage"].get(LEVEL)):
        if weights is not None:
            has_own_dual &= abs(requirements.matrix) @ abs(weights).sum(axis=1).repeat(steps) == 0
    entries, first_row = [np.zeros((5, 0))], 0
    for kind, count in problem.counts.items():
        for quantity, weights in sums[kind].items():
            if has_own_dual.any() and quantity in (
                UNIT_QUANTITIES if kind == "units" else [POWER, UP]
            ):
                by_cell = requirements.matrix @ sparse.kron(weights, sparse.eye_array(steps))
                by_cell = sparse.coo_array(by_cell)
                resource, step = np.divmod(by_cell.col, steps)
                fields = [
                    first_row + resource,
                    0 * step + quantity,
                    step,
                    by_cell.row,
                    by_cell.data,
                ]
                entries.append(np.array(fields)[:, has_own_dual[by_cell.row] & (by_cell.data != 0)])
        first_row += count
    table = np.hstack(entries)
    table = np.ascontiguousarray(table[:, table[0].argsort(kind="stable")])
    resource, quantity, step, row = table[:4].astype(np.int64)
    number, row = np.unique(row, return_inverse=True)
    # A sum over a window moves as many times as far as a step's.
    length = np.ones(len(has_own_dual))
    for requirement, own, _ in requirements.limits:
        if requirement.windows and requirement.terms[0].quantity not in COUNTED:
            length[own] = np.diff(requirement.windows)[:, 0] / problem.steps_an_hour**2
    return PricedRows(
        number=number,
        duals=np.zeros(len(number)),
        lack=np.zeros(len(number)),
        rho_share=_ROW_RHO * requirements.mw_per_unit[number] ** 2 / length[number],
        highest=np.where(requirements.weight > 0, np.inf, requirements.price)[number],
        first_entry=np.searchsorted(resource, np.arange(first_row + 1)),
        row=row,
        quantity=quantity,
        step=step,
        weight=table[4],
    )


def has_rival_needs(problem: Problem) -> bool:
    """Whether some service is asked for in a way that the kernels cannot follow alone."""
    has_stored_inertia = problem.system.needed[INERTIA] and problem.storage.inertia.any()
    return bool(problem.features & {"trips", "hedge", "standby"} or has_stored_inertia)


def renew_lacks(
    problem: Problem, solutions: SubproblemSolutions, needs: Needs, rows: PricedRows, hedged: bool
) -> None:
    requirements = problem.requirements
    sums = requirements.sums.of_schedule(_tables(problem, solutions), problem.shape[1])
    lacks = requirements.lacks(sums)
    rows.lack[:] = lacks[rows.number]
    # By service: each rival's lack, its need for wind and wind squared, and the units that count.
    rivals: dict[int, list[tuple[Floats, tuple[float, ...]]]] = {}
    for requirement, own, service in requirements.limits:
        if service and service not in (FALL, RISE):
            wind, square, standby = (
                weight_of(requirement, name) for name in ("wind", "wind_square", "standby")
            )
            rivals.setdefault(service, []).append((lacks[own], (-wind, -square, standby, False)))
    for hedge in problem.hedges:
        # The exposure left open is where its charge meets the price and penalty of closing it.
        exposure_mw = hedge.exposure(problem.system, sums)
        worth_mw = exposure_mw + (needs.prices[UP] - hedge.price.cumsum(axis=0)) / needs.rho[UP]
        lack_mw = exposure_mw - np.maximum(hedge.threshold_mw, worth_mw).min(axis=0)
        rivals.setdefault(UP, [(-sums[UP], (0.0, 0.0, False, False))])
        if hedged:
            rivals[UP].append((lack_mw, (1.0, 0.0, False, hedge.counts_quick_starts)))
    for service, members in rivals.items():
        by_rival, traits = map(np.array, zip(*members, strict=True))
        binding = traits[by_rival.argmax(axis=0)].T
        needs.lack_mw[service] = by_rival.max(axis=0)
        needs.wind_linear[service], needs.wind_quadratic[service] = binding[:2]
        if service == UP:
            needs.counts_standby[:], needs.counts_quick[:] = binding[2:]


def _tables(problem: Problem, solutions: SubproblemSolutions) -> Tables:
    units = dict(enumerate(solutions.supply_mw.swapaxes(0, 1)))
    storage = dict(enumerate(solutions.stored_mw.swapaxes(0, 1)))
    return {
        "units": units | idle_supplies_mw(problem.fleet, solutions.on),
        "infeeds": {POWER: solutions.infeed_mw},
        "storage": storage
        | dict.fromkeys((BELOW_END, LEVEL), 0 * storage[POWER])
        | {INERTIA: problem.storage.inertia},
        "lines": {POWER: np.zeros(problem.grid.limit_mw.shape)} if problem.grid else {},
    }
