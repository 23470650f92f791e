"""The price encoding: a position shifts each step's prices, and weighs reserve against energy."""

import numpy as np
from numpy.random import Generator

from solver.encodings.admm import Market
from solver.exact.dispatch import dispatch
from solver.problem.arrays import Floats
from solver.problem.candidate import Candidate, penalised
from solver.problem.problem import Problem
from solver.problem.services import ENERGY, UP
from solver.problem.watch import Watch
from solver.timing import Budget

_DECODE_GROWTH, _DECODE_SWEEPS = 800.0, 75
_SHIFT = 0.3  # the most that a position moves a price, in usual prices
_RESERVE_WEIGHT = 6.0  # the most by which it multiplies or divides the penalty on reserve
_LEVELS_IN_MEAN_UNIT = (3.0, 8.0)  # no one fineness of levels suits every day


class PriceEncoding:
    """`guide` is the problem as the decoder sees it; schedules are judged on `problem`."""

    def __init__(
        self, problem: Problem, guide: Problem, watch: Watch, rng: Generator, budget: Budget
    ) -> None:
        self._problem, self._rng, self._budget = problem, rng, budget
        self._watch, opening = watch, budget.part(budget.left_s / 4)
        self._market = Market.open(guide, rng.uniform(*_LEVELS_IN_MEAN_UNIT), watch, rng, opening)
        self._dispatched: dict[bytes, Candidate] = {}

    def start(self, particles: int) -> Floats:
        positions = self._rng.uniform(0.25, 0.75, (particles, 2 * self._problem.shape[1] + 1))
        positions[0] = 0.5
        positions[:, -1] = (0.5 + np.arange(particles) / particles + self._rng.normal(0, 0.1)) % 1
        return positions

    def score(self, positions: Floats) -> Floats:
        decoded = (self._decode(position) for position in positions)
        return np.array([penalised(self._problem, found) if found else np.inf for found in decoded])

    def candidates(self, best_positions: Floats) -> list[Candidate]:
        return list(self._dispatched.values())

    def _decode(self, position: Floats) -> Candidate | None:
        market, budget = self._market.copy(), self._budget
        shift = (2 * position[:-1].reshape(2, -1) - 1) * _SHIFT * market.usual_price
        market.needs.prices[ENERGY] += shift[0]
        if market.problem.system.needed[UP]:
            market.needs.prices[UP] = (market.needs.prices[UP] + shift[1]).clip(min=0.0)
        market.needs.rho[UP:] *= _RESERVE_WEIGHT ** (2 * position[-1] - 1)
        market.tighten(_DECODE_GROWTH, _DECODE_SWEEPS, self._rng, budget.part(budget.left_s * 0.6))
        market.close(self._rng, budget.part(budget.left_s / 2))
        days = market.days
        if (key := days.on.tobytes()) not in self._dispatched:
            if budget.is_spent:
                return None
            draft = market.draft(self._problem, self._watch)
            if (found := dispatch(self._problem, draft, budget, exact=False)) is None:
                return None
            self._dispatched[key], self._watch = found, found.watch
        return self._dispatched[key]
