"""The log: searched, and written as sentences, JSON and CSV."""

import json
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any

from daemon.common.clock import iso
from daemon.database import DatabaseReader, events
from daemon.presentation.csv_text import csv_line
from daemon.records.event import Event

_SEARCHED = ("user", "action", "subject", "reason", "text", "details")
COLUMNS = ("id", "time", *_SEARCHED, "entry", "replaces", "run")
_BATCH = 500
_VERBS = {"added": "Entered", "changed": "Changed", "called_off": "Called off"}
_TEXTS = {
    "start_called_off": "Called off the start of {subject}",
    "start_moved": "Gave the start of {subject} a new time, {online_at}",
    "replan": "Asked for a new plan",
    "acknowledged": "Acknowledged: {heading}",
    "cleared": "Over: {heading}",
    "what_if": "Asked what if: {supposed}",
    "why": "Asked why {subject} is on or off at {at}",
    "signed_in": "Signed in from {address}",
    "sign_in_failed": "A sign-in failed, from {address}",
    "signed_out": "Signed out",
    "user_added": "Added {subject} as {role}",
    "user_changed": "Set the password of {subject}, as {role}",
    "user_removed": "Removed {subject}",
    "user_revoked": "Ended the sessions and tokens of {subject}",
    "token_made": "Made a token for {subject}",
    "file_changed": "{subject}: {summary}",
    "config_changed": "{subject}: {summary}",
}


def search_log(
    database: DatabaseReader,
    *,
    text: str | None = None,
    user: str | None = None,
    action: str | None = None,
    since: datetime | None = None,
    until: datetime | None = None,
    before: int | None = None,
) -> Iterator[dict[str, Any]]:
    """Newest first. It is read in batches, so that a long search never keeps a run waiting."""
    clause = f"""id < ? AND coalesce(user = ?, 1) AND coalesce(instr(action, ?) = 1, 1)
        AND coalesce(time >= ?, 1) AND coalesce(time < ?, 1) ORDER BY id DESC LIMIT {_BATCH}"""
    values = [before or 2**62, user or None, action, since and iso(since), until and iso(until)]
    words = (text or "").casefold().split()
    while batch := database.read(
        lambda db: events.select(db, clause, *values), list[Event](), since_format=events.FORMAT
    ):
        for found in map(event_to_json, batch):
            whole = " ".join(str(found[key] or "") for key in _SEARCHED).casefold()
            if all(word in whole for word in words):
                yield found
        values[0] = batch[-1].id


def event_to_json(event: Event) -> dict[str, Any]:
    fields = vars(event) | {"time": iso(event.time), "text": describe_event(event)}
    return {key: fields[key] for key in COLUMNS}


def log_to_csv(found: Iterable[dict[str, Any]]) -> Iterator[str]:
    yield csv_line(COLUMNS) + "\n"
    for each in found:
        details = json.dumps(each["details"], ensure_ascii=False)
        yield csv_line((each | {"details": details}).values()) + "\n"


def describe_event(event: Event) -> str:
    if event.action in _TEXTS:
        return _TEXTS[event.action].format_map({**event.details, "subject": event.subject})
    verb = _VERBS[event.action.partition("_")[2]]
    return f"{verb} {event.kind} {event.entry}: {describe_entry(event.kind, event.details)}"


def describe_entry(kind: str, entry: Any) -> str:
    def stated(**phrases: str) -> str:
        given = (text.format(entry[k]) for k, text in phrases.items() if entry.get(k) is not None)
        return " and ".join(given)

    if kind == "outage":
        what = stated(available_mw="limited to {:g} MW") if entry["available_mw"] else "out"
    elif kind == "instruction":
        what = stated(status="held {}", min_mw="at least {:g} MW", max_mw="at most {:g} MW")
    else:
        what = stated(value="set to {:g}", shift="shifted by {:+g}", scale="times {:g}")
    until = f"until {entry['end']}" if entry["end"] else "on"
    return f"{entry.get('unit') or entry['target']} {what}, from {entry['start']} {until}"
