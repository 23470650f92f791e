"""What needs an operator's attention now, and who has acknowledged it."""

import sqlite3
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from functools import lru_cache
from typing import Any, NamedTuple

from daemon.actions.acting import Acting, Reasoned
from daemon.actions.entries import Keys, with_times
from daemon.common.clock import HOUR, MINUTE, iso
from daemon.database import DatabaseReader, events
from daemon.plant.inputs import FieldError
from daemon.plant.periods import Instant
from daemon.presentation.released import shortfall_words
from daemon.records.event import DAEMON_USER, FOR_GOOD, Event
from daemon.records.plant_status import LivePlantStatus
from daemon.warnings import WarningRecord

ORDER, SHORTFALL = "order", "shortfall"
# A figure moves a little from run to run. By more than this share, it has got worse.
WORSE_SHARE = 0.05
# A warning that has been gone this long is a new one when it comes back.
GONE_FOR = MINUTE
# These start when a resource fails, so a later start is a new failure, however soon it comes.
_FAILURES = ("forced_outage", "outage_begun", "derated", "off_plan_stopped", "off_plan_restart")
_ORDER_SHOWN_FOR = 24 * HOUR

Identity = tuple[str, str | None]


class AcknowledgementInput(Reasoned):
    code: str
    resource: str | None = None
    magnitude: float | None = None
    at: Instant | None = None


class _Planned(NamedTuple):
    warnings: tuple[WarningRecord, ...] = ()
    units: frozenset[str] = frozenset()


class Attention:
    """`unacknowledged` is as of the last `review`. A site where nobody can act has none."""

    def __init__(self, database: DatabaseReader, live: Callable[[], LivePlantStatus]) -> None:
        self.unacknowledged = 0
        self._database, self._live = database, live
        self._planned = lru_cache(1)(self._read_plan)
        self._gone_since: dict[int, datetime] = {}

    def acknowledge(self, acting: Acting, keys: Keys) -> Event:
        zone = acting.config.timezone
        given = AcknowledgementInput.from_keys(with_times(keys, acting.now), timezone=zone)
        warning, units = self._warnings().get((given.code, given.resource)), self._newest().units

        def drafts(db: sqlite3.Connection) -> list[Event]:
            new = acting.event("acknowledged", keys, subject=given.resource)
            if given.code == ORDER:
                if given.resource not in units or given.at is None:
                    field = "at" if given.resource in units else "resource"
                    raise FieldError((field, "an order needs one of the plan's units, and a time"))
                heading = f"the order to {given.resource} for {iso(given.at)}"
                details: dict[str, Any] = {"code": ORDER, "at": iso(given.at), "heading": heading}
                return [replace(new, details=details, matters_until=new.time + _ORDER_SHOWN_FOR)]
            if warning is None:
                raise FieldError(("code", "there is no such warning now"))
            sizes = [size for size in (given.magnitude, warning.magnitude) if size is not None]
            seen = min(sizes, default=None)
            details = {"code": given.code, "magnitude": seen, "heading": warning.heading}
            details["start"] = warning.start and iso(warning.start)
            if old := _by_identity(events.standing(db, new.time)).get(warning.identity):
                new = replace(new, entry=old.entry, replaces=old.id)
            return [replace(new, details=details, matters_until=FOR_GOOD)]

        which = warning and (warning.magnitude, warning.start and iso(warning.start))
        return acting.store(("acknowledge", keys, which), drafts)[0]

    def to_json(self, now: datetime) -> dict[str, Any]:
        last, standing = self._database.last_event(), self._database.standing_events(now)
        seen = _by_identity(standing)
        return {
            "last_event": last,
            "warnings": [_state(each, seen.get(key)) for key, each in self._warnings().items()],
            "orders": [
                {"resource": event.subject, "at": event.details["at"], **_author(event)}
                for event in standing
                if event.action == "acknowledged" and event.details["code"] == ORDER
            ],
        }

    def review(self, now: datetime) -> None:
        """Count the warnings that nobody has seen, and end the acknowledgements of those gone."""
        warnings, seen = self._warnings(), _by_identity(self._database.standing_events(now))
        self.unacknowledged = sum(
            each.severity == "warning" and not _state(each, seen.get(key))["acknowledged"]
            for key, each in warnings.items()
        )
        gone = [event for key, event in seen.items() if key not in warnings]
        self._gone_since = {event.id: self._gone_since.get(event.id, now) for event in gone}
        for old in (event for event in gone if now - self._gone_since[event.id] >= GONE_FOR):
            with events.writing(self._database.path.parent) as db:
                if events.versions(db, old.entry or 0)[-1].id == old.id:
                    over = replace(old, time=now, user=DAEMON_USER, action="cleared", reason=None)
                    events.add(db, replace(over, replaces=old.id, matters_until=None))

    def _warnings(self) -> dict[Identity, WarningRecord]:
        """Of those with one identity, the worst."""
        found = (*self._newest().warnings, *self._live().warnings)
        by_size = sorted(found, key=lambda each: each.magnitude or 0.0)
        return {each.identity: each for each in by_size if each.severity != "note"}

    def _newest(self) -> _Planned:
        run = self._database.latest()
        return self._planned(run.id, run.ran_at) if run else _Planned()

    def _read_plan(self, run_id: int, _ran_at: datetime) -> _Planned:
        if (plan := self._database.plan(run_id)) is None:
            return _Planned()
        short = WarningRecord(code=SHORTFALL, severity="warning", heading="", text="")
        shortfalls = (
            replace(short, resource=kind, magnitude=mwh, heading=shortfall_words(kind).heading)
            for kind, mwh in plan.figures.shortfall_mwh.items()
            if mwh
        )
        warnings = (*shortfalls, *plan.warning_records, *plan.notices)
        return _Planned(warnings, frozenset(plan.schedule.thermal))


def _by_identity(standing: list[Event]) -> dict[Identity, Event]:
    seen = (e for e in standing if e.action == "acknowledged" and e.details["code"] != ORDER)
    return {(event.details["code"], event.subject): event for event in seen}


def _state(warning: WarningRecord, seen: Event | None) -> dict[str, Any]:
    if seen and _is_new_failure(warning, seen):
        seen = None
    then = (seen and seen.details["magnitude"]) or 0.0
    is_worse = seen is not None and (warning.magnitude or 0.0) > then + WORSE_SHARE * abs(then)
    fields = {key: getattr(warning, key) for key in ("code", "resource", "magnitude", "heading")}
    acknowledged = _author(seen) if seen and not is_worse else None
    return fields | {"acknowledged": acknowledged, "worse": is_worse}


def _is_new_failure(warning: WarningRecord, seen: Event) -> bool:
    if warning.code not in _FAILURES or warning.start is None:
        return False
    return warning.start > seen.time and iso(warning.start) != seen.details.get("start")


def _author(event: Event) -> dict[str, str]:
    return {"user": event.user, "time": iso(event.time)}
