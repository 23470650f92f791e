"""A unit's run-up and run-down, in the plan's steps."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, repeat

from solver import ThermalUnit


def straight_line(min_mw: float, hours: float) -> list[float]:
    """The output in each minute on the way from the minimum to zero."""
    minutes = round(hours * 60)
    return [min_mw * (1 - (minute + 0.5) / minutes) for minute in range(minutes)]


def by_minute(power_mw: Sequence[float], step_min: int) -> list[float]:
    return list(chain.from_iterable(repeat(mw, step_min) for mw in power_mw))


def with_trajectories(
    unit: ThermalUnit, up_mw: Sequence[float], down_mw: Sequence[float], step_min: int
) -> ThermalUnit:
    """Both are by the minute, and lead away from the time on. The rest grows to hold both."""

    def means(mw: Sequence[float]) -> tuple[float, ...]:
        firsts = range(0, len(mw), step_min)
        return tuple(round(sum(mw[at : at + step_min]) / step_min, 6) for at in firsts)

    up, down = means(up_mw)[::-1], means(down_mw)
    min_down_h = max(unit.min_down_h, (len(up) + len(down)) * step_min / 60)
    return replace(unit, run_up_mw=up, run_down_mw=down, min_down_h=min_down_h)
