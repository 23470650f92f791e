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
from solver.milp.program import Program, duals, is_solved, run
from solver.milp.system import add_system
from solver.problem.arrays import Flags, Floats, Ints
from solver.problem.candidate import Candidate
from solver.problem.problem import Problem
from solver.problem.services import ENERGY, INERTIA, SERVICES, Totals
from solver.timing import Budget

# What a unit's day has beside the services: its reserve while off, and what its trip would take.
STANDBY, AT_STAKE = len(SERVICES), len(SERVICES) + 1
_GROUP_STEPS = 1600  # More groups of units need fewer rounds, but make each dearer.
_MOST_TRIP_CELLS = 8000  # A larger fleet's trips are left out, which is a relaxation.
_PRIMAL_SIMPLEX = 4


class MasterSolution(NamedTuple):
    prices: Floats  # by pool and step
    plant_value: float  # the least cost of all but the units, with their supplies bought at those
    promised: float  # what the bound would be if the units had no other days


class Master:
    """A pool is a sum of one supply over some units. `pool_of` is by unit and supply, or -1."""

    def __init__(self, problem: Problem, near: Candidate, goal: Goal) -> None:
        (units, steps), fleet = problem.shape, problem.fleet
        self.pool_of = _pools(problem)
        self.count = self.pool_of.max() + 1
        most_mw = np.repeat(fleet.upper_mw[:, None], AT_STAKE + 1, axis=1)
        most_mw[:, INERTIA] = fleet.inertia[:, None]
        self._group = np.arange(units) // math.ceil(units * steps / _GROUP_STEPS)
        program, all_day = Program(), np.ones(steps, np.bool_)
        pooled = program.variables(0.0, self._pooled(most_mw).sum(axis=0).reshape(-1, steps))
        part, window = self._part(problem, pooled), Window(all_day, all_day)
        plant = add_system(program, problem, part, near, goal.lazy(problem, near), window, None)
        self._bought, self._sold = (program.variables(0.0, pooled.constant + np.inf) for _ in "ab")
        self._rows = program.equal(self._bought - self._sold, pooled)
        groups = self._group.max() + 1
        self._blends = program.between(Linear.of(np.zeros(groups)), 1, 1, np.ones(groups, np.bool_))
        self._highs = plant.to_highs(program, goal)
        self._highs.setOptionValue("presolve", "off")
        self._first_day, self._statuses = len(program.lower), list[Flags]()
        self._shares = np.empty((0, groups))

    def add_solutions(self, on: Flags, supply_mw: Floats, objective: Floats) -> None:
        self._statuses.append(on.copy())
        by_group, costs = self._pooled(supply_mw), np.bincount(self._group, objective)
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
        self._shares = columns[self._first_day :].reshape(len(self._statuses), -1)
        highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)  # The blend stays feasible.
        promised = highs.getInfo().objective_function_value
        return MasterSolution(
            duals(highs, self._rows), promised - duals(highs, self._blends).sum(), promised
        )

    def blended_on(self) -> Floats:
        """By unit and step, the share of the last blend in which it runs."""
        solutions = zip(self._shares[:, self._group, None], self._statuses, strict=False)
        return np.sum([share * on for share, on in solutions if share.any()], axis=0).round(4)

    def _pooled(self, supply_mw: Floats) -> Floats:
        """By group, the pools' steps in one row."""
        total_mw = np.zeros((self._group.max() + 1, self.count + 1, supply_mw.shape[2]))
        np.add.at(total_mw, (self._group[:, None], self.pool_of), supply_mw)
        return total_mw[:, :-1].reshape(len(total_mw), -1)

    def _part(self, problem: Problem, pooled: Linear) -> Part:
        def of(supply: int) -> Linear:
            return pooled * np.isin(np.arange(self.count), self.pool_of[:, supply])[:, None]

        totals = Totals(*(of(supply).summed() for supply in range(STANDBY + 1)))
        bus = np.full(self.count, -1)
        bus[self.pool_of[:, ENERGY]] = problem.fleet.bus
        return Part(totals, totals.energy * 0.0, [(pooled, bus)], [of(AT_STAKE)])


def _pools(problem: Problem) -> Ints:
    """Energy is pooled by bus, trips not at all, and the reserves over the whole fleet."""
    fleet, system = problem.fleet, problem.system
    has_trips = system.cover_trips and fleet.out.size <= _MOST_TRIP_CELLS
    used = np.array([*system.needed, fleet.standby_mw.any(), has_trips])
    member = np.zeros((len(fleet.bus), len(used)), np.int64)
    member[:, ENERGY], member[:, AT_STAKE] = fleet.bus, np.arange(len(fleet.bus))
    names = (member * len(used) + np.arange(len(used)))[:, used]
    pool_of = np.full(member.shape, -1)
    pool_of[:, used] = np.unique(names, return_inverse=True)[1].reshape(names.shape)
    return pool_of
