"""Grids whose rows give only a time of day. Their dates stand above: across, or in a title."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest

from forecasts.errors import InputError, quoted
from forecasts.tables import limits
from forecasts.tables.cells.numbers import is_number
from forecasts.tables.cells.stamps import days_in, is_clock, is_dated, split_stamp, stamp_clock
from forecasts.tables.cells.words import SUMMARY, says
from forecasts.tables.table import CellGrid, cell_at

_HOUR = re.compile(r"(?:HE|H)? ?\d{1,3}(?:[.,]0)? ?[ABX*]?", re.I)
_DAY_WITH_NO_YEAR = re.compile(
    r"(?:[a-z]{2,9}[.,]? )?(?:\d\d?/\d\d?|\d\d?\.\d\d?\.|[0-3]\d\.[01]\d|\d\d?[ -](?:MONTH)[a-z]*)"
    r"|(?:MONTH)[a-z]* \d\d?|(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?)(?:day)?".replace(
        "MONTH", "jan|feb|mar(?!k)|apr|may|jun|jul|aug|sep|oct|nov|dec"
    ),
    re.I,
)
_FEWEST_ROWS = 6
_MOST_ROWS_ABOVE = 12
_LEADING_CELLS = 4

NumberedRow = tuple[int, list[str]]


def with_a_date_in_each_row(grid: CellGrid) -> CellGrid | None:
    """The same values as a row for each day and time, or None if the grid is not of this sort."""
    rows: list[NumberedRow] = []
    taken_until = 0
    for first, end, at in _runs(grid.rows):
        above = range(max(taken_until, first - _MOST_ROWS_ABOVE), first)
        heads, body = (
            [(grid.row_numbers[index], grid.rows[index]) for index in indices]
            for indices in (above, range(first, end))
        )
        if not (
            dated := _days_across(heads, body, at) or _day_in_a_title(heads, body, at, grid.name)
        ):
            return None
        rows += dated
        limits.ROWS.check(grid.name, len(rows))
        taken_until = end
    if not rows:
        return None
    is_another_table = False
    for row in grid.rows[taken_until:]:
        is_another_table |= sum(map(bool, row)) > 1 and not any(map(is_number, row))
        if is_another_table and not any(map(str.isdecimal, row[0] or "0")):
            continue
        is_record = len(row) == len(grid.rows[taken_until - 1]) and any(map(is_number, row))
        if is_record and not says(SUMMARY, " ".join(row)):
            return None  # It cannot be placed, and must not be dropped.
    return replace(
        grid,
        rows=[row for _, row in rows],
        row_numbers=[number for number, _ in rows],
        ends_in_mid_line=grid.ends_in_mid_line and taken_until == len(grid.rows),
    )


def with_hours_turned_down(grid: CellGrid) -> CellGrid | None:
    """A grid with a row for each series under one day's numbered periods, as a row for each."""
    for first, head in enumerate(grid.rows[:_MOST_ROWS_ABOVE]):
        numbers = [cell for cell in head[1:] if cell]
        if len(numbers) < 23 or numbers != [str(n + 1) for n in range(len(numbers))]:
            continue
        body = [row for row in grid.rows[first + 1 :] if any(row[1:])]
        if not body or any(not row[0][:1].isalpha() or any(map(is_dated, row)) for row in body):
            return None
        limits.check_shape(grid.name, len(numbers), len(body))
        named = ["hour" if len(numbers) <= 25 else "period", *numbers]
        turned = [[name, *(cell_at(row, at) for row in body)] for at, name in enumerate(named)]
        places = grid.row_numbers[:first] + [grid.row_numbers[first]] * len(turned)
        rows = grid.rows[:first] + turned
        return with_a_date_in_each_row(replace(grid, rows=rows, row_numbers=places))
    return None


def _runs(rows: list[list[str]]) -> Iterator[tuple[int, int, int]]:
    """Each run of undated rows that a time of day leads: its first and end row, and column."""
    first = 0
    while first < len(rows):
        end, at = (
            first,
            next((at for at in range(_LEADING_CELLS) if _has_time_at(rows[first], at)), 0),
        )
        while end < len(rows) and _has_time_at(rows[end], at):
            end += 1
        if len({row[at] for row in rows[first:end]}) >= _FEWEST_ROWS:
            yield first, end, at
        first = max(end, first + 1)


def _has_time_at(row: list[str], at: int) -> bool:
    is_time = _HOUR.fullmatch(cell_at(row, at)) or is_clock(cell_at(row, at))
    return bool(is_time) and not any(map(is_dated, row))


def _days_across(heads: list[NumberedRow], body: list[NumberedRow], at: int) -> list[NumberedRow]:
    """A row for each value of a grid with a column a day. A blank extra hour is left out."""
    for place, (number, head) in reversed(list(enumerate(heads))):
        days = {
            column: day for column, cell in enumerate(head) if column > at and (day := _day(cell))
        }
        widest = max(len(row) for _, row in body)
        if len(days) > 1 or (days and head[at] and widest == at + 2 and place == len(heads) - 1):
            if any(is_number(cell) for _, row in heads[place + 1 :] for cell in row):
                return []  # A row has lost its hour.
            names = (row[at] for _, row in heads[place:] if at < len(row))
            hour = "hour " + " ".join(name for name in names if not re.match("da[ty]", name, re.I))
            values = [
                (n, [day, row[at], cell])
                for column, day in days.items()
                for n, row in body
                if (cell := cell_at(row, column)) or not _is_extra(row[at], len(body))
            ]
            return [*_as_remarks(heads[:place]), (number, ["date", hour.strip(), "value"]), *values]
    return []


def _day_in_a_title(
    heads: list[NumberedRow], body: list[NumberedRow], at: int, name: str
) -> list[NumberedRow]:
    """The rows with the one day that their title names, besides the time of issue."""
    if len(heads) > 2 and not cell_at(heads[-1][1], at) and not any(map(is_number, heads[-1][1])):
        (number, upper), (_, lower) = heads[-2:]  # The header goes on in a second row.
        names = [" ".join(pair).strip() for pair in zip_longest(upper, lower, fillvalue="")]
        heads = [*heads[:-2], (number, names)]
    days = {day for _, row in heads[:-1] for day in days_in(" ".join(row))}
    if len(days) != 1:
        return []
    (day,), (number, header) = days, heads[-1]
    if any(map(is_dated, header)) or not any(map(str.isalpha, "".join(header[at : at + 1]))):
        return []
    if len(own_days := list(filter(_DAY_WITH_NO_YEAR.fullmatch, header))) > 1:
        cause = f"the day {quoted(own_days[0])} has no year; write it like 2026-03-14"
        raise InputError(f"{name}, row {number}: {cause}")
    dated = [(n, [day, *row]) for n, row in body]
    return [*_as_remarks(heads[:-1]), (number, ["date", *header]), *dated]


def _day(cell: str) -> str | None:
    """The date in a cell that has no time of day, or midnight, which workbooks add."""
    parts, clock = split_stamp(cell), stamp_clock(cell)
    return parts[0] if parts and clock and not clock.seconds else None


def _is_extra(hour: str, rows: int) -> bool:
    return rows <= 26 and (hour == "25" or re.search(r"\d ?[BX*]$", hour, re.I) is not None)


def _as_remarks(rows: list[NumberedRow]) -> list[NumberedRow]:
    return [(number, ["# " + " ".join(filter(None, row))]) for number, row in rows]
