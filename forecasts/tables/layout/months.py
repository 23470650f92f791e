"""Grids with a row for each month, which begins on its first day."""

import re
from dataclasses import replace

from forecasts.tables.cells.stamps import is_dated
from forecasts.tables.table import CellGrid

_FIRST_DAYS = (
    (re.compile(r"((?:19|20)\d\d)[-/M](0[1-9]|1[0-2])"), r"\1-\2-01"),
    (re.compile(r"(0?[1-9]|1[0-2])[-/.]((?:19|20)\d\d)"), r"\2-\1-01"),
    (re.compile(r"([^\W\d_]{3,10})[ -]((?:19|20)\d\d)"), r"1 \1 \2"),
)


def with_months_as_days(grid: CellGrid) -> CellGrid:
    """The grid as it is, unless rows begin with one month after another, and have no date."""
    for month, first_day in _FIRST_DAYS:
        if not any(month.fullmatch(row[0]) for row in grid.rows[:50]):
            continue
        found = {at: m for at, row in enumerate(grid.rows) if (m := month.fullmatch(row[0]))}
        is_monthly = 2 * len({m[0] for m in found.values()}) >= max(len(found) + 1, 4)
        if is_monthly and not any(is_dated(cell) for at in found for cell in grid.rows[at]):
            rows = [
                [found[at].expand(first_day), *row[1:]] if at in found else row
                for at, row in enumerate(grid.rows)
            ]
            return replace(grid, rows=rows)
    return grid
