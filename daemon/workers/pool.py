"""The pool as the daemon sees it: futures, a count of idle actors, and a status."""

import itertools
import logging
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from daemon.workers.link import DriverLink
from daemon.workers.losses import WorkerLostError
from daemon.workers.messages import (
    LOCAL,
    ActorCount,
    ActorLost,
    Connect,
    Done,
    Gone,
    JobLost,
    Refresh,
    Report,
    SharedProblem,
    SubmitJob,
    WorkerCount,
)
from daemon.workers.packing import Packer, finish

log = logging.getLogger(__name__)
T = TypeVar("T")

# Each try at a lost cluster loads Ray anew, so they get rarer.
FIRST_REJOIN_S, LAST_REJOIN_S = 2.0, 120.0


@dataclass(frozen=True, kw_only=True)
class PoolStatus:
    """`lost` counts actors since the pool opened. `problem` says why some are missing."""

    connected: bool = False
    alive: int = 0
    wanted: int = 0
    lost: int = 0
    problem: str | None = None


class WorkerPool:
    """A `solver.Workers` on Ray. Trouble with Ray never raises: it leaves no worker idle."""

    def __init__(self, count: WorkerCount, ray_address: str) -> None:
        self._connect = Connect(ray_address, count)
        self._changed = threading.Condition()
        self._status = PoolStatus(wanted=1 if count == "auto" else count)
        self._link: DriverLink | None = None
        self._futures: dict[int, Future[Any]] = {}
        self._packer = Packer()
        self._sent_problem: bytes | None = None
        self._job_ids = itertools.count()
        self._refreshes = 0
        self._settled = 0
        self._closed = False
        self._rejoin: threading.Timer | None = None
        self._rejoin_s = FIRST_REJOIN_S
        with self._changed:
            self._reconnect()

    def refresh(self) -> None:
        """Reconnect if Ray was lost, and start the actors that are missing. Does not block."""
        with self._changed:
            self._reconnect()
            self._refreshes += 1
            if self._link:
                self._link.send(Refresh(self._refreshes))

    def wait_ready(self, timeout_s: float) -> bool:
        """Wait until every actor that can start has done so. Tell whether any is alive."""
        with self._changed:
            if not self._refreshes:
                self.refresh()
            self._changed.wait_for(
                lambda: not self._link or self._settled == self._refreshes, timeout_s
            )
            return self._status.alive > 0

    def status(self) -> PoolStatus:
        return self._status

    def idle(self) -> int:
        """How many jobs could start right now."""
        with self._changed:
            return max(0, self._status.alive - len(self._futures))

    def submit(self, job: Callable[[], T], budget_s: float) -> Future[T]:
        """Run a picklable job on an actor, which is replaced if it goes far past the budget."""
        future: Future[T] = Future()
        future.set_running_or_notify_cancel()
        with self._changed:
            packed = self._packer.pack(job)
            if self._link:
                if packed.problem and packed.problem is not self._sent_problem:
                    self._sent_problem = packed.problem
                    self._link.send(SharedProblem(packed.problem))
                job_id = next(self._job_ids)
                self._futures[job_id] = future
                self._link.send(SubmitJob(job_id, packed.call, budget_s, bool(packed.problem)))
            else:
                future.set_exception(WorkerLostError(self._status.problem or "no Ray workers"))
        return future

    def close(self) -> None:
        """End the actors, and a private Ray, without waiting for running jobs."""
        with self._changed:
            self._closed = True
            link = self._link
            if self._rejoin:
                self._rejoin.cancel()
        if link:
            link.close()

    def _reconnect(self) -> None:
        if self._link or self._closed or self._connect.count == 0:
            return
        try:
            self._link = DriverLink(self._connect, self._take_report)
        except OSError as error:
            self._take_report(Gone(f"cannot start Ray: {error}"))

    def _take_report(self, report: Report) -> None:
        with self._changed:
            match report:
                case Done():
                    finish(self._futures.pop(report.job_id), report.raised, report.outcome)
                case JobLost():
                    self._futures.pop(report.job_id).set_exception(WorkerLostError(report.reason))
                case ActorLost():
                    log.warning("Replacing a Ray worker: %s", report.reason)
                    self._status = replace(self._status, lost=self._status.lost + 1)
                case ActorCount():
                    self._take_count(report)
                case Gone():
                    self._disconnect(report.reason)
            self._changed.notify_all()

    def _take_count(self, count: ActorCount) -> None:
        if count.problem and count.problem != self._status.problem:
            log.warning("Ray workers are missing: %s", count.problem)
        self._settled, self._rejoin_s = count.settled, FIRST_REJOIN_S
        self._status = PoolStatus(
            connected=True,
            alive=count.alive,
            wanted=count.wanted,
            lost=self._status.lost,
            problem=count.problem,
        )

    def _disconnect(self, reason: str) -> None:
        before = self._status
        self._link = self._sent_problem = None
        if self._closed:
            reason = "the pool is closed"
            self._status = PoolStatus(lost=before.lost)
        else:
            if reason != before.problem:
                log.warning("Solving without Ray until it is back: %s", reason)
            if self._connect.address != LOCAL:
                self._rejoin_later()
            lost = before.lost + before.alive
            self._status = PoolStatus(wanted=max(1, before.wanted), lost=lost, problem=reason)
        while self._futures:
            self._futures.popitem()[1].set_exception(WorkerLostError(reason))

    def _rejoin_later(self) -> None:
        """Between runs too, so that the next one finds its actors ready."""
        if self._rejoin:
            self._rejoin.cancel()
        self._rejoin = threading.Timer(self._rejoin_s, self.refresh)
        self._rejoin.daemon = True
        self._rejoin.start()
        self._rejoin_s = min(2 * self._rejoin_s, LAST_REJOIN_S)


@contextmanager
def open_workers(count: WorkerCount, ray_address: str = LOCAL) -> Iterator[WorkerPool]:
    """Start or join Ray in the background; with a count of 0, do neither.

    Actors start at the first `refresh` or `wait_ready`. Compile the kernels before that, while
    Ray starts, so that the actors find them in the cache.
    """
    with closing(WorkerPool(count, ray_address)) as pool:
        yield pool
