"""How long each row lasts, where the step may change and rows may be absent."""

from datetime import UTC, datetime
from statistics import median_low

import numpy as np

from forecasts.model.arrays import Seconds
from forecasts.model.kinds import last_month
from forecasts.model.time_grid import HOUR_S

LONGEST_STEP_S = 6 * HOUR_S
_ROWS_THAT_SHOW_A_STEP = 3
_ROWS_THAT_SHOW_A_LONGER_STEP = 8


def steps_after(starts: Seconds) -> Seconds:
    """The step in force at each time. A longer wait for the next row is a gap."""
    times, row_of = np.unique(starts, return_inverse=True)
    if len(times) == 1:
        return np.full(len(starts), HOUR_S)
    waits = np.diff(times)
    rounded = np.where(waits < 60, waits, (waits + 30) // 60 * 60)
    firsts = np.flatnonzero(np.diff(rounded, prepend=-1))
    counts = np.diff(firsts, append=len(rounded))
    steady = counts >= _ROWS_THAT_SHOW_A_STEP
    if (rounded <= LONGEST_STEP_S).any():
        steady &= rounded[firsts] <= LONGEST_STEP_S
    firsts, counts = firsts[steady], counts[steady]
    if len(firsts):
        firsts = firsts[~_are_gaps(rounded[firsts], counts)]
        latest = np.maximum(np.searchsorted(firsts, np.arange(len(waits)), "right") - 1, 0)
        steps = np.minimum(rounded[firsts[latest]], waits)
    else:
        steps = np.minimum(_usual_step(rounded), waits)
    return np.append(steps, steps[-1])[row_of]


def steps_before(ends: Seconds) -> Seconds:
    return steps_after(-ends)


def held_steps(starts: Seconds) -> Seconds:
    """The time from each row to the next. The last row gets the median of those before it."""
    waits = np.diff(starts)
    if month := last_month([datetime.fromtimestamp(s, UTC) for s in starts[-4:].tolist()]):
        return np.append(waits, int(month.total_seconds()))
    return np.append(waits, median_low(waits[-5:]) if len(waits) else HOUR_S)


def are_periods(starts: Seconds) -> bool:
    """Whether rows are a market's periods or blocks, rather than a list of changes."""
    waits = np.diff(starts)
    are_blocks = len(waits) > 1 and np.ptp(waits) <= HOUR_S and waits.max() <= LONGEST_STEP_S
    return bool(are_blocks or 2 * (waits <= HOUR_S).sum() > len(waits))


def _are_gaps(steps: Seconds, counts: Seconds) -> np.ndarray:
    """Which stretches are absent rows: a few longer waits between two stretches of one step."""
    gaps = np.zeros(len(steps), bool)
    between_equals = (steps[:-2] == steps[2:]) & (steps[1:-1] > steps[2:])
    gaps[1:-1] = between_equals & (counts[1:-1] < _ROWS_THAT_SHOW_A_LONGER_STEP)
    return gaps


def _usual_step(waits: Seconds) -> int:
    if len(waits) > 1 and waits.min() == waits.max():
        return int(waits[0])
    return min(int(np.sort(waits)[len(waits) // 4]), HOUR_S)
