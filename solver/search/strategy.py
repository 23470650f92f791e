"""Decides which job runs next."""

import itertools
from collections import Counter
from dataclasses import dataclass
from typing import Any

from solver.improve.neighbourhoods import Neighbourhood, disputed, marginal, nearby
from solver.problem.arrays import Problem
from solver.problem.candidate import Candidate
from solver.search.findings import Findings
from solver.search.jobs import (
    BoundJob,
    BranchJob,
    CountJob,
    HourlyJob,
    Job,
    Outcome,
    RelaxJob,
    RestartJob,
    SpliceJob,
)
from solver.search.restarts import plan_restart
from solver.search.settings import Settings
from solver.timing import Budget

_OPENING_RESTARTS = 2
_RESTART_SHARE = 0.35  # of the time, once there is something to recombine
_RESTARTS_PER_SPLICE = 3
_BOUND_AFTER = 0.4  # of the time limit: a good schedule matters more than its proof
_BRANCHES_IN_LIMIT = 6
_LONGEST_BRANCH_S = 6.0  # A stop request waits for HiGHS.
_MOST_SMALL_UNITS = 30
# In unit-hours.
_LEAST_SIZE, _FIRST_SIZE, _PROVABLE_SIZE, _MOST_RELAXED_CELLS = 16, 100, 300, 6_000


@dataclass
class _Branching:
    """One way to choose what branch and bound may change. Its size follows its solve times."""

    neighbourhood: Neighbourhood
    size: float
    relaxed_only: bool = False
    spent_s: float = 0.0


class Strategy:
    """Shares the time among restarts, their recombination and the bound."""

    def __init__(
        self, findings: Findings, settings: Settings, anchor: Problem | None, budget: Budget
    ) -> None:
        self._findings, self._settings, self._anchor = findings, settings, anchor
        self._budget, self._problem = budget, findings.problem
        self._started: Counter[type[Job]] = Counter()
        self._ended: Counter[type[Job]] = Counter()
        self._seeds = itertools.count(settings.seed * 1_000_003)
        self._retried: set[type[Job]] = set()
        self._restarting_s = 0.0
        self._way_of: dict[int, _Branching] = {}
        problem, choices = self._problem, int(self._problem.open_cells.sum())
        self._small = problem.shape[0] <= _MOST_SMALL_UNITS and choices > 0
        # Every status of a small fleet is near the margin, which makes the same number far harder.
        self._first_size = size = _FIRST_SIZE / 3 if self._small else _FIRST_SIZE
        self._ways = [
            _Branching(disputed, size),
            _Branching(nearby, 1.5 * size),
            _Branching(marginal, 2 * size),
        ]
        self._may_branch = (problem.convex or choices > 0) and not settings.swarm_only
        self._may_prove = self._may_branch and choices <= _PROVABLE_SIZE
        counted_choices = problem.open_cells[problem.twin_counts > 0].sum()
        self._may_count = self._may_branch and counted_choices <= _PROVABLE_SIZE < choices
        self._may_relax = problem.fleet.out.size <= _MOST_RELAXED_CELLS

    def is_finished(self) -> bool:
        return self._findings.is_proven(self._settings.gap_tolerance)

    def is_empty_handed(self) -> bool:
        return self._findings.best is None

    def next_job(self) -> Job | None:
        best, count = self._findings.best, self._settings.max_restarts
        if count:
            job = self._next_by_count(best, count)
        else:
            job = (self._one_off(best) or self._recurring(best)) if best else self._restart()
        if job:
            self._started[type(job)] += 1
        return job

    def take(self, job: Job, outcome: Outcome | None) -> None:
        self._findings.take(job, outcome)
        self._ended[type(job)] += 1
        way = self._way_of.pop(job.seed, None) if isinstance(job, BranchJob) else None
        if outcome is None:
            if isinstance(job, BoundJob | RelaxJob) and type(job) not in self._retried:
                self._retried.add(type(job))
                del self._started[type(job)], self._ended[type(job)]
            return
        if isinstance(job, RestartJob):
            self._restarting_s += outcome.seconds
        if outcome.relaxed_on is not None:
            self._ways.insert(0, _Branching(nearby, 2 * self._first_size, relaxed_only=True))
        if way:
            way.spent_s += outcome.seconds - job.seconds * (not self._settings.max_restarts)
            quick = bool(self._settings.max_restarts) or outcome.seconds < job.seconds / 4
            growth = 0.7 if not outcome.exhausted else 1.3 if quick else 1.0
            way.size = min(max(way.size * growth, _LEAST_SIZE), self._problem.fleet.out.size)

    def _one_off(self, best: Candidate) -> Job | None:
        """The jobs that a search needs once, each when it is due."""
        started, budget = self._started, self._budget
        if self._small and self._may_branch and not started[HourlyJob]:
            return self._hourly()
        late = budget.spent_s > _BOUND_AFTER * budget.seconds
        relaxed = self._may_relax and (started[RelaxJob] > self._ended[RelaxJob] or self._relaxed)
        if (self._small or (late and not relaxed)) and not (started[BoundJob] or best.shortage):
            return self._bound()
        if self._may_prove and not started[BranchJob]:
            return BranchJob(**self._basics(min(budget.seconds / 4, _LONGEST_BRANCH_S)), best=best)
        if self._may_count and not (started[CountJob] or best.shortage):
            return CountJob(**self._basics(min(budget.left_s * 0.7, _LONGEST_BRANCH_S)), best=best)
        opened = started[BranchJob] or not self._may_branch
        if self._may_relax and opened and not (started[RelaxJob] or best.shortage):
            return RelaxJob(**self._basics(min(budget.left_s * 0.7, _LONGEST_BRANCH_S)), best=best)
        return None

    def _recurring(self, best: Candidate) -> Job:
        started = self._started
        if started[RestartJob] < _OPENING_RESTARTS:
            return self._restart()
        if self._ended[RestartJob] // _RESTARTS_PER_SPLICE > started[SpliceJob]:
            return self._splice()
        if self._small and started[HourlyJob] < started[SpliceJob]:
            return self._hourly()
        way = min(self._ways, key=lambda way: way.spent_s)
        in_all_s = self._restarting_s + sum(way.spent_s for way in self._ways)
        if not self._may_branch or (way.spent_s and self._restarting_s < _RESTART_SHARE * in_all_s):
            return self._restart()
        seconds = min(max(self._budget.seconds / _BRANCHES_IN_LIMIT, 0.5), _LONGEST_BRANCH_S)
        way.spent_s += seconds  # Until it ends, so that other workers take other ways.
        return self._branch(best, way, seconds)

    def _next_by_count(self, best: Candidate | None, restarts: int) -> Job | None:
        """Never looks at the time, nor at the order in which jobs end."""
        started = self._started
        if started[RestartJob] < restarts or (best is None and started == self._ended):
            return self._restart()
        if best is None or started != self._ended:
            return None
        if not started[SpliceJob]:
            return self._splice()
        if self._small and not started[HourlyJob]:
            return self._hourly()
        if self._may_count and not (started[CountJob] or best.shortage):
            return CountJob(**self._basics(self._budget.left_s), best=best)
        # A bound takes as long as a few restarts, which is too much of a very small budget.
        if (self._small or restarts > _RESTARTS_PER_SPLICE) and not best.shortage:
            if self._may_relax and not started[RelaxJob]:
                return RelaxJob(**self._basics(self._budget.left_s), best=best)
            if (self._small or not self._relaxed) and not started[BoundJob]:
                return self._bound()
        if self._may_branch and (turn := started[BranchJob]) < restarts:
            return self._branch(best, self._ways[turn % len(self._ways)], self._budget.left_s)
        return None

    @property
    def _relaxed(self) -> bool:
        return self._findings.relaxed_on is not None

    def _restart(self) -> Job:
        best = None if self._settings.max_restarts else self._findings.best
        number, seconds = self._started[RestartJob], self._budget.left_s
        return plan_restart(number, self._problem, self._settings, self._anchor, best, seconds)

    def _splice(self) -> Job:
        return SpliceJob(**self._basics(self._budget.left_s), pool=self._findings.pool())

    def _hourly(self) -> Job:
        pool, afresh = self._findings.pool(), not self._settings.swarm_only
        return HourlyJob(**self._basics(self._budget.left_s), pool=pool, afresh=afresh)

    def _branch(self, best: Candidate, way: _Branching, seconds: float) -> Job:
        relaxed_on = self._findings.relaxed_on
        others = [] if way.relaxed_only else [member.on for member in self._findings.pool()[1:]]
        job = BranchJob(
            **self._basics(seconds),
            best=best,
            neighbourhood=way.neighbourhood,
            opinions=others if relaxed_on is None else [*others, relaxed_on],
            size=int(way.size),
        )
        self._way_of[job.seed] = way
        return job

    def _bound(self) -> Job:
        seconds = min(self._budget.left_s * 0.8, 2 * _LONGEST_BRANCH_S)
        return BoundJob(**self._basics(seconds))

    def _basics(self, seconds: float) -> dict[str, Any]:
        seed = next(self._seeds)
        return {"problem": self._problem, "seed": seed, "seconds": seconds}
