"""The pieces of work that a search is made of. Each depends on its fields and budget alone."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from solver.bound.lagrangian import lagrangian_bound
from solver.encodings.outputs import OutputEncoding
from solver.encodings.prices import PriceEncoding
from solver.exact.dispatch import dispatch
from solver.exact.search import branch_and_bound, count_twins, relax
from solver.improve.anneal import polish
from solver.improve.hourly import MOST_UNITS, plan_hourly
from solver.improve.neighbourhoods import Neighbourhood, nearest_margin, pick_focus
from solver.improve.splice import splice
from solver.improve.twins import aligned, aligned_statuses, shared_out
from solver.problem.arrays import Floats, Problem, widened
from solver.problem.candidate import Candidate
from solver.search.steady import without_bias
from solver.swarm.flight import fly
from solver.swarm.rules import RULES
from solver.timing import Budget

_RAMP_ROOM_H = 2  # how far outputs may move beyond the freed statuses
_MOST_NODES = 300


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """`least_cost` and `least_merit` are proven for all schedules that lack nothing."""

    candidates: Sequence[Candidate] = ()
    least_cost: float = -np.inf
    least_merit: float = -np.inf
    relaxed_on: Floats | None = None
    exhausted: bool = False  # nothing better lies in the part searched
    whole: bool = False  # that part was the whole problem
    seconds: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Job:
    problem: Problem
    seed: int
    seconds: float

    def run(self, budget: Budget) -> Outcome:
        outcome = self._work(np.random.default_rng(self.seed), budget)
        return replace(outcome, seconds=budget.spent_s)

    def _work(self, rng: Generator, budget: Budget) -> Outcome:
        raise NotImplementedError

    def _finished(self, draft: Candidate, rng: Generator, budget: Budget) -> Candidate:
        """The best outputs for a draft's commitment."""
        best = dispatch(self.problem, draft, budget) or draft
        if self.problem.convex:
            return best
        return polish(self.problem, best, rng, budget)

    def _least_cost(self, least_merit: float) -> float:
        return least_merit - self.problem.fleet.on_bias.clip(min=0.0).sum()


def perform(job: Job, seconds: float) -> Outcome:
    return job.run(Budget(seconds))


@dataclass(frozen=True, kw_only=True)
class RestartJob(Job):
    """One swarm. Its decoder follows `guide`, which is the problem or a variation of it."""

    guide: Problem
    encoding: type[PriceEncoding] | type[OutputEncoding]
    variant: str
    particles: int
    steps: int

    def _work(self, rng: Generator, budget: Budget) -> Outcome:
        encoding = self.encoding(self.problem, self.guide, rng, budget)
        start, flight = encoding.start(self.particles), budget.part(budget.left_s * 0.7)
        places = fly(encoding.score, start, RULES[self.variant], self.steps, rng, flight)
        found = sorted(encoding.candidates(places), key=lambda candidate: candidate.rank)
        if found and not self.problem.linear:
            found[0] = self._finished(found[0], rng, budget)
        return Outcome(candidates=found)


@dataclass(frozen=True, kw_only=True)
class SpliceJob(Job):
    pool: Sequence[Candidate]

    def _work(self, rng: Generator, budget: Budget) -> Outcome:
        draft = splice(self.problem, aligned(self.problem, self.pool))
        return Outcome(candidates=[self._finished(draft, rng, budget)])


@dataclass(frozen=True, kw_only=True)
class HourlyJob(Job):
    pool: Sequence[Candidate]
    afresh: bool

    def _work(self, rng: Generator, budget: Budget) -> Outcome:
        problem, pool = self.problem, aligned(self.problem, self.pool)
        opinions, all_day = np.stack([c.on for c in pool]), np.ones(problem.shape[1], np.bool_)
        units = nearest_margin(problem, opinions, all_day, rng)
        units = units[problem.open_cells[units].any(axis=1)][:MOST_UNITS]
        draft = plan_hourly(problem, pool, units, self.afresh, budget)
        return Outcome(candidates=[self._finished(draft, rng, budget)] if draft else [])


@dataclass(frozen=True, kw_only=True)
class BranchJob(Job):
    """Branch and bound over about `size` statuses of `best`, or with no neighbourhood over all."""

    best: Candidate
    neighbourhood: Neighbourhood | None = None
    opinions: Sequence[NDArray] = ()
    size: int = 0

    def _work(self, rng: Generator, budget: Budget) -> Outcome:
        problem, best = self.problem, self.best
        free, moving, whole = problem.open_cells, np.ones(problem.shape[1], np.bool_), True
        if self.neighbourhood and free.sum() > self.size:
            opinions = aligned_statuses(problem, [best.on, *self.opinions])
            focus = pick_focus(opinions, np.any(best.missing_mw, axis=0), rng)
            free = free & self.neighbourhood(problem, opinions, self.size, focus, rng)
            moving, whole = widened(np.any(free, axis=0), _RAMP_ROOM_H), False
        if not moving.any():
            return Outcome(exhausted=True)
        searching = budget.part(budget.left_s * 0.85)
        found = branch_and_bound(problem, best, free, moving, _MOST_NODES, searching)
        is_new = found.draft is not None and bool((found.draft.on != best.on).any())
        if found.draft and (is_new or found.draft.rank < best.rank):
            best = self._finished(found.draft, rng, budget)
        least_merit = found.least_merit if whole else -np.inf
        return Outcome(
            candidates=[best],
            least_cost=self._least_cost(least_merit),
            least_merit=least_merit,
            exhausted=found.exhausted,
            whole=whole and not is_new,
        )


@dataclass(frozen=True, kw_only=True)
class CountJob(Job):
    """The whole problem of a fleet that has few kinds of unit, in counts of each kind."""

    best: Candidate

    def _work(self, rng: Generator, budget: Budget) -> Outcome:
        problem, searching, found = self.problem, budget.part(budget.left_s * 0.85), []
        least_merit, counts = count_twins(problem, self.best, _MOST_NODES, searching)
        if counts is not None:
            # Ramps that the twins keep on average may be more than one of them can keep.
            wished = replace(self.best, on=shared_out(problem, counts))
            fixed, all_day = np.zeros_like(wished.on), np.ones(problem.shape[1], np.bool_)
            if draft := branch_and_bound(problem, wished, fixed, all_day, 1, budget).draft:
                found = [self._finished(draft, rng, budget)]
        least_cost = self._least_cost(least_merit)
        return Outcome(candidates=found, least_cost=least_cost, least_merit=least_merit)


@dataclass(frozen=True, kw_only=True)
class RelaxJob(Job):
    """The linear relaxation: a bound, and an opinion on the commitment."""

    best: Candidate

    def _work(self, rng: Generator, budget: Budget) -> Outcome:
        least_cost, on = relax(without_bias(self.problem), self.best, budget)
        return Outcome(least_cost=least_cost, relaxed_on=on)


@dataclass(frozen=True, kw_only=True)
class BoundJob(Job):
    def _work(self, rng: Generator, budget: Budget) -> Outcome:
        problem = without_bias(self.problem)
        return Outcome(least_cost=lagrangian_bound(problem, rng, budget))
