"""One cell to a date and a time of day, as written. Zones are applied later."""

import re
from collections.abc import Iterable, Iterator
from datetime import date
from functools import lru_cache
from typing import Literal, NamedTuple

from forecasts.model.time_grid import DAY_S, EPOCH, HOUR_S
from forecasts.tables.cells.words import ISSUE, plain, says

DateOrder = Literal["dmy", "mdy"]

_MONTHS = (
    "jan|ene|gen",
    "feb|fev",
    "mar|mrz|mrt|maa|maer",
    "apr|avr|abr",
    "may|mai|mei|mag|maj",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aou|ago",
    "sep|set",
    "oct|okt|ott|out",
    "nov",
    "dec|dez|dic|des",
)
_NAME = r"[^\W\d_]{3,10}\.?"
_DATE = re.compile(
    r"'?(?:[^\W\d_]{2,10}\.?,?\s+)??("
    r"\d{4}[-/._]\d\d?[-/._]\d\d?(?!\d)\.?"
    r"|\d\d?(?:[-/]\d\d?[-/]|\. ?\d\d?\. ?)(?:\d{4}|\d\d)(?![\d.]\d)"
    rf"|\d\d?(?:st|nd|rd|th)?[-./ ]{{0,2}}(?:de )?{_NAME}[-/, ]{{0,2}}(?:de )?"
    r"(?:\d{4}|\d\d(?!\d))"
    rf"|{_NAME}[-/ ]+\d\d?(?:st|nd|rd|th)?[-/, ]+\d{{4}}"
    rf"|\d{{4}}[-/ ]{_NAME}[-/ ]\d\d?"
    r"|\d{4}[年년] ?\d\d?[月월] ?\d\d?[日일]"
    r"|(?:19|20)\d\d [01]\d [0-3]\d(?!\d)|[0-3]?\d [0-3]?\d (?:19|20)\d\d(?![\d.,]\d|\d)"
    r"|(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])"
    r"(?=(?:\d\d){0,3}(?:$|\.0$|[^\d.,]))"
    r")"
)
_CLOCK = re.compile(
    r"[\sT_,:@-]{0,4}(?:(?:at|um|kl\.?|HE) ?)?"
    r"(?:(?P<hour>\d\d?)(?P<repeat>[AB](?=:))?(?:[:.h]?(?P<minute>[0-5]\d)"
    r"(?:[:.]?(?P<second>[0-5]\d)(?P<fraction>[.,]\d{1,9})?)?)?(?: ?(?:h|hrs|uhr)\b)?"
    r"(?:\s?(?P<half>[ap])\.? ?m\b\.?)?)?"
    r"\s*(?:(?P<again>DST|[*ABXR])|\(?(?P<zone>[-+−A-Z][\w+−:/ -]{0,40}?)\)?"
    r"(?: ?\[[\w/+-]{1,40}\]|(?<=\d) \(?[A-Z]{3,4}\)?)?)?",
    re.I,
)
_CLOCK_OPENING = re.compile(r"\d\d?(?:[AB]?:\d\d|h\d\d| ?[ap]\.?m\b| ?[-–] ?\d\d?$| ?uhr\b)", re.I)
_EAST_ASIAN_CLOCK = re.compile(r"(\d\d?) ?[時时시点點]台?(?: ?(\d\d?)[分분])?")
_EPOCH = re.compile(r"(?:/Date\()?([12]\d{9})(?:\d{3}|\.\d{1,9})?(?:\)/)?")
_LONGEST_STAMP = 120
_FROM_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | {0x3000: 0x20}


class Clock(NamedTuple):
    """Seconds since midnight (None if no time is written) and what follows them."""

    seconds: int | None
    zone: str
    repeated: bool


def _narrow(text: str) -> str:
    """The text with full-width digits and signs, as East Asian keyboards type them, in ASCII."""
    return text if text.isascii() else text.translate(_FROM_FULL_WIDTH)


def _with_colon(text: str) -> str:
    """`13時5分` is 13:05."""
    if text.isascii():
        return text
    return _EAST_ASIAN_CLOCK.sub(lambda time: f"{time[1]}:{time[2] or '':0>2}", _narrow(text))


def days_in(note: str) -> list[str]:
    """The days that a title or a field speaks of. The day on which it was written is none."""
    days, since = [], 0
    for word in re.finditer(r"(?<![\w./-])\w", note := note[:300]):
        if word.start() >= since and (parts := split_stamp(note[word.start() :][:_LONGEST_STAMP])):
            end = note.find(parts[0], word.start()) + len(parts[0])
            is_timed = re.match(r"[ T,-]+(?!00?:00)\d\d?:\d\d", parts[1])
            is_issue = says(ISSUE, note[since:end]) or says(ISSUE, parts[1][:12].partition(",")[0])
            if not (is_timed or is_issue):
                days.append(parts[0])
            since = end
    return days


def split_stamp(cell: str) -> tuple[str, str] | None:
    """The date that a cell starts with, and the rest."""
    cell = _narrow(cell)
    found = _DATE.match(cell) if len(cell) <= _LONGEST_STAMP else None
    if found and _date_fields(found[1]):
        rest = cell[found.end() :]
        return found[1], rest.removesuffix(".0") if cell[:8].isdecimal() else rest
    return None


def split_stamps(cells: Iterable[str]) -> Iterator[tuple[str, str] | None]:
    """`split_stamp` for a column, which is quicker where a row has the date of the one above."""
    day, opening = "", "\0"
    for cell in cells:
        if cell.startswith(opening):
            yield day, cell[len(opening) - 1 :]
            continue
        yield (parts := split_stamp(cell))
        if parts and parts[1][:1] in (" ", "T"):
            day, opening = parts[0], cell[: len(cell) - len(parts[1]) + 1]


def after_date(cell: str) -> str:
    """A cell without the date that it may start with."""
    return parts[1] if (parts := split_stamp(cell)) else cell


def stamp_clock(cell: str) -> Clock | None:
    """The time of day of a cell that starts with a date. None for any other cell."""
    return read_clock(parts[1]) if (parts := split_stamp(cell)) else None


def epoch_seconds(cell: str) -> int | None:
    found = _EPOCH.fullmatch(cell)
    return int(found[1]) if found else None


def is_dated(cell: str) -> bool:
    return split_stamp(cell) is not None or epoch_seconds(cell) is not None


@lru_cache(maxsize=4096)
def _date_fields(text: str) -> tuple[int, int, int, bool] | None:
    """Year, month, day and False; or year, first and second number and True, if either may be."""
    if text.isdecimal():
        return int(text[:4]), int(text[4:6]), int(text[6:]), False
    numbers = re.findall(r"\d+", text)
    if len(numbers[0]) == 4:
        numbers.append(numbers.pop(0))
        if len(numbers) == 3:
            return int(numbers[2]), int(numbers[0]), int(numbers[1]), False
    year = int(numbers[-1])
    if len(numbers[-1]) == 2:
        year += 2000 if year < 70 else 1900
    if len(numbers) == 3:
        return year, int(numbers[0]), int(numbers[1]), True
    for month, names in enumerate(_MONTHS, 1):
        if len(numbers) == 2 and re.search(rf"(?<![a-z])({names})", plain(text).lower()):
            return year, month, int(numbers[0]), False
    return None


def day_number(text: str, order: DateOrder) -> int | None:
    """Days since 1970, or None if the calendar has no such day."""
    year, month, day, either = _date_fields(text) or (0, 0, 0, False)
    if either and order == "dmy":
        month, day = day, month
    try:
        return (date(year, month, day) - EPOCH.date()).days if 1900 < year < 2200 else None
    except ValueError:
        return None


def shown_order(dates: Iterable[str]) -> DateOrder | None:
    """The order that the dates show by themselves: by a day over 12, by dots, or as both agree."""
    days = {text: (day_number(text, "dmy"), day_number(text, "mdy")) for text in dates}
    only_dmy = sum(dmy is not None and mdy is None for dmy, mdy in days.values())
    only_mdy = sum(dmy is None and mdy is not None for dmy, mdy in days.values())
    if only_dmy or only_mdy:
        return "dmy" if only_dmy >= only_mdy else "mdy"
    return "dmy" if all(dmy == mdy or "." in text for text, (dmy, mdy) in days.items()) else None


@lru_cache(maxsize=4096)
def read_clock(text: str) -> Clock | None:
    found = _CLOCK.fullmatch(_with_colon(text)) if len(text) <= _LONGEST_STAMP else None
    if found is None:
        return None
    repeated = (found["again"] or found["repeat"] or "a").lower() != "a"
    if found["hour"] is None:
        return Clock(None, found["zone"] or "", repeated)
    hour = int(found["hour"])
    if found["half"]:
        if hour > 23 or (hour > 12 and found["half"].lower() == "a"):
            return None
        hour = hour % 12 + 12 * (found["half"].lower() == "p")
    seconds = hour * HOUR_S + int(found["minute"] or 0) * 60 + int(found["second"] or 0)
    seconds += round(float((found["fraction"] or "0").replace(",", ".")))
    return Clock(seconds, found["zone"] or "", repeated) if seconds <= DAY_S else None


def is_clock(cell: str) -> bool:
    """Whether a cell starts with a time of day."""
    return _CLOCK_OPENING.match(_with_colon(cell)) is not None


def duration_seconds(text: str) -> int | None:
    """The length of an ISO 8601 duration such as `PT15M`."""
    found = re.fullmatch(r"P(?:(\d{1,3})D)?(?:T(?:(\d{1,4})H)?(?:(\d{1,5})M)?)?", text)
    if found is None:
        return None
    days, hours, minutes = (int(part or 0) for part in found.groups())
    return days * DAY_S + hours * HOUR_S + minutes * 60
