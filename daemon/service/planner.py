"""What the daemon does each time it wakes: take up the config, and make the runs that are due."""

import logging
import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from daemon.common.clock import MINUTE, Clock, FastClock, iso, step_of
from daemon.common.errors import DatabaseError, RunStoppedError
from daemon.config import Config, read_config
from daemon.database import Database
from daemon.database.pending import failed_run
from daemon.planning import Site
from daemon.presentation.wording import describe_plan
from daemon.records.plan import Plan, RunSummary
from daemon.run import RUN_FAILURES, failure_message, run_once
from daemon.service.clock_jumps import ClockJumps
from daemon.service.due import DueRun, PlannerState, due_run
from daemon.service.kernels import Kernels
from daemon.service.run_schedule import RunSchedule
from daemon.workers import PoolStatus, WorkerPool
from daemon.workers.messages import WorkerCount
from solver.model.shortfall import proven_share, weighted_shortfall

log = logging.getLogger(__name__)

FIRST_WORKERS_WAIT_S = 20.0
WORKERS_WAIT_S = 10.0
UNCOMPILED_REPLAN_S = 6.0
FIRST_DATABASE_PAUSE_S = 2.0


class Planner:
    """Makes the runs that `due_run` names. `catch_up` is called from one thread at a time."""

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
        self.state = PlannerState(replan="requested" if database.pending().owes_replan else "none")
        self._retry_at_s, self._database_pause_s = math.inf, FIRST_DATABASE_PAUSE_S
        self._state_changed = threading.Condition()
        self._config_path = config_path
        self._config_problem: str | None = None
        self._database = database
        self._clock = clock
        self._on_plan = on_plan
        self._pool = WorkerPool(*_pool_keys(config))
        self._kernels = Kernels(on_compiled=lambda: self._change(PlannerState.compiled))
        self._clock_jumps = ClockJumps()

    @property
    def config(self) -> Config:
        """The last version of the file that could be used."""
        return self.run_schedule.config

    @property
    def config_ok(self) -> bool:
        return self._config_problem is None

    @property
    def pool_status(self) -> PoolStatus:
        return self._pool.status()

    @property
    def is_urgent(self) -> bool:
        """Whether `catch_up` has a replan to make that should not wait for the timer."""
        return self.state.replan == "requested" or time.monotonic() >= self._retry_at_s

    def request_replan(self) -> None:
        """Have `catch_up` replan from the step under way. A long search gives way to it."""
        self._change(PlannerState.requested)

    def catch_up(self) -> None:
        """Make the runs that are due. The next call tries again those that failed."""
        self._change(PlannerState.woken)
        self._retry_at_s = math.inf
        try:
            while not self.state.is_closing:
                self._reload_config()
                self._get_ready()
                self._undo_clock_jump()
                now, newest = self._clock(), self._database.latest()
                in_force = self._database.covering(now)
                run = due_run(self.state, self.run_schedule, now, in_force=in_force, newest=newest)
                if run is None:
                    break
                self._make(run, newest)
        except Exception as error:
            # A run records its own failure. This one came before any run could begin.
            self._change(PlannerState.failed_to_begin)
            start = self.run_schedule.upcoming(now := self._clock())
            _log_failure(start, error)
            if self.state.replan != "none":
                self._note_failed_replan(error)
            self._database.add_failure(start, now, 0.0, failure_message(error))
        finally:
            self._kernels.let_compile()
            self._change(lambda state: replace(state, is_awake=False))

    def close(self, timeout_s: float) -> bool:
        """Give up the run under way and end the workers. Tell whether all work has ended."""
        self._change(lambda state: replace(state, is_closing=True))
        self._pool.close()
        with self._state_changed:
            has_ended = self._state_changed.wait_for(lambda: not self.state.is_awake, timeout_s)
        return has_ended and not self._kernels.is_busy

    def _change(self, event: Callable[[PlannerState], PlannerState]) -> None:
        with self._state_changed:
            self.state = event(self.state)
            self._database.note_pending(owes_replan=self.state.replan != "none")
            self._state_changed.notify_all()

    def _note_failed_replan(self, error: Exception) -> None:
        """A lock or a full disk may pass at any moment, so those are tried again soon."""
        now = self._clock()
        start = step_of(now, self.config.planning.step)
        self._database.note_pending(
            replan_failure=failed_run(start, now, 0.0, failure_message(error))
        )
        if isinstance(error, DatabaseError):
            self._retry_at_s = time.monotonic() + self._database_pause_s
            self._database_pause_s = min(2 * self._database_pause_s, self.run_schedule.retry_s)

    def _make(self, run: DueRun, before: RunSummary | None) -> None:
        self._change(lambda state: state.began(run))
        try:
            plan = self._run(run)
        except Exception as error:
            self._change(lambda state: state.failed(run))
            if not isinstance(error, RunStoppedError):
                _log_failure(run.start, error)
                if run.kind == "replan":
                    self._note_failed_replan(error)
            return
        self._change(lambda state: state.succeeded(run))
        if run.kind == "replan":
            self._database.note_pending(replan_failure=None)
            self._database_pause_s = FIRST_DATABASE_PAUSE_S
        if before and before.figures:
            every = max(self.run_schedule.every, before.figures.every_min * MINUTE)
            self._clock_jumps.note_plan(before.start, run.start, every)
        level = logging.WARNING if plan.figures.is_short else logging.INFO
        log.log(level, "%s", describe_plan(plan))
        self._on_plan(plan, run.config)

    def _run(self, run: DueRun) -> Plan:
        """Until the kernels are compiled, the program searches alone: each actor would compile."""
        site, limit_s = Site.from_config(run.config), run.time_limit_s
        is_replan = run.kind == "replan"
        is_compiled = self._kernels.load()
        self._change(lambda state: replace(state, ran_uncompiled=not is_compiled))
        if is_compiled:
            self._pool.refresh()
        else:
            limit_s = min(limit_s, UNCOMPILED_REPLAN_S) if is_replan else limit_s
        settings = replace(site.settings, time_limit_s=limit_s, exact_only=not is_compiled)
        if rival := self._database.plan(run.rival) if run.rival else None:
            settings = replace(settings, seed=settings.seed ^ self.state.further_searches)
        # Actors join a search when they are ready. Only a run with time in hand waits for them.
        wait_s = 0.0 if is_replan or rival else min(WORKERS_WAIT_S, self.run_schedule.every_s / 10)
        return run_once(
            replace(site, settings=settings),
            self._database,
            run.start,
            self._clock(),
            rewind=run.rewind,
            workers=self._pool if is_compiled else None,
            before_search=lambda: is_compiled and self._pool.wait_ready(wait_s),
            should_stop=lambda: run.must_stop(self.state, self._clock()),
            is_wanted=lambda plan: rival is None or _improves_on(plan, rival),
        )

    def _get_ready(self) -> None:
        """A fast clock starts only now, so that compiling and starting Ray cost it no hours."""
        if isinstance(self._clock, FastClock) and not self._clock.has_started:
            self._kernels.wait()
            self._pool.wait_ready(FIRST_WORKERS_WAIT_S)
            self._clock.start()
        elif self.config.solver.swarm_only:
            self._kernels.wait()

    def _reload_config(self) -> None:
        old = self.config
        try:
            new = read_config(self._config_path)
            if new.fleet.file != old.fleet.file:
                Site.from_config(new).read_fleet()
        except RUN_FAILURES as error:
            if str(error) != self._config_problem:
                log.error("Keeping the old config: %s", error)
            self._config_problem = str(error)
            return
        self.run_schedule, self._config_problem = replace(self.run_schedule, config=new), None
        if new != old:
            log.info("Took up the changes in %s", self._config_path)
        if (new.state_dir, new.http) != (old.state_dir, old.http):
            log.warning("`state_dir` and [http] keep their old values until the next start")
        if _pool_keys(new) != _pool_keys(old):
            self._pool.close()
            self._pool = WorkerPool(*_pool_keys(new))
            if self.state.is_closing:
                self._pool.close()

    def _undo_clock_jump(self) -> None:
        upcoming = self.run_schedule.upcoming(self._clock())
        if self._clock_jumps.came_back(upcoming):
            log.warning("The clock is back from a jump: withdrawing plans after %s", iso(upcoming))
            self._database.rewind(upcoming)
            self._change(lambda state: replace(state, owes_next_plan=True))


def _improves_on(plan: Plan, rival: Plan) -> bool:
    """Whether it lacks less in the steps that both have, or settles that no plan does."""
    steps = (min(plan.end, rival.end) - plan.start) // plan.step
    lacking = weighted_shortfall(plan.schedule, 0, steps) * plan.case.step_h
    lacked = weighted_shortfall(rival.schedule, rival.step_at(plan.start)) * rival.case.step_h
    return lacking < 0.999 * lacked or proven_share(plan.schedule) == 1


def _log_failure(start: datetime, error: Exception) -> None:
    """Whatever was raised, a fault of ours included, the daemon goes on and tries again."""
    is_ours = not isinstance(error, RUN_FAILURES)
    log.error("The run for %s failed: %s", iso(start), error, exc_info=is_ours)


def _pool_keys(config: Config) -> tuple[WorkerCount, str]:
    return config.solver.workers, config.solver.ray_address
