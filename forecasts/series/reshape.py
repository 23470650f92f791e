"""Tables brought into one shape: a row for each time."""

import re
from dataclasses import replace
from itertools import pairwise
from typing import Any

from forecasts.series.candidates import kinds_in
from forecasts.series.times.stated_zone import zones_in_notes
from forecasts.series.times.time_columns import find_time_columns, time_of_day_columns
from forecasts.series.units import units_in_notes
from forecasts.tables import limits
from forecasts.tables.cells.stamps import days_in
from forecasts.tables.cells.words import words
from forecasts.tables.table import TextColumn, TextTable

_HOUR_HEADER = re.compile(r"(?:(HE|H|HR|hour|hour ending|hora|ora)[ _]?)?(\d\d?)(:[0-5]\d)?", re.I)
_FEWEST_HOUR_COLUMNS = 23


def in_rows_by_time(tables: list[TextTable]) -> list[TextTable]:
    dated = [with_the_date_of_its_notes(table) for table in tables]
    return [stack_hour_columns(table) for table in join_alike(dated)]


def join_alike(tables: list[TextTable]) -> list[TextTable]:
    """Sheets or packed files with one layout become one table, labelled by their origin."""
    groups: dict[tuple[Any, ...], list[TextTable]] = {}
    for table in tables:
        layout = tuple((column.header, column.unit) for column in table.columns)
        path = re.sub(r"\d+", "", table.title) if table.row_word == "record" else ""
        stated = (zones_in_notes(table.notes), tuple(units_in_notes(table.notes)))
        groups.setdefault((layout, path, table.separator, stated), []).append(table)
    joined = [_joined(group) if len(group) > 1 else group[0] for group in groups.values()]
    siblings: dict[object, list[TextTable]] = {}
    for (layout, path, *rest), table in zip(groups, joined, strict=True):
        if path:
            siblings.setdefault((layout, *rest, kinds_in(path)), []).append(table)
    for lists in siblings.values():
        if len(lists) > 1 and _are_consecutive(lists):
            parts = set(map(id, lists))
            joined = [replace(t, is_part=True) if id(t) in parts else t for t in joined]
            joined.append(replace(_joined(lists), title=_shared_words(lists)))
    return joined


def _are_consecutive(tables: list[TextTable]) -> bool:
    """Whether lists under different keys, such as `today` and `tomorrow`, are for other times."""
    found = [find_time_columns(table) for table in tables]
    times = [set(zip(*time.keys, strict=True)) for time in found if time]
    if len(times) < len(tables) or min(map(len, times)) < 2:
        return False
    days = [{cells[0][:10] for cells in each} for each in times]
    shares_no_time = len(set().union(*times)) > sum(map(len, times)) - len(times)
    return shares_no_time and len({frozenset(each) for each in days}) == len(days)


def _shared_words(tables: list[TextTable]) -> str:
    first, *others = (words(table.title).split() for table in tables)
    return " ".join(word for word in first if all(word in other for other in others))


def with_the_date_of_its_notes(table: TextTable) -> TextTable:
    """A document for one day may give its date once, and number the hours of its records."""
    hours = time_of_day_columns(table) if table.row_word == "record" else []
    if not hours or find_time_columns(table):
        return table
    days_by_depth: dict[int, set[str]] = {}
    for field, text in table.notes:
        path, _, name = field.rpartition(".")
        # Of the fields that enclose the list, the nearest counts.
        depth = len(path) if f"{table.title}.".startswith(f"{path}.") else 0
        for day in days_in(f"{name} {text}"):
            days_by_depth.setdefault(depth, set()).add(day)
    days = days_by_depth[max(days_by_depth)] if days_by_depth else set()
    if len(days) != 1:
        return table
    return replace(table, columns=[TextColumn("date", [days.pop()] * len(table)), *table.columns])


def _joined(tables: list[TextTable]) -> TextTable:
    first = tables[0]
    limits.check_shape(first.name, sum(map(len, tables)), len(first.columns))
    columns = [
        replace(column, cells=[cell for table in tables for cell in table.columns[at].cells])
        for at, column in enumerate(first.columns)
    ]
    origins = [t.title or t.name.rpartition("/")[2] for t in tables for _ in range(len(t))]
    return replace(
        first,
        title="",
        columns=[*columns, TextColumn("origin", origins)],
        row_numbers=[number for table in tables for number in table.row_numbers],
        row_files=[table.name for table in tables for _ in range(len(table))],
        ends_in_mid_line=tables[-1].ends_in_mid_line,
        faults=tuple(fault for table in tables for fault in table.faults),
    )


def stack_hour_columns(table: TextTable) -> TextTable:
    """A row a day with a column an hour becomes a row an hour."""
    hours = [(c, found) for c in table.columns if (found := _HOUR_HEADER.fullmatch(c.header))]
    numbers = [int(found[2]) for _, found in hours]
    if len(hours) < _FEWEST_HOUR_COLUMNS or not 23 <= numbers[-1] <= 50:
        return table
    if numbers[0] > 1 or any(not 0 <= b - a <= 1 for a, b in pairwise(numbers)):
        return table
    if find_time_columns(table):  # Then the numbers name regions or turbines.
        return table
    # A 25th hour is filled on one day of the year.
    slots = [
        (row, column, found[2] + (found[3] or ""))
        for row in range(len(table))
        for column, found in hours
        if column.cells[row] or int(found[2]) != 25 or numbers[-1] != 25
    ]
    stacked = {id(column) for column, _ in hours}
    rest = replace(table, columns=[c for c in table.columns if id(c) not in stacked])
    rest = rest.take([row for row, _, _ in slots])
    hour = TextColumn("hour" if numbers[-1] <= 25 else "period", [label for _, _, label in slots])
    value = TextColumn("value", [column.cells[row] for row, column, _ in slots])
    return replace(rest, columns=[*rest.columns, hour, value], ends_in_mid_line=False)
