"""Reads every link on a thread of its own, and saves what the recorder keeps."""

import logging
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import wait
from contextlib import contextmanager, suppress
from copy import deepcopy
from functools import partial
from pathlib import Path

from daemon.common.clock import Clock
from daemon.common.errors import DaemonError, DatabaseError
from daemon.config import Config
from daemon.database import DatabaseReader
from daemon.database.scada import ScadaTables
from daemon.planning import Site
from daemon.plant.resources import Resources
from daemon.records.scada import LinkStatus, Readings
from daemon.scada.calls import in_background, pause_s
from daemon.scada.connection import Connection
from daemon.scada.links.interface import LinkError, Sample
from daemon.scada.recorder import Recorder
from forecasts import LOAD, InputError

log = logging.getLogger(__name__)

SAVE_EVERY_S = 30.0
LOOK_EVERY_S = 0.25
# After a restart or a failure, a history is read again from this much before its newest value.
_OVERLAP_S = 900.0
_MOST_UNSAVED = 100_000


class Collector:
    """The links of one config."""

    def __init__(
        self, config: Config, resources: Resources, database: DatabaseReader, clock: Clock
    ) -> None:
        self._tables, self._clock = ScadaTables(database), clock
        self.connections = [Connection(c, resources, config.timezone, clock) for c in config.scada]
        before = self._tables.links()
        self.links = {
            each.name: LinkStatus(newest_s=before.get(each.name, LinkStatus()).newest_s)
            for each in config.scada
        }
        self._recorder = Recorder(
            each
            for each in self._tables.newest()
            if resources.find(each.resource) or each.resource == LOAD
        )
        self._lock, self._closed = threading.Lock(), threading.Event()
        self._saved_s = self._pruned_s = 0.0
        self._has_news = True

    def start(self) -> None:
        for connection in self.connections:
            threading.Thread(target=self._poll, args=(connection,), daemon=True).start()

    def read(self, connection: Connection, read: Callable[[float], Sequence[Sample]]) -> bool:
        """Record what one read gives, or that it failed. Tell whether it succeeded."""
        name, samples, problem = connection.config.name, list[Sample](), None
        status, now_s = self.links[name], self._clock().timestamp()
        try:
            samples += read(min(status.newest_s, now_s) - _OVERLAP_S)
        except LinkError as error:
            problem = str(error)
        if problem != status.problem:
            message = f"is down: {problem}" if problem else "is up again"
            log.log(logging.WARNING if problem else logging.INFO, "The link %s %s", name, message)
        with self._lock:
            self._has_news |= problem != status.problem
            status.problem, status.unknown = problem, tuple(connection.unknown)
            status.failures += problem is not None
            self._recorder.add(samples, status, self._clock().timestamp())
        return problem is None

    def save(self, *, only_if_due: bool = False) -> None:
        """A start, a stop and a link's failure are due at once."""
        recorder, now_s = self._recorder, self._clock().timestamp()
        with self._lock:
            is_change = self._has_news or recorder.has_switch
            if only_if_due and not is_change and 0 <= now_s - self._saved_s < SAVE_EVERY_S:
                return
            kept, newest, sums = recorder.kept, recorder.newest, recorder.sums
            recorder.kept, recorder.sums, links = Readings(), {}, deepcopy(self.links)
            self._has_news = recorder.has_switch = False
        try:
            self._tables.save(kept, newest, sums, links, now_s=now_s, is_change=is_change)
        except DatabaseError:
            with self._lock:
                recorder.kept.values[:0] = kept.values[-_MOST_UNSAVED:]
                self._has_news = True
            raise
        self._saved_s = now_s
        if abs(now_s - self._pruned_s) > 24 * 3600:
            self._pruned_s = now_s
            self._tables.prune_means()

    def close(self) -> None:
        self._closed.set()
        with suppress(DatabaseError):
            self.save()

    def _poll(self, connection: Connection) -> None:
        every_s, failures, wait_s = connection.config.every_s, 0, 0.0
        while not self._closed.wait(wait_s):
            began_s = time.monotonic()
            failures = 0 if self.read(connection, connection.read) else failures + 1
            spent_s = time.monotonic() - began_s
            # However much a peer sends, it gets no more than half of our time.
            wait_s = pause_s(every_s, failures) if failures else max(every_s - spent_s, spent_s)
        connection.close()


def collect_once(site: Site, database: DatabaseReader, clock: Clock) -> None:
    """For a run with no daemon. It takes no longer than the slowest link's deadlines."""
    if not site.config.scada:
        return
    try:
        collector = Collector(site.config, site.read_resources(clock()), database, clock)
    except InputError:
        return  # The run tells of it.
    reads = [partial(collector.read, each, each.read_all) for each in collector.connections]
    wait(list(map(in_background, reads)))
    collector.save()


@contextmanager
def collecting(
    config: Callable[[], Config], database: DatabaseReader, clock: Clock
) -> Iterator[None]:
    """Keep the links open, and follow changes in the config, the fleet and the tables of points."""
    ended = threading.Event()
    done = in_background(lambda: _keep_collecting(config, database, clock, ended))
    try:
        yield
    finally:
        ended.set()
        wait([done], 1.0)


def _keep_collecting(
    config_now: Callable[[], Config], database: DatabaseReader, clock: Clock, ended: threading.Event
) -> None:
    collector: Collector | None = None
    seen: object = None
    in_use: object = None
    wait_s, trouble = 0.0, None
    while not ended.wait(wait_s):
        config, wait_s = config_now(), LOOK_EVERY_S
        try:
            if collector:
                collector.save(only_if_due=True)
            points = [_written_ns(each.points) for each in config.scada]
            files = (config, points, _written_ns(config.fleet.file))
            if (config.scada or collector) and files != seen:
                resources = Site.from_config(config).read_resources(clock())
                wanted = (config.scada, config.timezone, points, list(resources))
                if wanted != in_use:
                    if collector:
                        collector.close()
                    collector = Collector(config, resources, database, clock)
                    collector.start()
                seen, in_use = files, wanted
            trouble = None
        except Exception as error:
            if str(error) != trouble:
                is_ours = not isinstance(error, DaemonError | InputError)
                log.warning("Cannot keep the plant's readings: %s", error, exc_info=is_ours)
            wait_s, trouble = 2.0, str(error)
    if collector:
        collector.close()


def _written_ns(path: Path) -> int | None:
    try:
        return path.stat().st_mtime_ns
    except OSError:
        return None
