"""A linear program under construction, and its hand-over to HiGHS."""

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from solver.milp.algebra import Linear
from solver.problem.arrays import Flags, Floats, Ints

_EPSILON = 1e-9


class Program:
    """Fixed variables become constants, and rows that cannot bind are left out.

    A row of variables may be the mean over `copies` units. It is then their sum that is whole.
    """

    def __init__(self, copies: Floats | float = 1.0) -> None:
        self.copies = copies
        self.lower, self.upper = np.empty(0), np.empty(0)
        self.whole = np.empty(0, np.bool_)
        self.rows = 0
        self._entries: list[tuple[Ints, Ints, Floats]] = []
        self._row_bounds: list[tuple[Floats, Floats]] = []

    @property
    def has_choices(self) -> bool:
        return bool(self.whole.any())

    def variables(
        self, lower: ArrayLike, upper: ArrayLike, *, whole: bool = False, by_unit: bool = True
    ) -> Linear:
        low, high = np.broadcast_arrays(np.asarray(lower, float), np.asarray(upper, float))
        free = high > low + _EPSILON
        cell = np.flatnonzero(free)
        column = np.arange(len(cell)) + len(self.lower)
        scale = np.broadcast_to(self.copies if whole and by_unit else 1.0, free.shape)[free]
        self.lower = np.concatenate([self.lower, low[free] * scale])
        self.upper = np.concatenate([self.upper, high[free] * scale])
        self.whole = np.concatenate([self.whole, np.full(len(cell), whole)])
        return Linear(np.where(free, 0.0, low), cell, column, 1 / scale)

    def highest(self, expression: Linear) -> Floats:
        """The most that an expression can be within its variables' bounds."""
        column, weight = expression.column, expression.weight
        bound = np.where(weight > 0, self.upper[column], self.lower[column])
        return expression.constant + expression.per_cell(weight * bound)

    def at_most(self, left: Linear, right: Linear | Floats, where: Flags | bool = True) -> Ints:
        """Require `left <= right`. Returns each cell's row, or -1 where it needs none."""
        excess = left - right
        kept = where & excess.varies() & (self.highest(excess) > _EPSILON)
        return self.between(excess, -np.inf, 0.0, kept)

    def equal(self, left: Linear, right: Linear | Floats, where: Flags | bool = True) -> Ints:
        excess = left - right
        return self.between(excess, 0.0, 0.0, where & excess.varies())

    def between(
        self, value: Linear, low: Floats | float, high: Floats | float, kept: Flags
    ) -> Ints:
        row = np.where(kept.ravel(), np.cumsum(kept) - 1 + self.rows, -1)
        used = kept.ravel()[value.cell]
        self._entries.append((row[value.cell[used]], value.column[used], value.weight[used]))
        constant = np.where(kept, value.constant, 0.0)  # It may be infinite where there is no row.
        self._row_bounds.append(((low - constant)[kept], (high - constant)[kept]))
        self.rows += int(kept.sum())
        return row.reshape(kept.shape)

    def weights(self, expression: Linear) -> Floats:
        """By column, its weight in the sum of all of an expression's cells."""
        return np.bincount(expression.column, expression.weight, len(self.lower)).astype(float)

    def to_highs(self, objective: Linear) -> highspy.Highs:
        """A fresh solver that minimises the sum of the objective's cells."""
        row, column, weight = map(np.concatenate, zip(*self._entries, strict=True))
        row_lower, row_upper = map(np.concatenate, zip(*self._row_bounds, strict=True))
        matrix = sparse.csc_array((weight, (row, column)), shape=(self.rows, len(self.lower)))
        matrix.data[np.abs(matrix.data) <= _EPSILON] = 0.0
        matrix.eliminate_zeros()
        highs = quiet_highs()
        status = highs.passModel(
            *(len(self.lower), self.rows, matrix.nnz),
            *(highspy.MatrixFormat.kColwise, highspy.ObjSense.kMinimize),
            *(float(objective.constant.sum()), self.weights(objective), self.lower, self.upper),
            *(row_lower, row_upper, matrix.indptr, matrix.indices, matrix.data),
            self.whole.astype(np.int32),
        )
        if status == highspy.HighsStatus.kError:
            raise ArithmeticError("HiGHS refused the program's numbers")
        return highs


def quiet_highs() -> highspy.Highs:
    """One thread, as each job has one core."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    return highs


def run(highs: highspy.Highs, seconds: float, *, whole: bool = False) -> Floats | None:
    """Solve for at most `seconds`, and return the columns' values if they are feasible."""
    # HiGHS counts an LP's limit over all of its runs, and a MIP's over one.
    highs.setOptionValue("time_limit", max(seconds, 1e-3) + (0 if whole else highs.getRunTime()))
    highs.run()
    if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
        return None
    return np.array(highs.getSolution().col_value)


def duals(highs: highspy.Highs, rows: Ints) -> Floats:
    """What raising each row's limit by one would add to the objective. Zero for a row of -1."""
    solution = highs.getSolution()
    return np.append(solution.row_dual, 0.0)[rows] if solution.dual_valid else np.zeros(rows.shape)


def is_solved(highs: highspy.Highs) -> bool:
    return bool(highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)
