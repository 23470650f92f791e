"""The time of each row as the file writes it, before any zone is applied."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from forecasts.errors import quoted, setting
from forecasts.model.arrays import Floats, Mask, Seconds
from forecasts.model.time_grid import DAY_S
from forecasts.tables.cells import stamps
from forecasts.tables.cells.stamps import Clock, DateOrder
from forecasts.tables.table import CellError, sample

_RANGE = re.compile(r"(?<=\S)(?: (?:-|to|bis|à|a) |\s?[–—~～〜]\s?|/(?=\d{4}-|P\d|PT))")
# `00:00-01:00` is a range or an offset. Only a range ends differently from row to row.
_TIGHT_RANGE = re.compile(r"(?<=\d)-(?=\d\d?(?::\d\d)?$|\d+[-./]\d+[-./])")
_NO_CLOCK = Clock(None, "", False)
_MONTH_FIRST_ZONES = re.compile(
    r"US/.*|.ST\d.DT|Pacific/Honolulu|America/(New_York|Chicago|Denver|Los_Angeles|Phoenix|Detroit"
    r"|Anchorage|Boise|Indiana/.*|Kentucky/.*)"
)
_DAY_FIRST_ZONES = re.compile(r"(Europe|Australia)/.*|Pacific/Auckland")


@dataclass(frozen=True)
class WallTimes:
    """Days since 1970 and seconds into them. A length is NaN where the file gives none."""

    days: Seconds
    seconds: Seconds
    zone_marks: list[str]
    repeated: Mask
    lengths_s: Floats

    @property
    def times(self) -> Seconds:
        return self.days * DAY_S + self.seconds

    @property
    def has_ends(self) -> bool:
        return bool((self.lengths_s > 0).any())


def read_wall_times(
    cells: Sequence[str], ends: Sequence[str] | None, order: DateOrder | None, places: set[str]
) -> WallTimes:
    if any(stamps.epoch_seconds(cell) and not stamps.split_stamp(cell) for cell in sample(cells)):
        return _from_epochs(cells, ends)
    starts, range_ends = _split_ranges(cells)
    dates, clocks = _split(starts)
    ends = range_ends or ends
    order = order or _date_order(dates, ends or (), cells, places)
    numbers = {text: stamps.day_number(text, order) for text in set(dates)}
    if None in numbers.values():
        index = next(i for i, text in enumerate(dates) if numbers[text] is None)
        raise CellError(index, f"{quoted(dates[index])} is not a day of the calendar")
    days = np.array([numbers[text] for text in dates], np.int64)
    seconds = np.array([clock.seconds or 0 for clock in clocks], np.int64)
    lengths = _lengths(ends, days, seconds, order) if ends else np.full(len(cells), np.nan)
    repeated = np.array([clock.repeated for clock in clocks], bool)
    return WallTimes(days, seconds, [clock.zone for clock in clocks], repeated, lengths)


def _from_epochs(cells: Sequence[str], ends: Sequence[str] | None) -> WallTimes:
    instants = list(map(stamps.epoch_seconds, cells))
    if None in instants:
        index = instants.index(None)
        raise CellError(index, f"{quoted(cells[index])} is not a Unix time like the other rows")
    times = np.array(instants, np.int64)
    closes = np.array(list(map(stamps.epoch_seconds, ends)) if ends else np.nan, np.float64)
    never = np.zeros(len(cells), bool)
    return WallTimes(times // DAY_S, times % DAY_S, ["UTC"] * len(cells), never, closes - times)


def _split_ranges(cells: Sequence[str]) -> tuple[Sequence[str], list[str] | None]:
    some = sample(cells)
    rests = [stamps.after_date(cell) for cell in some]
    tails = {rest[dash.end() :] for rest in rests if (dash := _TIGHT_RANGE.search(rest))}
    spaced = any(map(_RANGE.search, rests))
    if not spaced and len(tails) <= 2:
        return cells, None
    pattern = _RANGE if spaced else _TIGHT_RANGE
    starts, ends = [], []
    for cell, parts in zip(cells, stamps.split_stamps(cells), strict=True):
        found = pattern.search(cell, len(cell) - len(parts[1]) if parts else 0)
        starts.append(cell[: found.start()] if found else cell)
        ends.append(cell[found.end() :] if found else "")
    return starts, ends


def _split(cells: Sequence[str]) -> tuple[list[str], list[Clock]]:
    dates: list[str] = []
    clocks: list[Clock] = []
    for index, (cell, parts) in enumerate(zip(cells, stamps.split_stamps(cells), strict=True)):
        if parts is None and dates and stamps.is_clock(cell):
            parts = dates[-1], cell  # The date is written once, above its hours.
            if clocks[-1] is _NO_CLOCK:
                clocks[-1] = stamps.read_clock(cell) or _NO_CLOCK
        clock = (stamps.read_clock(parts[1]) if parts[1] else _NO_CLOCK) if parts else None
        if parts is None or clock is None:
            raise CellError(index, f"{quoted(cell)} is not a date and time" if cell else "no time")
        dates.append(parts[0])
        clocks.append(clock)
    return dates, clocks


def _lengths(ends: Sequence[str], days: Seconds, seconds: Seconds, order: DateOrder) -> Floats:
    """From each start to its end: a stamp, a time of day or a duration. 0 if that is unreadable."""
    day_of = cache(partial(stamps.day_number, order=order))
    lengths = []
    rows = zip(ends, stamps.split_stamps(ends), days.tolist(), seconds.tolist(), strict=True)
    for end, parts, day, second in rows:
        clock = stamps.read_clock(parts[1] if parts else end)
        if parts and clock and (last_day := day_of(parts[0])) is not None:
            lengths.append((last_day - day) * DAY_S + (clock.seconds or 0) - second)
        elif clock and clock.seconds is not None:
            # An end before its start is on the next day, unless the clocks went back.
            lengths.append((clock.seconds - second + DAY_S // 4) % DAY_S - DAY_S // 4)
        else:
            lengths.append(stamps.duration_seconds(end) or 0)
    exact = np.array(lengths, np.float64)
    # `00:59` closes the same hour as `01:00`.
    return np.where(exact % 300 >= 240, exact + -exact % 300, exact)


def _date_order(
    dates: list[str], ends: Sequence[str], cells: Sequence[str], places: set[str]
) -> DateOrder:
    short = {text for text in set(dates) if re.fullmatch(r"\d\d[-/]\d\d[-/]\d\d", text)}
    if len({text[6:] for text in short}) > len({text[:5] for text in short}):
        raise CellError(0, f"{quoted(dates[0])} seems to start with its year; write four digits")
    if order := stamps.shown_order(set(dates)):
        return order
    distinct = {*dates, *(parts[0] for parts in stamps.split_stamps(ends) if parts)}
    orders: tuple[DateOrder, ...] = ("dmy", "mdy")
    consecutive = [order for order in orders if _has_next_days(distinct, order)]
    if len(consecutive) == 1:
        return consecutive[0]
    # One day alone. The custom of its place settles it, but an American spreadsheet's stamps are
    # met everywhere.
    month_first = any(map(_MONTH_FIRST_ZONES.fullmatch, places))
    day_first = any(map(_DAY_FIRST_ZONES.fullmatch, places))
    has_halves = any(re.search(r"[ap]\.?m\b", cell, re.I) for cell in sample(cells))
    looks_american = has_halves or not re.fullmatch(r"\d\d\D\d\d\D\d+", dates[0])
    if len(distinct) == 1 and month_first != day_first and (month_first or not looks_american):
        return "mdy" if month_first else "dmy"
    advice = f"set {setting('date_order')} to dmy or mdy"
    raise CellError(0, f"{quoted(dates[0])} may be day first or month first; {advice}")


def _has_next_days(dates: set[str], order: DateOrder) -> bool:
    days = sorted({stamps.day_number(text, order) or 0 for text in dates})
    return len(days) > 1 and 2 * int(np.sum(np.diff(days) == 1)) >= len(days) - 1
