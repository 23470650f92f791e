"""APScheduler, set to wake the planner before each run, and in between for retries."""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta

from apscheduler.executors.pool import ThreadPoolExecutor
from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.triggers.interval import IntervalTrigger

from daemon.clock import system_clock
from daemon.service.agenda import Pace

# Waking a moment late is harmless, but a moment early finds nothing due.
GRACE = timedelta(milliseconds=20)
MAX_DRIFT = timedelta(milliseconds=100)


def run_trigger(pace: Pace, now: datetime, real_now: datetime) -> IntervalTrigger:
    """Fires, in real time, whenever the daemon's clock comes to a run. UTC has no clock change."""
    first = real_now + (pace.next_run(now) - now) / pace.speed + GRACE
    return IntervalTrigger(seconds=pace.every_s, start_date=first, timezone=UTC)


class Alarm:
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

    def keep_time(self, pace: Pace, now: datetime) -> None:
        """Set the jobs, and set them again after a clock jump or a change of config."""
        runs = run_trigger(pace, now, system_clock())
        job = self._scheduler.get_job("runs")
        is_on_time = job and abs(job.next_run_time - runs.start_date) < MAX_DRIFT
        if is_on_time and (pace.every_s, pace.retry_s) == self._pauses_s:
            return
        self._pauses_s = (pace.every_s, pace.retry_s)
        retries = IntervalTrigger(seconds=pace.retry_s, timezone=UTC)
        self._scheduler.add_job(self._wake, runs, id="runs", replace_existing=True)
        self._scheduler.add_job(self._wake, retries, id="retry", replace_existing=True)
        self.ring()

    def ring(self) -> None:
        """Wake the planner now."""
        self._scheduler.modify_job("retry", next_run_time=system_clock())

    def close(self) -> None:
        self._scheduler.shutdown(wait=False)
