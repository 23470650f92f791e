"""Noticing what calls for a new plan before the next scheduled run.

The files are polled: that costs a few `stat` calls a second, and unlike the kernel's file events it
also works on network shares and through Kubernetes' swapped links.
"""

import hashlib
import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import NamedTuple

from daemon.common.clock import Clock
from daemon.common.errors import DatabaseError
from daemon.common.names import some_of
from daemon.config import Config
from daemon.database import DatabaseReader
from daemon.database.scada import ScadaTables
from daemon.planning import Site
from daemon.planning.state import plant_status_now, unknown_trips
from daemon.records.plan import Plan
from daemon.records.plant_status import LivePlantStatus
from daemon.run import RUN_FAILURES, with_entries
from daemon.scada.kept import with_readings

log = logging.getLogger(__name__)

POLL_S = 0.5
# A burst of changes is over after a quiet while, but is not waited for beyond `LONGEST_BURST_S`.
QUIET_AFTER_FILE_S = 3.0
QUIET_AFTER_SIGNAL_S = 1.0
LONGEST_BURST_S = 9.0
TELEMETRY_PAUSE_S = 2.0
# A reading from a clock that is a little ahead counts only when its time has come.
UNCHANGED_TELEMETRY_S = 8.0


class _Stamp(NamedTuple):
    written_ns: int
    size: int
    inode: int


class ReplanTriggers:
    """Calls `replan` once for each burst of SIGHUPs, changed files and trips.

    `plant_status` is what telemetry last showed, for the page.
    """

    def __init__(
        self,
        config: Callable[[], Config],
        database: DatabaseReader,
        clock: Clock,
        replan: Callable[[], object],
        monotonic: Callable[[], float] = time.monotonic,
    ) -> None:
        self.plant_status = LivePlantStatus()
        self._config, self._database, self._clock = config, database, clock
        self._replan, self._monotonic = replan, monotonic
        self._files: dict[Path, tuple[_Stamp | None, bytes | None]] = {}
        self._telemetry: object = None
        self._unchanged_s = UNCHANGED_TELEMETRY_S
        self._next_reading_s = 0.0
        self._trips: frozenset[str] = frozenset()
        self._newest: Plan | None = None
        self._lock = threading.Lock()
        self._reasons: dict[str, None] = {}
        self._settled_s = self._overdue_s = 0.0

    def note(self, reason: str, quiet_s: float = QUIET_AFTER_SIGNAL_S) -> None:
        with self._lock:
            if not self._reasons:
                self._overdue_s = self._monotonic() + LONGEST_BURST_S
            self._reasons[reason] = None
            self._settled_s = max(self._settled_s, self._monotonic() + quiet_s)

    def look(self) -> None:
        config = self._config()
        for path in filter(None, (config.fleet.outages, config.fleet.instructions)):
            if self._has_changed(path):
                self.note(f"{path} has changed", QUIET_AFTER_FILE_S)
        if names := self._new_trips(config):
            self.note(f"telemetry of {some_of(sorted(names))}", QUIET_AFTER_FILE_S)

    def act(self) -> None:
        """Apart from `look`, so that a file system that hangs cannot hold up a SIGHUP."""
        with self._lock:
            if not self._reasons or self._monotonic() < min(self._settled_s, self._overdue_s):
                return
            reasons, self._reasons = self._reasons, {}
        log.info("Replanning the step under way: %s", "; ".join(reasons))
        self._replan()

    def looking(self) -> AbstractContextManager[None]:
        return repeating(self.look, "trips")

    def _has_changed(self, path: Path) -> bool:
        """An export that is written again with the same rows is no change."""
        stamp, seen = stamp_of(path), self._files.get(path)
        if seen and seen[0] == stamp:
            return False
        self._files[path] = (stamp, digest := digest_of(path))
        if seen:
            return seen[1] != digest
        return stamp is not None and self._came_after_the_newest_plan(stamp)

    def _came_after_the_newest_plan(self, stamp: _Stamp) -> bool:
        """For a file that changed while the daemon was down."""
        try:
            in_force = self._database.covering(self._clock())
        except DatabaseError:
            return False
        # The database keeps whole seconds.
        return bool(in_force and stamp.written_ns / 1e9 >= in_force.ran_at.timestamp() + 1)

    def _new_trips(self, config: Config) -> frozenset[str]:
        began_s = self._monotonic()
        path = config.fleet.telemetry
        if not (path or config.scada) or began_s < self._next_reading_s:
            return frozenset()
        stamp = (path and stamp_of(path), config.scada and ScadaTables(self._database).changes())
        if stamp == self._telemetry and began_s < self._next_reading_s + self._unchanged_s:
            return frozenset()
        if (plan := self._newest_plan()) is None:
            return frozenset()
        site = with_entries(Site.from_config(config), self._database, plan.start)
        self.plant_status = plant_status_now(
            with_readings(site, self._database), plan, self._clock()
        )
        known, self._trips = self._trips, unknown_trips(self.plant_status, plan)
        # A large fleet takes long to read, and must leave the runs most of the time.
        pause_s = max(TELEMETRY_PAUSE_S, 3 * (self._monotonic() - began_s))
        self._unchanged_s = pause_s / TELEMETRY_PAUSE_S * UNCHANGED_TELEMETRY_S
        self._telemetry, self._next_reading_s = stamp, self._monotonic() + pause_s
        return self._trips - known

    def _newest_plan(self) -> Plan | None:
        latest, kept = self._database.latest(), self._newest
        if not (latest and kept and (latest.id, latest.ran_at) == (kept.id, kept.ran_at)):
            self._newest, self._trips = self._database.latest_plan(), frozenset()
        return self._newest


@contextmanager
def repeating(look: Callable[[], object], what: str) -> Iterator[None]:
    """Look again and again, on a thread of its own."""
    ended = threading.Event()

    def keep_looking() -> None:
        while not ended.is_set():
            try:
                look()
            except RUN_FAILURES:
                pass  # The next run tells of it.
            except Exception:
                log.exception("Cannot look for %s", what)
            ended.wait(POLL_S)

    threading.Thread(target=keep_looking, name=what, daemon=True).start()
    try:
        yield
    finally:
        ended.set()


def stamp_of(path: Path) -> _Stamp | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return _Stamp(status.st_mtime_ns, status.st_size, status.st_ino)


def digest_of(path: Path) -> bytes | None:
    try:
        if not path.is_file():
            return None
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").digest()
    except OSError:
        return None
