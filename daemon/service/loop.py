"""The daemon from start to stop: database, web server, planner, publisher, triggers and timer."""

import logging
import signal
from contextlib import closing, suppress
from pathlib import Path
from queue import Empty, SimpleQueue

from daemon.actions.attention import Attention
from daemon.common.clock import HOUR, Clock, FastClock, system_clock
from daemon.config import read_config
from daemon.database import Database
from daemon.metrics import make_registry
from daemon.planning import Site
from daemon.publish import Publisher
from daemon.scada.collector import collecting
from daemon.service.interpreter import Interpreter
from daemon.service.log_watch import LogWatch
from daemon.service.planner import Planner
from daemon.service.timer import Timer
from daemon.service.triggers import ReplanTriggers
from daemon.web import serve

log = logging.getLogger(__name__)

CLOCK_CHECK_S = 0.25
STOP_WAIT_S = 3.0
PUBLISH_WAIT_S = 2.0


def run_daemon(
    config_path: Path, signals: SimpleQueue[int], *, seconds_per_hour: float | None = None
) -> bool:
    """Plan until a signal other than SIGHUP. Tell whether the run under way has ended too."""
    config = read_config(config_path)
    token = config.http.read_token()
    speed = HOUR.total_seconds() / seconds_per_hour if seconds_per_hour else 1.0
    with Database(config.state_dir) as database:
        if database.latest_plan() is None:
            # With no plan to keep in force, a bad fleet is better told at once than retried.
            Site.from_config(config).read_fleet()
        clock = _fast_clock(database, speed) if seconds_per_hour else system_clock
        publisher = Publisher(clock)
        publisher.resume(database, config)
        planner = Planner(config_path, config, database, clock, speed, on_plan=publisher.publish)
        triggers = ReplanTriggers(lambda: planner.config, database, clock, planner.request_replan)
        attention = Attention(database, lambda: triggers.plant_status)
        watch = LogWatch(config_path, lambda: planner.config, database, clock, triggers, attention)
        try:
            with (
                watch.watching(),
                serve(
                    host=config.http.host,
                    port=config.http.port,
                    database=database,
                    registry=make_registry(
                        database, clock, planner, publisher, lambda: attention.unacknowledged
                    ),
                    now=clock,
                    timezone=lambda: planner.config.timezone,
                    currency=lambda: planner.config.currency,
                    every_min=lambda: planner.config.planning.every_min,
                    conditions=lambda: triggers.plant_status,
                    config=lambda: planner.config.model_copy(
                        update={"state_dir": config.state_dir}
                    ),
                    token=token,
                    attention=attention,
                    is_planning=lambda: planner.state.is_awake,
                    allow_anonymous=config.http.allow_anonymous,
                    allowed_hosts=config.http.allowed_hosts,
                ) as url,
            ):
                log.info("The plan is at %s and the metrics at %smetrics", url, url)
                with collecting(lambda: planner.config, database, clock):
                    _plan_until_stopped(planner, triggers, clock, signals)
        finally:
            has_ended = planner.close(STOP_WAIT_S)
            publisher.finish(PUBLISH_WAIT_S)
    log.info("Stopped")
    return has_ended


def _plan_until_stopped(
    planner: Planner, triggers: ReplanTriggers, clock: Clock, signals: SimpleQueue[int]
) -> None:
    interpreter = Interpreter()
    with closing(Timer(planner.catch_up)) as timer, triggers.looking():
        while True:
            timer.keep_time(planner.run_schedule, clock())
            with suppress(Empty):
                if signals.get(timeout=CLOCK_CHECK_S) != signal.SIGHUP:
                    return
                triggers.note("SIGHUP")
            triggers.act()
            interpreter.collect_if_due()
            # APScheduler drops a wake-up that comes while the planner is at work, so repeat it.
            if planner.is_urgent:
                timer.wake_now()


def _fast_clock(database: Database, speed: float) -> Clock:
    """Go on from the stored plans, which an earlier fast clock may have left in the future."""
    now, latest = system_clock(), database.latest()
    return FastClock(max(now, latest.start) if latest else now, speed)
