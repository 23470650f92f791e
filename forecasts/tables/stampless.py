"""Telling a record that has lost its stamp from a row of heights, ratings or totals."""

import math
from statistics import fmean

from forecasts.tables.numbers import is_number, read_number

_FARTHEST_RATIO = 3
_HIGHEST_MAST_M = 300


def is_a_record(row: list[str], body: list[list[str]], anchor: int) -> bool:
    """Whether its numbers are like those that the rows of `body` have in the same columns."""
    pairs = [(value, others) for at, value, others in _beside(row, body) if at != anchor]
    if not pairs:
        return False
    is_height = all(value % 10 == 0 < value <= _HIGHEST_MAST_M for value, _ in pairs)
    if (
        is_height
        and all(fmean(other % 1 > 0 for other in others) > 0.5 for _, others in pairs)
        and not any("." in cell or "," in cell for cell in row)
    ):
        return False
    return all(
        value == 0
        or min(map(abs, others)) / _FARTHEST_RATIO
        <= abs(value)
        <= max(map(abs, others)) * _FARTHEST_RATIO
        for value, others in pairs
    )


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
            cells = (other[at] for other in body if at < len(other))
            if others := [_value(other) for other in cells if is_number(other)]:
                found.append((at, _value(cell), others))
    return found


def _value(cell: str) -> float:
    return read_number(cell, "point")[0]
