"""What the search has learnt so far."""

import numpy as np

from solver.problem.arrays import Floats, Problem
from solver.problem.candidate import Candidate, best_of, penalised
from solver.search.jobs import Job, Outcome, RestartJob
from solver.search.result import Restart

_POOL_CELLS = 200_000
_FEWEST_KEPT, _MOST_KEPT = 12, 150
_IMPROVED_KEPT = 6


class Findings:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.best: Candidate | None = None
        self.relaxed_on: Floats | None = None
        self.restarts: list[Restart] = []
        self.winner: Restart | None = None
        self._winning_rank = (np.inf, np.inf, 0)
        self._least_cost = self._least_merit = -np.inf
        self._exhausted = False
        self._sampled: list[Candidate] = []
        self._improved: list[Candidate] = []

    def take(self, job: Job, outcome: Outcome | None) -> None:
        if isinstance(job, RestartJob):
            self._record(job, outcome)
        if outcome is None:
            return
        if outcome.relaxed_on is not None:
            self.relaxed_on = outcome.relaxed_on
        self._least_cost = max(self._least_cost, outcome.least_cost)
        self._least_merit = max(self._least_merit, outcome.least_merit)
        self._exhausted |= outcome.whole and outcome.exhausted and self.problem.convex
        if isinstance(job, RestartJob):
            room = np.clip(_POOL_CELLS // self.problem.fleet.out.size, _FEWEST_KEPT, _MOST_KEPT)
            self._sampled = self._distinct([*self._sampled, *outcome.candidates])[:room]
        else:
            self._improved = self._distinct([*self._improved, *outcome.candidates])[:_IMPROVED_KEPT]
        if outcome.candidates:
            known = [self.best] if self.best else []
            self.best = best_of(self._sorted([*known, *outcome.candidates]))

    def pool(self) -> list[Candidate]:
        """Good schedules, the best first."""
        assert self.best
        return [self.best, *(c for c in self._improved + self._sampled if c is not self.best)]

    @property
    def lower_bound(self) -> float | None:
        """A bound says nothing of a schedule that saves by leaving something short."""
        if not self.best or self.best.shortage or not np.isfinite(self._least_cost):
            return None
        # The margin covers the tolerances of HiGHS and the rounding of sums.
        return float(min(self._least_cost - 1e-8 * abs(self._least_cost), self.best.cost))

    def is_proven(self, gap_tolerance: float) -> bool:
        if not self.best or self.best.shortage or self._exhausted:
            return self._exhausted
        gap = min(self.best.cost - self._least_cost, self.best.merit - self._least_merit)
        return gap <= gap_tolerance * abs(self.best.cost)

    def _sorted(self, candidates: list[Candidate]) -> list[Candidate]:
        """In an order that does not depend on when each was found."""
        return sorted(candidates, key=lambda c: (penalised(self.problem, c), c.on.tobytes()))

    def _distinct(self, candidates: list[Candidate]) -> list[Candidate]:
        candidates = self._sorted(candidates)
        if not self.problem.convex:
            return candidates
        first = {candidate.on.tobytes(): candidate for candidate in reversed(candidates)}
        return [c for c in candidates if first.pop(c.on.tobytes(), None)]

    def _record(self, job: RestartJob, outcome: Outcome | None) -> None:
        found = best_of(outcome.candidates) if outcome and outcome.candidates else None
        restart = Restart(
            variant=job.variant,
            seed=job.seed,
            cost=found.cost if found and not found.shortage else None,
            seconds=outcome.seconds if outcome else job.seconds,
            lost=outcome is None,
        )
        self.restarts.append(restart)
        if found and (rank := (*found.rank, job.seed)) < self._winning_rank:
            self.winner, self._winning_rank = restart, rank
