"""Telling the time at which a forecast was made from the time that it is for."""

from forecasts.series import vocabulary as said
from forecasts.series.stamp_columns import has_times, is_end, own_name, variety
from forecasts.series.units import unit_in
from forecasts.tables.stamps import DAY_S, day_number, epoch_seconds, read_clock, split_stamp
from forecasts.tables.table import Column, sample
from forecasts.tables.words import ISSUE, says


def times_of_issue(dated: list[Column]) -> list[Column]:
    # Beside the time that a forecast is for, the forecast's time is that of its issue.
    has_target = any(says(said.VALID, column.header) for column in dated)
    named: list[Column] = []
    others: list[Column] = []
    for column in dated:
        is_forecast = says(said.FORECAST, column.header) and not says(said.VALID, column.header)
        is_issue = says(ISSUE, own_name(column)) or (has_target and is_forecast)
        (named if is_issue else others).append(column)
    return named + _unnamed_issues(others)


def is_lead(column: Column) -> bool:
    """Whether it counts the time since the issue. `Day ahead` and `Load (lead 1)` head values."""
    header = column.header
    heads_values = any(says(pattern, header) for pattern in (said.LOAD, said.WIND, said.DAY))
    return says(said.LEAD, header) and not heads_values and unit_in(header) is None


def _unnamed_issues(dated: list[Column]) -> list[Column]:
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
    if variety([first, second]) > 1.3 * max(variety([first]), variety([second])):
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
