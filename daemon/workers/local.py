"""Workers for a command that searches once, and so has no time to wait for Ray."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from daemon.workers.cores import usable_cores
from daemon.workers.forks import ForkedWorkers
from daemon.workers.messages import LOCAL, WorkerCount
from daemon.workers.pool import WorkerPool

T = TypeVar("T")


class LocalWorkers:
    """A `solver.Workers` that can take jobs as soon as it is started.

    On this machine, forks do all the work: starting a private Ray would take seconds of every
    core. With a cluster, one fork works for as long as no actor is ready.
    """

    def __init__(self, count: WorkerCount, ray_address: str = LOCAL) -> None:
        self._forks = ForkedWorkers()
        if ray_address == LOCAL or count == 0:
            self._pool = WorkerPool(0, LOCAL)
            self._forks_wanted = usable_cores() if count == "auto" else count
        else:
            self._pool = WorkerPool(count, ray_address)
            self._forks_wanted = 1
            self._pool.refresh()

    def start(self) -> None:
        """Load the kernels first, so that the forks have them. Later calls do nothing."""
        count, self._forks_wanted = self._forks_wanted, 0
        if count:
            self._forks.start(count)

    def idle(self) -> int:
        return self._in_charge.idle()

    def submit(self, job: Callable[[], T], budget_s: float) -> Future[T]:
        return self._in_charge.submit(job, budget_s)

    def close(self) -> None:
        self._forks.close()
        self._pool.close()

    @property
    def _in_charge(self) -> WorkerPool | ForkedWorkers:
        return self._pool if self._pool.status().alive else self._forks
