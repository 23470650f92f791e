"""The paper's encoding: a position holds each unit's output in each step."""

import numpy as np
from numpy.random import Generator

from solver.paper.merit_order import no_offers, sorted_offers
from solver.paper.output_kernels import decode_outputs
from solver.problem.arrays import Floats
from solver.problem.candidate import Candidate, appraise
from solver.problem.costs import full_load_prices
from solver.problem.problem import Problem
from solver.problem.tables import NonThermal


class OutputEncoding:
    """`perturbed` is the problem as the decoder sees it; schedules are judged on `problem`."""

    def __init__(self, problem: Problem, perturbed: Problem, rng: Generator) -> None:
        self._problem, self._perturbed, self._rng = problem, perturbed, rng
        self._offers = sorted_offers(problem) if problem.convex else no_offers(problem)
        self._cheapest_first = np.argsort(full_load_prices(problem.fleet))
        self._on, self._power_mw = np.zeros(problem.shape, np.bool_), np.zeros(problem.shape)
        self._wind_mw = np.zeros(problem.shape[1])

    def start(self, particles: int) -> Floats:
        """A unit that does one thing all day is a better first guess than noise."""
        units, steps = self._problem.shape
        level = self._rng.random((particles, units, 1))
        noise = self._rng.normal(0.0, 0.1, (particles, units, steps))
        return (level + noise).clip(0.0, 1.0).reshape(particles, -1)

    def score(self, positions: Floats) -> Floats:
        perturbed, wishes = self._perturbed, positions.reshape(-1, *self._problem.shape)
        return decode_outputs(
            perturbed.fleet, perturbed.system, self._offers, self._cheapest_first, wishes,
            self._on, self._power_mw, self._wind_mw,
        )  # fmt: skip

    def draft(self, position: Floats) -> Candidate:
        self.score(position[None])
        non_thermal = NonThermal.of_wind(self._wind_mw)
        return appraise(self._problem, self._on.copy(), self._power_mw, non_thermal)
