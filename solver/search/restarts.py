"""The swarms, and the choice of each one's variant, encoding and perturbation."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from solver import paper
from solver.decomposition.prices import decode_prices
from solver.improve.identical_units import aligned_statuses
from solver.improve.neighbourhoods import moving_steps, nearby, pick_focus
from solver.improve.status_encoding import StatusEncoding
from solver.paper.output_encoding import OutputEncoding
from solver.paper.swarm import fly
from solver.paper.velocity_rules import RULES
from solver.problem.candidate import Candidate, best_of
from solver.problem.lazy import LazyConstraints
from solver.problem.problem import Problem
from solver.search.jobs import Job, Outcome
from solver.search.perturbations import conceding, with_smaller_trips
from solver.search.settings import Settings
from solver.timing import Budget

_MOST_UNITS_FOR_OUTPUTS = 15
_DECODED_CELLS = 12_000  # unit-steps that a restart decodes from prices, in all
_MOST_DECODES = 3
_DISPUTED_STATUSES = 110
_MOST_KNOWN = 3
_TRIP_SHARES = (0.6, 1.0, 0.45, 0.8, 0.3)


@dataclass(frozen=True, kw_only=True)
class RestartJob(Job):
    """One swarm. Its decoder follows `perturbed`, which is the problem or a variation of it."""

    perturbed: Problem
    variant: str
    particles: int
    moves: int


@dataclass(frozen=True, kw_only=True)
class OutputSwarm(RestartJob):
    """The paper's swarm, over every unit's output in every step."""

    particles: int = 20
    moves: int = 80

    def _work(self, rng: Generator, budget: Budget) -> Outcome:
        encoding = OutputEncoding(self.problem, self.perturbed, rng)
        start, flight = encoding.start(self.particles), budget.part(budget.left_s * 0.7)
        places = fly(encoding.score, start, RULES[self.variant], self.moves, rng, flight)
        return Outcome(candidates=self._finished(encoding.draft(places[0]), rng, budget))


@dataclass(frozen=True, kw_only=True)
class StatusSwarm(RestartJob):
    """Decodes new schedules from prices, then flies over what they and the `known` dispute."""

    decodes: int
    known: Sequence[Candidate] = ()
    particles: int = 4
    moves: int = 10

    def _work(self, rng: Generator, budget: Budget) -> Outcome:
        lazy = self.known[0].lazy if self.known else LazyConstraints()
        found, wished = decode_prices(self.problem, self.perturbed, lazy, self.decodes, rng, budget)
        if not found:
            return Outcome()
        base = replace(best_of([*self.known, *found]), lazy=found[-1].lazy)
        references = [member.on for member in (*found, *self.known)] + [wished] * (not self.known)
        flown = self._flown(base, references, rng, budget)
        if not self.problem.linear and not flown:
            flown = self._finished(best_of(found), rng, budget)
        return Outcome(candidates=[*flown, *found])

    def _flown(
        self, base: Candidate, statuses: list[NDArray], rng: Generator, budget: Budget
    ) -> list[Candidate]:
        problem, references = self.problem, aligned_statuses(self.problem, [base.on, *statuses])
        focus = pick_focus(references, base.step_shortage > 0, rng)
        free = problem.open_cells & nearby(problem, references, _DISPUTED_STATUSES, focus, rng)
        if not (self.particles and free.any()) or budget.is_spent:
            return []
        flight = budget.part(budget.left_s * 0.7)
        encoding = StatusEncoding(problem, base, free, moving_steps(problem, free), rng, flight)
        start = encoding.start(self.particles)
        fly(encoding.score, start, RULES[self.variant], self.moves, rng, flight)
        return self._finished(encoding.best_draft(), rng, budget)


def plan_restart(
    number: int,
    problem: Problem,
    settings: Settings,
    near_previous: Problem | None,
    known: Sequence[Candidate],
    seconds: float,
) -> RestartJob:
    """Some restarts follow `near_previous`. The best of the `known` schedules comes first."""
    variants = settings.variants
    # Shifting the turn each round gives every variant every encoding and perturbation.
    variant = variants[(settings.seed + number + number // len(variants)) % len(variants)]
    # Not the first, which may be the only one: the anchor also clings to stale late steps.
    perturbed = near_previous if near_previous and number % 8 == 1 else problem
    if known and known[0].shortage and number % 4 >= 2:
        perturbed = conceding(perturbed, known[0])
    if "trips" in problem.features:
        perturbed = with_smaller_trips(perturbed, _TRIP_SHARES[number % len(_TRIP_SHARES)])
    seed = int(np.random.SeedSequence([settings.seed, number]).generate_state(1)[0])
    basics: dict[str, Any] = {
        "problem": problem,
        "perturbed": perturbed,
        "variant": variant,
        "seed": seed,
    }
    if _suits_outputs(problem, number):
        return OutputSwarm(**basics, seconds=seconds)
    decodes = int(np.clip(_DECODED_CELLS // problem.fleet.out.size, 1, _MOST_DECODES))
    return StatusSwarm(**basics, seconds=seconds, decodes=decodes, known=known[:_MOST_KNOWN])


def _suits_outputs(problem: Problem, number: int) -> bool:
    """Prices decide commitments. Outputs suit valve points, and add variety in a small fleet."""
    if not problem.features <= paper.SUPPORTED_FEATURES:
        return False
    if not problem.convex and not problem.open_cells.any():
        return True
    return problem.shape[0] <= _MOST_UNITS_FOR_OUTPUTS and number % 3 == 2
