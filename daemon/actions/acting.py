"""The one way of every action: know a repeat, check it, look for a clash, and store it.

A daemon learns of an action from the database, so none needs a daemon to be running.
"""

import hashlib
import json
import sqlite3
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Annotated, Any

from pydantic import Field

from daemon.actions.entries import EntryChecker, Keys, conflict
from daemon.actions.errors import ClashError, NotFoundError
from daemon.common.clock import MINUTE, iso
from daemon.config import Config
from daemon.database import events
from daemon.plant.inputs import FieldError, InputModel
from daemon.records.event import Event

MAX_REASON_CHARACTERS = 1000
# Without a key, the same request from the same user within this time is taken for a repeat.
REPEAT_WITHIN = MINUTE

Drafts = Callable[[sqlite3.Connection], Iterable[Event]]


class Reasoned(InputModel):
    reason: Annotated[str, Field(max_length=MAX_REASON_CHARACTERS)] | None = None


class _Versioned(Reasoned):
    version: int | None = None


class Acting:
    """One request of one user. `key` is the same if it is sent again. A preview stores nothing."""

    def __init__(
        self,
        config: Config,
        now: datetime,
        user: str,
        key: str | None = None,
        *,
        is_preview: bool = False,
    ) -> None:
        self.config, self.now, self.user = config, now.replace(microsecond=0), user
        self._key, self.is_preview = key, is_preview
        self._checker = EntryChecker(config, self.now)

    def add(self, *entries: tuple[str, Keys]) -> list[Event]:
        """Enter outages, instructions or corrections, given by kind: all of them, or none."""
        self._read_files(kind for kind, _ in entries)

        def drafts(db: sqlite3.Connection) -> Iterable[Event]:
            for kind, keys in entries:
                entry = self._checker.checked(kind, keys)
                yield self._without_clash(db, self.event(f"{kind}_added", keys, **entry))

        return self.store(entries, drafts)

    def change(self, kind: str, entry: int, keys: Keys) -> Event:
        """To end now what has not begun is to call it off."""
        changes = {name: value for name, value in keys.items() if name != "version"}
        self._read_files([kind])

        def drafts(db: sqlite3.Connection) -> Iterable[Event]:
            old = self._as_seen(db, kind, entry, keys)
            if changes.get("end") == "now" and old.details["start"] >= iso(self.now):
                return [self._calling_off(old, keys)]
            if changes.get("end") == "now" and (old.details["end"] or "9") < iso(self.now):
                raise FieldError(("end", f"it ended at {old.details['end']}"))
            kept = dict(old.details)
            for ways in (("available_mw", "unavailable_mw"), ("value", "shift", "scale")):
                if not changes.keys().isdisjoint(ways):
                    kept |= dict.fromkeys(ways)
            checked = self._checker.checked(kind, kept | changes)
            new = self.event(f"{kind}_changed", keys, entry=entry, replaces=old.id, **checked)
            return [self._without_clash(db, new)]

        return self.store(("change", kind, entry, keys), drafts)[0]

    def call_off(self, kind: str, entry: int, keys: Keys) -> Event:
        """It is then as if it had never been entered."""
        _Versioned.from_keys(keys)
        return self.store(
            ("call off", kind, entry, keys),
            lambda db: [self._calling_off(self._as_seen(db, kind, entry, keys), keys)],
        )[0]

    def replan(self, keys: Keys) -> Event:
        Reasoned.from_keys(keys)
        return self.store(("replan", keys), lambda _: [self.event("replan", keys)], again=True)[0]

    def event(self, action: str, keys: Keys, **fields: Any) -> Event:
        reason = Reasoned.from_keys({"reason": keys.get("reason")}).reason
        return Event(time=self.now, user=self.user, action=action, reason=reason, **fields)

    def store(
        self, request: Sequence[object], drafts: Drafts, *, again: bool = False
    ) -> list[Event]:
        """With `again`, only a key makes a request a repeat: it may well be meant twice."""
        text = json.dumps([self.user, request], sort_keys=True, default=str)
        digest = hashlib.sha256(text.encode()).hexdigest()
        with events.writing(self.config.state_dir) as db:
            if self.is_preview:
                return list(drafts(db))
            if self._key and (earlier := events.of_key(db, self.user, self._key)):
                if earlier[0] != digest:
                    raise ClashError("this Idempotency-Key was used for another request")
                return earlier[1]
            since = self.now - REPEAT_WITHIN
            if not (self._key or again) and (repeated := events.of_digest(db, digest, since)):
                return repeated
            return [
                events.add(db, event, None if index else self._key, digest)
                for index, event in enumerate(drafts(db))
            ]

    def _read_files(self, kinds: Iterable[str]) -> None:
        """Before the database is locked: a large fleet takes a while."""
        if set(kinds) - {"correction"}:
            _ = self._checker.resources

    def _as_seen(self, db: sqlite3.Connection, kind: str, entry: int, keys: Keys) -> Event:
        """The entry's last event. Without a `version`, a user has seen the first and their own."""
        versions = events.versions(db, entry) if 0 < entry < 2**63 else []
        if not versions or versions[0].action != f"{kind}_added":
            raise NotFoundError(f"there is no {kind} {entry}")
        last, seen = versions[-1], _Versioned.from_keys({"version": keys.get("version")}).version
        when = f"by {last.user} at {iso(last.time)}"
        if not last.matters_until:
            raise ClashError(f"{kind} {entry} was called off {when}", last)
        if seen != last.id and (seen is not None or (last.replaces and last.user != self.user)):
            raise ClashError(f"{kind} {entry} was changed {when}, to version {last.id}", last)
        return last

    def _calling_off(self, old: Event, keys: Keys) -> Event:
        new = self.event(f"{old.kind}_called_off", keys, entry=old.entry, replaces=old.id)
        return replace(new, subject=old.subject, details=old.details)

    def _without_clash(self, db: sqlite3.Connection, new: Event) -> Event:
        for other in events.standing(db, self.now):
            if cause := conflict(new, other):
                whose = f"{other.kind} {other.entry}, by {other.user} at {iso(other.time)}"
                raise ClashError(f"{whose}, {cause}", other)
        return new
