"""Columns of dates or stamps: which hold times of day, interval ends or times of issue."""

from itertools import permutations
from statistics import median

from forecasts.model.time_grid import DAY_S
from forecasts.series import terms
from forecasts.series.units import unit_in
from forecasts.tables.cells import stamps
from forecasts.tables.cells.words import ISSUE, says
from forecasts.tables.table import TextColumn, sample


def times_of_issue(dated: list[TextColumn]) -> list[TextColumn]:
    # Beside the time that a forecast is for, the forecast's time is that of its issue.
    has_target = any(column.says(terms.VALID) for column in dated)
    named: list[TextColumn] = []
    others: list[TextColumn] = []
    for column in dated:
        is_forecast = column.says(terms.FORECAST) and not column.says(terms.VALID)
        is_issue = says(ISSUE, own_name(column)) or (has_target and is_forecast)
        (named if is_issue else others).append(column)
    return named + (_forecast_dates(others) or _unnamed_issues(others))


def is_lead(column: TextColumn) -> bool:
    """Whether it counts the time since the issue. `Day ahead` and `Load (lead 1)` head values."""
    heads_values = column.says(terms.LOAD, terms.WIND, terms.DAY) or unit_in(column.header)
    return column.says(terms.LEAD) and not heads_values


def _forecast_dates(dated: list[TextColumn]) -> list[TextColumn]:
    """`forecast_date` is the day of issue if another column of its sort is always later."""
    plain = [c for c in dated if not (is_end(c) or c.says(terms.START))]
    for column, other in permutations(plain[:4], 2):
        is_named = column.says(terms.FORECAST) and not other.says(terms.FORECAST)
        if is_named and has_times(column) == has_times(other):
            leads_s = _leads_s(column, other)
            if min(leads_s) >= 0 and max(leads_s) >= DAY_S:
                return [column]
    return []


def _leads_s(first: TextColumn, second: TextColumn) -> list[int]:
    pairs = zip(first.cells[:500], second.cells, strict=False)
    return [rough_time(later) - rough_time(earlier) for earlier, later in pairs]


def _unnamed_issues(dated: list[TextColumn]) -> list[TextColumn]:
    """Times of issue that show themselves by their cells, under a header such as `timestamp`."""
    timed = [column for column in dated if has_times(column)]
    if len(timed) < 2:
        return []
    # A forecast is for round times, and is written at any second.
    rounds = [c for c in timed if _is_round(c) and len(set(sample(c.cells))) > 2]
    if rounds and (ragged := [column for column in timed if not _is_round(column)]):
        return [column for column in ragged if not is_end(column)]
    # Each issue is for many times, and each time is in many issues. The issue comes first.
    first, second = timed[:2]
    if distinct_rows([first, second]) > 1.3 * max(distinct_rows([first]), distinct_rows([second])):
        return [first if median(_leads_s(first, second)) > 0 else second]
    return []


def _is_round(column: TextColumn) -> bool:
    times = [rough_time(cell) for cell in sample(column.cells)]
    return sum(time % 300 == 0 for time in times) > 0.8 * len(times)


def is_end(column: TextColumn) -> bool:
    return says(terms.END, own_name(column)) and not says(terms.START, own_name(column))


def has_times(column: TextColumn) -> bool:
    rests = {stamps.after_date(cell) for cell in sample(column.cells)}
    clocks = [stamps.read_clock(rest) for rest in rests]
    times = {clock.seconds or 0 for clock in clocks if clock}
    if None in clocks or any(times):
        return True
    # Midnight throughout is how some formats write a date, unless there is one row.
    return len(column.cells) == 1 and any(c and c.seconds is not None for c in clocks)


def distinct_rows(columns: list[TextColumn]) -> int:
    return len(set(zip(*(column.cells for column in columns), strict=True)))


def own_name(column: TextColumn) -> str:
    return column.header if " " in column.header else column.header.rpartition(".")[2]


def rough_time(cell: str) -> int:
    """Seconds since 1970 on the cell's own clock, good enough to compare two columns."""
    if (parts := stamps.split_stamp(cell)) is None:
        return stamps.epoch_seconds(cell) or 0
    clock = stamps.read_clock(parts[1])
    day = stamps.day_number(parts[0], "dmy") or stamps.day_number(parts[0], "mdy") or 0
    return day * DAY_S + ((clock.seconds or 0) if clock else 0)
