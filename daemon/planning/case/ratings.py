"""Lines and links at the ratings of a run's steps. The lowest rating within a step holds."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

from daemon.planning.case.steps import Steps, compact
from daemon.plant.grid import Grid, Rating
from solver import Line, Link, value_at


def rated(
    grid: Grid, ratings: Sequence[Rating], steps: Steps
) -> tuple[tuple[Line, ...], tuple[Link, ...]]:
    by_name: dict[str, list[Rating]] = {}
    for rating in ratings:
        by_name.setdefault(rating.name, []).append(rating)
    if run_out := sorted({rating.name for rating in ratings if rating.is_overdue}):
        steps.warnings.add("ratings_run_out", magnitude=len(run_out), names=run_out)
    return (
        tuple(_line(line, by_name.get(line.name, []), steps) for line in grid.lines),
        tuple(_link(link, by_name.get(link.name, []), steps) for link in grid.links),
    )


def _line(line: Line, ratings: list[Rating], steps: Steps) -> Line:
    """A rating of zero takes the line out."""
    if line.out or not ratings:
        return line
    fixed_mw = value_at(line.limit_mw, 0)
    limit_mw = _by_step(ratings, "limit_mw", [fixed_mw] * steps.count, steps)
    usual_mw = [_emergency_mw(line, mw) for mw in limit_mw]
    emergency_mw = _by_step(ratings, "emergency_mw", usual_mw, steps)
    out = tuple(mw == 0 for mw in limit_mw)
    return replace(
        line,
        limit_mw=compact(limit_mw),
        emergency_mw=None if emergency_mw == limit_mw else compact(emergency_mw),
        out=out if any(out) else False,
    )


def _emergency_mw(line: Line, limit_mw: float) -> float:
    """It falls in proportion with a lower limit, and rises only to keep up with a higher one."""
    if line.emergency_mw is None:
        return limit_mw
    fixed_mw, emergency_mw = value_at(line.limit_mw, 0), value_at(line.emergency_mw, 0)
    if limit_mw == fixed_mw:
        return emergency_mw
    return max(limit_mw, emergency_mw * min(1.0, limit_mw / fixed_mw))


def _link(link: Link, ratings: list[Rating], steps: Steps) -> Link:
    min_mw, max_mw = value_at(link.min_mw, 0), value_at(link.max_mw, 0)
    if not ratings or min_mw == max_mw == 0:
        return link

    def one_way_mw(fixed_mw: float, column: str) -> list[float]:
        usual_mw = [fixed_mw] * steps.count
        if fixed_mw > 0:  # One limit for both ways does not open a way that is closed.
            usual_mw = _by_step(ratings, "limit_mw", usual_mw, steps)
        return _by_step(ratings, column, usual_mw, steps)

    forward_mw, backward_mw = one_way_mw(max_mw, "forward_mw"), one_way_mw(-min_mw, "backward_mw")
    lowest_mw = [min(0.0 - back, on) for back, on in zip(backward_mw, forward_mw, strict=True)]
    return replace(link, min_mw=compact(lowest_mw), max_mw=compact(forward_mw))


def _by_step(
    ratings: list[Rating], column: str, usual_mw: list[float], steps: Steps
) -> list[float]:
    """The usual rating counts in any step that the rows do not cover in full."""
    start, step = steps.start, timedelta(minutes=steps.minutes)
    lowest_mw, covered = [math.inf] * steps.count, [0.0] * steps.count
    for rating in ratings:
        if (rating_mw := getattr(rating, column)) is None:
            continue
        opens = (rating.start - start) / step
        closes = (rating.end - start) / step if rating.end else steps.count
        for at in range(max(0, math.floor(opens)), min(steps.count, math.ceil(closes))):
            lowest_mw[at] = min(lowest_mw[at], rating_mw)
            covered[at] += 0.0 if rating.is_overdue else min(closes, at + 1) - max(opens, at)
    return [
        mw if share > 0.999 else min(mw, usual)
        for mw, share, usual in zip(lowest_mw, covered, usual_mw, strict=True)
    ]
