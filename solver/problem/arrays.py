"""Array types, and shifts along the steps."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def by_step(series: list, steps: int) -> Floats:
    """A row for each series, which may be a single number."""
    table = np.empty((len(series), steps))
    for row, values in zip(table, series, strict=True):
        row[:] = values
    return table


def earlier(values: NDArray, first: NDArray | float) -> NDArray:
    """By unit and step, the value of the step before."""
    moved = np.roll(values, 1, axis=-1)
    moved[..., 0] = first
    return moved


def later(values: NDArray, last: NDArray | float) -> NDArray:
    """By unit and step, the value of the step after."""
    moved = np.roll(values, -1, axis=-1)
    moved[..., -1] = last
    return moved


def shifted(values: NDArray, by: int) -> NDArray:
    """The value of `by` steps before, or zero beyond the horizon."""
    source = np.arange(values.shape[-1]) - by
    return values[..., source % len(source)] * ((source >= 0) & (source < len(source)))


def widened(flags: Flags, by: int) -> Flags:
    """Also the steps up to `by` before or after a flagged one."""
    for _ in range(by):
        flags = flags | earlier(flags, False) | later(flags, False)
    return flags
