"""Time zones as files and users name them."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from forecasts.errors import InputError, quoted, setting
from forecasts.tables.cells.words import words

_HOURS_BY_ABBREVIATION = {
    **dict.fromkeys(("z", "utc", "gmt", "ut", "wet"), 0),
    **dict.fromkeys(("cet", "mez", "bst", "west"), 1),
    **dict.fromkeys(("cest", "mesz", "eet", "sast"), 2),
    **{"eest": 3, "msk": 3, "awst": 8, "sgt": 8, "hkt": 8, "jst": 9, "kst": 9, "brt": -3},
    **{"acst": 9.5, "acdt": 10.5, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13},
    **{"nst": -3.5, "ndt": -2.5, "ast": -4, "adt": -3, "est": -5, "edt": -4, "cst": -6, "cdt": -5},
    **{"mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "akst": -9, "akdt": -8, "hst": -10},
}
# A zone, its winter and summer abbreviations, and the names that mean whichever is in force.
_CHANGING_ZONES = (
    ("Europe/Brussels", "cet", "cest", "central european time"),
    ("Europe/Berlin", "mez", "mesz", "mitteleuropaische zeit"),
    ("Europe/Athens", "eet", "eest", "eastern european time"),
    ("Europe/Lisbon", "wet", "west", "western european time"),
    ("Europe/London", "gmt", "bst", "uk time"),
    ("America/New_York", "est", "edt", "ept|et|eastern( prevailing)? time"),
    ("America/Chicago", "cst", "cdt", "cpt|ct|central( prevailing)? time"),
    ("America/Denver", "mst", "mdt", "mpt|mountain( prevailing)? time"),
    ("America/Los_Angeles", "pst", "pdt", "ppt|pacific( prevailing)? time"),
    ("Australia/Sydney", "aest", "aedt", "aet"),
    ("Pacific/Auckland", "nzst", "nzdt", "nzt"),
)
_OFFSET = re.compile(r"(?:utc|gmt)? ?([-+−])(\d\d?)(?::?([0-5]\d))?", re.I)
_NAMED_OFFSET = re.compile(r"(?<![a-z/])(?:utc|gmt) ?[-+−] ?\d\d?(?::?[0-5]\d)?(?!\d)", re.I)
_REGION = re.compile(r"[A-Z][A-Za-z]+(?:/[A-Z][\w+-]+){1,2}")
_ALSO_WORDS = ("z", "west", "wet", "ast")


@cache
def _zone_names() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones() if name != "localtime"}


def fixed_zone(hours: float) -> tzinfo:
    return timezone(timedelta(hours=hours)) if hours else UTC


def offset_zone(mark: str) -> tzinfo | None:
    """The fixed zone of `+02:00`, `UTC-5` or `CEST`."""
    if found := _OFFSET.fullmatch(mark):
        hours = int(found[2]) + int(found[3] or 0) / 60
        return fixed_zone(hours if found[1] == "+" else -hours) if hours <= 14 else None
    known = _HOURS_BY_ABBREVIATION.get(mark.lower())
    return None if known is None else fixed_zone(known)


def named_zone(name: str) -> tzinfo | None:
    """The zone of a whole name: `Europe/Berlin`, `UTC+10` or `CET/CEST`."""
    name = name.strip()
    if name.lower() in ("utc", "gmt", "z"):
        return UTC
    if known := _zone_names().get(name.lower()):
        return ZoneInfo(known)
    for zone, winter, summer, either in _CHANGING_ZONES:
        if re.fullmatch(f"{winter} {summer}|{either}", words(name)):
            return ZoneInfo(zone)
    return offset_zone(name)


def given_zone(timezone: str | None, name: str) -> tzinfo | None:
    """The zone that the user gave for the file `name`, if any. An unknown one is refused."""
    zone = named_zone(timezone) if timezone else None
    if timezone and zone is None:
        advice = f"set {setting('timezone')} to one such as Europe/Berlin, UTC or UTC+10"
        raise InputError(f"{name}: the time zone {quoted(timezone)} is not known; {advice}")
    return zone


def stamp_zone(mark: str, context: tzinfo | None, year: int) -> tzinfo | None:
    """The zone of a mark on one stamp. `context` says whose `CST` or `IST` it is."""
    for month in (1, 7) if isinstance(context, ZoneInfo) else ():
        moment = datetime(year, month, 15, tzinfo=context)
        if moment.tzname() == mark.upper():
            return timezone(moment.utcoffset() or timedelta())
    return offset_zone(mark) or named_zone(mark)


def zones_in(text: str) -> tuple[tzinfo, ...]:
    """What a header or title may mean. `CET` gives two zones: people say it in summer too."""
    for region in _REGION.findall(text[:400]):
        if region.lower() in _zone_names():
            return (ZoneInfo(_zone_names()[region.lower()]),)
    spoken = words(text)
    said = set(spoken.split())
    for zone, winter, summer, either in _CHANGING_ZONES:
        if {winter, summer} <= said or re.search(rf"\b(?!et \w)({either})\b", spoken):
            return (ZoneInfo(zone),)
    offsets = {offset_zone(found.replace(" ", "")) for found in _NAMED_OFFSET.findall(text[:400])}
    if offsets:
        return tuple(zone for zone in offsets if zone)
    names = [word for word in said & _HOURS_BY_ABBREVIATION.keys() if word not in _ALSO_WORDS]
    if len(names) != 1:
        return (UTC,) if not names and spoken.endswith(("utc", "gmt")) else ()
    fixed = fixed_zone(_HOURS_BY_ABBREVIATION[names[0]])
    loose = [z for z, winter, *_ in _CHANGING_ZONES if winter == names[0] not in ("gmt", "aest")]
    return (fixed, *map(ZoneInfo, loose))
