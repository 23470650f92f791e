"""Getting ready to search, outside the time limit."""

import logging

import solver
from daemon.workers import PromptWorkers, WorkerPool

log = logging.getLogger(__name__)


def warm_up(workers: WorkerPool, wait_s: float) -> None:
    """Compile the kernels before the actors start, so that they find them in the cache."""
    _load_kernels()
    workers.wait_ready(wait_s)


def start_promptly(workers: PromptWorkers) -> None:
    """Load the kernels once, for all of the forks."""
    _load_kernels()
    workers.start()


def _load_kernels() -> None:
    solver.compile_kernels(
        lambda: log.info("Compiling the solver's kernels, once for this installation")
    )
