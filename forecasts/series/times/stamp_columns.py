"""What a column of dates or stamps shows of itself."""

from forecasts.model.time_grid import DAY_S
from forecasts.series import vocabulary as said
from forecasts.tables.cells.stamps import (
    after_date,
    day_number,
    epoch_seconds,
    read_clock,
    split_stamp,
)
from forecasts.tables.cells.words import says
from forecasts.tables.table import TextColumn, sample


def is_end(column: TextColumn) -> bool:
    return says(said.END, own_name(column)) and not says(said.START, own_name(column))


def has_times(column: TextColumn) -> bool:
    rests = {after_date(cell) for cell in sample(column.cells)}
    clocks = [read_clock(rest) for rest in rests]
    times = {clock.seconds or 0 for clock in clocks if clock}
    if None in clocks or any(times):
        return True
    # Midnight throughout is how some formats write a date, unless there is one row.
    return len(column.cells) == 1 and any(c and c.seconds is not None for c in clocks)


def variety(columns: list[TextColumn]) -> int:
    return len(set(zip(*(column.cells for column in columns), strict=True)))


def own_name(column: TextColumn) -> str:
    return column.header if " " in column.header else column.header.rpartition(".")[2]


def rough_time(cell: str) -> int:
    """Seconds since 1970 on the cell's own clock, good enough to compare two columns."""
    if (parts := split_stamp(cell)) is None:
        return epoch_seconds(cell) or 0
    clock = read_clock(parts[1])
    day = day_number(parts[0], "dmy") or day_number(parts[0], "mdy") or 0
    return day * DAY_S + ((clock.seconds or 0) if clock else 0)
