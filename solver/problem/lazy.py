"""The rules that a program holds only where some schedule was found to need them."""

from typing import NamedTuple

import numpy as np

from solver.problem.arrays import Ints

_NONE = np.empty(0, np.int64)


class LazyConstraints(NamedTuple):
    """Sorted sets, which only grow. Leaving a limit or storage's choice out is a relaxation."""

    limits: Ints = _NONE  # of the grid
    choices: Ints = _NONE  # storage-steps that must either charge or discharge, and spill when full
    shedding: Ints = _NONE  # steps in which each bus may shed load or dump output

    def joined(self, other: "LazyConstraints") -> "LazyConstraints":
        return LazyConstraints._make(map(np.union1d, self, other))

    @property
    def size(self) -> int:
        return sum(map(len, self))
