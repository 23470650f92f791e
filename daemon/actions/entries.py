"""Outages, instructions and corrections: checking them against the site, and listing them."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from typing import Any

from daemon.common.clock import HOUR, iso, step_of
from daemon.config import Config
from daemon.database import DatabaseReader
from daemon.planning import Site
from daemon.planning.corrections import targets_of
from daemon.planning.state import carry_state
from daemon.plant import Telemetry
from daemon.plant.corrections import CorrectionInput
from daemon.plant.inputs import FieldError
from daemon.plant.instructions import InstructionInput
from daemon.plant.outages import OutageInput
from daemon.plant.resources import Resources
from daemon.plant.sheet import UnitNames
from daemon.records.event import FOR_GOOD, Event
from daemon.records.plant_status import Outage, Period
from daemon.run import read_past, with_entries
from daemon.warnings import WarningCollector
from forecasts import InputError

Keys = Mapping[str, Any]
KINDS = ("outage", "instruction", "correction")
YEARS = range(1970, 2200)
# A level is carried on from plan to plan. This long, it can still be the newest that is known.
_LEVEL_MATTERS = 48 * HOUR


class EntryChecker:
    """Turns what a user gave into the details that are stored, or raises a FieldError."""

    def __init__(self, config: Config, now: datetime) -> None:
        self._site, self._now = Site.from_config(config), now

    @cached_property
    def resources(self) -> Resources:
        return self._site.read_resources(step_of(self._now, self._site.config.planning.step))

    def checked(self, kind: str, keys: Keys) -> dict[str, Any]:
        """`subject`, `details` and `matters_until`, for an event."""
        keys = with_times({**keys, "start": keys.get("start") or "now"}, self._now)
        check = {"outage": self._outage, "instruction": self._instruction}.get(kind)
        given = check(keys) if check else self._correction(keys)
        if given.start.year not in YEARS:
            raise FieldError(("start", f"the year {given.start.year} is out of range"))
        if getattr(given, "is_called_off", False):
            cause = "it is called off already, and would not count"
            raise FieldError(
                (next(k for k in ("cancelled", "active", "status") if k in keys), cause)
            )
        details = given.model_dump(mode="json", exclude_defaults=True)
        details |= {"start": iso(given.start), "end": given.end and iso(given.end)}
        until = given.end or FOR_GOOD
        if isinstance(given, CorrectionInput) and given.end is None:
            until = given.start + _LEVEL_MATTERS
        subject = details.get("unit") or details["target"]
        return {"subject": subject, "details": details, "matters_until": until}

    def _outage(self, keys: Keys) -> OutageInput:
        given = OutageInput.from_keys(keys, timezone=self._site.config.timezone)
        outage = given.to_outage(self.resources)
        if (found := self.resources.find(outage.unit)) and outage.available_mw > found.rating_mw:
            raise FieldError(("available_mw", f"{found.name} has only {found.rating_mw:g} MW"))
        known = {"unit": outage.unit, "available_mw": outage.available_mw, "unavailable_mw": None}
        return given.model_copy(update=known)

    def _instruction(self, keys: Keys) -> InstructionInput:
        given = InstructionInput.from_keys(keys, timezone=self._site.config.timezone)
        instruction = given.to_instruction(self.resources)
        if instruction.cause:
            raise FieldError(("unit", instruction.cause))
        found = self.resources.find(instruction.unit)
        if found and (given.min_mw or 0.0) > found.rating_mw:
            raise FieldError(("min_mw", f"{found.name} has only {found.rating_mw:g} MW"))
        return given.model_copy(update={"unit": instruction.unit})

    def _correction(self, keys: Keys) -> CorrectionInput:
        given = CorrectionInput.from_keys(keys, timezone=self._site.config.timezone)
        targets = targets_of(self._site.config)
        if (name := UnitNames(targets).find(given.target)) is None:
            raise FieldError(("target", f"should be one of {', '.join(list(targets)[:30])}"))
        ways = [way for way in ("value", "shift", "scale") if getattr(given, way) is not None]
        if len(ways) != 1:
            raise FieldError((ways[-1] if ways else "value", "give one of value, shift and scale"))
        target, given = targets[name], given.model_copy(update={"target": name})
        if target.kind == "level":
            if given.start > self._now:
                raise FieldError(("start", "a level is one that was seen, so not in the future"))
            if given.value is None:
                level = {"value": given.applied_to(self._level_mwh(name)), "start": self._now}
                given = given.model_copy(update={"shift": None, "scale": None, **level})
        elif given.end is None:
            raise FieldError(("end", "a value is needed"))
        if given.value is not None and target.within(given.value) != given.value:
            cause = f"{given.value:g} is not between {target.least:g} and {target.most:g}"
            raise FieldError((ways[0], cause))
        return given

    def _level_mwh(self, name: str) -> float:
        config = self._site.config
        database, start = DatabaseReader(config.state_dir), step_of(self._now, config.planning.step)
        past = read_past(database, start)
        plant = with_entries(self._site, database, start).read_plant(start, past.readings_since)
        state = carry_state(config, plant, past, self._now, WarningCollector(), is_run=False)
        return state.stored_mwh[name]


def with_times(keys: Keys, now: datetime) -> dict[str, Any]:
    """`now` stands for the present in any field that is a time."""
    times = ("start", "end", "from", "until", "at", "online_at")
    return {key: now if key in times and value == "now" else value for key, value in keys.items()}


def conflict(new: Event, other: Event) -> str | None:
    """How an entry that stands makes a new one needless, or contradicts it."""
    if (new.kind, new.subject) != (other.kind, other.subject) or new.entry == other.entry:
        return None
    a, b = ({**e.details, "end": e.details["end"] or iso(FOR_GOOD)} for e in (new, other))
    overlaps = a["start"] < b["end"] and b["start"] < a["end"]
    if new.kind == "outage":
        is_covered = b["start"] <= a["start"] and a["end"] <= b["end"] and not new.replaces
        return (
            "covers it already" if is_covered and a["available_mw"] == b["available_mw"] else None
        )
    if new.kind == "instruction":
        statuses = {"on" if x.get("min_mw", 0) > 0 else x.get("status") for x in (a, b)}
        is_opposite = statuses == {"on", "off"}
        return "says the opposite; end that first" if overlaps and is_opposite else None
    # A second shift adds to the first, which its author may not have seen.
    is_unseen = new.user != other.user or new.details == other.details
    clashes = overlaps and is_unseen and other.details["end"] and not new.replaces
    return "corrects the same time; change or end that" if clashes else None


def entry_to_json(event: Event) -> dict[str, Any]:
    head = {"id": event.entry, "version": event.id, "kind": event.kind, "origin": "entered"}
    author = {"row": None, "user": event.user, "time": iso(event.time)}
    return head | author | {"called_off": not event.matters_until, "reason": None, **event.details}


def list_entries(config: Config, kind: str, since: datetime) -> dict[str, Any]:
    """The entries and the files' rows that are not over at `since`, and the files' problems."""
    standing = DatabaseReader(config.state_dir).standing_events(since)
    found = [entry_to_json(event) for event in standing if event.kind == kind]
    reply: dict[str, Any] = {f"{kind}s": found, "problems": []}
    if kind == "correction":
        targets = [{"name": name, "kind": each.kind} for name, each in targets_of(config).items()]
        return reply | {"targets": targets}
    if getattr(config.fleet, f"{kind}s"):
        site = replace(Site.from_config(config), telemetry=Telemetry((), ()))
        try:
            found += map(_row_to_json, getattr(site.read_plant(since, since), f"{kind}s"))
        except InputError as error:
            reply["problems"] = error.problems
    return reply


def _row_to_json(row: Period) -> dict[str, Any]:
    fields = {k: v for k, v in vars(row).items() if k not in ("entry", "on")}
    if (on := getattr(row, "on", None)) is not None:
        fields["status"] = "on" if on else "off"
    return fields | {
        **dict.fromkeys(("id", "version", "user", "time")),
        "kind": "outage" if isinstance(row, Outage) else "instruction",
        "origin": "file",
        "called_off": False,
        "start": iso(row.start),
        "end": row.end and iso(row.end),
    }
