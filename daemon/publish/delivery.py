"""Delivering plans to one target on a thread of its own, so that no run waits for it."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace

from daemon.common.errors import DaemonError
from daemon.config import Config
from daemon.records.plan import Plan

log = logging.getLogger(__name__)

FIRST_PAUSE_S = 1.0
LONGEST_PAUSE_S = 30.0
MAX_ATTEMPTS = 130  # more than an hour, by when there is a newer plan
MAX_WAITING = 4


@dataclass(frozen=True)
class DeliveryStatus:
    """How a target has done since the daemon started. `problem` is that of the last attempt."""

    problem: str | None = None
    successes: int = 0
    failures: int = 0
    last_success_s: float = 0.0


class DeliveryQueue:
    """Plans go out in order. After a failure only the newest is tried again."""

    def __init__(self, target: str, deliver: Callable[[Plan, Config], None]) -> None:
        self.status = DeliveryStatus()
        self._target, self._deliver = target, deliver
        self._waiting: deque[tuple[Plan, Config]] = deque(maxlen=MAX_WAITING)
        self._changed = threading.Condition()
        self._is_busy = self._is_closed = False
        threading.Thread(target=self._work, name=f"publish-{target}", daemon=True).start()

    def offer(self, plan: Plan, config: Config) -> None:
        with self._changed:
            self._waiting.append((plan, config))
            self._changed.notify_all()

    def wait(self, timeout_s: float) -> bool:
        """Tell whether all that was offered has arrived."""
        with self._changed:
            is_idle = self._changed.wait_for(
                lambda: not (self._waiting or self._is_busy), timeout_s
            )
            return is_idle and self.status.problem is None

    def close(self) -> None:
        with self._changed:
            self._is_closed = True
            self._changed.notify_all()

    def _work(self) -> None:
        while waiting := self._take():
            for attempt in range(MAX_ATTEMPTS):
                if self._try(*waiting) or self._is_overtaken(attempt):
                    break

    def _take(self) -> tuple[Plan, Config] | None:
        with self._changed:
            self._is_busy = False
            self._changed.notify_all()
            self._changed.wait_for(lambda: self._waiting or self._is_closed)
            while self.status.problem and len(self._waiting) > 1:
                self._waiting.popleft()
            self._is_busy = not self._is_closed
            return self._waiting.popleft() if self._is_busy else None

    def _is_overtaken(self, attempt: int) -> bool:
        pause_s = min(LONGEST_PAUSE_S, FIRST_PAUSE_S * 2**attempt)
        with self._changed:
            return bool(self._changed.wait_for(lambda: self._waiting or self._is_closed, pause_s))

    def _try(self, plan: Plan, config: Config) -> bool:
        before = self.status
        try:
            self._deliver(plan, config)
        except Exception as error:
            is_foreseen = isinstance(error, DaemonError | OSError)
            problem = str(error) if is_foreseen else f"internal error ({type(error).__name__})"
            if problem != before.problem:
                log.warning("Cannot publish run %d to the %s: %s", plan.id, self._target, problem)
            self.status = replace(before, problem=problem, failures=before.failures + 1)
            return False
        if before.problem:
            log.info("The %s takes plans again, and has run %d", self._target, plan.id)
        self.status = DeliveryStatus(None, before.successes + 1, before.failures, time.time())
        return True
