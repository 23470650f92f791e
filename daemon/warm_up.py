"""Getting ready to search, outside the time limit."""

import logging

from daemon.workers import WorkerPool
from solver import compile_kernels

log = logging.getLogger(__name__)


def warm_up(workers: WorkerPool, wait_s: float) -> None:
    """Compile the kernels before the actors start, so that they find them in the cache."""
    compile_kernels(lambda: log.info("Compiling the solver's kernels, once for this installation"))
    workers.wait_ready(wait_s)
