"""What the daemon does each time it wakes: take up the config, and make the runs that are due."""

import logging
import threading
from collections import deque
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from daemon.clock import HOUR, Clock, FastClock, hour_of, iso
from daemon.config import Config, read_config
from daemon.errors import RunStoppedError
from daemon.plan import RunSummary
from daemon.planning import RUN_FAILURES, Site, failure_message, run_once
from daemon.plant import read_fleet
from daemon.presentation.wording import describe_plan
from daemon.service.agenda import Pace, is_uncovered, next_hour_is_due
from daemon.store import Store
from daemon.warm_up import warm_up
from daemon.workers import PoolStatus, WorkerPool

log = logging.getLogger(__name__)

FIRST_WORKERS_WAIT_S = 20.0
WORKERS_WAIT_S = 10.0
# A clock that has been ahead for this many plans is taken to be right.
UNDOABLE_PLANS = 48


class Planner:
    """`catch_up` is called from one thread at a time, as often as the caller likes."""

    def __init__(
        self, config_path: Path, config: Config, store: Store, clock: Clock, speed: float = 1.0
    ) -> None:
        self.pace = Pace(config, speed)
        self._config_path = config_path
        self._config_problem: str | None = None
        self._store = store
        self._clock = clock
        self._pool = _open_pool(config)
        self._is_warm = False
        self._steps: deque[tuple[datetime, datetime]] = deque(maxlen=UNDOABLE_PLANS)
        self._run_wanted = True
        self._closing = threading.Event()
        self._busy = threading.Lock()

    @property
    def config_ok(self) -> bool:
        return self._config_problem is None

    @property
    def pool_status(self) -> PoolStatus:
        return self._pool.status()

    def request_run(self) -> None:
        """Have the next `catch_up` plan the next hour, whether or not it is due."""
        self._run_wanted = True

    def catch_up(self) -> None:
        """Make the runs that are due, until one fails. The next call tries that one again."""
        with self._busy:
            if self._closing.is_set():
                return
            try:
                self._warm_up()
                while not self._closing.is_set() and self._run_if_due():
                    pass
            except Exception as error:
                # A run records its own failure. This one came before any run could begin.
                now = self._clock()
                self._note_failure(hour_of(now) + HOUR, error)
                self._store.add_failure(hour_of(now) + HOUR, now, 0.0, failure_message(error))

    def close(self, timeout_s: float) -> bool:
        """Give up the run under way and end the workers. Tell whether that run has ended."""
        self._closing.set()
        self._pool.close()
        if has_ended := self._busy.acquire(timeout=timeout_s):
            self._busy.release()  # A queued wake-up would wait for it, and the exit for that.
        return has_ended

    def _run_if_due(self) -> bool:
        self._reload_config()
        self._undo_clock_jump()
        now, latest = self._clock(), self._store.latest()
        if is_uncovered(now, latest) and self._run(hour_of(now), latest):
            return True
        if self._run_wanted or next_hour_is_due(now, latest, self.pace.lead):
            return self._run(hour_of(now) + HOUR, latest)
        return False

    def _run(self, start: datetime, latest: RunSummary | None) -> bool:
        self._run_wanted = False
        wait_s = min(WORKERS_WAIT_S, self.pace.hour_s / 10)
        try:
            self._pool.refresh()
            plan = run_once(
                self._site(),
                self._store,
                start,
                self._clock(),
                workers=self._pool,
                before_search=lambda: self._pool.wait_ready(wait_s),
                should_stop=self._closing.is_set,
            )
        except RunStoppedError:
            return False
        except Exception as error:
            self._note_failure(start, error)
            return False
        if latest:
            self._steps.append((latest.start, start))
        level = logging.WARNING if plan.figures.is_short else logging.INFO
        log.log(level, "%s", describe_plan(plan))
        return True

    def _note_failure(self, start: datetime, error: Exception) -> None:
        """Whatever was raised, a fault of ours included, the daemon goes on and tries again."""
        is_ours = not isinstance(error, RUN_FAILURES)
        log.error("The run for %s failed: %s", iso(start), error, exc_info=is_ours)
        self._run_wanted = True

    def _site(self) -> Site:
        site = Site.from_config(self.pace.config)
        return replace(site, settings=replace(site.settings, time_limit_s=self.pace.time_limit_s))

    def _warm_up(self) -> None:
        """A fast clock starts only now, so that compiling and starting Ray cost it no hours."""
        if self._is_warm:
            return
        warm_up(self._pool, FIRST_WORKERS_WAIT_S)
        if isinstance(self._clock, FastClock):
            self._clock.start()
        self._is_warm = True

    def _reload_config(self) -> None:
        old = self.pace.config
        try:
            new = read_config(self._config_path)
            if new.fleet.file != old.fleet.file:
                read_fleet(new.fleet.file)
        except RUN_FAILURES as error:
            if str(error) != self._config_problem:
                log.error("Keeping the old config: %s", error)
            self._config_problem = str(error)
            return
        self._config_problem = None
        if new != old:
            self._take_up(new, old)

    def _take_up(self, new: Config, old: Config) -> None:
        log.info("Took up the changes in %s", self._config_path)
        if (new.state_dir, new.http) != (old.state_dir, old.http):
            log.warning("`state_dir` and [http] keep their old values until the next start")
        self.pace = replace(self.pace, config=new)
        if _pool_keys(new) != _pool_keys(old):
            self._pool.close()
            self._pool = _open_pool(new)
            if self._closing.is_set():
                self._pool.close()

    def _undo_clock_jump(self) -> None:
        """A clock that is back in hours which it skipped was ahead: withdraw the plans made then.

        A clock that goes back into hours that were planned is behind, and is simply waited for.
        """
        upcoming = hour_of(self._clock()) + HOUR
        if any(left <= upcoming < to and to - left > HOUR for left, to in self._steps):
            log.warning("The clock is back from a jump: withdrawing plans after %s", iso(upcoming))
            self._store.rewind(upcoming)
            self._steps.clear()
            self._run_wanted = True


def _pool_keys(config: Config) -> tuple[object, str]:
    return config.solver.workers, config.solver.ray_address


def _open_pool(config: Config) -> WorkerPool:
    return WorkerPool(config.solver.workers, config.solver.ray_address)
