"""Finding the time series in a grid, among titles, header rows, remarks and footers."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import zip_longest

from forecasts.errors import LAST_ROW_CUT
from forecasts.tables import limits
from forecasts.tables.cells.numbers import is_missing, is_number
from forecasts.tables.cells.stamps import is_clock, is_dated
from forecasts.tables.cells.words import SUMMARY, key, says, vocabulary
from forecasts.tables.cells.zones import zones_in
from forecasts.tables.layout.hours_down import with_a_date_in_each_row, with_hours_turned_down
from forecasts.tables.layout.months import with_months_as_days
from forecasts.tables.layout.serial_dates import TIME_HEADER, with_serial_dates_written_out
from forecasts.tables.layout.stampless import is_a_record, is_a_summary, is_of_heights
from forecasts.tables.table import CellGrid, TextColumn, TextTable, cell_at

_MAX_NOTES = 200
_MAX_HEADER_ROWS = 4
_NEIGHBOURS = 200
_YEAR = re.compile(r"(19|20)\d\d([.,]0)?")
_SMALL = re.compile(r"\d{1,3}([.,]0)?")
_ABOUT_TIME = vocabulary(
    "start end from to utc gmt mtu", "date datum time stamp zeit hour period interval"
)
_SPREADSHEET_ERROR = re.compile(r"#{3,}|#[A-Z]+[!?]|#N/A")
_UNIT_LIKE = re.compile(r"[\[(].*[\])]|(in )?[kMG]?Wh?|.{1,4}/.{1,3}|mph|kts?|knots|%|°.?", re.I)


@dataclass
class _DatedRows:
    """Rows, by index, that have a date in column `date_at`, and the other rows above them."""

    date_at: int
    above: list[int]
    rows: list[int] = field(default_factory=list)


def find_tables(grid: CellGrid) -> list[TextTable]:
    grid = with_months_as_days(with_serial_dates_written_out(grid))
    grid = with_hours_turned_down(grid) or grid
    some = grid.rows[:: len(grid.rows) // 101 + 1]
    if 3 * sum(any(map(is_dated, row[:12])) for row in some) < len(some):
        grid = with_a_date_in_each_row(grid) or grid
    blocks = _blocks(grid)
    if _runs_sideways(grid, blocks):
        grid = _transposed(grid)
        return [_table(grid, block, [], "column") for block in _blocks(grid)]
    tables: list[TextTable] = []
    notes: list[list[str]] = []
    for block in blocks:
        tables.append(_table(grid, block, notes))
        metadata = block.rows if len(block.rows) < 4 else []
        notes = (notes + [grid.rows[index] for index in block.above + metadata])[:_MAX_NOTES]
    return tables


def _blocks(grid: CellGrid) -> list[_DatedRows]:
    blocks: list[_DatedRows] = []
    between: list[int] = []
    last_day = None
    for index, row in enumerate(grid.rows):
        day = cell_at(row, blocks[-1].date_at)[:11] if blocks and row[0][:1] != "#" else ""
        continues = day == last_day or (bool(day) and _is_timed(row, blocks[-1].date_at))
        if continues and not between:
            blocks[-1].rows.append(index)
            last_day = day if len(day) > 4 else None
            continue
        date_at = next((at for at in range(len(row)) if _is_dated(row, at)), None)
        if date_at is None and not continues:
            between.append(index)
            continue
        if date_at is not None and (not blocks or _opens_table(grid, between, blocks[-1], row)):
            # A damaged first row is data to complain of, and no part of the header.
            damaged = [i for i in between[-1:] if _is_damaged(grid.rows[i], date_at, row)]
            damaged = damaged or _first_rows_without_a_stamp(grid, between, index, date_at)
            above = between[: len(between) - len(damaged)]
            blocks.append(_DatedRows(date_at, above[-_MAX_NOTES:], damaged))
            limits.TABLES.check(grid.name, len(blocks))
        elif continues:
            at = blocks[-1].date_at
            blocks[-1].rows += [
                i
                for i in between
                if _is_data(grid.rows[i], at) or _is_damaged(grid.rows[i], at, row)
            ]
        else:
            between.append(index)
            continue
        blocks[-1].rows.append(index)
        between = []
    if blocks:
        blocks[-1].rows += _rows_before_footer(grid, between, blocks[-1])
    return blocks


def _is_dated(row: list[str], at: int) -> bool:
    cell = cell_at(row, at)
    if len(cell) > 6 or not _YEAR.fullmatch(cell):
        return len(cell) > 5 and is_dated(cell) and not row[0].startswith("#")
    # A year in a column of its own has a month and a day beside it.
    beside = [*row[max(at - 2, 0) : at], *row[at + 1 : at + 3]]
    return sum(bool(_SMALL.fullmatch(other)) for other in beside) > 1


def _is_timed(row: list[str], date_at: int) -> bool:
    return _is_dated(row, date_at) or is_clock(cell_at(row, date_at))


def _is_names(row: list[str]) -> bool:
    filled = [cell for cell in row if cell]
    names = [c for c in filled if not (is_number(c) or is_missing(c) or is_dated(c) or is_clock(c))]
    return len(names) > len(filled) / 2 and (len(filled) > 1 or not row[0])


def _opens_table(grid: CellGrid, between: list[int], last: _DatedRows, row: list[str]) -> bool:
    """Whether the rows since the last data row hold a header, and not remarks or damaged data."""
    candidates = [grid.rows[index] for index in between[-_MAX_HEADER_ROWS:]]
    if any(header in candidates for header in [grid.rows[i] for i in last.above[-1:]]):
        return False
    previous = grid.rows[last.rows[-1]]
    if not any(map(is_number, previous)) and len(last.rows) < 4:
        return bool(candidates) or not _is_timed(row, last.date_at)
    numbered = [at for at, cell in enumerate(row) if is_number(cell)]
    for above in candidates:
        names = [cell_at(above, at) for at in numbered]
        if _is_names(above) and not cell_at(above, last.date_at)[:1].isdecimal():
            if not names or any(n and not is_number(n) and not is_missing(n) for n in names):
                return True
        elif len(last.rows) < 4 and _width(above) != _width(previous) and _width(above) > 1:
            return True
    return False


def _is_data(row: list[str], date_at: int) -> bool:
    """Whether an undated row is a record all the same, which must be read or complained of."""
    cell = cell_at(row, date_at)
    if row[0].startswith("#") or any(says(SUMMARY, text) for text in row[: date_at + 2]):
        return False
    return any(map(is_number, row)) or (cell[:1].isdecimal() and _width(row) > 1)


def _is_damaged(row: list[str], date_at: int, sound: list[str]) -> bool:
    """Whether a row is like a sound one, but for a stamp that cannot be read."""
    if len(row) != len(sound) or _is_dated(row, date_at) or not any(map(is_number, row)):
        return False
    cell, stamp = cell_at(row, date_at), cell_at(sound, date_at)
    if _SPREADSHEET_ERROR.fullmatch(cell):
        return True
    digits = sum(map(str.isdecimal, cell))
    if not digits or row[0].startswith("#") or says(SUMMARY, cell):
        return False
    has_its_digits = digits >= max(4, sum(map(str.isdecimal, stamp)) - 2)
    return cell[:2] == stamp[:2] or (has_its_digits and abs(len(cell) - len(stamp)) <= 2)


def _first_rows_without_a_stamp(
    grid: CellGrid, above: list[int], first: int, date_at: int
) -> list[int]:
    """The rows between the header and the first stamp that hold values like those after it."""
    body, count = grid.rows[first : first + _NEIGHBOURS], 0
    for index in reversed(above[1:]):
        row = grid.rows[index]
        if not (is_missing(cell_at(row, date_at)) and is_a_record(row, body, date_at)):
            break
        count += 1
    names = [name for name in grid.rows[above[-count - 1]] if name] if count else []
    # Under names that repeat or are merged, numbers tell the columns apart.
    is_a_header = len(set(names)) >= _width(body[0]) - 1 > 0 and not any(map(is_number, names))
    if not is_a_header or is_of_heights(grid.rows[above[-count]], grid.rows[above[-count - 1]]):
        return []
    return above[-count:]


def _rows_before_footer(grid: CellGrid, rest: list[int], block: _DatedRows) -> list[int]:
    """The last rows whose date is left out, damaged or cut short."""
    kept = []
    body = [grid.rows[index] for index in block.rows]
    last = body[-1]
    for index in rest:
        row = grid.rows[index]
        cell = cell_at(row, block.date_at)
        is_cut = grid.ends_in_mid_line and index == len(grid.rows) - 1 and len(row) < len(last)
        is_damaged = _is_damaged(row, block.date_at, last) and not cell[:1].isdecimal()
        if is_damaged or (is_cut and cell_at(last, 0)[:2].startswith(row[0][:2])):
            kept.append(index)
        elif _is_data(row, block.date_at) and _width(row) >= min(_width(last), block.date_at + 2):
            follows = grid.row_numbers[index] == grid.row_numbers[index - 1] + 1
            is_lost = is_missing(cell) and (
                follows or is_a_record(row, body[-_NEIGHBOURS:], block.date_at)
            )
            is_full = follows and not cell and sum(map(bool, row)) > 1
            if cell[:1].isdecimal() or is_full or (is_lost and not is_a_summary(row, body)):
                kept.append(index)
    return kept


def _width(row: list[str]) -> int:
    return next((at + 1 for at in reversed(range(len(row))) if row[at]), 0)


def _table(
    grid: CellGrid, block: _DatedRows, earlier: list[list[str]], word: str = "row"
) -> TextTable:
    rows = [grid.rows[index] for index in block.rows]
    numbers = [grid.row_numbers[index] for index in block.rows]
    limits.check_shape(grid.name, len(rows), max(map(len, rows)))
    width = Counter(map(_width, rows[:200])).most_common(1)[0][0]
    above = [_uncommented(grid.rows[index], grid.separator) for index in block.above]
    header_rows = _header_above(above, width, block.date_at)
    names = list(zip_longest(*header_rows, fillvalue=""))
    columns = []
    for at, cells in enumerate(zip_longest(*rows, fillvalue="")):
        parts = tuple(dict.fromkeys(filter(None, names[at]))) if at < len(names) else ()
        if parts or any(cells):
            columns.append(TextColumn(" ".join(parts) or f"column {at + 1}", cells, parts))
    is_last = block.rows[-1] == len(grid.rows) - 1
    footer = [row for row in grid.rows[block.rows[-1] + 1 :][:8] if _width(row) == 1]
    return TextTable(
        grid.name,
        columns,
        numbers,
        title=grid.title,
        notes=earlier + [row for row in above if row not in header_rows[-1:]] + footer,
        separator=grid.separator,
        ends_in_mid_line=grid.ends_in_mid_line and is_last,
        row_word=word,
        faults=_faults(grid, rows, numbers, len(names), is_last),
    )


def _faults(
    grid: CellGrid, rows: list[list[str]], numbers: list[int], named: int, is_last: bool
) -> tuple[str, ...]:
    usual = len(rows[-2]) if len(rows) > 1 else named
    if is_last and grid.ends_in_mid_line and len(rows[-1]) < min(usual, named or usual):
        return (f"{grid.name}, row {numbers[-1]}: {LAST_ROW_CUT}",)
    for row, number in zip(rows, numbers, strict=True) if named else ():
        if len(row) > named and any(cell[:1].isdecimal() for cell in row[named:]):
            cause = f"{_width(row)} cells under {named} headers; a separator in a cell needs quotes"
            return (f"{grid.name}, row {number}: {cause}",)
    return ()


def _uncommented(row: list[str], separator: str) -> list[str]:
    if not row[0].startswith("#"):
        return row
    first = row[0].lstrip("# ")
    return row[1:] if separator == " " and not first else [first, *row[1:]]


def _header_above(above: list[list[str]], width: int, date_at: int) -> list[list[str]]:
    """The header rows, found even above remarks, totals and commented-out rows."""
    rows = [row for row in above if any(row) and not _is_dated(row, date_at)]
    header = _header_rows(rows, width, date_at)
    named = [at for at, row in enumerate(rows) if _heads_times(row, width, date_at)]
    if named and not any(says(_ABOUT_TIME, cell_at(row, date_at)) for row in header):
        return _header_rows(rows[: named[-1] + 1], width, date_at)
    return header


def _heads_times(row: list[str], width: int, date_at: int) -> bool:
    """Whether a row plainly names the columns. `Time, UTC` is a note."""
    if _width(row) != width or not TIME_HEADER.fullmatch(key(cell_at(row, date_at))):
        return False
    return not (any(map(is_number, row)) or any(map(is_dated, row)) or zones_in(row[-1]))


def _header_rows(above: list[list[str]], width: int, date_at: int) -> list[list[str]]:
    """The row of names, with the rows of groups above it and of units or heights below it."""
    rows = [row for row in above if not re.fullmatch(r"[-=_+|: ]+", "".join(row))]
    rows = rows[-_MAX_HEADER_ROWS:]
    while rows and _width(rows[-1]) < min(2, width):
        rows.pop()
    header = rows[-1:]
    for row in reversed(rows[:-1]):
        if not _completes(row, header[0], width, date_at):
            break
        header.insert(0, _unmerged(row, header[0]))
    return header


def _completes(upper: list[str], lower: list[str], width: int, date_at: int) -> bool:
    if not _is_names(upper) or _width(upper) > max(width, len(lower)) or upper[0].endswith(":"):
        return False
    if any(is_number(cell) or is_dated(cell) for cell in upper):
        return False
    names = [cell_at(lower, at) for at in range(date_at + 1, width)]
    only_details = all(not n or is_number(n) or _UNIT_LIKE.fullmatch(n) for n in names)
    in_full = sum(map(bool, upper[date_at + 1 :])) >= len(names)
    repeats = len(set(names)) < len(names)
    return repeats or (in_full and (only_details or width > 2 or not cell_at(lower, date_at)))


def _unmerged(groups: list[str], below: list[str]) -> list[str]:
    """A row of group names, with each merged cell repeated over the columns under it."""
    names = list(groups) + [""] * (len(below) - len(groups))
    for at in range(2, len(names)):
        if not names[at] and cell_at(below, at) and not _UNIT_LIKE.fullmatch(names[at - 1]):
            names[at] = names[at - 1]
    return names


def _runs_sideways(grid: CellGrid, blocks: list[_DatedRows]) -> bool:
    """Whether the only stamps stand side by side in one row."""
    if len(blocks) != 1:
        return False
    dated = [i for i in blocks[0].rows[:3] if _is_dated(grid.rows[i], blocks[0].date_at)]
    return len(dated) == 1 and sum(map(is_dated, grid.rows[dated[0]])) > 8


def _transposed(grid: CellGrid) -> CellGrid:
    width = max(map(len, grid.rows))
    rows = [row for row in grid.rows if _width(row) > 2]
    limits.check_shape(grid.name, width, len(rows))
    turned = [list(cells) for cells in zip_longest(*rows, fillvalue="")]
    return CellGrid(grid.name, turned, list(range(1, len(turned) + 1)), grid.title, grid.separator)
