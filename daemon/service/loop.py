"""The daemon from start to stop: store, web server, planner, publisher, watch and alarm."""

import logging
import signal
from contextlib import closing, suppress
from pathlib import Path
from queue import Empty, SimpleQueue

from daemon.clock import HOUR, Clock, FastClock, system_clock
from daemon.config import read_config
from daemon.metrics import make_registry
from daemon.planning import Site
from daemon.publish import Publisher
from daemon.service.alarm import Alarm
from daemon.service.planner import Planner
from daemon.service.watch import Watch
from daemon.store import Store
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
    with Store(config.state_dir) as store:
        if store.latest_plan() is None:
            # With no plan to keep in force, a bad fleet is better told at once than retried.
            Site.from_config(config).read_fleet()
        clock = _fast_clock(store, speed) if seconds_per_hour else system_clock
        publisher = Publisher()
        planner = Planner(config_path, config, store, clock, speed, on_plan=publisher.publish)
        watch = Watch(lambda: planner.pace.config, store, clock, planner.request_run)
        try:
            with serve(
                host=config.http.host,
                port=config.http.port,
                store=store,
                registry=make_registry(store, clock, planner, publisher),
                now=clock,
                timezone=lambda: planner.pace.config.timezone,
                currency=lambda: planner.pace.config.currency,
                every_min=lambda: planner.pace.config.planning.every_min,
                conditions=lambda: watch.conditions,
                token=token,
                allow_anonymous=config.http.allow_anonymous,
                allowed_hosts=config.http.allowed_hosts,
            ) as url:
                log.info("The plan is at %s and the metrics at %smetrics", url, url)
                _plan_until_stopped(planner, watch, clock, signals)
        finally:
            has_ended = planner.close(STOP_WAIT_S)
            publisher.finish(PUBLISH_WAIT_S)
    log.info("Stopped")
    return has_ended


def _plan_until_stopped(
    planner: Planner, watch: Watch, clock: Clock, signals: SimpleQueue[int]
) -> None:
    with closing(Alarm(planner.catch_up)) as alarm, watch.looking():
        while True:
            alarm.keep_time(planner.pace, clock())
            with suppress(Empty):
                if signals.get(timeout=CLOCK_CHECK_S) != signal.SIGHUP:
                    return
                watch.note("SIGHUP")
            watch.act()
            # APScheduler drops a ring that comes while the planner is at work, so keep ringing.
            if planner.is_asked:
                alarm.ring()


def _fast_clock(store: Store, speed: float) -> Clock:
    """Go on from the stored plans, which an earlier fast clock may have left in the future."""
    now, latest = system_clock(), store.latest()
    return FastClock(max(now, latest.start) if latest else now, speed)
