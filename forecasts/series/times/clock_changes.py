"""Wall-clock times to UTC, through the hour that is skipped and the one that comes twice."""

from dataclasses import dataclass
from datetime import timedelta, tzinfo
from enum import IntEnum
from itertools import pairwise

import numpy as np

from forecasts.errors import setting
from forecasts.model.arrays import Floats, Mask, Seconds
from forecasts.model.time_grid import DAY_S, EPOCH, HOUR_S
from forecasts.tables.cells.zones import fixed_zone
from forecasts.tables.table import CellError


@dataclass(frozen=True)
class ZoneContext:
    """What turns local times into UTC. A row's own offset is NaN where it has none."""

    zone: tzinfo
    own_offsets_s: Floats
    repeated: Mask
    issues: Seconds


def zone_offsets(wall: Seconds, zone: tzinfo) -> tuple[Seconds, Seconds]:
    """The offsets before and after a change. They differ only in a skipped or repeated hour."""
    days, day_of_row = np.unique(wall // DAY_S, return_inverse=True)
    mornings = np.array([offset_s(day * DAY_S - 1, zone) for day in days.tolist()], np.int64)
    nights = np.array([offset_s((day + 1) * DAY_S, zone, 1) for day in days.tolist()], np.int64)
    before, after = mornings[day_of_row], mornings[day_of_row]
    for row in np.flatnonzero((mornings != nights)[day_of_row]):
        before[row], after[row] = (offset_s(int(wall[row]), zone, fold) for fold in (0, 1))
    return before, after


def offset_s(wall: int, zone: tzinfo, fold: int = 0) -> int:
    moment = (EPOCH + timedelta(seconds=wall)).replace(tzinfo=zone, fold=fold)
    return int((moment.utcoffset() or timedelta()).total_seconds())


def to_utc(wall: Seconds, clocks: ZoneContext) -> tuple[Seconds, Mask]:
    """Each row's instant, and which rows name a time that the clocks skipped."""
    before, after = zone_offsets(wall, clocks.zone)
    is_second = _in_repeated_hour(wall, before > after, clocks)
    unmarked = np.isnan(clocks.own_offsets_s)
    offsets = np.where(unmarked, np.where(is_second, after, before), clocks.own_offsets_s)
    return wall - offsets.astype(np.int64), unmarked & (before < after)


def _in_repeated_hour(wall: Seconds, twice: Mask, clocks: ZoneContext) -> Mask:
    """Which rows belong to the repeat: those marked so, else those that the order shows."""
    second = np.zeros(len(wall), bool)
    newest_first = np.sum(np.sign(np.diff(wall))) < 0
    # Rows of different issues are told apart only in a file that gives other times twice too.
    is_reissued = twice.any() and len(np.unique(wall[~twice])) < np.sum(~twice)
    nights: dict[tuple[int, int], list[int]] = {}
    for row in np.flatnonzero(twice)[:: -1 if newest_first else 1].tolist():
        nights.setdefault((wall[row] // DAY_S, clocks.issues[row] * is_reissued), []).append(row)
    first, last = wall.min(), wall.max()
    for rows in nights.values():
        if clocks.repeated[rows].any():
            second[rows] = clocks.repeated[rows]
            continue
        seen, went_back = {wall[rows[0]]}, False
        for previous, row in pairwise(rows):
            went_back = went_back or wall[row] < wall[previous]
            second[row] = went_back or wall[row] in seen
            seen.add(wall[row])
        if not second[rows].any() and wall[rows[0]] == first and wall[rows[-1]] < last:
            second[rows] = True  # The file opens in the repeat, and runs on from it.
    return second


class Placeholder(IntEnum):
    """What a row for the skipped hour holds. Some files keep one, so that each day has 24."""

    PLAIN = 0
    """Blank, zero, or a copy of its neighbour."""
    MEAN = 1
    NONE = 2


def placeholders_of(times: Seconds, skipped: Mask, values: Floats) -> dict[int, Placeholder]:
    filled = np.flatnonzero(skipped & (np.abs(values) > 0)).tolist()
    value_at = dict(zip(times.tolist(), values.tolist(), strict=True)) if filled else {}
    rows = set(zip(times.tolist(), values.tolist(), strict=True)) if filled else set()
    placeholders = {}
    for row in filled:
        value, beside = values[row], (times[row] - HOUR_S, times[row] + HOUR_S)
        mean = sum(value_at.get(time, np.nan) for time in beside) / 2
        rounding = next((0.501 / 10**n for n in range(4) if value == round(value, n)), 1e-4)
        if any((time, value) in rows for time in beside):
            placeholders[row] = Placeholder.PLAIN
        else:
            placeholders[row] = (
                Placeholder.MEAN if abs(value - mean) <= rounding else Placeholder.NONE
            )
    return placeholders


def check_skipped(times: Seconds, skipped: Mask, values: Floats, zone: tzinfo) -> None:
    for row, placeholder in placeholders_of(times, skipped, values).items():
        if placeholder == Placeholder.NONE:
            winter = fixed_zone(offset_s(int(times[row]) - DAY_S, zone) / HOUR_S)
            advice = f"if the file keeps to winter time all year, set {setting('timezone')} to"
            raise CellError(row, f"this time does not exist in {zone}; {advice} {winter}")
    if skipped.all():
        raise CellError(0, f"this time does not exist in {zone}")
