"""Rows for the hour that the clocks skip, which some files keep so that every day has 24."""

from datetime import tzinfo
from enum import IntEnum

import numpy as np

from forecasts.errors import setting
from forecasts.model.arrays import Floats, Mask, Seconds
from forecasts.model.time_grid import DAY_S, HOUR_S
from forecasts.series.times.clock_changes import offset_s
from forecasts.tables.cells.zones import fixed_zone
from forecasts.tables.table import CellError


class Filler(IntEnum):
    """What a row for the skipped hour holds, from the surest sign that it only keeps a place."""

    PLAIN = 0
    """Blank, zero, or a copy of its neighbour."""
    MEAN = 1
    NONE = 2


def fillers_of(times: Seconds, skipped: Mask, values: Floats) -> dict[int, Filler]:
    filled = np.flatnonzero(skipped & (np.abs(values) > 0)).tolist()
    value_at = dict(zip(times.tolist(), values.tolist(), strict=True)) if filled else {}
    rows = set(zip(times.tolist(), values.tolist(), strict=True)) if filled else set()
    fillers = {}
    for row in filled:
        value, beside = values[row], (times[row] - HOUR_S, times[row] + HOUR_S)
        mean = sum(value_at.get(time, np.nan) for time in beside) / 2
        rounding = next((0.501 / 10**n for n in range(4) if value == round(value, n)), 1e-4)
        if any((time, value) in rows for time in beside):
            fillers[row] = Filler.PLAIN
        else:
            fillers[row] = Filler.MEAN if abs(value - mean) <= rounding else Filler.NONE
    return fillers


def check_skipped(times: Seconds, skipped: Mask, values: Floats, zone: tzinfo) -> None:
    for row, filler in fillers_of(times, skipped, values).items():
        if filler == Filler.NONE:
            winter = fixed_zone(offset_s(int(times[row]) - DAY_S, zone) / HOUR_S)
            advice = f"if the file keeps to winter time all year, set {setting('timezone')} to"
            raise CellError(row, f"this time does not exist in {zone}; {advice} {winter}")
    if skipped.all():
        raise CellError(0, f"this time does not exist in {zone}")
