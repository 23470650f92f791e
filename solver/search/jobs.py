"""The pieces of work that a search is made of. Each depends on its fields and budget alone."""

import traceback
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from solver.bound.lagrangian import lagrangian_bound
from solver.improve.anneal import polish
from solver.improve.identical_units import aligned, aligned_statuses, shared_out
from solver.improve.local_search import search_runs
from solver.improve.neighbourhoods import Neighbourhood, moving_steps, nearest_margin, pick_focus
from solver.improve.splice import splice
from solver.milp.alone import plan_by_milp
from solver.milp.dispatch import dispatch
from solver.milp.part import Goal
from solver.milp.search import LEAN, THOROUGH, branch_and_bound, count_identical, relax
from solver.paper.combinations import MOST_UNITS, plan_combinations
from solver.plain.schedule import plain_schedule
from solver.problem.arrays import Floats
from solver.problem.candidate import Candidate
from solver.problem.problem import Problem
from solver.search.steady import unsteered
from solver.timing import Budget


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """`least_cost` and `least_objective` hold for all schedules that lack at most `shortage`."""

    candidates: Sequence[Candidate] = ()
    least_cost: float = -np.inf
    least_objective: float = -np.inf
    shortage: float = 0.0
    least_shortage: float = 0.0
    relaxed_on: Floats | None = None
    exhausted: bool = False  # nothing better lies in the part searched
    whole: bool = False  # that part was the whole problem
    freed: int = 0  # the statuses in it
    seconds: float = 0.0
    error: str | None = None  # the traceback of a job that raised


@dataclass(frozen=True, kw_only=True)
class Job:
    problem: Problem
    seed: int
    seconds: float

    def run(self, budget: Budget) -> Outcome:
        try:
            outcome = self._work(np.random.default_rng(self.seed), budget)
        except Exception:
            outcome = Outcome(error=traceback.format_exc())
        return replace(outcome, seconds=budget.spent_s)

    def _work(self, rng: Generator, budget: Budget) -> Outcome:
        raise NotImplementedError

    def _finished(self, draft: Candidate | None, rng: Generator, budget: Budget) -> list[Candidate]:
        """The best outputs for a draft's commitment, if there is time to find them."""
        best = draft and dispatch(self.problem, draft, budget)
        if not best:
            return []
        return [best if self.problem.convex else polish(self.problem, best, rng, budget)]

    def _least_cost(self, least_objective: float) -> float:
        """The steadiness charge has a known limit. A hedge's has none."""
        steering = np.inf if self.problem.hedges else self.problem.fleet.on_bias.clip(min=0.0).sum()
        return least_objective - steering


def perform(job: Job, seconds: float) -> Outcome:
    return job.run(Budget(seconds))


@dataclass(frozen=True, kw_only=True)
class MilpAloneJob(Job):
    def _work(self, rng: Generator, budget: Budget) -> Outcome:
        found = plan_by_milp(self.problem, budget)
        return Outcome(candidates=[found] if found else [])


@dataclass(frozen=True, kw_only=True)
class PlainJob(Job):
    """The plain schedule, or the repair of a `best` that lacks something."""

    previous: Floats | None
    best: Candidate | None

    def _work(self, rng: Generator, budget: Budget) -> Outcome:
        found = plain_schedule(self.problem, self.previous, self.best, budget)
        return Outcome(candidates=[found] if found else [])


@dataclass(frozen=True, kw_only=True)
class SpliceJob(Job):
    pool: Sequence[Candidate]

    def _work(self, rng: Generator, budget: Budget) -> Outcome:
        draft = splice(self.problem, aligned(self.problem, self.pool))
        return Outcome(candidates=self._finished(draft, rng, budget))


@dataclass(frozen=True, kw_only=True)
class CombinationsJob(Job):
    pool: Sequence[Candidate]
    afresh: bool

    def _work(self, rng: Generator, budget: Budget) -> Outcome:
        problem, pool = self.problem, aligned(self.problem, self.pool)
        references, all_day = np.stack([c.on for c in pool]), np.ones(problem.shape[1], np.bool_)
        units = nearest_margin(problem, references, all_day, rng)
        units = units[problem.open_cells[units].any(axis=1)][:MOST_UNITS]
        draft = plan_combinations(problem, pool, units, self.afresh, budget)
        return Outcome(candidates=self._finished(draft, rng, budget))


@dataclass(frozen=True, kw_only=True)
class LocalSearchJob(Job):
    best: Candidate
    relaxed_on: Floats | None
    is_first: bool

    def _work(self, rng: Generator, budget: Budget) -> Outcome:
        searching = budget.part(budget.left_s * 0.85)
        draft = search_runs(self.problem, self.best, self.relaxed_on, self.is_first, rng, searching)
        is_new = draft is not None and bool((draft.on != self.best.on).any())
        return Outcome(candidates=self._finished(draft, rng, budget) if is_new else [])


@dataclass(frozen=True, kw_only=True)
class BranchJob(Job):
    """Branch and bound over about `size` statuses of `best`, or with no neighbourhood over all."""

    best: Candidate
    neighbourhood: Neighbourhood | None = None
    references: Sequence[NDArray] = ()
    size: int = 0

    def _work(self, rng: Generator, budget: Budget) -> Outcome:
        problem, best = self.problem, self.best
        free, moving, whole = problem.open_cells, np.ones(problem.shape[1], np.bool_), True
        if self.neighbourhood and free.sum() > self.size:
            references = aligned_statuses(problem, [best.on, *self.references])
            focus = pick_focus(references, best.step_shortage > 0, rng)
            free = free & self.neighbourhood(problem, references, self.size, focus, rng)
            moving, whole = moving_steps(problem, free), False
        elif best.shortage:
            best = replace(best, lazy=best.lazy.joined(Goal(None).lazy(problem, best)))
        if not moving.any():
            return Outcome(exhausted=True)
        options = THOROUGH if problem.linear and not self.neighbourhood else LEAN
        searching = budget.part(budget.left_s * 0.85)
        found = branch_and_bound(problem, best, free, moving, searching, options)
        is_new = found.draft is not None and bool((found.draft.on != best.on).any())
        is_better = found.draft is not None and found.draft.rank < best.rank
        candidates = self._finished(found.draft, rng, budget) if is_new or is_better else []
        if not whole:
            return Outcome(candidates=candidates, exhausted=found.exhausted, freed=int(free.sum()))
        return Outcome(
            candidates=candidates,
            least_cost=self._least_cost(found.least_objective),
            least_objective=found.least_objective,
            shortage=found.shortage,
            least_shortage=found.least_shortage,
            exhausted=found.exhausted,
            whole=not is_new,
            freed=int(free.sum()),
        )


@dataclass(frozen=True, kw_only=True)
class CountJob(Job):
    """The whole problem of a fleet that has few kinds of unit, in counts of each kind."""

    best: Candidate

    def _work(self, rng: Generator, budget: Budget) -> Outcome:
        problem, searching, found = self.problem, budget.part(budget.left_s * 0.85), []
        least_objective, counts = count_identical(problem, self.best, searching)
        if counts is not None:
            # Ramps that the identical units keep on average may be more than one of them can keep.
            wished = replace(self.best, on=shared_out(problem, counts))
            fixed, all_day = np.zeros_like(wished.on), np.ones(problem.shape[1], np.bool_)
            draft = branch_and_bound(problem, wished, fixed, all_day, budget).draft
            found = self._finished(draft, rng, budget)
        least_cost = self._least_cost(least_objective)
        return Outcome(candidates=found, least_cost=least_cost, least_objective=least_objective)


@dataclass(frozen=True, kw_only=True)
class ProofJob(Job):
    """Bounds the cost of schedules that lack no more than `best`, and what any must lack.

    The relaxed statuses that it finds on the way show where to search.
    """

    best: Candidate

    def _work(self, rng: Generator, budget: Budget) -> Outcome:
        shortage, least_shortage = self.best.shortage, 0.0
        if shortage:
            least_shortage, _ = self._prove(Goal(None), rng, budget.part(budget.left_s / 2))
        least_cost, on = self._prove(Goal(shortage), rng, budget)
        return Outcome(
            least_cost=least_cost, shortage=shortage, least_shortage=least_shortage, relaxed_on=on
        )

    def _prove(self, goal: Goal, rng: Generator, budget: Budget) -> tuple[float, Floats | None]:
        raise NotImplementedError


class RelaxJob(ProofJob):
    def _prove(self, goal: Goal, rng: Generator, budget: Budget) -> tuple[float, Floats | None]:
        return relax(unsteered(self.problem), self.best, goal, budget)


class BoundJob(ProofJob):
    def _prove(self, goal: Goal, rng: Generator, budget: Budget) -> tuple[float, Floats | None]:
        return lagrangian_bound(unsteered(self.problem), self.best, goal, rng, budget)
