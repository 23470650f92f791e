"""Arrays of linear expressions, so that a constraint is written once for all units and steps.

Modelling libraries take longer to build these programs than HiGHS takes to solve them.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from solver.problem.arrays import Flags, Floats, Ints


@dataclass(frozen=True)
class Linear:
    """`constant`, plus `weight · column` in each listed cell (a flat index into `constant`)."""

    constant: Floats
    cell: Ints
    column: Ints
    weight: Floats

    # Makes `array * expression` call our own operator.
    __array_ufunc__ = None

    @staticmethod
    def of(constant: ArrayLike) -> "Linear":
        none = np.empty(0, np.int64)
        return Linear(np.asarray(constant, np.float64), none, none, np.empty(0))

    @staticmethod
    def total(terms: "list[Linear]") -> "Linear":
        """A long sum, which copies each term once."""
        parts = zip(*((term.cell, term.column, term.weight) for term in terms), strict=True)
        return Linear(np.sum([term.constant for term in terms], 0), *map(np.concatenate, parts))

    def __add__(self, other: "Linear | NDArray | float") -> "Linear":
        if not isinstance(other, Linear):
            return Linear(self.constant + other, self.cell, self.column, self.weight)
        return Linear(
            self.constant + other.constant,
            np.concatenate([self.cell, other.cell]),
            np.concatenate([self.column, other.column]),
            np.concatenate([self.weight, other.weight]),
        )

    __radd__ = __add__

    def __neg__(self) -> "Linear":
        return Linear(-self.constant, self.cell, self.column, -self.weight)

    def __sub__(self, other: "Linear | NDArray | float") -> "Linear":
        return self + -other

    def __rsub__(self, other: NDArray | float) -> "Linear":
        return -self + other

    def __mul__(self, factor: NDArray | float) -> "Linear":
        weight = self.weight * np.broadcast_to(factor, self.constant.shape).ravel()[self.cell]
        kept = weight != 0
        return Linear(self.constant * factor, self.cell[kept], self.column[kept], weight[kept])

    __rmul__ = __mul__

    def __getitem__(self, rows: int | slice) -> "Linear":
        """One row of a table, or a run of rows."""
        first, end = (rows.start, rows.stop) if isinstance(rows, slice) else (rows, rows + 1)
        steps = self.constant.shape[1]
        kept = (self.cell >= first * steps) & (self.cell < end * steps)
        cell = self.cell[kept] - first * steps
        return Linear(self.constant[rows], cell, self.column[kept], self.weight[kept])

    def taken(self, rows: Ints) -> "Linear":
        """Some rows of a table, in any order, and with repeats."""
        places, shape = (np.arange(len(rows)), rows), (len(rows), len(self.constant))
        return self.combined(sparse.csc_array((np.ones(len(rows)), places), shape))

    def flat(self) -> "Linear":
        return replace(self, constant=self.constant.ravel())

    def combined(self, matrix: sparse.csc_array) -> "Linear":
        """`matrix @ self`: each new row is a weighted sum of the old ones."""
        width = int(np.prod(self.constant.shape[1:]))
        row, step = np.divmod(self.cell, width)
        count = np.diff(matrix.indptr)[row]
        entry = np.repeat(np.arange(len(row)), count)
        at = np.arange(len(entry)) + (matrix.indptr[row] - np.cumsum(count) + count)[entry]
        return Linear(
            matrix @ self.constant,
            matrix.indices[at].astype(np.int64) * width + step[entry],
            self.column[entry],
            self.weight[entry] * matrix.data[at],
        )

    def shifted(self, by: int) -> "Linear":
        """Each step takes the expression of `by` steps earlier, or zero beyond the horizon."""
        steps = self.constant.shape[-1]
        source = np.arange(steps) - by
        constant = self.constant[..., source % steps] * ((source >= 0) & (source < steps))
        target = self.cell % steps + by
        kept = (target >= 0) & (target < steps)
        return Linear(constant, self.cell[kept] + by, self.column[kept], self.weight[kept])

    def summed(self) -> "Linear":
        """The sum over the first axis."""
        constant = self.constant.sum(axis=0)
        return Linear(constant, self.cell % constant.size, self.column, self.weight)

    def gathered(self, cell: Ints, shape: tuple[int, ...]) -> "Linear":
        """Add each entry of a flat array of expressions into its cell of a new array."""
        constant = np.bincount(cell, self.constant, int(np.prod(shape))).reshape(shape)
        return Linear(constant.astype(np.float64), cell[self.cell], self.column, self.weight)

    def placed(self, rows: Ints, count: int) -> "Linear":
        """Add each row into its row of a table with `count` rows. A negative row is dropped."""
        steps, kept = self.constant.shape[1], self * (rows >= 0)[:, None]
        cell = (rows.clip(min=0)[:, None] * steps + np.arange(steps)).ravel()
        return kept.flat().gathered(cell, (count, steps))

    def spread(self, count: int) -> "Linear":
        """A table of `count` rows, each of which is this one row."""
        cell = (np.arange(count)[:, None] * self.constant.size + self.cell).ravel()
        constant = np.tile(self.constant, (count, 1))
        return Linear(constant, cell, np.tile(self.column, count), np.tile(self.weight, count))

    def varies(self) -> Flags:
        return self.per_cell(np.ones(len(self.cell))) > 0

    def value(self, columns: Floats) -> Floats:
        return self.constant + self.per_cell(self.weight * columns[self.column])

    def per_cell(self, by_entry: Floats) -> NDArray:
        return np.bincount(self.cell, by_entry, self.constant.size).reshape(self.constant.shape)
