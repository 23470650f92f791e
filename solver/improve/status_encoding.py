"""The status encoding: a position says how readily each disputed unit runs.

A step of the swarm must be cheap, so all else is held, and one linear program stays warm. Where it
runs a part of a unit, the position decides which way that is rounded, and the rest makes room.
"""

import numpy as np
from numpy.random import Generator

from solver.milp.dispatch import penalised_objective
from solver.milp.model import build_model
from solver.milp.program import is_solved, run
from solver.problem.arrays import Flags, Floats
from solver.problem.candidate import Candidate
from solver.problem.problem import Problem
from solver.timing import Budget

_OPEN = -1
_WHOLE_WITHIN = 1e-5
_SHORTAGE_FACTOR = 200.0  # A start can cost far more than the penalty on the last MW of reserve.


class StatusEncoding:
    """The schedules that differ from `base` in `free` statuses and in `moving` steps' outputs."""

    def __init__(
        self, problem: Problem, base: Candidate, free: Flags, moving: Flags, rng: Generator,
        budget: Budget,
    ) -> None:  # fmt: skip
        self._model = model = build_model(problem, base, free, moving=moving)
        self._rng, self._budget, on = rng, budget, model.units.on
        self._highs = model.program.to_highs(penalised_objective(model, _SHORTAGE_FACTOR))
        self._highs.setOptionValue("solve_relaxation", True)
        self._highs.setOptionValue("presolve", "off")
        self._columns = np.flatnonzero(model.program.whole)
        # Choices that are no unit's status share the last dimension.
        owner = np.full(len(model.program.whole), problem.shape[0])
        owner[on.column] = on.cell // problem.shape[1]
        self._dimension = np.unique(owner[self._columns], return_inverse=True)[1]
        self._solved: dict[bytes, tuple[float, Floats]] = {}
        self._best: Floats | None = None
        held = np.full(len(model.program.whole), _OPEN)
        held[on.column] = base.on[model.units.rows].ravel()[on.cell]
        self._to_beat = self._solve(held[self._columns].astype(np.int8))[0]

    def start(self, particles: int) -> Floats:
        return self._rng.random((particles, self._dimension.max(initial=0) + 1))

    def score(self, positions: Floats) -> Floats:
        return np.array([self._round(position[self._dimension]) for position in positions])

    def best_draft(self) -> Candidate | None:
        """If any position beat the base."""
        return None if self._best is None else self._model.candidate(self._best)

    def _round(self, readiness: Floats) -> float:
        """Gives up once the program, which can only get dearer, is no better than the best."""
        fixed = np.full(len(self._columns), _OPEN, np.int8)
        while True:
            value, columns = self._solve(fixed)
            if value >= self._to_beat - 1e-7 * abs(value) or np.isinf(value):
                return value
            share = columns[self._columns]
            parted = np.flatnonzero(np.abs(share - share.round()) > _WHOLE_WITHIN)
            if not len(parted):
                self._to_beat, self._best = value, columns
                return value
            lean, dimension = (share + readiness - 1)[parted], self._dimension[parted]
            clearest = np.zeros(len(readiness))
            np.maximum.at(clearest, dimension, np.abs(lean))
            # The clearer half of the units each settle their clearest steps.
            least = np.maximum(clearest[dimension], np.median(clearest[np.unique(dimension)]))
            settled = np.abs(lean) >= least - 1e-9
            fixed[parted[settled]] = lean[settled] > 0

    def _solve(self, fixed: np.ndarray) -> tuple[float, Floats]:
        if (key := fixed.tobytes()) not in self._solved:
            highs, value, columns = self._highs, np.inf, None
            highs.changeColsBounds(
                len(fixed), self._columns, 1.0 * (fixed == 1), 1.0 * (fixed != 0)
            )
            if not self._budget.is_spent:
                columns = run(highs, self._budget.left_s)
            if columns is not None and is_solved(highs):
                value = highs.getInfo().objective_function_value
            self._solved[key] = value, np.empty(0) if columns is None else columns
        return self._solved[key]
