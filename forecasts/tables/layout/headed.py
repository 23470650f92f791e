"""Finding a table of records by the column names that it is expected to have."""

import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import zip_longest

from forecasts.errors import LAST_ROW_CUT, InputError, listed, quoted
from forecasts.tables import limits
from forecasts.tables.cells.numbers import is_number
from forecasts.tables.cells.words import key
from forecasts.tables.cells.zones import zones_in
from forecasts.tables.layout.serial_dates import HEADER_WITHIN_ROWS, with_serial_dates_written_out
from forecasts.tables.table import CellGrid, TextColumn, TextTable

_LEAST_RIVAL_COLUMNS = 3
_TOTALS = ("total", "totals", "totale", "grandtotal", "sum", "summe", "gesamt")
_UNIT = re.compile(r"[\[(].*[\])]|MWh?|h|hours|[$€£%].*|\w+/\w+|-|", re.I)


def header_keys(header: str) -> list[str]:
    """The names that a header answers to: its own, and the same without a time zone."""
    bare = re.sub(r"[\[(][^\[(]*[\])]$|[ _](utc|gmt)$", "", header, flags=re.I)
    return [key(bare), key(header)] if bare != header and zones_in(header) else [key(header)]


def headed_table(
    sheets: list[CellGrid | TextTable], expected: Collection[str], name: str
) -> TextTable:
    wanted = set(map(key, expected))

    def matches(headers: Iterable[str]) -> int:
        return len(wanted & {k for header in headers for k in header_keys(header)})

    found: list[tuple[int, CellGrid | TextTable, int]] = []
    for sheet in sheets:
        if isinstance(sheet, TextTable):
            found.append((matches(column.header for column in sheet.columns), sheet, 0))
        elif scores := [matches(row) for row in sheet.rows[:HEADER_WITHIN_ROWS]]:
            found.append((max(scores), sheet, scores.index(max(scores))))
    best = max((score for score, _, _ in found), default=0)
    if not best:
        raise InputError(f"{name}: has no header row with columns such as {listed(expected, 5)}")

    def tables_with(scores: range) -> list[TextTable]:
        return [_under_header(sheet, at) for score, sheet, at in found if score in scores]

    tables = tables_with(range(best, best + 1))
    filled = [table for table in tables if len(table)] or tables[:1]
    if len(filled) > 1:
        places = listed(table.title or table.name for table in filled)
        raise InputError(f"{name}: {places} all have these columns; keep one")
    return replace(filled[0], rivals=tables_with(range(_LEAST_RIVAL_COLUMNS, best)))


def _under_header(grid: CellGrid | TextTable, at: int) -> TextTable:
    if isinstance(grid, TextTable):
        return grid
    grid = with_serial_dates_written_out(grid)
    header = [re.sub(r"^#\s*", "", cell) for cell in grid.rows[at]]
    body = [
        (number, row)
        for number, row in zip(grid.row_numbers[at + 1 :], grid.rows[at + 1 :], strict=True)
        if row != grid.rows[at] and not _is_remark(row)
    ]
    if body and all(_UNIT.fullmatch(cell) for cell in body[0][1]):
        del body[0]
    while body and _is_footer(body[-1][1]):
        body.pop()
    return _table(grid, header, body)


def plain_table(grid: CellGrid, column: str) -> TextTable:
    """A table that a program wrote, headed by the row that has `column`.

    A last row called "Total" is a record, unless its second cell is blank.
    """
    at = next((at for at, row in enumerate(grid.rows[:HEADER_WITHIN_ROWS]) if column in row), 0)
    body = list(zip(grid.row_numbers[at + 1 :], grid.rows[at + 1 :], strict=True))
    last = body[-1][1] if body else [""]
    if key(last[0]) in _TOTALS and last[1:2] == [""]:
        body.pop()
    return _table(grid, grid.rows[at], body)


def _table(grid: CellGrid, header: list[str], body: list[tuple[int, list[str]]]) -> TextTable:
    rows = [row for _, row in body]
    limits.check_shape(grid.name, len(rows), max(map(len, [header, *rows])))
    columns = [
        TextColumn(title, cells)
        for title, *cells in zip_longest(header, *rows, fillvalue="")
        if title
    ]
    return TextTable(
        grid.name,
        columns,
        [number for number, _ in body],
        title=grid.title,
        separator=grid.separator,
        faults=tuple(_faults(grid, header, body)),
    )


def _is_remark(row: list[str]) -> bool:
    """Whether a row is a comment behind `#`. A name such as `#1` is none."""
    return re.match(r"#(?!\d)", row[0]) is not None or (row[0][:1] == "#" and not any(row[1:]))


def _is_footer(row: list[str]) -> bool:
    filled = [cell for cell in row if cell]
    if key(filled[0]) in _TOTALS:
        return True
    is_sentence = len(filled[0].split()) > 2 or re.search(
        r"[^\W\d]:|^[©*(`-]|^end\b", filled[0], re.I
    )
    is_text = not filled[0][0].isdecimal() and not any(map(is_number, filled))
    return bool(is_sentence) and is_text and (len(filled) == 1 or filled[0].endswith(":"))


def _faults(grid: CellGrid, header: list[str], body: list[tuple[int, list[str]]]) -> Iterable[str]:
    seen = set()
    for title in header:
        if key(title) and key(title) in seen:
            yield f"{grid.name}, column {quoted(title)}: is there twice; keep one"
        seen.add(key(title))
    for number, row in body:
        if any(row[len(header) :]):
            cause = "more cells than headers; a separator in a cell needs quotes"
            yield f"{grid.name}, row {number}: {cause}"
    if grid.ends_in_mid_line and body and body[-1][0] == grid.row_numbers[-1]:
        shortest = min(len(row) for row in [header, *(row for _, row in body[:-1])])
        if len(body[-1][1]) < shortest:
            yield f"{grid.name}, row {body[-1][0]}: {LAST_ROW_CUT}"
