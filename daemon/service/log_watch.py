"""The daemon's side of the log: replans after actions, changes of files, and open warnings."""

import tomllib
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from pathlib import Path

from daemon.actions.attention import Attention
from daemon.actions.users import Users
from daemon.backup.contents import site_files
from daemon.common.clock import Clock
from daemon.common.errors import DatabaseError
from daemon.common.names import some_of
from daemon.config import Config
from daemon.database import DatabaseReader, events
from daemon.records.event import DAEMON_USER, Event
from daemon.service.triggers import ReplanTriggers, digest_of, repeating, stamp_of

MAX_COMPARED_BYTES = 1_000_000
MAX_LINES, MAX_LINE_CHARACTERS = 20, 200


class LogWatch:
    def __init__(
        self,
        config_path: Path,
        config: Callable[[], Config],
        database: DatabaseReader,
        clock: Clock,
        triggers: ReplanTriggers,
        attention: Attention,
    ) -> None:
        self._config_path, self._config, self._database = config_path, config, database
        self._clock, self._triggers = clock, triggers
        self._attention, self._users = attention, Users(database.path.parent, clock)
        self._seen = database.read(events.last_planned_for, 0, since_format=events.FORMAT)
        self._files: dict[Path, tuple[object, bytes | None]] = {}
        self._listed: tuple[Config | None, list[Path]] = None, []

    def watching(self) -> AbstractContextManager[None]:
        """The first look comes before the first run, which is a replan if one is owed."""
        with suppress(DatabaseError):  # A full disk must not keep the daemon from starting.
            self.look()
        self._triggers.act()
        return repeating(self.look, "actions")

    def look(self) -> None:
        last = self._database.last_event()
        if last != self._seen:
            # An id falls if the database is moved away.
            after = self._seen if last > self._seen else 0
            found = self._database.read(
                lambda db: events.calling_for_a_plan(db, after), list[Event]()
            )
            for event in found:
                self._triggers.note(f"{event.action} by {event.user}", quiet_s=0.0)
            self._seen = max([last, *(event.id for event in found)])
        self._note_changed_files()
        if "operator" in self._users.directory().roles.values():
            self._attention.review(self._clock())
        else:
            self._attention.unacknowledged = 0

    def _note_changed_files(self) -> None:
        """The log has each file's last digest, so a change while the daemon was down shows too."""
        folder = self._config_path.parent
        if self._listed[0] != (config := self._config()):
            paths = [p for p, saved in site_files(config, folder).items() if saved.role == "plant"]
            self._listed = config, [self._config_path, *paths]
        for path in self._listed[1]:
            stamp, (old_stamp, before) = stamp_of(path), self._files.get(path, ("", None))
            if stamp != old_stamp:
                content = None
                with suppress(OSError):
                    is_small = stamp and stamp.size <= MAX_COMPARED_BYTES and path.is_file()
                    content = path.read_bytes() if is_small else None
                self._note(path, before, content)
                self._files[path] = stamp, content

    def _note(self, path: Path, before: bytes | None, content: bytes | None) -> None:
        is_config, digest = path == self._config_path, (digest_of(path) or b"").hex()
        action = "config_changed" if is_config else "file_changed"
        folder = self._config_path.parent.absolute()
        name = str(path.absolute()).removeprefix(f"{folder}/").encode(errors="replace").decode()
        with events.writing(self._database.path.parent) as db:
            clause = "action = ? AND subject = ? ORDER BY id DESC LIMIT 1"
            last = next(iter(events.select(db, clause, action, name)), None)
            if last and last.details["sha256"] == digest:
                return
            summary = "cannot be read" if not digest else "changed" if last else "first read"
            details = {"summary": summary, "sha256": digest}
            if before is not None and content is not None:
                details |= (_changed_keys if is_config else _changed_lines)(before, content)
            event = Event(
                time=self._clock(), user=DAEMON_USER, action=action, subject=name, details=details
            )
            events.add(db, event)


def _changed_keys(before: bytes, after: bytes) -> dict[str, str]:
    """Without their values, which may be secret."""

    def flat(table: object, key: str = "") -> dict[str, object]:
        if not isinstance(table, dict):
            return {key[1:]: table}
        return {k: v for name in table for k, v in flat(table[name], f"{key}.{name}").items()}

    with suppress(ValueError):
        old, new = (flat(tomllib.loads(text.decode("utf-8-sig"))) for text in (before, after))
        if keys := [key for key in old | new if old.get(key) != new.get(key)]:
            return {"summary": f"changed {some_of(keys)}"}
    return {}


def _changed_lines(before: bytes, after: bytes) -> dict[str, str]:
    """A table of the config's resources may hold an address with a key, so those are left out."""
    if b"\0" in before + after:
        return {}
    old, new = (dict.fromkeys(x.decode(errors="replace").splitlines()) for x in (before, after))
    lines = {"added": [x for x in new if x not in old], "removed": [x for x in old if x not in new]}
    summary = ", ".join(f"{len(each):,} {way}" for way, each in lines.items())
    shown = {
        way: "\n".join(x[:MAX_LINE_CHARACTERS] for x in each[:MAX_LINES] if "://" not in x)
        for way, each in lines.items()
    }
    return {"summary": f"changed, rows: {summary}", **shown}
