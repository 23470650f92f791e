"""Maximises a sum of concave functions, by cutting planes within a box around the best point."""

from collections.abc import Callable

import highspy
import numpy as np
from scipy import sparse

from solver.exact.program import quiet_highs, run
from solver.problem.arrays import Floats
from solver.timing import Budget

# At a point: each function's value, and its slopes in a row.
Terms = Callable[[Floats], tuple[Floats, Floats]]

_MOST_STEPS = 300
# The box reaches this share of each coordinate, or of the caller's scale if that is more.
_FIRST_RADIUS, _LEAST_RADIUS = 0.05, 0.002
_CLOSE_ENOUGH = 2e-7


def maximise(terms: Terms, start: Floats, lowest: Floats, scale: float, budget: Budget) -> Floats:
    """The boxstep method of Marsten, Hogan and Blankenship (1975), with a plane for each term."""
    values, slopes = terms(start)
    best, best_value, point, radius = start, values.sum(), start, _FIRST_RADIUS
    highs, coordinates = _empty_model(len(start), len(values)), np.arange(len(start))
    for _ in range(_MOST_STEPS):
        _add_planes(highs, point, values, slopes)
        reach = radius * np.maximum(np.abs(best), scale)
        low = np.maximum(best - reach, lowest)
        highs.changeColsBounds(len(best), coordinates, low, best + reach)
        if budget.is_spent:
            break
        run(highs, budget.left_s)
        # Any point will do, even one that misses HiGHS's tolerances, as sums of costs often do.
        solution = highs.getSolution()
        columns = np.array(solution.col_value)
        if not solution.value_valid or not np.isfinite(columns).all():
            break
        point, promised = np.maximum(columns[: len(best)], lowest), columns[len(best) :].sum()
        if promised - best_value <= _CLOSE_ENOUGH * abs(best_value):
            break
        values, slopes = terms(point)
        kept = (values.sum() - best_value) / (promised - best_value)
        radius = max(radius * (1.5 if kept > 0.4 else 1.0 if kept > 0 else 0.8), _LEAST_RADIUS)
        if kept > 0:
            best, best_value = point, values.sum()
    return best


def _empty_model(coordinates: int, terms: int) -> highspy.Highs:
    """Its columns are the point, and then the height of each term."""
    highs, count = quiet_highs(), coordinates + terms
    highs.addVars(count, np.full(count, -np.inf), np.full(count, np.inf))
    highs.changeColsCost(terms, np.arange(coordinates, count), -np.ones(terms))
    return highs


def _add_planes(highs: highspy.Highs, point: Floats, values: Floats, slopes: Floats) -> None:
    rows = sparse.csr_array(np.hstack([-slopes, np.eye(len(values))]))
    limits = np.full(len(values), -np.inf), values - slopes @ point
    highs.addRows(len(values), *limits, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
