"""Decides which job runs next."""

from solver.problem.problem import Problem
from solver.search.findings import Findings
from solver.search.jobs import Job, Outcome
from solver.search.settings import Settings
from solver.search.tasks import TASKS, Search, Task
from solver.timing import Budget


class Strategy:
    """Starts the first task that is due, by time or, with `max_restarts`, by count."""

    def __init__(
        self, findings: Findings, settings: Settings, near_previous: Problem | None, budget: Budget
    ) -> None:
        self._search = search = Search(findings, settings, near_previous, budget)
        for task in (kind(search) for kind in TASKS):
            if task.is_unaided == settings.exact_only and task.applies():
                search.tasks.append(task)
        self._running: dict[int, Task] = {}

    def is_finished(self) -> bool:
        return self._search.findings.is_proven(self._search.settings.gap_tolerance)

    def has_no_schedule(self) -> bool:
        return self._search.findings.best is None

    def next_job(self) -> Job | None:
        task = next(filter(self._is_due, self._search.tasks), None)
        if task is None:
            return None
        job = task.start()
        self._running[id(job)] = task
        return job

    def take(self, job: Job, outcome: Outcome | None) -> None:
        self._search.findings.take(job, outcome)
        self._running.pop(id(job)).end(job, outcome)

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
