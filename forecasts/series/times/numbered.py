"""Times of day given as numbers: hours 0 to 23 or 1 to 24, and periods counted from midnight."""

from dataclasses import replace
from datetime import tzinfo

import numpy as np

from forecasts.errors import quoted, setting
from forecasts.model.arrays import Floats, Mask, Seconds
from forecasts.model.kinds import Kind
from forecasts.model.time_grid import DAY_S, HOUR_S
from forecasts.series import terms
from forecasts.series.options import Stamp
from forecasts.series.times.clock_changes import offset_s, zone_offsets
from forecasts.series.times.time_columns import ORDINAL, TimeColumns
from forecasts.series.times.wall_times import WallTimes
from forecasts.tables.table import CellError, TextColumn

_PERIOD_LENGTHS_S = (3600, 1800, 900, 600, 300)


def add_numbered_times(
    wall: WallTimes, columns: TimeColumns, stamp: Stamp | None, kind: Kind
) -> tuple[WallTimes, Stamp]:
    """The days of `wall` with their numbered times. Period 1 is the first, stamped at its end."""
    if columns.hour is None:
        assert columns.period
        numbers, repeated = _numbers(columns.period, 300)
        length = _period_length(numbers, wall.days, columns.period)
        ends = (numbers + (numbers.min() == 0)) * length
        lengths = np.full(len(ends), float(length))
        return replace(wall, seconds=ends, repeated=repeated, lengths_s=lengths), "end"
    hours, repeated = _numbers(columns.hour, 25)
    _place_early_25th(hours, repeated)
    wall = replace(wall, seconds=hours * HOUR_S, repeated=repeated)
    if columns.minute:
        minutes = _numbers(columns.minute, 60)[0]
        return replace(wall, seconds=wall.seconds + minutes * 60), stamp or "start"
    stamp = stamp or _hour_stamp(hours, kind)
    if columns.period:
        parts = _numbers(columns.period, 12)[0]
        if parts.min() < 1 or parts.max() not in (1, 2, 4, 6, 12):
            raise CellError(0, f"the length of {quoted(columns.period.header)} cannot be told")
        length = HOUR_S // int(parts.max())
        ends = wall.seconds - HOUR_S * (stamp == "end") + parts * length
        return replace(wall, seconds=ends, lengths_s=np.full(len(ends), float(length))), "end"
    return wall, stamp


def counted_offsets(wall: WallTimes, zone: tzinfo, are_periods: bool) -> Floats:
    """Midnight's offset for the days whose numbers run straight on through a clock change."""
    offsets = np.full(len(wall.days), np.nan)
    for day in np.unique(wall.days).tolist():
        morning, night = offset_s(day * DAY_S - 1, zone), offset_s((day + 1) * DAY_S, zone, 1)
        if morning == night:
            continue
        rows = wall.days == day
        ends = wall.seconds[rows]
        if night > morning:
            before, after = zone_offsets(day * DAY_S + ends - 1, zone)
            unbroken = (before < after).any() and len(set(np.diff(np.unique(ends)))) < 2
            runs_on = ends.max() <= DAY_S - (night - morning) and (are_periods or unbroken)
        else:
            runs_on = ends.max() > DAY_S or (are_periods and len(set(ends)) == len(ends))
        if runs_on:
            offsets[rows] = morning
    return offsets


def lead_seconds(column: TextColumn) -> Seconds:
    """How long after its issue each row's time comes. Hours, unless the header says otherwise."""
    length_s = 60 if column.says(terms.MINUTE) else HOUR_S
    return _numbers(column, 9999)[0] * (DAY_S if column.says(terms.DAYS) else length_s)


def _numbers(column: TextColumn, largest: int) -> tuple[Seconds, Mask]:
    read = {}
    for cell in dict.fromkeys(column.cells):
        found = ORDINAL.fullmatch(cell)
        if found is None or int(found[1]) > largest:
            cause = f"{quoted(cell)} under {quoted(column.header)} is not from 0 to {largest}"
            raise CellError(column.cells.index(cell), cause)
        read[cell] = int(found[1]), (found[2] or "A").upper() != "A"
    pairs = np.array([read[cell] for cell in column.cells], np.int64)
    return pairs[:, 0].copy(), pairs[:, 1].astype(bool)


def _place_early_25th(hours: Seconds, repeated: Mask) -> None:
    """In the order 1, 2, 25, 3, hour 25 is the repeat of hour 2."""
    for row in np.flatnonzero(hours[1:-1] == 25) + 1:
        if hours[row - 1] < 4 and hours[row + 1] == hours[row - 1] + 1:
            hours[row], repeated[row] = hours[row - 1], True


def _hour_stamp(hours: Seconds, kind: Kind) -> Stamp:
    if hours.min() == 0:
        return "start"
    if hours.max() >= 24:
        return "end"
    if kind == "wind" and hours.min() > 1:
        return "start"
    cause = "there is no hour 0 or 24 to show whether hour 1 starts or ends at 01:00"
    raise CellError(0, f"{cause}; set {setting('stamp')}")


def _period_length(numbers: Seconds, days: Seconds, column: TextColumn) -> int:
    """A period's seconds, from the number of periods in a day or else from the header."""
    count = int(numbers.max() + (numbers.min() == 0))
    has_whole_day = len(np.unique(days)) > 1
    if column.says(terms.HALF_HOUR) and count <= 50 and not (has_whole_day and count <= 25):
        return 1800
    for length in _PERIOD_LENGTHS_S:
        if abs(count * length - DAY_S) in (0, HOUR_S):
            return length
    cause = f"{quoted(column.header)} runs to {count}, which is no whole day of periods"
    raise CellError(0, f"{cause}; export whole days, or times of day")
