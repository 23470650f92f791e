"""Delivering plans to one target on a thread of its own, so that no run waits for it."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from daemon.common.clock import Clock
from daemon.common.errors import DaemonError, PublishError
from daemon.config import Config
from daemon.records.plan import Plan

log = logging.getLogger(__name__)

FIRST_PAUSE_S = 1.0
LONGEST_PAUSE_S = 30.0
MAX_ATTEMPTS = 130  # more than an hour, by when there is a newer plan
MAX_WAITING = 4
LONGEST_ASKED_PAUSE_S = 900.0


@dataclass(frozen=True)
class DeliveryStatus:
    """How a target has done since the daemon started. `problem` is that of the last attempt."""

    problem: str | None = None
    successes: int = 0
    failures: int = 0
    last_success_s: float = 0.0


class DeliveryQueue:
    """Plans go out in order. After a failure, one that a newer plan has ended is dropped."""

    def __init__(self, target: str, deliver: Callable[[Plan, Config], None], clock: Clock) -> None:
        self.status = DeliveryStatus()
        self._target, self._deliver, self._clock = target, deliver, clock
        self._waiting: deque[tuple[Plan, Config]] = deque()
        self._changed = threading.Condition()
        self._is_busy = self._is_closed = False
        threading.Thread(target=self._work, name=f"publish-{target}", daemon=True).start()

    def offer(self, plan: Plan, config: Config) -> None:
        with self._changed:
            self._waiting.append((plan, config))
            if len(self._waiting) > MAX_WAITING:
                self._drop_ended()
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
                error = self._try(*waiting)
                if error is None or error.is_final or self._pause(waiting[0], attempt, error):
                    break

    def _take(self) -> tuple[Plan, Config] | None:
        with self._changed:
            self._is_busy = False
            self._changed.notify_all()
            self._changed.wait_for(lambda: self._waiting or self._is_closed)
            if self.status.problem:
                self._drop_ended()
            self._is_busy = not self._is_closed
            return self._waiting.popleft() if self._is_busy else None

    def _drop_ended(self) -> None:
        waiting = list(self._waiting)
        kept = [
            one for at, one in enumerate(waiting) if not self._is_ended(one[0], waiting[at + 1 :])
        ]
        self._waiting = deque(kept[-MAX_WAITING:])

    def _is_ended(self, plan: Plan, newer: Iterable[tuple[Plan, Config]]) -> bool:
        """The plan for the next hour does not end a trip's plan for this one until it starts."""
        return any(each.start <= max(plan.start, self._clock()) for each, _ in newer)

    def _pause(self, plan: Plan, attempt: int, error: PublishError) -> bool:
        """Tell whether to give the plan up. A pause that was asked for holds for newer ones too."""
        asked_s = min(LONGEST_ASKED_PAUSE_S, error.pause_s)
        rest_s = min(LONGEST_PAUSE_S, FIRST_PAUSE_S * 2**attempt) - asked_s
        with self._changed:
            self._changed.wait_for(lambda: self._is_closed, asked_s)
            return self._changed.wait_for(
                lambda: self._is_closed or self._is_ended(plan, self._waiting), max(0.0, rest_s)
            )

    def _try(self, plan: Plan, config: Config) -> PublishError | None:
        before = self.status
        try:
            self._deliver(plan, config)
        except Exception as error:
            is_foreseen = isinstance(error, DaemonError | OSError)
            problem = str(error) if is_foreseen else f"internal error ({type(error).__name__})"
            if problem != before.problem:
                log.warning("Cannot publish run %d to the %s: %s", plan.id, self._target, problem)
            self.status = replace(before, problem=problem, failures=before.failures + 1)
            return error if isinstance(error, PublishError) else PublishError(problem)
        if before.problem:
            log.info("The %s takes plans again, and has run %d", self._target, plan.id)
        self.status = DeliveryStatus(None, before.successes + 1, before.failures, time.time())
        return None
