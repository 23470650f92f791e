"""Which columns of a table tell the time."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

from forecasts.series import vocabulary as said
from forecasts.series.units import unit_in
from forecasts.tables.numbers import is_number
from forecasts.tables.stamps import (
    DAY_S,
    day_number,
    epoch_seconds,
    is_clock,
    is_dated,
    read_clock,
    split_stamp,
)
from forecasts.tables.table import Column, Table, sample
from forecasts.tables.words import ISSUE, says, words
from forecasts.tables.zones import named_zone, zones_in

ORDINAL = re.compile(r"(?:HE|H|SP|P|Q)? ?(\d{1,4})(?:[.,]0+)? ?(A|B|X|R|\*|DST)?", re.I)


@dataclass(frozen=True)
class TimeColumns:
    """`date` holds whole stamps, unless `clock`, `hour` or `period` gives the time of day."""

    date: Column
    clock: Column | None = None
    hour: Column | None = None
    minute: Column | None = None
    period: Column | None = None
    end: Column | None = None
    zone: Column | None = None
    repeat_flag: Column | None = None
    issued: Column | None = None
    lead: Column | None = None
    """With this, `date` is the time of issue, and a row's own time comes that much later."""
    taken: tuple[Column, ...] = ()
    """Every column about time, used or not. None of them is a value or a label."""

    @property
    def parts(self) -> list[Column]:
        return [c for c in (self.date, self.clock, self.hour, self.minute, self.period) if c]

    @property
    def keys(self) -> list[Sequence[str]]:
        """The cells that together tell a row's time."""
        return [column.cells for column in (*self.parts, self.lead) if column]

    @property
    def header(self) -> str:
        return " ".join(column.header for column in self.parts)

    def take(self, rows: Sequence[int]) -> "TimeColumns":
        columns = {name: c for name, c in vars(self).items() if isinstance(c, Column)}
        kept = {name: column.take(rows) for name, column in columns.items()}
        return TimeColumns(**kept, taken=tuple(column.take(rows) for column in self.taken))


def find_time_columns(table: Table, *, whole_days: bool = False) -> TimeColumns | None:
    """None if the table has no dates, or no times of day where rows may not be `whole_days`."""
    dated = [column for at, column in enumerate(table.columns) if _holds_dates(column, at)]
    issues = [c for c in dated if says(ISSUE, _own_name(c))]
    if any(says(said.VALID, column.header) for column in dated):
        # Beside the time that a forecast is for, the forecast's time is that of its issue.
        others = [c for c in dated if not says(said.VALID, c.header)]
        issues += [c for c in others if says(said.FORECAST, c.header)]
    issues += _unnamed_issues(_without(dated, issues))
    stamps = _without(dated, issues) or dated
    rest = _without(table.columns, dated)
    clocks = [column for column in rest if _mostly(column, is_clock)]
    ordinals = [column for column in rest if _mostly(column, ORDINAL.fullmatch)]
    calendar = _calendar_columns(table.columns, ordinals)
    found = _time_columns(stamps, calendar, clocks, _without(ordinals, calendar))
    if found is None and whole_days and stamps:
        found = _whole_stamps(stamps)
    if found is None:
        return None
    if says(ISSUE, _own_name(found.date)) and len(found.parts) == 1:
        leads = [c for c in ordinals if says(said.LEAD, c.header) and not _is_quantity(c)]
        found = replace(found, lead=next((c for c in leads if _is_lead(c)), None))
    zone = next((c for c in rest if _holds_zones(c)), None)
    flag = next((c for c in rest if says(said.REPEAT_FLAG, c.header)), None)
    issued = next((c for c in _without(issues, found.parts) if len(set(c.cells)) > 1), None)
    counters = [c for c in ordinals if _only_says(c, said.HOUR, said.PERIOD, said.YEAR, said.DAY)]
    counters += [c for c in ordinals if says(said.SETTLEMENT_PERIOD, c.header)]
    counters += [c for c in ordinals if _only_says(c, said.HOUR, said.END)]
    others = filter(None, (zone, flag, found.lead))
    taken = [*dated, *clocks, *calendar, *counters, *found.parts, *others]
    return replace(found, zone=zone, repeat_flag=flag, issued=issued, taken=tuple(taken))


def time_of_day_columns(table: Table) -> list[Column]:
    numbered = (
        c for c in table.columns if says(said.HOUR, c.header) or says(said.PERIOD, c.header)
    )
    hours = [c for c in numbered if _mostly(c, ORDINAL.fullmatch) and not _is_quantity(c)]
    return hours + [column for column in table.columns if _mostly(column, is_clock)]


def _is_lead(column: Column) -> bool:
    """`day ahead` alone heads values."""
    return (
        _only_says(column, said.LEAD, said.HOUR, said.MINUTE, said.DAYS, said.TIME, said.FORECAST)
        and not says(said.DAY, column.header)
    ) or "lead" in words(column.header)


def _unnamed_issues(dated: list[Column]) -> list[Column]:
    """Times of issue that show themselves by their cells, under a header such as `timestamp`."""
    timed = [column for column in dated if _has_times(column)]
    if len(timed) < 2:
        return []
    # A forecast is for round times, and is written at any second.
    rounds = [c for c in timed if _is_round(c) and len(set(sample(c.cells))) > 2]
    if rounds and (ragged := [column for column in timed if not _is_round(column)]):
        return [column for column in ragged if not _is_end(column)]
    # Each issue is for many times, and each time is in many issues. The issue comes first.
    first, second = timed[:2]
    if _variety([first, second]) > 1.3 * max(_variety([first]), _variety([second])):
        pairs = zip(
            map(_rough_time, first.cells[:500]), map(_rough_time, second.cells), strict=False
        )
        return [first if sum((a < b) - (a > b) for a, b in pairs) > 0 else second]
    return []


def _is_round(column: Column) -> bool:
    times = [_rough_time(cell) for cell in sample(column.cells)]
    return sum(time % 300 == 0 for time in times) > 0.8 * len(times)


def _rough_time(cell: str) -> int:
    """Seconds since 1970 on the cell's own clock, good enough to compare two columns."""
    if (parts := split_stamp(cell)) is None:
        return epoch_seconds(cell) or 0
    clock = read_clock(parts[1])
    day = day_number(parts[0], "dmy") or day_number(parts[0], "mdy") or 0
    return day * DAY_S + ((clock.seconds or 0) if clock else 0)


def _time_columns(
    stamps: list[Column], calendar: list[Column], clocks: list[Column], ordinals: list[Column]
) -> TimeColumns | None:
    timed = [column for column in stamps if _has_times(column)]
    days = _without(stamps, timed) or ([_joined_date(calendar)] if calendar else [])
    whole = _whole_stamps(timed) if timed else None
    split = _date_and_time(_filled_down(min(days, key=_rank)), clocks, ordinals) if days else None
    if whole and split and _variety(whole.parts) < _variety(split.parts) / 2:
        return split
    return whole or split


def _whole_stamps(timed: list[Column]) -> TimeColumns:
    # A time that many rows share, such as the day's start or the issue, is not the rows' own.
    variety = [len(set(column.cells)) for column in timed]
    varied = [c for c, count in zip(timed, variety, strict=True) if count >= 0.6 * max(variety)]
    start = min(varied, key=_rank)
    return TimeColumns(start, end=_end_of(start, varied))


def _date_and_time(day: Column, clocks: list[Column], ordinals: list[Column]) -> TimeColumns | None:
    clocks = [column for column in clocks if not says(ISSUE, _own_name(column))]
    if clocks:
        clock = min(clocks, key=lambda c: (zones_in(c.header) != zones_in(day.header), _is_end(c)))
        return TimeColumns(day, clock=clock, end=_end_of(clock, clocks))
    ordinals = [c for c in ordinals if not _is_quantity(c) and _largest(c) <= 2400]
    hour = _named(ordinals, said.HOUR) or _named(ordinals, said.CLOCK)
    period = _named(_without(ordinals, [hour]), said.PERIOD)
    if hour and _largest(hour) >= 100 and not says(said.PERIOD, hour.header):
        return TimeColumns(day, clock=replace(hour, cells=[c.zfill(4) for c in hour.cells]))
    if hour and (_largest(hour) > 25 or says(said.PERIOD, hour.header)):
        return TimeColumns(day, period=hour)
    if hour:
        minutes = [c for c in _without(ordinals, [hour]) if _largest(c) < 60]
        minute = next((c for c in minutes if _only_says(c, said.MINUTE)), None)
        period = period if period and not minute and _largest(period) > 0 else None
        if period and _largest(period) > 12:
            return TimeColumns(day, period=period)
        return TimeColumns(day, hour=hour, minute=minute, period=period)
    return TimeColumns(day, period=period) if period else None


def _filled_down(column: Column) -> Column:
    """A merged cell gives its date to the rows below."""
    day = ""
    return replace(column, cells=[day := cell or day for cell in column.cells])


def _rank(column: Column) -> tuple[bool, ...]:
    """A column that knows its zone comes first, then one that marks starts."""
    cell = next(iter(sample(column.cells)), "")
    parts = split_stamp(cell)
    clock = read_clock(parts[1]) if parts else None
    zones = zones_in(column.header)
    is_fixed = len(zones) == 1 and zones[0].utcoffset(None) is not None
    is_exact = is_fixed or parts is None or bool(clock and clock.zone)
    return (
        not is_exact,
        _is_end(column),
        not says(said.VALID, column.header),
        not says(said.START, column.header),
    )


def _is_quantity(column: Column) -> bool:
    return says(said.LOAD, column.header) or unit_in(column.header) is not None


def _is_end(column: Column) -> bool:
    return says(said.END, _own_name(column)) and not says(said.START, _own_name(column))


def _end_of(start: Column, others: list[Column]) -> Column | None:
    """The column that closes the intervals of `start`, on the same clock."""
    if _is_end(start):
        return None
    zones = zones_in(start.header)
    ends = [
        c for c in _without(others, [start]) if _is_end(c) and zones_in(c.header) in (zones, ())
    ]
    return ends[0] if ends else None


def _calendar_columns(columns: list[Column], ordinals: list[Column]) -> list[Column]:
    """Year, month and day, or year and day of the year."""
    year = _named(ordinals, said.YEAR)
    month = _named(_without(columns, [year]), said.MONTH)
    day = _named(_without(ordinals, [year, month]), said.DAY)
    if year and month and day:
        return [year, month, day]
    day = _named(_without(ordinals, [year]), said.DAY_OF_YEAR)
    return [year, day] if year and day else []


def _joined_date(calendar: list[Column]) -> Column:
    keys = list(zip(*(column.cells for column in calendar), strict=True))
    dates = {cells: _iso_date([re.sub(r"[.,]0+$", "", c) for c in cells]) for cells in set(keys)}
    return Column(" ".join(column.header for column in calendar), [dates[k] for k in keys])


def _iso_date(parts: list[str]) -> str:
    if len(parts) == 2 and re.fullmatch(r"(19|20)\d\d [0-3]?\d?\d", " ".join(parts)):
        return str(date(int(parts[0]), 1, 1) + timedelta(days=int(parts[1]) - 1))
    return "-".join(parts)


def _holds_dates(column: Column, at: int) -> bool:
    cells = sample(column.cells)
    dated = [cell for cell in cells if is_dated(cell)]
    if not dated or len(dated) + sum(map(is_clock, cells)) < len(cells) / 2:
        return False
    # Eight or ten digits are a time only where one is to be expected.
    return not is_number(dated[0]) or at == 0 or says(said.TIME, column.header)


def _has_times(column: Column) -> bool:
    rests = {parts[1] if (parts := split_stamp(cell)) else cell for cell in sample(column.cells)}
    clocks = [read_clock(rest) for rest in rests]
    times = {clock.seconds or 0 for clock in clocks if clock}
    if None in clocks or any(times):
        return True
    # Midnight throughout is how some formats write a date, unless there is one row.
    return len(column.cells) == 1 and any(c and c.seconds is not None for c in clocks)


def _holds_zones(column: Column) -> bool:
    cells = set(sample(column.cells))
    if not says(said.ZONE, column.header) and (len(cells) != 2 or any(map(is_number, cells))):
        return False
    return bool(cells) and all(map(named_zone, cells))


def _mostly(column: Column, test: Callable[[str], object]) -> bool:
    cells = sample(column.cells)
    return sum(bool(test(cell)) for cell in cells) > len(cells) / 2


def _largest(column: Column) -> int:
    found = (ORDINAL.fullmatch(cell) for cell in set(column.cells))
    return max((int(number[1]) for number in found if number), default=0)


def _variety(columns: list[Column]) -> int:
    return len(set(zip(*(column.cells for column in columns), strict=True)))


def _own_name(column: Column) -> str:
    return column.header if " " in column.header else column.header.rpartition(".")[2]


def _named(columns: list[Column], pattern: re.Pattern[str]) -> Column | None:
    named = [column for column in columns if says(pattern, column.header)]
    return next((c for c in named if not says(said.FORECAST, c.header)), next(iter(named), None))


def _only_says(column: Column, *patterns: re.Pattern[str]) -> bool:
    return all(any(p.search(word) for p in patterns) for word in words(column.header).split())


def _without(columns: Sequence[Column], others: Sequence[Column | None]) -> list[Column]:
    unwanted = set(map(id, others))
    return [column for column in columns if id(column) not in unwanted]
