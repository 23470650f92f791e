"""Long-lived Ray actors that take the solver's jobs.

A Ray driver exits at once when it loses its cluster, so it lives in a child process:

    pool -> link  ==socket==  driver -> crew  ==Ray==  actor
"""

from daemon.workers.pool import PoolStatus, WorkerLostError, WorkerPool, open_workers

__all__ = ["PoolStatus", "WorkerLostError", "WorkerPool", "open_workers"]
