"""What was found in a file that has no series, so that its user can see what is lacking."""

from forecasts.errors import listed, quoted
from forecasts.series.times.time_columns import time_of_day_columns
from forecasts.tables.cells.stamps import is_dated
from forecasts.tables.reader import read_sheets
from forecasts.tables.table import CellGrid, TextTable, sample

_EXAMPLE = "such as 2026-01-15T13:00Z"


def what_was_found(data: bytes, name: str, tables: list[TextTable]) -> str:
    if faults := [fault for table in tables for fault in table.faults]:
        return faults[0]
    largest = max(tables, key=len, default=None)
    if largest and len(largest) > 1:
        return f"{name}: {_of_a_table(largest)}"
    grids = [
        sheet for sheet in read_sheets(data, name) if isinstance(sheet, CellGrid) and sheet.rows
    ]
    if not grids:
        headers = listed(column.header for column in largest.columns) if largest else ""
        found = f"one record, of {headers}" if largest else "no table"
        return f"{name}: has {found}, and no rows of times and values"
    rows = max(grids, key=lambda grid: len(grid.rows)).rows
    first, middle = (quoted(" | ".join(rows[at])) for at in (0, len(rows) // 2))
    found = f"{len(rows):,} rows, which begin with {first} and go on like {middle}"
    if len(rows) == 1:
        found = f"only the row {first}"
    return f"{name}: has {found}. Each value needs a date and time in its own row, {_EXAMPLE}"


def _of_a_table(table: TextTable) -> str:
    columns = f"has {len(table):,} rows of {listed(column.header for column in table.columns)}"
    for column in table.columns:
        if date := next(filter(is_dated, sample(column.cells)), None):
            return (
                f"{columns}. {quoted(column.header)} holds dates such as {quoted(date)}, but no "
                "column reads as a time of day; head it Hour, Period or Time"
            )
    if hours := time_of_day_columns(table):
        return (
            f"{columns}. {quoted(hours[0].header)} tells the time of day, but the file does not "
            "name one date for it besides that of issue; add a column of dates"
        )
    cells = listed((cell for column in table.columns for cell in column.cells[:1]), 6)
    return f"{columns}, starting with {cells}. None of them reads as a time {_EXAMPLE}"
