"""Getting ready to search, outside the time limit."""

import gc
import logging
from importlib import import_module

import solver
from daemon.workers import LocalWorkers, WorkerPool

log = logging.getLogger(__name__)


def warm_up(workers: WorkerPool, wait_s: float) -> None:
    """Compile the kernels before the actors start, so that they find them in the cache."""
    _load_kernels()
    workers.wait_ready(wait_s)


def start_local_workers(workers: LocalWorkers) -> None:
    """Load the kernels and the search once, for all of the forks."""
    _load_kernels()
    import_module("solver.search.solve")
    # A command starts without the collector. A search needs it, but not for what is loaded.
    if not gc.isenabled():
        gc.freeze()
        gc.enable()
    workers.start()


def _load_kernels() -> None:
    solver.compile_kernels(_before_compiling)


def _before_compiling() -> None:
    log.info("Compiling the solver's kernels, once for this installation")
    gc.enable()
