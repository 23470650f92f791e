"""What the search has learnt so far."""

from dataclasses import replace

import numpy as np

from solver.problem.arrays import Floats
from solver.problem.candidate import Candidate, best_of, penalised
from solver.problem.lazy import LazyConstraints
from solver.problem.problem import Problem
from solver.search.jobs import BranchJob, Job, Outcome, PlainJob
from solver.search.restarts import RestartJob
from solver.search.result import Restart

_POOL_CELLS = 200_000
_FEWEST_KEPT, _MOST_KEPT = 12, 150
_IMPROVED_KEPT = 6


def _is_within(shortage: float, most: float) -> bool:
    """To the tolerance with which programs hold a shortage."""
    return shortage <= most * (1 + 1e-8) + 1e-4


class SearchState:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.best: Candidate | None = None
        self.lazy = LazyConstraints()
        self.relaxed_on: Floats | None = None
        self.restarts: list[Restart] = []
        self.winner: Restart | None = None
        self._winning_rank = (np.inf, np.inf, 0)
        self._proofs: list[Outcome] = []
        self.overtaken = 0  # improvements on a schedule that was meanwhile improved otherwise
        self.failed_jobs: list[str] = []
        self.has_plain_schedule = False
        self._exhausted = False
        self._sampled: list[Candidate] = []
        self._improved: list[Candidate] = []

    def take(self, job: Job, outcome: Outcome | None) -> None:
        if isinstance(job, RestartJob):
            self._record(job, outcome)
        if outcome is None:
            return
        self.has_plain_schedule |= isinstance(job, PlainJob)
        if outcome.relaxed_on is not None:
            self.relaxed_on = outcome.relaxed_on
        if self.problem.provable and max(outcome.least_objective, outcome.least_cost) > -np.inf:
            self._proofs.append(replace(outcome, candidates=(), relaxed_on=None))
        self._exhausted |= outcome.whole and outcome.exhausted and self.problem.convex
        if isinstance(job, RestartJob):
            room = np.clip(_POOL_CELLS // self.problem.fleet.out.size, _FEWEST_KEPT, _MOST_KEPT)
            self._sampled = self._distinct([*self._sampled, *outcome.candidates])[:room]
        else:
            self._improved = self._distinct([*self._improved, *outcome.candidates])[:_IMPROVED_KEPT]
        if outcome.candidates:
            self.overtaken += self._is_overtaken(job, best_of(outcome.candidates))
            for candidate in outcome.candidates:
                self.lazy = self.lazy.joined(candidate.lazy)
            known = [self.best] if self.best else []
            self.best = best_of(self._sorted([*known, *outcome.candidates]))
            self.best = replace(self.best, lazy=self.lazy)

    def pool(self) -> list[Candidate]:
        """Good schedules, the best first."""
        assert self.best
        others = self._improved + self._sampled
        return [self.best, *(one for one in others if one.power_mw is not self.best.power_mw)]

    @property
    def least_cost(self) -> float | None:
        """Proven of all schedules that lack no more than the best."""
        least = max((proof.least_cost for proof in self._valid_proofs()), default=-np.inf)
        if not self.best or not np.isfinite(least):
            return None
        # The margin covers the tolerances of HiGHS and the rounding of sums.
        return float(min(least - 1e-8 * abs(least), self.best.cost))

    @property
    def least_shortage(self) -> float | None:
        if not self.best or not self._proofs:
            return None
        least = max(0.0, *(proof.least_shortage for proof in self._proofs))
        return float(min(least, self.best.shortage))

    @property
    def lower_bound(self) -> float | None:
        """It says nothing of a schedule that saves by leaving something short."""
        return None if not self.best or self.best.shortage else self.least_cost

    @property
    def is_shortage_proven(self) -> bool:
        """Whether the best lacks nothing, or only what any schedule must."""
        return bool(self.best and _is_within(self.best.shortage, self.least_shortage or 0.0))

    def is_proven(self, gap_tolerance: float) -> bool:
        if not self.best or self._exhausted:
            return self._exhausted
        if not self.is_shortage_proven:
            return False
        cost = self.best.objective if self.problem.hedges else self.best.cost
        gaps = (
            min(cost - proof.least_cost, self.best.objective - proof.least_objective)
            for proof in self._valid_proofs()
        )
        return min(gaps, default=np.inf) <= gap_tolerance * abs(self.best.cost)

    def _is_overtaken(self, job: Job, found: Candidate) -> bool:
        if not (isinstance(job, BranchJob) and self.best):
            return False
        return max(found.rank, self.best.rank) < job.best.rank

    def _valid_proofs(self) -> list[Outcome]:
        shortage = self.best.shortage if self.best else np.inf
        return [proof for proof in self._proofs if _is_within(shortage, proof.shortage)]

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
        if found and not found.shortage and (rank := (*found.rank, job.seed)) < self._winning_rank:
            self.winner, self._winning_rank = restart, rank
