"""Decides which job runs next."""

from collections import Counter, defaultdict
from typing import Any

from solver.improve.neighbourhoods import NEIGHBOURHOODS
from solver.problem.arrays import Problem
from solver.search.findings import Findings
from solver.search.jobs import BoundJob, BranchJob, HourlyJob, Job, Outcome, RestartJob, SpliceJob
from solver.search.restarts import plan_restart
from solver.search.settings import Settings
from solver.timing import Budget

_OPENING_RESTARTS = 2
_RESTART_SHARE = 0.3  # of the time, once there is something to recombine
_RESTARTS_PER_SPLICE = 4
_MOST_UNITS_FOR_HOURLY = 30
_BOUND_AFTER = 0.4  # of the time limit: a good schedule matters more than its proof
_FIRST_SIZE, _LEAST_SIZE = 100, 16  # free statuses in a neighbourhood
_PROOF_SIZE = 300
_BRANCHES_IN_LIMIT = 6
_LONGEST_BRANCH_S = 6.0  # HiGHS cannot be stopped from outside


class Strategy:
    """Shares the time among restarts, their recombination and the bound."""

    def __init__(
        self, findings: Findings, settings: Settings, anchor: Problem | None, budget: Budget
    ) -> None:
        self._findings, self._settings, self._anchor = findings, settings, anchor
        self._budget, self._problem = budget, findings.problem
        self._started: Counter[type[Job]] = Counter()
        self._ended: Counter[type[Job]] = Counter()
        self._spent_s: defaultdict[Any, float] = defaultdict(float)
        self._size = dict.fromkeys(NEIGHBOURHOODS, float(_FIRST_SIZE))

    def is_finished(self) -> bool:
        return self._findings.is_proven(self._settings.gap_tolerance)

    def is_empty_handed(self) -> bool:
        return self._findings.best is None

    def next_job(self) -> Job | None:
        count = self._settings.max_restarts
        job = self._next_by_count(count) if count else self._next_by_time()
        if job:
            self._started[type(job)] += 1
        return job

    def take(self, job: Job, outcome: Outcome | None) -> None:
        self._findings.take(job, outcome)
        self._ended[type(job)] += 1
        if outcome is None:
            return
        self._spent_s[type(job)] += outcome.seconds
        if isinstance(job, BranchJob) and job.neighbourhood:
            self._spent_s[job.neighbourhood] += outcome.seconds
            quick = bool(self._settings.max_restarts) or outcome.seconds < job.seconds / 4
            growth = 0.7 if not outcome.exhausted else 1.3 if quick else 1.0
            size = min(job.size * growth, self._problem.fleet.out.size)
            self._size[job.neighbourhood] = max(size, _LEAST_SIZE)

    def _next_by_time(self) -> Job:
        best, budget = self._findings.best, self._budget
        if best is None:
            return self._restart()
        if self._is_small() and self._may_branch() and not self._started[HourlyJob]:
            return self._hourly()
        due = self._is_small() or budget.spent_s > _BOUND_AFTER * budget.seconds
        if due and not self._started[BoundJob] and not best.shortage:
            return self._bound()
        if self._may_prove() and not self._started[BranchJob]:
            return self._proof(min(budget.seconds / 4, _LONGEST_BRANCH_S))
        if self._started[RestartJob] < _OPENING_RESTARTS:
            return self._restart()
        if self._ended[RestartJob] // _RESTARTS_PER_SPLICE > self._started[SpliceJob]:
            return self._splice()
        if self._is_small() and self._started[HourlyJob] < self._started[SpliceJob]:
            return self._hourly()
        restarting_s, branching_s = self._spent_s[RestartJob], self._spent_s[BranchJob]
        if not self._may_branch() or restarting_s < _RESTART_SHARE * (restarting_s + branching_s):
            return self._restart()
        seconds = min(max(budget.seconds / _BRANCHES_IN_LIMIT, 0.5), _LONGEST_BRANCH_S)
        return self._branch(min(NEIGHBOURHOODS, key=self._spent_s.__getitem__), seconds)

    def _next_by_count(self, restarts: int) -> Job | None:
        """Never looks at the time, nor at the order in which jobs end."""
        best = self._findings.best
        if self._started[RestartJob] < restarts:
            return self._restart()
        if best is None or self._started != self._ended:
            return None
        if not self._started[SpliceJob]:
            return self._splice()
        if self._is_small() and not self._started[HourlyJob]:
            return self._hourly()
        if self._may_branch() and (turn := self._started[BranchJob]) < restarts:
            return self._branch(NEIGHBOURHOODS[turn % len(NEIGHBOURHOODS)], self._budget.left_s)
        # A bound takes as long as a few restarts, which is too much of a very small budget.
        affordable = self._is_small() or restarts >= _RESTARTS_PER_SPLICE
        return (
            self._bound() if affordable and not (self._started[BoundJob] or best.shortage) else None
        )

    def _is_small(self) -> bool:
        problem = self._problem
        return bool(problem.shape[0] <= _MOST_UNITS_FOR_HOURLY and problem.open_cells.any())

    def _may_prove(self) -> bool:
        return self._may_branch() and bool(self._problem.open_cells.sum() <= _PROOF_SIZE)

    def _may_branch(self) -> bool:
        worth_it = self._problem.convex or self._problem.open_cells.any()
        return bool(worth_it) and not self._settings.swarm_only

    def _restart(self) -> Job:
        best = None if self._settings.max_restarts else self._findings.best
        number, seconds = self._started[RestartJob], self._budget.left_s
        return plan_restart(number, self._problem, self._settings, self._anchor, best, seconds)

    def _splice(self) -> Job:
        return SpliceJob(**self._basics(self._budget.left_s), pool=self._findings.pool())

    def _hourly(self) -> Job:
        pool, afresh = self._findings.pool(), not self._settings.swarm_only
        return HourlyJob(**self._basics(self._budget.left_s), pool=pool, afresh=afresh)

    def _branch(self, neighbourhood: Any, seconds: float) -> Job:
        return BranchJob(
            **self._basics(seconds),
            pool=self._findings.pool(),
            neighbourhood=neighbourhood,
            size=int(self._size[neighbourhood]),
        )

    def _proof(self, seconds: float) -> Job:
        return BranchJob(**self._basics(seconds), pool=self._findings.pool()[:1])

    def _bound(self) -> Job:
        seconds = min(self._budget.left_s * 0.8, 2 * _LONGEST_BRANCH_S)
        return BoundJob(**self._basics(seconds), best=self._findings.pool()[0])

    def _basics(self, seconds: float) -> dict[str, Any]:
        seed = self._settings.seed * 1_000_003 + self._started.total()
        return {"problem": self._problem, "seed": seed, "seconds": seconds}
