"""What each kind of resource adds to a program, and where the program may change a schedule."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import sparse

from solver.milp.algebra import Linear
from solver.problem.arrays import Flags, Ints
from solver.problem.candidate import Candidate
from solver.problem.lazy import LazyConstraints
from solver.problem.problem import Problem


class Window(NamedTuple):
    """Outputs stay as they are except in the `moving` steps. Reserve can change in `checked`."""

    moving: Flags
    checked: Flags


class Goal(NamedTuple):
    """What to prove: the least objective within a shortage or, given None, the least shortage."""

    most_shortage: float | None

    @property
    def is_shortage(self) -> bool:
        return self.most_shortage is None

    def lazy(self, problem: Problem, near: Candidate) -> LazyConstraints:
        """Where any shortage is allowed, a relaxation must let every bus shed in every step."""
        shedding = np.arange(problem.shape[1] if problem.grid and self.most_shortage != 0 else 0)
        return LazyConstraints(limits=near.lazy.limits, shedding=shedding)


class Part(NamedTuple):
    """One kind of resource in a program."""

    sums: list[Linear]  # terms that add up to its share of the requirements' sums
    objective: Linear  # by step
    put_in: list[tuple[Linear, Ints]]  # power by resource and step, with each one's bus


def share_of_sums(
    weights: Mapping[int, sparse.csc_array], quantities: Mapping[int, Linear]
) -> list[Linear]:
    return [quantities[quantity].combined(matrix) for quantity, matrix in weights.items()]
