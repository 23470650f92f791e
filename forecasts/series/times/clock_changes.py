"""Wall-clock times to UTC, through the hour that is skipped and the one that comes twice."""

from dataclasses import dataclass
from datetime import timedelta, tzinfo
from itertools import pairwise

import numpy as np

from forecasts.model.arrays import Floats, Mask, Seconds
from forecasts.model.time_grid import DAY_S, EPOCH


@dataclass(frozen=True)
class Clocks:
    """All that places a wall time. A row's own offset is NaN where it has none."""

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


def to_utc(wall: Seconds, clocks: Clocks) -> tuple[Seconds, Mask]:
    """Each row's instant, and which rows name a time that the clocks skipped."""
    before, after = zone_offsets(wall, clocks.zone)
    is_second = _second_passes(wall, before > after, clocks)
    unmarked = np.isnan(clocks.own_offsets_s)
    offsets = np.where(unmarked, np.where(is_second, after, before), clocks.own_offsets_s)
    return wall - offsets.astype(np.int64), unmarked & (before < after)


def _second_passes(wall: Seconds, twice: Mask, clocks: Clocks) -> Mask:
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
