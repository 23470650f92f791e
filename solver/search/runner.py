"""Runs jobs on workers, or in this process when there is none."""

import logging
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from typing import Protocol

from solver.search.jobs import Job, Outcome, perform
from solver.search.workers import Workers
from solver.timing import Budget

log = logging.getLogger(__name__)

Running = dict[Future[Outcome], tuple[Job, Budget]]

_POLL_S = 0.1
_MOST_LOSSES_IN_A_ROW = 8  # Then the workers themselves are at fault.
_STRANDED_AFTER = 0.45  # of the limit
_WORKERS_SHARE = 0.97  # of the time left: jobs and results also have to travel
_LAST_START = 0.97  # of the limit
_HAND_IN_S = 1.0  # for a job that stops at the limit to send its result
_HUNG_AFTER_S = 5.0  # beyond a job's own budget


@dataclass(frozen=True)
class _Call:
    """A job as workers get it. They need send its `problem` only once in a search."""

    job: Job
    seconds: float

    @property
    def problem(self) -> object:
        return self.job.problem

    def __call__(self) -> Outcome:
        return perform(self.job, self.seconds)


class JobQueue(Protocol):
    def next_job(self) -> Job | None:
        """None if nothing can start before a running job ends."""

    def is_finished(self) -> bool: ...

    def has_no_schedule(self) -> bool: ...


def run_jobs(
    queue: JobQueue, workers: Workers | None, budget: Budget
) -> Iterator[tuple[Job, Outcome | None]]:
    """Yield each job as it ends, with None if it was lost."""
    running: Running = {}
    losses = 0
    while _is_worth_starting(queue, budget):
        usable = workers if losses < _MOST_LOSSES_IN_A_ROW else None
        for _ in range(usable.idle() if usable else 0):
            if usable and (job := queue.next_job()):
                seconds = min(job.seconds, budget.left_s * _WORKERS_SHARE)
                future = usable.submit(_Call(job, seconds), seconds)
                running[future] = job, Budget(seconds + _HUNG_AFTER_S)
        # Workers that all hang must not leave the run without a plan.
        stranded = queue.has_no_schedule() and budget.spent_s > budget.seconds * _STRANDED_AFTER
        if (stranded or not running) and (job := queue.next_job()):
            yield job, job.run(budget.part(job.seconds))
        elif not running:
            return
        for job, outcome in _collect(running, _POLL_S):
            losses = 0 if outcome else losses + 1
            yield job, outcome
    if queue.is_finished():
        return
    hand_in = Budget(budget.left_s + _HAND_IN_S)
    while running and not hand_in.is_spent:
        yield from _collect(running, hand_in.left_s)
    if budget.spent_s >= budget.seconds:
        yield from ((job, None) for job, _ in running.values())


def _is_worth_starting(queue: JobQueue, budget: Budget) -> bool:
    in_time = budget.spent_s < _LAST_START * budget.seconds
    return in_time and not budget.is_spent and not queue.is_finished()


def _collect(running: Running, timeout_s: float) -> Iterator[tuple[Job, Outcome | None]]:
    wait(running, max(timeout_s, 0.0), FIRST_COMPLETED)
    for future, (job, patience) in list(running.items()):
        if not future.done() and not patience.is_spent:
            continue
        del running[future]
        if error := future.exception() if future.done() else TimeoutError("it did not return"):
            log.warning("A solver job was lost: %r", error)
        yield job, None if error else future.result()
