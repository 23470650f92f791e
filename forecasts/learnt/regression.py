"""Ridge regression, and the terms that both learnt forecasts are made of."""

import numpy as np
from numpy.typing import NDArray

from forecasts.model.arrays import Floats, Mask

Indices = NDArray[np.int64]


def ridge(terms: Floats, targets: Floats, weights: Floats, penalty: Floats | float) -> Floats:
    """Weighted least squares, whose coefficients stay at zero where the rows say little."""
    from scipy.linalg import solve

    weighted = terms.T * weights
    moments = weighted @ terms + np.eye(terms.shape[1]) * penalty
    return np.asarray(solve(moments, weighted @ targets, assume_a="pos"))


def joined(*groups: tuple[Floats, float]) -> tuple[Floats, Floats]:
    """Groups of terms side by side, and each term's penalty: the hours until it is half learnt."""
    penalty = np.concatenate([np.full(terms.shape[1], each) for terms, each in groups])
    return np.hstack([terms for terms, _ in groups]), penalty


def waves(turns: Floats, count: int) -> Floats:
    """The first harmonics of something that comes round, such as the day or the compass."""
    angles = 2 * np.pi * turns[:, None] * np.arange(1, count + 1)
    return np.dstack([np.sin(angles), np.cos(angles)]).reshape(len(turns), -1)


def hats(values: Floats, knots: Floats) -> Floats:
    """The terms of a curve that is straight between knots, and level beyond them."""
    return np.column_stack([np.interp(values, knots, peak) for peak in np.eye(len(knots))])


def crossed(first: Floats, second: Floats) -> Floats:
    """Each term of one set times each of the other."""
    return (first[:, :, None] * second[:, None, :]).reshape(len(first), -1)


def bridged(values: Floats) -> Floats:
    """Straight across the gaps, and level beyond the ends. Zero if nothing is known."""
    known = np.flatnonzero(np.isfinite(values))
    hours = np.arange(len(values))
    return np.interp(hours, known, values[known]) if len(known) else np.zeros(len(values))


def trailing_mean(values: Floats, hours: int) -> Floats:
    return np.convolve(values, np.ones(hours) / hours)[: len(values)]


def is_flat(values: Floats, tolerance: float, hours: int) -> Mask:
    """Whether each hour is one of so many in a row that hardly differ."""
    spell = np.cumsum(~(np.abs(np.diff(values, prepend=np.nan)) <= tolerance))
    return np.asarray(np.bincount(spell)[spell] >= hours)
