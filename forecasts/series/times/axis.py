"""The time axis: for each row, the UTC interval that it stands for."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo

import numpy as np

from forecasts.errors import quoted, setting
from forecasts.model.arrays import Floats, Mask, Seconds
from forecasts.model.kinds import RULES
from forecasts.model.time_grid import DAY_S, HOUR_S
from forecasts.series import terms
from forecasts.series.options import ReadOptions, Stamp
from forecasts.series.times.clock_changes import (
    Placeholder,
    ZoneContext,
    check_skipped,
    offset_s,
    placeholders_of,
    to_utc,
    zone_offsets,
)
from forecasts.series.times.date_columns import own_name
from forecasts.series.times.numbered import add_numbered_times, counted_offsets, lead_seconds
from forecasts.series.times.stamp_side import shown_stamp, stamp_warnings, stated_stamp
from forecasts.series.times.stated_zone import zones_in_notes
from forecasts.series.times.steps import (
    LONGEST_STEP_S,
    are_periods,
    held_steps,
    steps_after,
    steps_before,
)
from forecasts.series.times.time_columns import TimeColumns
from forecasts.series.times.wall_times import WallTimes, read_wall_times
from forecasts.tables.cells.stamps import split_stamp
from forecasts.tables.cells.words import says
from forecasts.tables.cells.zones import stamp_zone, zones_in
from forecasts.tables.table import CellError, TextTable

_FLAGGED = ("y", "yes", "true", "1")


@dataclass(frozen=True)
class Axis:
    """The table's `rows` that count, in the order of time, and their intervals in Unix seconds."""

    rows: Seconds
    starts: Seconds
    lengths_s: Seconds
    has_ends: bool
    timezone: str
    stamp: Stamp
    warnings: tuple[str, ...] = ()


def read_axis(table: TextTable, columns: TimeColumns, values: Floats, options: ReadOptions) -> Axis:
    """Each row's UTC interval. `values` show which rows are placeholders for a skipped hour."""
    stated = zones_in(columns.header) or zones_in_notes(table.notes)
    if stated == (UTC,) and "local" in columns.header.lower():
        stated = zones_in(columns.header)
    context = stated[-1] if stated else options.zone
    places = _places(columns, options, context)
    wall, stamp = _wall_times(columns, options, places)
    times = wall.times
    offsets = _own_offsets(wall.zone_marks, times, context)
    zone = _zone(stated, options.zone, times, np.isnan(offsets))
    timezone = str(zone) if np.isnan(offsets).any() else _marks_text(wall.zone_marks)
    if stamp == "end" and (columns.hour or columns.period):
        counted = counted_offsets(wall, zone, are_periods=columns.hour is None)
        offsets = np.where(np.isnan(offsets), counted, offsets)
    repeated = wall.repeated | _flagged_repeats(columns, wall)
    clocks = ZoneContext(zone, offsets, repeated, _issues(columns, options, places))
    if stamp == "end":
        starts, skipped, lengths = _starts_from_ends(times, wall.lengths_s, clocks, values)
    else:
        (starts, skipped), lengths = to_utc(times, clocks), wall.lengths_s
    check_skipped(times, skipped, values, zone)
    if columns.lead:
        clocks, starts = replace(clocks, issues=starts), starts + lead_seconds(columns.lead)
        if (stamp := options.stamp or stamp) == "end":
            starts = starts - steps_before(starts)
    rows = _one_row_a_time(table, np.flatnonzero(~skipped), starts, clocks.issues, values)
    has_ends = wall.has_ends or (RULES[options.kind].lapses and are_periods(starts[rows]))
    lengths_s = _lengths(rows, starts[rows], lengths[rows], has_ends, options)
    warnings = (*stamp_warnings(wall, columns, options), *_date_warnings(columns))
    return Axis(rows, starts[rows], lengths_s, has_ends, timezone, stamp, warnings)


def _date_warnings(columns: TimeColumns) -> Iterator[str]:
    if not columns.lead and says(terms.SURELY_ISSUE, own_name(columns.date)):
        yield (
            f"{quoted(columns.date.header)} sounds like a time of issue, but is the only date, so "
            "the values are taken to be for it; if that is right, rename it"
        )


def _wall_times(
    columns: TimeColumns, options: ReadOptions, places: set[str]
) -> tuple[WallTimes, Stamp]:
    cells = columns.date.cells
    if len(columns.parts) > 1:
        dates = {cell: (split_stamp(cell) or (cell,))[0] for cell in set(cells)}
        cells = [dates[cell] for cell in cells]
    if columns.clock:
        if "" in columns.clock.cells:
            raise CellError(columns.clock.cells.index(""), "no time of day")
        cells = [f"{day} {clock}" for day, clock in zip(cells, columns.clock.cells, strict=True)]
    ends = columns.end.cells if columns.end else None
    wall = read_wall_times(cells, ends, options.date_order, places)
    if columns.zone:
        pairs = zip(wall.zone_marks, columns.zone.cells, strict=True)
        wall = replace(wall, zone_marks=[own or beside for own, beside in pairs])
    if columns.lead:
        return wall, "start"
    stamp = options.stamp or stated_stamp(columns)
    if columns.hour or columns.period:
        return add_numbered_times(wall, columns, stamp, options.kind)
    if wall.has_ends:
        return wall, "start"
    return wall, stamp or shown_stamp(wall, columns, options)


def _places(columns: TimeColumns, options: ReadOptions, context: tzinfo | None) -> set[str]:
    """Every zone that the file or the user names, as a sign of where its dates were written."""
    texts = [column.header for column in columns.taken]
    texts += [column.cells[0] for column in (columns.date, columns.zone) if column]
    named = [zone for text in texts for zone in zones_in(text.replace("DT", "ST"))]
    return set(map(str, (options.zone, context, *named)))


def _own_offsets(marks: list[str], times: Seconds, context: tzinfo | None) -> Floats:
    offsets = np.full(len(marks), np.nan)
    year = 1970 + int(times[0]) // (365 * DAY_S)
    codes = {mark: code for code, mark in enumerate(dict.fromkeys(marks))}
    code_of_row = np.array([codes[mark] for mark in marks])
    for mark in filter(None, codes):
        if (zone := stamp_zone(mark, context, year)) is None:
            advice = f"set {setting('timezone')} to a zone that uses it"
            raise CellError(marks.index(mark), f"{quoted(mark)} is no known time zone; {advice}")
        rows = code_of_row == codes[mark]
        if zone.utcoffset(None) is None:
            clocks = ZoneContext(zone, offsets[rows], np.zeros(rows.sum(), bool), times[rows] * 0)
            offsets[rows] = times[rows] - to_utc(times[rows], clocks)[0]
        else:
            offsets[rows] = offset_s(0, zone)
    return offsets


def _marks_text(marks: list[str]) -> str:
    names = [re.sub(r"^(Z|[-+][0:]+)$", "UTC", mark) for mark in dict.fromkeys(marks)]
    return "/".join(f"UTC{name}" if name[0] in "+-" else name for name in names[:4])


def _zone(stated: tuple[tzinfo, ...], given: tzinfo | None, times: Seconds, bare: Mask) -> tzinfo:
    """The zone of stamps that carry none: the one that the file states, or else the given one."""
    if not bare.any() or len(stated) == 1:
        return stated[0] if stated else UTC
    if given:
        return given
    first = int(np.argmax(bare))
    if not stated:
        advice = f"set {setting('timezone')}, and {setting('stamp')} if they mark an interval's end"
        raise CellError(first, f"the times name no time zone; {advice}")
    fixed, changing = (zone_offsets(times[bare], zone) for zone in stated[:2])
    if np.array_equal(fixed[0], changing[0]):
        return stated[0]
    advice = f"set {setting('timezone')} to {stated[0]} or {stated[1]}"
    raise CellError(first, f"the file's zone may or may not follow summer time; {advice}")


def _flagged_repeats(columns: TimeColumns, wall: WallTimes) -> Mask:
    """The rows flagged as the repeated hour. A flag that is set for longer means summer time."""
    if columns.repeat_flag is None:
        return np.zeros(len(wall.days), bool)
    flagged = np.array([cell.lower() in _FLAGGED for cell in columns.repeat_flag.cells])
    only_one_hour = flagged.any() and np.ptp(wall.seconds[flagged]) < HOUR_S
    return flagged & only_one_hour


def _issues(columns: TimeColumns, options: ReadOptions, places: set[str]) -> Seconds:
    """When each row was issued, where a file holds several forecasts for one time."""
    issues = np.zeros(len(columns.date.cells), np.int64)
    times = list(zip(*(column.cells for column in columns.parts), strict=True))
    if columns.issued is None or len(set(times)) == len(times):
        return issues
    rows = [row for row, cell in enumerate(columns.issued.cells) if cell]
    cells = [columns.issued.cells[row] for row in rows]
    try:
        wall = read_wall_times(cells, None, options.date_order, places)
    except CellError as error:
        raise CellError(rows[error.index], error.cause) from None
    issues[rows] = wall.times
    return issues


def _starts_from_ends(
    ends: Seconds, given: Floats, clocks: ZoneContext, values: Floats
) -> tuple[Seconds, Mask, Floats]:
    """Starts, skipped rows and lengths for rows that are stamped at their end.

    At a clock change, a stamp may be on the clock of its start or its end. The better fit wins.
    """
    readings = []
    if np.isnan(clocks.own_offsets_s).any():
        lengths = np.where(given > 0, given, steps_before(ends)).astype(np.int64)
        readings.append((*to_utc(ends - lengths, clocks), lengths.astype(float)))
    instants, skipped = to_utc(ends, clocks)
    if skipped.any() and not skipped.all():  # A placeholder must not shorten the steps beside it.
        own_lengths = np.full(len(ends), HOUR_S)
        own_lengths[~skipped] = steps_before(instants[~skipped])
    else:
        own_lengths = steps_before(instants)
    lengths = np.where(given > 0, given, own_lengths).astype(np.int64)
    readings.append((instants - lengths, skipped, lengths.astype(float)))

    def misfit(reading: tuple[Seconds, Mask, Floats]) -> tuple[int, int, int, bool]:
        starts, skipped, _ = reading
        placeholder = max(
            placeholders_of(ends, skipped, values).values(), default=Placeholder.PLAIN
        )
        # Publishers who fill the skipped hour with a mean stamp it on the end's clock.
        is_second_best = placeholder == Placeholder.MEAN and reading is readings[0]
        return -len(np.unique(starts[~skipped])), skipped.sum(), placeholder, is_second_best

    return min(readings, key=misfit)


def _one_row_a_time(
    table: TextTable, rows: Seconds, starts: Seconds, issues: Seconds, values: Floats
) -> Seconds:
    """One row for each time: a value before a blank, and a later issue before an earlier one."""
    rows = rows[np.lexsort((issues[rows], ~np.isnan(values[rows]), starts[rows]))]
    earlier, later = rows[:-1], rows[1:]
    same_time = starts[earlier] == starts[later]
    differ = np.abs(values[earlier] - values[later]) > 0
    for at in np.flatnonzero(same_time & differ & (issues[earlier] == issues[later]))[:1]:
        cause = f"has the time of {table.row(earlier[at])} and another value"
        are_few = same_time.mean() < 0.5 or same_time.sum() == 1
        if np.ptp(starts[later[same_time]] % DAY_S) < HOUR_S and are_few:
            advice = f"if the clocks went back then, set {setting('timezone')} to the local zone"
            advice += ", and otherwise delete one of the rows"
        else:
            advice = "the file holds several series, and no column tells them apart"
        raise CellError(later[at], f"{cause}; {advice}")
    return rows[np.append(~same_time, True)]


def _lengths(
    rows: Seconds, starts: Seconds, given_s: Floats, has_ends: bool, options: ReadOptions
) -> Seconds:
    """How long each row lasts: as given or else the usual step, and never into the next row."""
    usual_s = held_steps(starts) if options.is_held and not has_ends else steps_after(starts)
    lengths_s = np.where(given_s > 0, given_s, usual_s).astype(np.int64)
    lengths_s[:-1] = np.minimum(lengths_s[:-1], np.diff(starts))
    if not options.is_held and lengths_s.min() > LONGEST_STEP_S + HOUR_S:
        cause = f"the step is {lengths_s.min() / HOUR_S:g} hours, and at most 6 can be read"
        raise CellError(rows[0], cause)
    return lengths_s
