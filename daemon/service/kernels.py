"""Loading the solver's kernels beside the planner, which need not wait if they must be compiled."""

import logging
import threading
from collections.abc import Callable

import solver

log = logging.getLogger(__name__)


class Kernels:
    """Compiling takes most of a minute on a new install. `on_compiled` is called after it."""

    def __init__(self, on_compiled: Callable[[], object]) -> None:
        self._on_compiled = on_compiled
        self._thread = threading.Thread(target=self._load, name="kernels", daemon=True)
        self._looked = threading.Event()
        self._may_compile = threading.Event()
        self._must_compile = False
        self._is_done = False

    @property
    def is_busy(self) -> bool:
        return self._thread.ident is not None and not self._is_done

    def load(self) -> bool:
        """Wait for the kernels if they are in the cache. Tell whether they are ready."""
        if self._thread.ident is None:
            self._thread.start()
        self._looked.wait()
        return self._is_done

    def let_compile(self) -> None:
        """Compiling holds Python's lock, so it waits for the first plan."""
        self._may_compile.set()

    def wait(self) -> None:
        self.let_compile()
        self.load()
        self._thread.join()

    def _load(self) -> None:
        try:
            solver.compile_kernels(self._before_compiling)
        except Exception:
            log.exception("The solver's kernels cannot be loaded")
        self._is_done = True
        self._looked.set()
        if self._must_compile:
            self._on_compiled()

    def _before_compiling(self) -> None:
        self._must_compile = True
        self._looked.set()
        self._may_compile.wait()
        log.info("Compiling the solver's kernels, once for this installation")
