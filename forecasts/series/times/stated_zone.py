"""The time zone that a file states outside its stamps."""

import re
from collections.abc import Iterator
from datetime import tzinfo
from itertools import pairwise

from forecasts.tables.cells.words import clauses, key, says, vocabulary
from forecasts.tables.cells.zones import fixed_zone, named_zone, zones_in

# The most telling first: a site's own zone need not be the one that its stamps are in.
_KEYS = (
    re.compile(r".*utcoffsetseconds"),
    re.compile(r"datatimezone"),
    re.compile(r"(?!site|local|station).*(timezone|zeitzone|timestandard|utcoffset)|tz"),
)
_NAME = re.compile(r"[a-z_. ]*(_|offset)[a-z_. ]*|", re.I)
_ABOUT_STAMPS = vocabulary(
    "times hours timestamps zeiten in_utc in_gmt", "time_zone zeitzone zeitangabe"
)
_ABOUT_THE_SITE = vocabulary("site station local")


def zones_in_notes(notes: list[list[str]]) -> tuple[tzinfo, ...]:
    """The zones that a table's notes may mean for its rows. That of `Created at` is ignored."""
    facts = [(key(name), value) for name, value in _facts(notes) if not _NAME.fullmatch(value)]
    for pattern in _KEYS:
        for name, value in facts:
            if pattern.fullmatch(name) and (zones := _zones(value, name.endswith("seconds"))):
                return zones
    about_stamps = [row for row in notes if says(_ABOUT_STAMPS, " ".join(row))]
    stated = {
        zones
        for row in about_stamps
        for clause in clauses(row)
        if not says(_ABOUT_THE_SITE, clause) and (zones := zones_in(clause))
    }
    is_of_site = any(says(_ABOUT_THE_SITE, row[0]) and len(row) == 2 for row in about_stamps)
    return stated.pop() if len(stated) == 1 and not is_of_site else ()


def _facts(notes: list[list[str]]) -> Iterator[tuple[str, str]]:
    """Names with their values: in one cell, side by side, or one above the other."""
    for row in notes:
        for cell in row:
            if found := re.fullmatch(r"([^:=]{1,60})[:=]\s*(.*)", cell):
                yield found[1], found[2]
        yield from pairwise(row)
    for upper, lower in pairwise(notes):
        yield from zip(upper, lower, strict=False)


def _zones(value: str, in_seconds: bool) -> tuple[tzinfo, ...]:
    if re.fullmatch(r"[-+]?\d{1,5}([.,]\d+)?", value):
        hours = float(value.replace(",", ".")) / (3600 if in_seconds else 1)
        return (fixed_zone(hours),) if abs(hours) <= 14 else ()
    if in_seconds:
        return ()
    zone = named_zone(value)
    return zones_in(value) or ((zone,) if zone else ())
