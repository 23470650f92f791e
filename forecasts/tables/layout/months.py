"""Grids with a row for each month, which begins on its first day."""

import re
from dataclasses import replace
from itertools import product

from forecasts.tables.cells.stamps import is_dated
from forecasts.tables.table import CellGrid, cell_at

_LEADING_CELLS = 4
_FIRST_DAYS = (
    (re.compile(r"((?:19|20)\d\d)[-/M](0[1-9]|1[0-2])"), r"\1-\2-01"),
    (re.compile(r"(0?[1-9]|1[0-2])[-/.]((?:19|20)\d\d)"), r"\2-\1-01"),
    (re.compile(r"([^\W\d_]{3,10})[ -]((?:19|20)\d\d)"), r"1 \1 \2"),
)


def with_months_as_days(grid: CellGrid) -> CellGrid:
    """The grid as it is, unless a column has one month after another, in rows with no date."""
    for (month, first_day), column in product(_FIRST_DAYS, range(_LEADING_CELLS)):
        cells = (cell_at(row, column) for row in grid.rows)
        if not any(month.fullmatch(cell_at(row, column)) for row in grid.rows[:50]):
            continue
        found = {at: m for at, cell in enumerate(cells) if (m := month.fullmatch(cell))}
        is_monthly = 2 * len({m[0] for m in found.values()}) >= max(len(found) + 1, 4)
        if is_monthly and not any(is_dated(cell) for at in found for cell in grid.rows[at]):
            rows = [list(row) for row in grid.rows]
            for at, match in found.items():
                rows[at][column] = match.expand(first_day)
            return replace(grid, rows=rows)
    return grid
