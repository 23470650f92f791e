"""Prices, limits and agreed flows, which are set rather than forecast: each value holds."""

from bisect import bisect_right
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np

from forecasts.model.kinds import RULES, Fill, InAStep, Kind, published_until
from forecasts.model.time_grid import DAY, DAY_S, HOUR, HOUR_S, Values
from forecasts.preparation.gaps import KEPT_FUTURE, MAX_INTERPOLATED_HOURS, USED_PAST

WEEKEND = 2 * DAY  # for which many markets publish nothing


def joined(fresh: Values, earlier: Values, kind: Kind) -> dict[datetime, float]:
    """Fresh values, and around them the earlier ones that they do not replace.

    A list of changes replaces all later ones too, or a change that was called off would return.
    So does an agreed flow.
    """
    if not fresh:
        return dict(earlier)
    first, until = min(fresh), None if RULES[kind].lapses else published_until(fresh, kind)
    kept = {at: value for at, value in earlier.items() if at < first or (until and at >= until)}
    return dict(sorted({**kept, **fresh}.items()))


def still_needed(values: Values, start: datetime) -> dict[datetime, float]:
    """What later runs can use, which includes the last day of a series that has ended."""
    times = sorted(values)
    if not times:
        return {}
    first = max(0, bisect_right(times, min(start, times[-1]) - USED_PAST) - 1)
    return {at: values[at] for at in times[first:] if at < start + KEPT_FUTURE}


def hold(
    fresh: Values, known: Values, kind: Kind, steps: list[datetime], step: timedelta
) -> list[tuple[float, Fill | None]]:
    """Each step's value, and how it was filled.

    `known` must reach back to the first step, unless the kind lapses. Then it is 0 where unset.
    """
    rules = RULES[kind]
    if rules.lapses and (not known or min(known) > steps[0]):
        known = {steps[0]: np.nan, **known}
    times = sorted(known)
    times_s = np.array([int(at.timestamp()) for at in times])
    minutes_s = int(steps[0].timestamp()) + 60 * np.arange(len(steps) * (step.seconds // 60))
    is_unpublished = np.zeros(len(minutes_s), bool)
    read_s = minutes_s
    if until := published_until(known, kind):
        until_s = int(until.timestamp())
        is_unpublished = minutes_s >= until_s
        repeated_s = until_s - DAY_S + (minutes_s - until_s) % DAY_S
        read_s = np.where(is_unpublished & (repeated_s >= times_s[0]), repeated_s, minutes_s)
    rows = np.searchsorted(times_s, read_s, "right") - 1
    values = np.array([known[at] for at in times])[rows]
    is_old = np.array([at not in fresh for at in times])[rows]
    is_old |= is_unpublished | _is_in_a_gap(times, times_s, rows, minutes_s)
    is_unset = np.isnan(values) | (is_unpublished & rules.lapses)
    flags = np.stack([~is_unset, (read_s != minutes_s) & ~is_unset, is_old & ~is_unset])
    by_step = np.asarray(flags.reshape(3, len(steps), -1).any(axis=2)).T.tolist()
    taken = _of_each_step(np.where(is_unset, 0.0, values).reshape(len(steps), -1), rules.in_a_step)
    return [
        (value, "day_before" if repeated else "last_good" if old else None if is_set else "unset")
        for value, (is_set, repeated, old) in zip(taken.tolist(), by_step, strict=True)
    ]


def _of_each_step(minutes: np.ndarray, rule: InAStep) -> np.ndarray:
    if rule == "mean":  # Summed as differences, so that equal values come out as written.
        return np.asarray(minutes[:, 0] + (minutes - minutes[:, :1]).mean(axis=1))
    return np.asarray(minutes.min(axis=1) if rule == "lowest" else minutes.max(axis=1))


def _is_in_a_gap(
    times: list[datetime], times_s: np.ndarray, rows: np.ndarray, minutes_s: np.ndarray
) -> np.ndarray:
    """In a series that has a value every hour, one that holds for many more hides a lost file."""
    waits = [after - before for before, after in pairwise(times)]
    is_hourly = sum(wait <= HOUR for wait in waits) >= max(DAY // HOUR - 1, 0.9 * len(waits))
    held_s = minutes_s - times_s[rows]
    is_before_the_last = minutes_s < times_s[-1]
    return is_hourly & is_before_the_last & (held_s >= (MAX_INTERPOLATED_HOURS + 1) * HOUR_S)
