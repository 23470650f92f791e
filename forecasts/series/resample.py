"""Move a series to another step without changing its energy."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from forecasts.model.arrays import Floats, Mask, Seconds
from forecasts.model.forecast import Forecast
from forecasts.model.kinds import HELD_KINDS
from forecasts.model.time_grid import HOUR_S, TimeGrid, Values
from forecasts.series.intervals import STEPS_MIN, Intervals, cut_at_steps

# A length of row that is rarer than this is an accident of the file, and not one of its steps.
_COMMON_SHARE = 0.02


def at_own_step(rows: Intervals) -> tuple[TimeGrid, dict[datetime, float]]:
    """A file's rows at the longest even step, of an hour or less, that keeps their detail."""
    rows = rows.resampled(60)
    grid = _grid_of(rows)
    starts_s, lengths_s = rows.starts_s, rows.lengths_s
    if rows.are_samples:
        # A sample stands for the step that it falls in.
        starts_s = starts_s - (starts_s - grid.offset_s) % grid.step_s
    lengths_s = _snapped(lengths_s, grid.step_s, whole_steps=rows.are_samples)
    known = ~np.isnan(rows.values)
    return grid, _step_means(starts_s[known], lengths_s[known], rows.values[known], grid, None)


def at_step(rows: Intervals, step_min: int) -> dict[datetime, float]:
    """A file's rows at a plan's step. A first or last step that they cover in part is left out."""
    own, values = at_own_step(rows)
    if not values:
        return {}
    grid = TimeGrid(60 * step_min)
    first, end = min(values), max(values) + own.step
    stepped = regrid(values, own, grid)
    return {at: value for at, value in stepped.items() if first <= at <= end - grid.step}


def regrid(
    values: Values, old: TimeGrid, new: TimeGrid, *, within: tuple[float, float] | None = None
) -> dict[datetime, float]:
    """Average fine values, and interpolate coarse ones so that each keeps its mean.

    Interpolation never passes a neighbour's value, so it makes no new peak. At the ends of the
    series it stays `within` the given bounds, or else does not change sign.
    """
    if old == new or not values:
        return dict(values)
    times = sorted(values)
    starts_s = np.array([int(time.timestamp()) for time in times])
    numbers = np.array([values[time] for time in times], dtype=float)
    return _step_means(starts_s, np.full(len(times), old.step_s), numbers, new, within)


def on_grid(forecast: Forecast, grid: TimeGrid) -> Forecast:
    """A forecast and its variants on another grid. A held series keeps its own times."""
    if forecast.kind in HELD_KINDS:
        return forecast
    own = forecast.grid
    variants = {key: regrid(values, own, grid) for key, values in forecast.variants.items()}
    values = regrid(forecast.values, own, grid)
    return replace(forecast, values=values, variants=variants, step=grid.step)


def _grid_of(rows: Intervals) -> TimeGrid:
    minutes, counts = np.unique(np.rint(rows.lengths_s / 60), return_counts=True)
    enough = min(max(3, _COMMON_SHARE * counts.sum()), counts.max())
    common = minutes[counts >= enough]
    # Speeds must become power before they are averaged, so they keep more detail than a plan can.
    steps = (*STEPS_MIN, 2, 1) if rows.are_samples else STEPS_MIN
    step_min = next((step for step in steps if not (common % step).any()), steps[-1])
    starts_min = rows.starts_s // 60
    offset_min = int(np.bincount(starts_min % step_min).argmax())
    # Zones differ by quarter hours. Any other offset comes from a logger's clock.
    is_zone_offset = any((offset_min - quarter) % step_min == 0 for quarter in (15, 30, 45))
    return TimeGrid(60 * step_min, 60 * offset_min * is_zone_offset)


def _snapped(lengths_s: Seconds, step_s: int, *, whole_steps: bool) -> Seconds:
    """Row lengths, rounded to whole steps where they are only a few seconds off."""
    nearest_s = np.maximum(1, np.rint(lengths_s / step_s)).astype(np.int64) * step_s
    is_near = np.abs(nearest_s - lengths_s) < min(60, step_s / 5)
    return np.where(is_near | whole_steps, nearest_s, lengths_s)


def _step_means(
    starts_s: Seconds,
    lengths_s: Seconds,
    values: Floats,
    grid: TimeGrid,
    within: tuple[float, float] | None,
) -> dict[datetime, float]:
    """The mean over each step of the rows that overlap it, each a line through its own mean."""
    if not len(values):
        return {}
    step_s = grid.step_s
    starts_s = starts_s - grid.offset_s
    ends_s = starts_s + lengths_s
    is_split = (step_s < lengths_s) & (lengths_s <= HOUR_S)
    rises = np.where(is_split, _rises(values, ends_s[:-1] == starts_s[1:], within), 0.0)
    row, step, opens_s, closes_s = cut_at_steps(starts_s, ends_s, step_s)
    off_centre = ((opens_s + closes_s) / 2 - starts_s[row]) / lengths_s[row] - 0.5
    steps, first_row, slot = np.unique(step, return_index=True, return_inverse=True)
    shares = (closes_s - opens_s) / np.bincount(slot, closes_s - opens_s)[slot]
    # Summed as differences, so that equal values come out exactly as they were written.
    parts = values[row] + rises[row] * off_centre
    means = parts[first_row] + np.bincount(slot, (parts - parts[first_row][slot]) * shares)
    seconds = (steps * step_s + grid.offset_s).tolist()
    return {datetime.fromtimestamp(s, UTC): v for s, v in zip(seconds, means.tolist(), strict=True)}


def _rises(values: Floats, is_joined: Mask, within: tuple[float, float] | None) -> Floats:
    """How much each row rises from its start to its end: van Leer's monotonized central slope."""
    changes = np.pad(np.where(is_joined, np.diff(values), np.nan), 2, constant_values=np.nan)
    earlier, before, after, later = (changes[n : n + len(values)] for n in range(4))
    rises = _minmod((before + after) / 2, _minmod(2 * before, 2 * after))
    # A row with one neighbour goes on with the trend on that side.
    rises = np.where(np.isnan(before), _minmod(after, later), rises)
    rises = np.where(np.isnan(after), _minmod(before, earlier), rises)
    room = np.minimum(values - within[0], within[1] - values) if within else np.abs(values)
    return np.asarray(np.clip(np.nan_to_num(rises), -2 * room, 2 * room))


def _minmod(first: Floats, second: Floats) -> Floats:
    """The smaller of two slopes, or zero if their signs differ. A missing second is ignored."""
    second = np.where(np.isnan(second), first, second)
    return np.where(first * second > 0, np.where(abs(first) < abs(second), first, second), 0.0)
