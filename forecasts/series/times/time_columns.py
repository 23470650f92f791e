"""Which columns of a table tell the time."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

from forecasts.series import terms
from forecasts.series.times.date_columns import (
    distinct_rows,
    has_times,
    is_end,
    is_lead,
    own_name,
    times_of_issue,
)
from forecasts.series.units import unit_in
from forecasts.tables.cells.numbers import is_number
from forecasts.tables.cells.stamps import is_clock, is_dated, split_stamp, stamp_clock
from forecasts.tables.cells.words import ISSUE, says, words
from forecasts.tables.cells.zones import named_zone, zones_in
from forecasts.tables.table import TextColumn, TextTable, sample

ORDINAL = re.compile(r"(?:HE|H|SP|P|Q|\+)? ?(\d{1,4})(?:[.,]0+)? ?(?:h|(A|B|X|R|\*|DST))?", re.I)


@dataclass(frozen=True)
class TimeColumns:
    """A table's time columns. `date` has whole stamps, unless another gives the time of day."""

    date: TextColumn
    clock: TextColumn | None = None
    hour: TextColumn | None = None
    minute: TextColumn | None = None
    period: TextColumn | None = None
    end: TextColumn | None = None
    zone: TextColumn | None = None
    repeat_flag: TextColumn | None = None
    issued: TextColumn | None = None
    lead: TextColumn | None = None
    """With this, `date` is the time of issue, and a row's own time comes that much later."""
    taken: tuple[TextColumn, ...] = ()
    """Every column about time, used or not. None of them is a value or a label."""

    @property
    def parts(self) -> list[TextColumn]:
        return [c for c in (self.date, self.clock, self.hour, self.minute, self.period) if c]

    @property
    def keys(self) -> list[Sequence[str]]:
        """The cells that together tell a row's time."""
        return [column.cells for column in (*self.parts, self.lead) if column]

    @property
    def header(self) -> str:
        return " ".join(column.header for column in self.parts)

    def take(self, rows: Sequence[int]) -> "TimeColumns":
        columns = {name: c for name, c in vars(self).items() if isinstance(c, TextColumn)}
        kept = {name: column.take(rows) for name, column in columns.items()}
        return TimeColumns(**kept, taken=tuple(column.take(rows) for column in self.taken))


def find_time_columns(table: TextTable, *, whole_days: bool = False) -> TimeColumns | None:
    """The time columns, or None if there are no dates, or no times of day unless `whole_days`."""
    dated = [column for at, column in enumerate(table.columns) if _holds_dates(column, at)]
    issues = times_of_issue(dated)
    stamps = _without(dated, issues) or dated
    rest = _without(table.columns, dated)
    clocks = [column for column in rest if _mostly(column, is_clock)]
    ordinals = [column for column in rest if _mostly(column, ORDINAL.fullmatch)]
    calendar = _calendar_columns(table.columns, ordinals)
    found = _time_columns(stamps, calendar, clocks, _without(ordinals, calendar))
    has_lead = len(issues) == len(dated) and any(map(is_lead, ordinals))
    if found is None and stamps and (whole_days or has_lead):
        found = _whole_stamps(stamps)
    if found is None:
        return None
    if says(ISSUE, own_name(found.date)) and len(found.parts) == 1:
        found = replace(found, lead=next(filter(is_lead, ordinals), None))
    zone = next((c for c in rest if _holds_zones(c)), None)
    flag = next((c for c in rest if c.says(terms.REPEAT_FLAG)), None)
    issued = next((c for c in _without(issues, found.parts) if len(set(c.cells)) > 1), None)
    counters = [
        c for c in ordinals if _only_says(c, terms.HOUR, terms.PERIOD, terms.YEAR, terms.DAY)
    ]
    counters += [c for c in ordinals if c.says(terms.SETTLEMENT_PERIOD)]
    counters += [c for c in ordinals if _only_says(c, terms.HOUR, terms.END)]
    extras = filter(None, (zone, flag, found.lead))
    taken = [*dated, *clocks, *calendar, *counters, *found.parts, *extras]
    return replace(found, zone=zone, repeat_flag=flag, issued=issued, taken=tuple(taken))


def time_of_day_columns(table: TextTable) -> list[TextColumn]:
    numbered = (c for c in table.columns if c.says(terms.HOUR, terms.PERIOD))
    hours = [c for c in numbered if _mostly(c, ORDINAL.fullmatch) and not _is_quantity(c)]
    return hours + [column for column in table.columns if _mostly(column, is_clock)]


def _time_columns(
    stamps: list[TextColumn],
    calendar: list[TextColumn],
    clocks: list[TextColumn],
    ordinals: list[TextColumn],
) -> TimeColumns | None:
    timed = [column for column in stamps if has_times(column)]
    days = _without(stamps, timed) or ([_joined_date(calendar)] if calendar else [])
    whole = _whole_stamps(timed) if timed else None
    split = _date_and_time(_filled_down(min(days, key=_rank)), clocks, ordinals) if days else None
    if whole and split and distinct_rows(whole.parts) < distinct_rows(split.parts) / 2:
        return split
    return whole or split


def _whole_stamps(timed: list[TextColumn]) -> TimeColumns:
    # A time that many rows share, such as the day's start or the issue, is not the rows' own.
    counts = [len(set(column.cells)) for column in timed]
    varied = [c for c, count in zip(timed, counts, strict=True) if count >= 0.6 * max(counts)]
    start = min(varied, key=_rank)
    return TimeColumns(start, end=_end_of(start, varied))


def _date_and_time(
    day: TextColumn, clocks: list[TextColumn], ordinals: list[TextColumn]
) -> TimeColumns | None:
    clocks = [column for column in clocks if not says(ISSUE, own_name(column))]
    if clocks:
        clock = min(clocks, key=lambda c: (zones_in(c.header) != zones_in(day.header), is_end(c)))
        return TimeColumns(day, clock=clock, end=_end_of(clock, clocks))
    ordinals = [c for c in ordinals if not _is_quantity(c) and _largest(c) <= 2400]
    hour = _named(ordinals, terms.HOUR) or _named(ordinals, terms.CLOCK)
    period = _named(_without(ordinals, [hour]), terms.PERIOD)
    if hour and _largest(hour) >= 100 and not hour.says(terms.PERIOD):
        return TimeColumns(day, clock=replace(hour, cells=[c.zfill(4) for c in hour.cells]))
    if hour and (_largest(hour) > 25 or hour.says(terms.PERIOD)):
        return TimeColumns(day, period=hour)
    if hour:
        minutes = [c for c in _without(ordinals, [hour]) if _largest(c) < 60]
        minute = next((c for c in minutes if _only_says(c, terms.MINUTE)), None)
        period = period if period and not minute and _largest(period) > 0 else None
        if period and _largest(period) > 12:
            return TimeColumns(day, period=period)
        return TimeColumns(day, hour=hour, minute=minute, period=period)
    return TimeColumns(day, period=period) if period else None


def _filled_down(column: TextColumn) -> TextColumn:
    """The column with each blank filled from above, as a merged cell means it."""
    day = ""
    return replace(column, cells=[day := cell or day for cell in column.cells])


def _rank(column: TextColumn) -> tuple[bool, ...]:
    """A sort key that prefers a column with a known zone, and then one that marks starts."""
    cell = next(iter(sample(column.cells)), "")
    clock = stamp_clock(cell)
    zones = zones_in(column.header)
    is_fixed = len(zones) == 1 and zones[0].utcoffset(None) is not None
    is_exact = is_fixed or not split_stamp(cell) or bool(clock and clock.zone)
    return not is_exact, is_end(column), not column.says(terms.VALID), not column.says(terms.START)


def _is_quantity(column: TextColumn) -> bool:
    return column.says(terms.LOAD) or unit_in(column.header) is not None


def _end_of(start: TextColumn, others: list[TextColumn]) -> TextColumn | None:
    """The column that closes the intervals of `start`, on the same clock."""
    if is_end(start):
        return None
    zones = zones_in(start.header)
    ends = [c for c in _without(others, [start]) if is_end(c) and zones_in(c.header) in (zones, ())]
    return ends[0] if ends else None


def _calendar_columns(columns: list[TextColumn], ordinals: list[TextColumn]) -> list[TextColumn]:
    """Year, month and day, or year and day of the year."""
    year = _named(ordinals, terms.YEAR)
    month = _named(_without(columns, [year]), terms.MONTH)
    day = _named(_without(ordinals, [year, month]), terms.DAY)
    if year and month and day:
        return [year, month, day]
    day = _named(_without(ordinals, [year]), terms.DAY_OF_YEAR)
    return [year, day] if year and day else []


def _joined_date(calendar: list[TextColumn]) -> TextColumn:
    keys = list(zip(*(column.cells for column in calendar), strict=True))
    dates = {cells: _iso_date([re.sub(r"[.,]0+$", "", c) for c in cells]) for cells in set(keys)}
    return TextColumn(" ".join(column.header for column in calendar), [dates[k] for k in keys])


def _iso_date(parts: list[str]) -> str:
    if len(parts) == 2 and re.fullmatch(r"(19|20)\d\d [0-3]?\d?\d", " ".join(parts)):
        return str(date(int(parts[0]), 1, 1) + timedelta(days=int(parts[1]) - 1))
    return "-".join(parts)


def _holds_dates(column: TextColumn, at: int) -> bool:
    cells = sample(column.cells)
    dated = [cell for cell in cells if is_dated(cell)]
    if not dated or len(dated) + sum(map(is_clock, cells)) < len(cells) / 2:
        return False
    # Eight or ten digits are a time only where one is to be expected.
    return not is_number(dated[0]) or at == 0 or column.says(terms.TIME)


def _holds_zones(column: TextColumn) -> bool:
    cells = set(sample(column.cells))
    if not column.says(terms.ZONE) and (len(cells) != 2 or any(map(is_number, cells))):
        return False
    return bool(cells) and all(map(named_zone, cells))


def _mostly(column: TextColumn, test: Callable[[str], object]) -> bool:
    cells = sample(column.cells)
    return sum(bool(test(cell)) for cell in cells) > len(cells) / 2


def _largest(column: TextColumn) -> int:
    found = (ORDINAL.fullmatch(cell) for cell in set(column.cells))
    return max((int(number[1]) for number in found if number), default=0)


def _named(columns: list[TextColumn], pattern: re.Pattern[str]) -> TextColumn | None:
    named = [column for column in columns if column.says(pattern)]
    return next((c for c in named if not c.says(terms.FORECAST)), next(iter(named), None))


def _only_says(column: TextColumn, *patterns: re.Pattern[str]) -> bool:
    return all(any(p.search(word) for p in patterns) for word in words(column.header).split())


def _without(
    columns: Sequence[TextColumn], others: Sequence[TextColumn | None]
) -> list[TextColumn]:
    unwanted = set(map(id, others))
    return [column for column in columns if id(column) not in unwanted]
