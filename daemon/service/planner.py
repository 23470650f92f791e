"""What the daemon does each time it wakes: take up the config, and make the runs that are due."""

import logging
import threading
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from daemon.common.clock import MINUTE, Clock, FastClock, iso, step_of
from daemon.common.errors import RunStoppedError
from daemon.config import Config
from daemon.database import Database
from daemon.planning import Site
from daemon.presentation.wording import describe_plan
from daemon.records.plan import Plan
from daemon.run import RUN_FAILURES, failure_message, run_once
from daemon.service.agenda import RunSchedule
from daemon.service.clock_jumps import ClockJumps
from daemon.service.kernels import Kernels
from daemon.service.live_config import LiveConfig
from daemon.workers import PoolStatus, WorkerPool

log = logging.getLogger(__name__)

FIRST_WORKERS_WAIT_S = 20.0
WORKERS_WAIT_S = 10.0
REPLAN_FETCH_S = 8.0
COLD_SEARCH_S = 6.0


class Planner:
    """`catch_up` is called from one thread at a time, as often as the caller likes."""

    def __init__(
        self,
        config_path: Path,
        config: Config,
        database: Database,
        clock: Clock,
        speed: float = 1.0,
        *,
        on_plan: Callable[[Plan, Config], object] = lambda plan, config: None,
    ) -> None:
        self.run_schedule = RunSchedule(config, speed)
        self._live = LiveConfig(config_path, config)
        self._database = database
        self._clock = clock
        self._on_plan = on_plan
        self._pool = _open_pool(config)
        self._kernels = Kernels(on_compiled=self._improve_the_first_plan)
        self._clock_jumps = ClockJumps()
        self._has_begun = False
        self._has_first_plan_to_improve = False
        self._next_is_wanted = True
        self._retry_present = False
        self._asked = threading.Event()
        self._closing = threading.Event()
        self._busy = threading.Lock()

    @property
    def config_ok(self) -> bool:
        return self._live.problem is None

    @property
    def pool_status(self) -> PoolStatus:
        return self._pool.status()

    @property
    def is_asked(self) -> bool:
        return self._asked.is_set()

    def request_run(self) -> None:
        """Have `catch_up` replan from the step under way. A long search gives way to it."""
        self._asked.set()

    def catch_up(self) -> None:
        """Make the runs that are due. The next call tries again those that failed."""
        with self._busy:
            if self._closing.is_set():
                return
            try:
                self._get_ready()
                self._make_due_runs()
            except Exception as error:
                # A run records its own failure. This one came before any run could begin.
                now = self._clock()
                self._retry_present |= self.is_asked
                self._asked.clear()
                self._note_failure(self.run_schedule.upcoming(now), error)
                self._database.add_failure(
                    self.run_schedule.upcoming(now), now, 0.0, failure_message(error)
                )
            finally:
                self._kernels.let_compile()

    def close(self, timeout_s: float) -> bool:
        """Give up the run under way and end the workers. Tell whether all work has ended."""
        self._closing.set()
        self._pool.close()
        if has_ended := self._busy.acquire(timeout=timeout_s):
            self._busy.release()  # A queued wake-up would wait for it, and the exit for that.
        return has_ended and not self._kernels.is_busy

    def _make_due_runs(self) -> None:
        has_tried_present = False
        while not self._closing.is_set():
            self._reload_config()
            self._undo_clock_jump()
            now = self._clock()
            if self.is_asked or (not has_tried_present and self._present_lacks_its_plan(now)):
                has_tried_present = not self._plan_present(now)
            elif not (self._next_is_due(now) and self._plan_next(now)) and not self.is_asked:
                return

    def _present_lacks_its_plan(self, now: datetime) -> bool:
        is_uncovered = self._database.covering(now) is None
        return self._retry_present or (
            is_uncovered and self.run_schedule.may_withdraw(now, self._database.latest())
        )

    def _next_is_due(self, now: datetime) -> bool:
        return self._next_is_wanted or self.run_schedule.next_plan_is_due(
            now, self._database.latest()
        )

    def _plan_present(self, now: datetime) -> bool:
        """Plan from the step under way. A plan made for the next is withdrawn, and made again."""
        self._asked.clear()
        config, in_force = self.run_schedule.config, self._database.covering(now)
        if in_force and in_force.figures and step_of(now, config.planning.step) < in_force.start:
            # The step has been made longer, and its part that is over must stay as it was.
            config = _with_planning(config, step_min=in_force.figures.step_min)
        start = step_of(now, config.planning.step)
        # The first try is in a hurry. That may be why it fails, so a retry has the usual limits.
        is_retry, self._retry_present = self._retry_present, False
        limit_s = self.run_schedule.time_limit_s if is_retry else self.run_schedule.replan_limit_s
        if not self._kernels.load():
            limit_s = min(limit_s, COLD_SEARCH_S)
        if in_force and not is_retry:
            fetch_s = min(REPLAN_FETCH_S, config.fetch_timeout_s)
            config = _with_planning(config, fetch_timeout_s=fetch_s)
        if self._run(config, start, limit_s):
            self._next_is_wanted = False
            return True
        latest = self._database.latest()
        self._retry_present = self.run_schedule.may_withdraw(now, latest)
        self._next_is_wanted |= latest is None or latest.start < self.run_schedule.upcoming(now)
        return False

    def _plan_next(self, now: datetime) -> bool:
        start = self.run_schedule.upcoming(now)
        has_planned = self._run(
            self.run_schedule.config, start, self.run_schedule.search_s(now, start)
        )
        self._next_is_wanted = not has_planned
        return has_planned

    def _run(self, config: Config, start: datetime, limit_s: float) -> bool:
        now, latest, is_cold = self._clock(), self._database.latest(), not self._kernels.load()
        site = Site.from_config(config)
        settings = replace(site.settings, time_limit_s=limit_s, exact_only=is_cold)
        gives_way = start > now and limit_s > self.run_schedule.replan_limit_s
        # Actors join a search when they are ready. Only a run with time in hand waits for them.
        wait_s = min(WORKERS_WAIT_S, self.run_schedule.every_s / 10) if start > now else 0.0
        self._has_first_plan_to_improve |= is_cold
        try:
            if not is_cold:  # Actors that started now would all compile.
                self._pool.refresh()
            plan = run_once(
                replace(site, settings=settings),
                self._database,
                start,
                now,
                rewind=self.run_schedule.may_withdraw(now, latest),
                workers=None if is_cold else self._pool,
                before_search=lambda: is_cold or self._pool.wait_ready(wait_s),
                should_stop=lambda: self._closing.is_set() or (gives_way and self.is_asked),
            )
        except RunStoppedError:
            return False
        except Exception as error:
            self._note_failure(start, error)
            return False
        if latest:
            every_min = latest.figures.every_min if latest.figures else 0
            self._clock_jumps.note_plan(
                latest.start, start, max(self.run_schedule.every, every_min * MINUTE)
            )
        level = logging.WARNING if plan.figures.is_short else logging.INFO
        log.log(level, "%s", describe_plan(plan))
        self._on_plan(plan, config)
        return True

    def _note_failure(self, start: datetime, error: Exception) -> None:
        """Whatever was raised, a fault of ours included, the daemon goes on and tries again."""
        is_ours = not isinstance(error, RUN_FAILURES)
        log.error("The run for %s failed: %s", iso(start), error, exc_info=is_ours)

    def _get_ready(self) -> None:
        """A fast clock starts only now, so that compiling and starting Ray cost it no hours."""
        if self._has_begun:
            return
        if isinstance(self._clock, FastClock) or self.run_schedule.config.solver.swarm_only:
            self._kernels.wait()
        if isinstance(self._clock, FastClock):
            self._pool.wait_ready(FIRST_WORKERS_WAIT_S)
            self._clock.start()
        self._has_begun = True

    def _improve_the_first_plan(self) -> None:
        if self._has_first_plan_to_improve:
            self.request_run()

    def _reload_config(self) -> None:
        self._live.reload()
        old, new = self.run_schedule.config, self._live.config
        self.run_schedule = replace(self.run_schedule, config=new)
        if _pool_keys(new) != _pool_keys(old):
            self._pool.close()
            self._pool = _open_pool(new)
            if self._closing.is_set():
                self._pool.close()

    def _undo_clock_jump(self) -> None:
        upcoming = self.run_schedule.upcoming(self._clock())
        if self._clock_jumps.came_back(upcoming):
            log.warning("The clock is back from a jump: withdrawing plans after %s", iso(upcoming))
            self._database.rewind(upcoming)
            self._next_is_wanted = True


def _with_planning(config: Config, **keys: float) -> Config:
    return config.model_copy(update={"planning": config.planning.model_copy(update=keys)})


def _pool_keys(config: Config) -> tuple[object, str]:
    return config.solver.workers, config.solver.ray_address


def _open_pool(config: Config) -> WorkerPool:
    return WorkerPool(config.solver.workers, config.solver.ray_address)
