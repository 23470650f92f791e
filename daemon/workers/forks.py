"""Workers that are copies of this process. They start in milliseconds, with the kernels loaded."""

import gc
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from queue import SimpleQueue
from typing import Any, NoReturn, TypeVar

from daemon.workers.losses import WorkerLostError, hung_after_s
from daemon.workers.packing import Packed, Packer, Unpacker, finish

T = TypeVar("T")

_LONGEST_WAIT_S = 2e6  # The most that `poll` takes.


class ForkedWorkers:
    """A `solver.Workers` for one search or a few. A worker that is lost is not replaced."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._packer = Packer()
        self._forks: list[_Fork] = []
        self._idle: list[_Fork] = []

    def start(self, count: int) -> None:
        """Call this while no other thread is at work: a copy inherits the locks that one holds."""
        with suppress(OSError):  # With too little memory for all, fewer do the work.
            for _ in range(count):
                self._forks.append(_Fork())
        self._idle = list(self._forks)

    def idle(self) -> int:
        return len(self._idle)

    def submit(self, job: Callable[[], T], budget_s: float) -> Future[T]:
        future: Future[T] = Future()
        future.set_running_or_notify_cancel()
        with self._lock:
            packed = self._packer.pack(job)
            fork = self._idle.pop() if self._idle else None
        if fork:
            work = (fork, packed, budget_s, future)
            threading.Thread(target=self._attend, args=work, name="fork", daemon=True).start()
        else:
            future.set_exception(WorkerLostError("no worker is idle"))
        return future

    def close(self) -> None:
        """End the workers, without waiting for running jobs."""
        with self._lock:
            forks, self._forks, self._idle = self._forks, [], []
        for fork in forks:
            fork.end()

    def _attend(self, fork: "_Fork", packed: Packed, budget_s: float, future: Future[Any]) -> None:
        try:
            answer = fork.run(packed, budget_s)
        except WorkerLostError as error:
            with self._lock:
                if fork in self._forks:
                    self._forks.remove(fork)
                    fork.end()
            future.set_exception(error)
            return
        # Idle first, so that whoever waits for this job can start the next at once.
        with self._lock:
            if fork in self._forks:
                self._idle.append(fork)
        finish(future, *answer)


class _Fork:
    def __init__(self) -> None:
        self._socket, far_end = Pipe()
        self._problem: bytes | None = None
        with far_end:
            self._pid = os.fork()
            if not self._pid:
                _serve(far_end)

    def run(self, packed: Packed, budget_s: float) -> tuple[bool, bytes]:
        new_problem = None if packed.problem is self._problem else packed.problem
        self._problem = new_problem or self._problem
        try:
            self._socket.send((packed.call, new_problem))
            if not self._socket.poll(min(hung_after_s(budget_s), _LONGEST_WAIT_S)):
                raise WorkerLostError("the worker hung")
            return self._socket.recv()
        except (EOFError, OSError):
            raise WorkerLostError("the worker's process died") from None

    def end(self) -> None:
        with suppress(ProcessLookupError, ChildProcessError):
            os.kill(self._pid, signal.SIGKILL)
            os.waitpid(self._pid, 0)


def _serve(parent: Connection) -> NoReturn:
    try:
        # Ctrl-C reaches the whole process group, and is the parent's to act on.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        # The parent's files, such as the writer's lock, stay the parent's, and are never finalised.
        gc.freeze()
        # Only up to the last that is open: a container's limit may be a billion.
        os.closerange(3, parent.fileno())
        os.closerange(parent.fileno() + 1, _last_descriptor() + 1)
        jobs: SimpleQueue[tuple[bytes, bytes | None]] = SimpleQueue()
        threading.Thread(target=_listen, args=(parent, jobs)).start()
        unpacker = Unpacker()
        while True:
            parent.send(unpacker.run(*jobs.get()))
    finally:
        os._exit(1)


def _last_descriptor() -> int:
    try:
        return max(int(path.name) for path in Path("/dev/fd").iterdir())
    except OSError:
        return os.sysconf("SC_OPEN_MAX")


def _listen(parent: Connection, jobs: SimpleQueue[Any]) -> NoReturn:
    """Ends the worker with its parent, even in the middle of a job and after `kill -9`."""
    try:
        while True:
            jobs.put(parent.recv())
    finally:
        os._exit(0)
