"""The master program of Dantzig and Wolfe, in which blends of their schedules stand for the units.

Its duals are the next prices to try. They are kept in a box around the best ones so far, as in the
boxstep method of Marsten, Hogan and Blankenship (1975).
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from solver.milp.algebra import Linear
from solver.milp.part import Goal, Part, Window
from solver.milp.products import add_awards
from solver.milp.program import Program, duals, is_solved, run
from solver.milp.system import add_system
from solver.problem.arrays import Flags, Floats, Ints
from solver.problem.candidate import Candidate
from solver.problem.costs import curve_costs, fuel_burnt
from solver.problem.infeeds import NO_BUS
from solver.problem.problem import Problem
from solver.problem.quantities import FUEL, INERTIA, ON, POWER, STANDBY, START, STOP
from solver.problem.starts import highest_mw
from solver.timing import Budget

_GROUP_STEPS = 1600  # More groups of units need fewer rounds, but make each dearer.
_MOST_TRIP_CELLS = 8000  # A larger fleet's trips are left out, which is a relaxation.
_PRIMAL_SIMPLEX = 4


class MasterSolution(NamedTuple):
    prices: Floats  # by unit sum and step
    plant_value: float  # the least cost of all but the units, with their sums bought at those
    promised: float  # what the bound would be if the units had no other schedules


class Master:
    """It buys the units' part of each sum. `sum_of` says which, and `bus_of` whose power it is."""

    def __init__(self, problem: Problem, near: Candidate, goal: Goal) -> None:
        (units, steps), fleet = problem.shape, problem.fleet
        self.sum_of, self.bus_of, self._weights = _unit_sums(problem)
        self._group = np.arange(units) // math.ceil(units * steps / _GROUP_STEPS)
        self._by_group = {q: self._grouped(matrix) for q, matrix in self._weights.items()}
        most = dict.fromkeys(self._weights, highest_mw(fleet))
        most |= {INERTIA: fleet.inertia[:, None]} | dict.fromkeys(
            (ON, START, STOP), np.ones((units, 1))
        )
        most[FUEL] = 2 * np.abs(
            fuel_burnt(fleet, curve_costs(fleet, fleet.kink_mw), fleet.kink_mw)
        ).max(axis=1, keepdims=True)
        low, high = np.zeros((2, len(self.sum_of), steps))
        for quantity, matrix in self._weights.items():
            low += matrix.minimum(0) @ most[quantity]
            high += matrix.maximum(0) @ most[quantity]
        program, all_day = Program(), np.ones(steps, np.bool_)
        bought = program.variables(low, high)
        sums = bought.placed(self.sum_of, problem.requirements.sums.size)
        part = Part([sums], Linear.of(np.zeros(steps)), [(bought, self.bus_of)])
        window = Window(all_day, all_day)
        awards = add_awards(program, problem, None, window, ~fleet.out, ~fleet.must_on)
        system = add_system(
            program, problem, part, awards, near, goal.lazy(problem, near), window, None
        )
        self._bought, self._sold = (program.variables(0.0, low + np.inf) for _ in "ab")
        self._rows = program.equal(self._bought - self._sold, bought)
        groups = self._group.max() + 1
        self._blends = program.between(Linear.of(np.zeros(groups)), 1, 1, np.ones(groups, np.bool_))
        self._highs = system.to_highs(program, goal)
        self._highs.setOptionValue("presolve", "off")
        self._first_share, self._statuses = len(program.lower), list[Flags]()
        self._shares = np.empty((0, groups))

    def unit_prices(self, prices: Floats) -> Floats:
        """By unit, quantity and step: what the sums' prices pay for it."""
        by_unit = np.zeros((len(self._group), STANDBY + 1, prices.shape[1]))
        for quantity, matrix in self._weights.items():
            by_unit[:, quantity] = matrix.T @ prices
        return by_unit

    def add_solutions(self, on: Flags, quantities: Floats, objective: Floats) -> None:
        self._statuses.append(on.copy())
        costs = np.bincount(self._group, objective)
        parts = [matrix @ quantities[:, q] for q, matrix in self._by_group.items()]
        by_group = np.sum(parts, axis=0).reshape(len(costs), -1)
        columns = sparse.csr_array(np.hstack([by_group, np.eye(len(costs))]))
        rows = np.concatenate([self._rows.ravel(), self._blends])[columns.indices]
        bounds = np.zeros(len(costs)), np.full(len(costs), np.inf)
        self._highs.addCols(
            len(costs), costs, *bounds, columns.nnz, columns.indptr[:-1], rows, columns.data
        )

    def solve(self, low: Floats, high: Floats, budget: Budget) -> MasterSolution | None:
        highs = self._highs
        highs.changeColsCost(low.size, self._bought.column, high.ravel())
        highs.changeColsCost(low.size, self._sold.column, -low.ravel())
        if (columns := run(highs, budget.left_s)) is None or not is_solved(highs):
            return None
        self._shares = columns[self._first_share :].reshape(len(self._statuses), -1)
        highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)  # The blend stays feasible.
        promised = highs.getInfo().objective_function_value
        return MasterSolution(
            duals(highs, self._rows), promised - duals(highs, self._blends).sum(), promised
        )

    def blended_on(self) -> Floats:
        """By unit and step, the share of the last blend in which it runs."""
        solutions = zip(self._shares[:, self._group, None], self._statuses, strict=False)
        return np.sum([share * on for share, on in solutions if share.any()], axis=0).round(4)

    def _grouped(self, matrix: sparse.csr_array) -> sparse.csr_array:
        """With a row for each group and sum."""
        entries, count = matrix.tocoo(), len(self.sum_of)
        places = self._group[entries.col] * count + entries.row, entries.col
        shape = (self._group.max() + 1) * count, len(self._group)
        return sparse.csr_array((entries.data, places), shape)


def _unit_sums(problem: Problem) -> tuple[Ints, Ints, dict[int, sparse.csr_array]]:
    """The sums that units have a part in, with power by bus, and their weights by quantity."""
    fleet, sums, (units, steps) = problem.fleet, problem.requirements.sums, problem.shape
    weights = {q: m.tocsr() for q, m in sums.weights["units"].items() if q <= STANDBY}
    used = np.diff(problem.requirements.matrix.indptr).reshape(-1, steps).any(axis=1)
    for _, losses in sums.trips:
        used[losses] = fleet.out.size <= _MOST_TRIP_CELLS
    used &= np.any([np.diff(matrix.indptr) > 0 for matrix in weights.values()], axis=0)
    used[POWER] = False
    buses, place = np.unique(fleet.bus, return_inverse=True)
    at_bus = sparse.csr_array((np.ones(units), (place, np.arange(units))))
    kept = np.flatnonzero(used)
    return (
        np.concatenate([np.full(len(buses), POWER), kept]),
        np.concatenate([buses, np.full(len(kept), NO_BUS)]),
        {q: sparse.vstack([at_bus * (q == POWER), m[kept]], "csr") for q, m in weights.items()},
    )
