"""Decides which job runs next."""

import logging

from solver.search.jobs import Job, Outcome
from solver.search.settings import Settings
from solver.search.state import SearchState
from solver.search.steady import PreviousPlan
from solver.search.tasks import TASKS, MilpAlone, Plain, Search, Task
from solver.timing import Budget

log = logging.getLogger(__name__)


class Strategy:
    """Starts the first task that is due, by time or, with `max_restarts`, by count."""

    def __init__(
        self, state: SearchState, settings: Settings, previous: PreviousPlan, budget: Budget
    ) -> None:
        self._search = search = Search(state, settings, previous, budget)
        for task in (kind(search) for kind in TASKS):
            if task.can_run():
                search.tasks.append(task)
        self._running: dict[int, Task] = {}

    def is_finished(self) -> bool:
        return self._search.state.is_proven(self._search.settings.gap_tolerance)

    def has_no_schedule(self) -> bool:
        return self._search.state.best is None

    def next_job(self) -> Job | None:
        task = next(filter(self._is_due, self._search.tasks), None)
        if task is None:
            return None
        job = task.start()
        self._running[id(job)] = task
        return job

    def last_job(self) -> Job | None:
        """What must be done in this process, even late: the plain schedule, unless it is known."""
        state = self._search.state
        if state.best and (state.has_plain_schedule or state.is_shortage_proven):
            return None
        job = (task := Plain(self._search)).start()
        self._running[id(job)] = task
        return job

    def take(self, job: Job, outcome: Outcome | None) -> None:
        self._search.state.take(job, outcome)
        task = self._running.pop(id(job))
        task.end(job, outcome)
        if outcome and outcome.error:
            self._give_up(task, type(job).__name__, outcome.error)

    def _give_up(self, task: Task, job_name: str, error: str) -> None:
        """The other kinds of job go on. With no schedule yet, the program searches alone."""
        search = self._search
        if job_name not in search.state.failed_jobs:
            log.error("%s failed, and the search goes on without it: %s", job_name, error)
            search.state.failed_jobs.append(job_name)
        if task in search.tasks:
            search.tasks.remove(task)
        if (
            self.has_no_schedule()
            and not isinstance(task, MilpAlone)
            and not search.all_of(MilpAlone)
        ):
            search.tasks.insert(0, MilpAlone(search))

    def _is_due(self, task: Task) -> bool:
        restarts = self._search.settings.max_restarts
        if task.needs_schedule and self.has_no_schedule():
            return False
        if not restarts:
            return task.is_due()
        # Counting never looks at the time, nor at the order in which jobs end.
        if task.needs_schedule:
            return not self._running and task.started < task.quota(restarts)
        return task.started < task.quota(restarts) or (self.has_no_schedule() and not self._running)
