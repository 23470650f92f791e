"""APScheduler, set to wake the planner before each run, and in between for retries."""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta

from apscheduler.executors.pool import ThreadPoolExecutor
from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.triggers.interval import IntervalTrigger

from daemon.common.clock import system_clock
from daemon.service.run_schedule import RunSchedule

# Waking a moment late is harmless, but a moment early finds nothing due.
GRACE = timedelta(milliseconds=20)
MAX_DRIFT = timedelta(milliseconds=100)


def run_trigger(run_schedule: RunSchedule, now: datetime, real_now: datetime) -> IntervalTrigger:
    """Fires, in real time, whenever the daemon's clock comes to a run. UTC has no clock change."""
    first = real_now + (run_schedule.next_run(now) - now) / run_schedule.speed + GRACE
    return IntervalTrigger(seconds=run_schedule.every_s, start_date=first, timezone=UTC)


class Timer:
    """Calls `wake` on one thread, so never twice at once."""

    def __init__(self, wake: Callable[[], None]) -> None:
        self._wake = wake
        self._pauses_s: tuple[float, float] | None = None
        self._scheduler = BackgroundScheduler(
            timezone=UTC,
            executors={"default": ThreadPoolExecutor(max_workers=1)},
            job_defaults={"misfire_grace_time": None},
        )
        self._scheduler.start()

    def keep_time(self, run_schedule: RunSchedule, now: datetime) -> None:
        """Set the jobs, and set them again after a clock jump or a change of config."""
        runs = run_trigger(run_schedule, now, system_clock())
        job = self._scheduler.get_job("runs")
        is_on_time = job and abs(job.next_run_time - runs.start_date) < MAX_DRIFT
        if is_on_time and (run_schedule.every_s, run_schedule.retry_s) == self._pauses_s:
            return
        self._pauses_s = (run_schedule.every_s, run_schedule.retry_s)
        retries = IntervalTrigger(seconds=run_schedule.retry_s, timezone=UTC)
        self._scheduler.add_job(self._wake, runs, id="runs", replace_existing=True)
        self._scheduler.add_job(self._wake, retries, id="retry", replace_existing=True)
        self.wake_now()

    def wake_now(self) -> None:
        self._scheduler.modify_job("retry", next_run_time=system_clock())

    def close(self) -> None:
        self._scheduler.shutdown(wait=False)
