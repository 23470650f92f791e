"""Each kind of job says when it applies, when it is due, and how many a counted search makes."""

import itertools
from dataclasses import dataclass, field
from typing import Any, TypeVar

from solver import decomposition, paper
from solver.improve.neighbourhoods import disputed, marginal, nearby
from solver.problem.candidate import Candidate
from solver.problem.features import Features
from solver.search import jobs
from solver.search.jobs import Job, Outcome
from solver.search.restarts import plan_restart
from solver.search.settings import Settings
from solver.search.state import SearchState
from solver.search.steady import PreviousPlan
from solver.timing import Budget

_RESTART_SHARE = 0.35  # of the time, once there is something to recombine
_FIRST_RESTART_SHARE = 0.7  # of the time left
_REPAIR_SHARE = 0.05  # of the time left, for what lacks beside load
_PLAIN_AFTER = 0.4  # of the time limit, if there is no schedule by then
_RESTARTS_PER_SPLICE = 3
_LOCAL_SEARCH_SHARE = 0.35
_BOUND_AFTER = 0.2  # of the time limit: a good schedule matters more than its proof
_BRANCHES_IN_LIMIT = 6
_LONGEST_BRANCH_S = 6.0  # A stop request waits for HiGHS.
_LEAST_BOUND_S = 1.5
_MOST_SMALL_UNITS = 30
# In unit-steps.
_LEAST_SIZE, _FIRST_SIZE, _PROVABLE_SIZE, _MOST_RELAXED_CELLS = 16, 100, 300, 6_000

T = TypeVar("T", bound="Task")


@dataclass
class Search:
    """What the tasks of one search share."""

    state: SearchState
    settings: Settings
    previous: PreviousPlan
    budget: Budget
    tasks: list["Task"] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.problem = problem = self.state.problem
        self.seeds = itertools.count(self.settings.seed * 1_000_003)
        self.choices = int(problem.open_cells.sum())
        self.is_small = problem.shape[0] <= _MOST_SMALL_UNITS and self.choices > 0
        self.may_branch = (problem.convex or self.choices > 0) and not self.settings.swarm_only

    def all_of(self, kind: type[T]) -> list[T]:
        return [task for task in self.tasks if isinstance(task, kind)]

    def started(self, kind: type["Task"]) -> int:
        return sum(task.started for task in self.all_of(kind))

    def ended(self, kind: type["Task"]) -> int:
        return sum(task.ended for task in self.all_of(kind))


class Task:
    """By default a task applies to every problem, and runs once, as soon as it can."""

    needs_schedule = True
    needs_kernels = True
    supported_features: Features | None = None  # None: all, as it works through the program

    def __init__(self, search: Search) -> None:
        self.search, self.problem, self.budget = search, search.problem, search.budget
        self.started = self.ended = 0
        self.spent_s = 0.0

    def can_run(self) -> bool:
        features, supported = self.problem.features, self.supported_features
        has_kernels = not (self.needs_kernels and self.search.settings.exact_only)
        return has_kernels and (supported is None or features <= supported) and self.applies()

    def applies(self) -> bool:
        return True

    def is_due(self) -> bool:
        return not self.started

    def quota(self, restarts: int) -> int:
        return 1

    def start(self) -> Job:
        job = self._job()
        self.started += 1
        return job

    def end(self, job: Job, outcome: Outcome | None) -> None:
        self.ended += 1
        self.spent_s += outcome.seconds if outcome else 0.0

    def _job(self) -> Job:
        raise NotImplementedError

    @property
    def _best(self) -> Candidate:
        assert self.search.state.best
        return self.search.state.best

    def _basics(self, seconds: float) -> dict[str, Any]:
        seconds = self.budget.left_s if self.search.settings.max_restarts else seconds
        return {"problem": self.problem, "seed": next(self.search.seeds), "seconds": seconds}


class Plain(Task):
    """It stands in for a first schedule that is slow to come."""

    needs_schedule = needs_kernels = False

    def applies(self) -> bool:
        return not self.search.settings.max_restarts

    def is_due(self) -> bool:
        is_late = self.budget.spent_s > _PLAIN_AFTER * self.budget.seconds
        return is_late and not (self.started or self.search.state.best)

    def _job(self) -> Job:
        previous, best = self.search.previous.statuses, self.search.state.best
        return jobs.PlainJob(
            **self._basics(self.budget.left_s * _REPAIR_SHARE), previous=previous, best=best
        )


class Repair(Plain):
    """A schedule that lacks anything is repaired first, and made cheap afterwards."""

    needs_schedule = True

    def applies(self) -> bool:
        return True

    def is_due(self) -> bool:
        return bool(self._best.shortage) and not self.search.started(Plain)

    def quota(self, restarts: int) -> int:
        return self.is_due()


class MilpAlone(Task):
    """The program finds the first schedule where no restart can."""

    needs_schedule = needs_kernels = False

    def applies(self) -> bool:
        has_restarts = self.problem.features <= decomposition.SUPPORTED_FEATURES
        return self.search.settings.exact_only or not has_restarts

    def _job(self) -> Job:
        return jobs.MilpAloneJob(**self._basics(self.budget.left_s))


class Restarts(Task):
    needs_schedule, supported_features = False, decomposition.SUPPORTED_FEATURES

    def is_due(self) -> bool:
        search, ways = self.search, self.search.all_of(Branching)
        if not ways or not search.state.best:
            return True
        restarting_s = sum(task.spent_s for task in search.all_of(Restarts))
        restarting_s *= search.started(Restarts) / max(search.ended(Restarts), 1)
        in_all_s = restarting_s + sum(way.spent_s for way in ways)
        has_tried_all = all(way.started for way in ways if way.is_ready)
        return has_tried_all and restarting_s < _RESTART_SHARE * in_all_s

    def quota(self, restarts: int) -> int:
        return 0

    def _job(self) -> Job:
        search, number = self.search, self.search.started(Restarts)
        is_alone = search.settings.max_restarts or not search.state.best
        known = [] if is_alone else search.state.pool()
        # Should the first come to nothing, time is left for the plain schedule.
        seconds = self.budget.left_s * (1.0 if search.state.best else _FIRST_RESTART_SHARE)
        return plan_restart(
            number, self.problem, search.settings, search.previous.favouring, known, seconds
        )


class OpeningRestarts(Restarts):
    def is_due(self) -> bool:
        return self.started < (1 if self.search.is_small else 2) or not self.search.state.best

    def quota(self, restarts: int) -> int:
        return restarts


class Splice(Task):
    """Joins new restarts to the best, and what workers improved side by side."""

    supported_features = decomposition.SUPPORTED_FEATURES
    _overtaken = _restarts = 0

    def is_due(self) -> bool:
        has_restarts = self.search.ended(Restarts) >= self._restarts + _RESTARTS_PER_SPLICE
        is_idle = self.started == self.ended
        return has_restarts or (is_idle and self.search.state.overtaken > self._overtaken)

    def _job(self) -> Job:
        self._overtaken, self._restarts = (
            self.search.state.overtaken,
            self.search.ended(Restarts),
        )
        return jobs.SpliceJob(**self._basics(self.budget.left_s), pool=self.search.state.pool())


class Combinations(Task):
    supported_features = paper.SUPPORTED_FEATURES

    def applies(self) -> bool:
        return self.search.is_small

    def is_due(self) -> bool:
        return self.started < max(self.search.started(Splice), self.search.may_branch)

    def _job(self) -> Job:
        pool, afresh = self.search.state.pool(), not self.search.settings.swarm_only
        return jobs.CombinationsJob(**self._basics(self.budget.left_s), pool=pool, afresh=afresh)


class LocalSearch(Task):
    """For a small fleet whose requirements tie its units together, so that branching is slow."""

    supported_features = decomposition.SUPPORTED_FEATURES

    def applies(self) -> bool:
        features, search = self.problem.features, self.search
        if "reserve products" in features:
            is_hard = search.choices > _PROVABLE_SIZE / 2
        else:
            is_hard = search.choices > _PROVABLE_SIZE and "trips" in features
        return is_hard and search.is_small and search.may_branch

    def is_due(self) -> bool:
        ended_s = sum(task.spent_s for task in self.search.tasks)
        return self.started == self.ended and self.spent_s <= _LOCAL_SEARCH_SHARE * ended_s

    def _job(self) -> Job:
        return jobs.LocalSearchJob(
            **self._basics(self.budget.left_s * (0.6 if not self.started else 0.3)),
            best=self._best,
            relaxed_on=self.search.state.relaxed_on,
            is_first=not self.started,
        )


class Proof(Task):
    """It runs again if it was lost, or if it allowed a shortage that has since been mended."""

    _allowed: float | None = None

    def applies(self) -> bool:
        return self.problem.provable

    def is_due(self) -> bool:
        if self.started != self.ended or self.started > 2:
            return False
        if self._allowed is None:
            return True
        shortage = self._best.shortage
        return shortage < self._allowed - 0.01 and (
            not shortage or (self._is_late and self.started < 2)
        )

    def quota(self, restarts: int) -> int:
        # A proof takes as long as a few restarts, which is too much of a very small budget.
        return self.problem.shape[0] <= _MOST_SMALL_UNITS or restarts > _RESTARTS_PER_SPLICE

    def end(self, job: Job, outcome: Outcome | None) -> None:
        super().end(job, outcome)
        self._allowed = outcome.shortage if outcome else self._allowed

    @property
    def _is_late(self) -> bool:
        return self.budget.spent_s > _BOUND_AFTER * self.budget.seconds


class Bound(Proof):
    supported_features = decomposition.SUPPORTED_FEATURES

    def applies(self) -> bool:
        return super().applies() and not self.problem.products.earn

    def is_due(self) -> bool:
        is_relaxing = self.search.started(Relax) > self.search.ended(Relax)
        if self.search.is_small:
            return super().is_due()
        return self._is_late and not is_relaxing and self._is_needed and super().is_due()

    def quota(self, restarts: int) -> int:
        return super().quota(restarts) * (self.search.is_small or not self.search.all_of(Relax))

    @property
    def _is_needed(self) -> bool:
        has_tried = self.search.ended(Relax) or not self.search.all_of(Relax)
        return bool(has_tried) and self.search.state.relaxed_on is None

    def _job(self) -> Job:
        least_s = _LEAST_BOUND_S if self.search.is_small else 2 * _LONGEST_BRANCH_S
        seconds = min(self.budget.left_s * 0.8, max(least_s, self.budget.seconds / 4))
        return jobs.BoundJob(**self._basics(seconds), best=self._best)


class Relax(Proof):
    def applies(self) -> bool:
        # Over many steps, the Lagrangian bound that a small fleet gets anyway is the quicker.
        most_cells = _MOST_RELAXED_CELLS / (10 if self.search.is_small else 1)
        return self.problem.fleet.out.size <= most_cells or not self.search.all_of(Bound)

    def is_due(self) -> bool:
        has_opened = self.search.started(Branching) or not self.search.may_branch
        return bool(has_opened) and super().is_due()

    def _job(self) -> Job:
        seconds = min(self.budget.left_s * 0.7, max(_LONGEST_BRANCH_S, self.budget.seconds / 3))
        return jobs.RelaxJob(**self._basics(seconds), best=self._best)


class Whole(Task):
    """Branch and bound over every status of a small problem, which may prove it at once."""

    def applies(self) -> bool:
        return self.search.may_branch and self.search.choices <= _PROVABLE_SIZE

    def quota(self, restarts: int) -> int:
        return 0

    def _job(self) -> Job:
        seconds = min(self.budget.seconds / 4, _LONGEST_BRANCH_S)
        return jobs.BranchJob(**self._basics(seconds), best=self._best)


class Count(Task):
    supported_features = decomposition.SUPPORTED_FEATURES - {"reserve products"}

    def applies(self) -> bool:
        counted = self.problem.open_cells[self.problem.identical_counts > 0].sum()
        is_few = counted <= _PROVABLE_SIZE < self.search.choices
        return self.search.may_branch and is_few

    def is_due(self) -> bool:
        return not (self.started or self._best.shortage)

    def quota(self, restarts: int) -> int:
        return not self._best.shortage

    def _job(self) -> Job:
        seconds = min(self.budget.left_s * 0.7, _LONGEST_BRANCH_S)
        return jobs.CountJob(**self._basics(seconds), best=self._best)


class Branching(Task):
    """One way to choose what branch and bound may change. Its size follows its solve times."""

    neighbourhood: Any  # a `Neighbourhood`
    first_size = 1.0  # relative to the other ways

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        # Every status of a small fleet is near the margin, which makes the same number far harder.
        self._size = self.first_size * _FIRST_SIZE / (3 if search.is_small else 1)
        self._size *= self.problem.steps_an_hour**0.5

    @property
    def is_ready(self) -> bool:
        return True

    def applies(self) -> bool:
        return self.search.may_branch

    def is_due(self) -> bool:
        return self is min(self._ready_ways(), key=lambda way: way.spent_s)

    def quota(self, restarts: int) -> int:
        is_next = self is min(self._ready_ways(), key=lambda way: way.started)
        return self.started + (is_next and self.search.started(Branching) < restarts)

    def end(self, job: Job, outcome: Outcome | None) -> None:
        super().end(job, outcome)
        if not outcome:
            return
        is_full, share = outcome.freed > self._size / 2, outcome.seconds / job.seconds
        # A way that finds little to free must not keep its turn by being quick.
        self.spent_s -= job.seconds * (1.0 if is_full else 0.75)
        if not outcome.exhausted:
            growth = 0.7
        elif self.search.settings.max_restarts:
            growth = 1.3
        else:
            growth = 1.0 if share > 0.25 or not is_full else 1.3 if share > 0.08 else 1.7
        self._size = min(max(self._size * growth, _LEAST_SIZE), self.problem.fleet.out.size)

    def _ready_ways(self) -> list["Branching"]:
        return [way for way in self.search.all_of(Branching) if way.is_ready]

    def _references(self) -> list[Any]:
        state = self.search.state
        others = [member.on for member in state.pool()[1:]]
        return others if state.relaxed_on is None else [*others, state.relaxed_on]

    def _job(self) -> Job:
        seconds = min(max(self.budget.seconds / _BRANCHES_IN_LIMIT, 0.5), _LONGEST_BRANCH_S)
        job = jobs.BranchJob(
            **self._basics(seconds),
            best=self._best,
            neighbourhood=type(self).neighbourhood,
            references=self._references(),
            size=int(self._size),
        )
        self.spent_s += job.seconds  # Until it ends, so that other workers take other ways.
        return job


class NearRelaxation(Branching):
    neighbourhood, first_size = nearby, 2.0

    @property
    def is_ready(self) -> bool:
        return self.search.state.relaxed_on is not None

    def _references(self) -> list[Any]:
        return [self.search.state.relaxed_on]


class Disputed(Branching):
    neighbourhood = disputed


class Nearby(Branching):
    neighbourhood, first_size = nearby, 1.5


class Marginal(Branching):
    neighbourhood, first_size = marginal, 3.0


# The first that is due is started.
TASKS: tuple[type[Task], ...] = (
    *(Plain, Repair, MilpAlone),
    *(OpeningRestarts, Splice, Combinations, LocalSearch, Bound, Whole, Count, Relax, Restarts),
    *(NearRelaxation, Disputed, Nearby, Marginal),
)
