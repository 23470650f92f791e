"""Whether stamps mark the start or the end of their intervals, where the user does not say."""

from collections.abc import Iterator
from datetime import tzinfo

import numpy as np

from forecasts.errors import quoted, setting
from forecasts.model.arrays import Seconds
from forecasts.model.time_grid import DAY_S, HOUR_S
from forecasts.series import terms
from forecasts.series.options import ReadOptions, Stamp
from forecasts.series.times.clock_changes import zone_offsets
from forecasts.series.times.time_columns import ORDINAL, TimeColumns
from forecasts.series.times.wall_times import WallTimes
from forecasts.tables.cells.stamps import is_clock, read_clock, stamp_clock
from forecasts.tables.cells.words import says
from forecasts.tables.table import CellError, TextColumn

# The hours around a change of the clocks are numbered in many ways.
_MOST_ROWS = 0.8
_ROWS_COMPARED = 600


def stated_stamp(columns: TimeColumns) -> Stamp | None:
    column = columns.clock or columns.hour or columns.date
    starts, ends = column.says(terms.START), column.says(terms.END)
    return None if starts == ends else "end" if ends else "start"


def shown_stamp(wall: WallTimes, columns: TimeColumns, options: ReadOptions) -> Stamp:
    for column in columns.taken:
        if column.says(terms.SETTLEMENT_PERIOD) and all(map(str.isdecimal, column.cells)):
            # Odd periods are the first halves of their hours, so they end at half past.
            is_odd = [int(cell[-1]) % 2 * 1800 for cell in column.cells]
            if np.array_equal(wall.seconds % HOUR_S, is_odd):
                return "end"
    if _periods_end_at_the_stamps(wall, columns):
        return "end"
    if side := _by_the_hours_beside(wall, columns, options.zone):
        return side
    if (wall.seconds == DAY_S).any() and not (wall.seconds == 0).any():
        return "end"
    first_s, last_s = wall.times.min() % DAY_S, wall.times.max() % DAY_S
    if options.kind != "wind" and 0 < first_s < HOUR_S and last_s == 0 and not wall.zone_marks[0]:
        cause = "the rows run from just after midnight to midnight, as if stamped at their end"
        raise CellError(0, f"{cause}; set {setting('stamp')} to end or start")
    return "start"


def stamp_warnings(wall: WallTimes, columns: TimeColumns, options: ReadOptions) -> Iterator[str]:
    """A warning if a column numbers hours by their end, and the stamps are taken as starts."""
    is_settled = options.stamp or stated_stamp(columns) or wall.has_ends
    if is_settled or columns.hour or columns.period:
        return
    hours = [column for column in columns.taken if _hour_ends(column) is not None]
    if hours and not _by_the_hours_beside(wall, columns, options.zone):
        yield (
            f"{quoted(hours[0].header)} numbers hours by their end, but the stamps are taken as "
            f"starts; set {setting('stamp')} to start or end"
        )


def _periods_end_at_the_stamps(wall: WallTimes, columns: TimeColumns) -> bool:
    """Whether period 1 is stamped one step after midnight, and the day's last at midnight."""
    seconds = (wall.seconds[:_ROWS_COMPARED] - 1) % DAY_S + 1
    for column in columns.taken:
        cells = column.cells[:_ROWS_COMPARED]
        if column.says(terms.PERIOD) and all(len(c) < 4 and c.isdecimal() for c in cells):
            numbers = np.array(list(map(int, cells)))
            last = numbers[seconds == DAY_S]
            if last.any() and np.mean(numbers * DAY_S == seconds * last[0]) >= _MOST_ROWS:
                return True
    return False


def _by_the_hours_beside(
    wall: WallTimes, columns: TimeColumns, zone: tzinfo | None
) -> Stamp | None:
    """The side that a column of hour numbers shows: hour ending 1 beside 01:00 means `end`."""
    for column in columns.taken:
        if (ends := _hour_ends(column)) is None:
            continue
        for seconds in _local_clocks(wall, columns, zone):
            is_full = seconds % HOUR_S == 0
            for side, later in (("end", 0), ("start", 1)):
                agree = (seconds // HOUR_S + later - ends)[is_full] % 24 == 0
                if agree.any() and agree.mean() >= _MOST_ROWS:
                    return side  # type: ignore[return-value]
    return None


def _hour_ends(column: TextColumn) -> Seconds | None:
    """The hour at which each row's hour ends, if the column numbers hours by their end."""
    if not column.says(terms.HOUR) or column.says(terms.START):
        return None
    hours = [_hour(cell) for cell in column.cells[:_ROWS_COMPARED]]
    is_ending = column.says(terms.END) or (24 in hours and 0 not in hours)
    return np.array(hours) if is_ending and None not in hours and len(set(hours)) > 1 else None


def _hour(cell: str) -> int | None:
    if is_clock(cell) and (clock := read_clock(cell)) and clock.seconds is not None:
        return clock.seconds // HOUR_S
    found = ORDINAL.fullmatch(cell)
    return int(found[1]) if found and int(found[1]) <= 25 else None


def _local_clocks(wall: WallTimes, columns: TimeColumns, zone: tzinfo | None) -> list[Seconds]:
    """The stamps' times of day on each clock that the hours may be numbered by, likeliest first."""
    seconds = wall.seconds[:_ROWS_COMPARED]
    if wall.zone_marks[0] not in ("Z", "UTC", "+00:00") and not says(terms.UTC, columns.header):
        return [seconds]
    others = []
    for column in columns.taken:
        clocks = list(map(stamp_clock, column.cells[:_ROWS_COMPARED]))
        is_other = column.header != columns.date.header and not stated_stamp(TimeColumns(column))
        if is_other and all(clocks):
            other = np.array([clock.seconds or 0 for clock in clocks if clock])
            # Only a column that keeps pace with the stamps is the same time on another clock.
            if len(set(other)) > 1 and len(set((other - seconds) % DAY_S)) <= 2:
                others.append(other)
    if zone:
        others.append(seconds + zone_offsets(wall.times[:_ROWS_COMPARED], zone)[0])
    return others or [seconds]
