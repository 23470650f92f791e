"""Telling a record that has lost its stamp from a row of heights, ratings or totals."""

import math
import re
from statistics import fmean

from forecasts.tables.cells.numbers import is_number, read_number
from forecasts.tables.cells.words import says, vocabulary
from forecasts.tables.table import cell_at

_FARTHEST_RATIO = 3
_HEIGHT = re.compile(r"[12]?\d[05]")
_SPEED = vocabulary("ws m_s km_h mph knots", "speed geschwindigkeit")


def is_a_record(row: list[str], body: list[list[str]], date_at: int) -> bool:
    """Whether its numbers are like those that the rows of `body` have in the same columns."""
    pairs = [(value, others) for at, value, others in _beside(row, body) if at != date_at]
    return bool(pairs) and all(value == 0 or _is_near(value, others) for value, others in pairs)


def is_of_heights(row: list[str], header: list[str]) -> bool:
    """Whether it gives the heights of the wind speeds that `header` names."""
    numbers = [(cell, name) for cell, name in zip(row, header, strict=False) if is_number(cell)]
    return all(_HEIGHT.fullmatch(cell) and says(_SPEED, name) for cell, name in numbers)


def _is_near(value: float, others: list[float]) -> bool:
    sizes = [abs(other) for other in others]
    return min(sizes) / _FARTHEST_RATIO <= abs(value) <= max(sizes) * _FARTHEST_RATIO


def is_a_summary(row: list[str], body: list[list[str]]) -> bool:
    """Whether it holds its columns' sums, their means, or the count of rows."""
    return all(
        math.isclose(value, sum(others), rel_tol=1e-3)
        or value == len(others)
        or (abs(value - fmean(others)) <= 0.05 and len(set(others)) > 1)
        for _, value, others in _beside(row, body)
    )


def _beside(row: list[str], body: list[list[str]]) -> list[tuple[int, float, list[float]]]:
    """Each number of the row, with its column and that column's numbers."""
    found = []
    for at, cell in enumerate(row):
        if is_number(cell):
            cells = (cell_at(other, at) for other in body)
            if others := [_value(other) for other in cells if is_number(other)]:
                found.append((at, _value(cell), others))
    return found


def _value(cell: str) -> float:
    return read_number(cell, "point")[0]
