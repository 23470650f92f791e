"""The processes that take the solver's jobs.

The daemon keeps a `WorkerPool` of Ray actors. A Ray driver exits at once when it loses its
cluster, so it lives in a child process:

    pool -> link  ==socket==  driver -> supervisor  ==Ray==  actor

A command that searches once uses `LocalWorkers`, which needs no start-up.
"""

from daemon.workers.cores import usable_cores
from daemon.workers.local import LocalWorkers
from daemon.workers.losses import WorkerLostError
from daemon.workers.pool import PoolStatus, WorkerPool, open_workers

__all__ = [
    "LocalWorkers",
    "PoolStatus",
    "WorkerLostError",
    "WorkerPool",
    "open_workers",
    "usable_cores",
]
