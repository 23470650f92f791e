"""Which statuses to free for branch and bound.

Each takes reference solutions: statuses by solution, unit and step. The first is the best schedule;
the rest come from other schedules, or from the linear relaxation and so may be fractions.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from solver.problem.arrays import Flags, Ints, earlier, later, widened
from solver.problem.costs import full_load_prices
from solver.problem.problem import Problem

Neighbourhood = Callable[[Problem, NDArray, int, int, Generator], Flags]

_RAMP_ROOM_STEPS = 2
_MOST_CELLS_ALL_DAY = 600


def disputed(problem: Problem, references: NDArray, size: int, focus: int, rng: Generator) -> Flags:
    """Recombination: the statuses on which a few good reference solutions differ from the best."""
    free = np.zeros(problem.shape, np.bool_)
    ranks = np.arange(1, len(references) + 1)
    for reference in references[(ranks * rng.exponential(size=len(ranks))).argsort()]:
        free |= reference != references[0]
        if free.sum() >= size:
            break
    return free & _steps_around(free.sum(axis=0), 2 * size, focus)


def nearby(problem: Problem, references: NDArray, size: int, focus: int, rng: Generator) -> Flags:
    """All that is disputed in a stretch of steps, and a step's play at each switch."""
    switches = references[0] != earlier(references[0], problem.fleet.was_on)
    free = np.any(references != references[0], axis=0) | switches | later(switches, False)
    return free & _steps_around(free.sum(axis=0), size, focus)


def marginal(problem: Problem, references: NDArray, size: int, focus: int, rng: Generator) -> Flags:
    """Every status, in a stretch of steps, of the units that are nearest the margin in it."""
    units, steps = problem.shape
    length_steps = max(rng.uniform(0.6, 1.6) * np.sqrt(size), size / units)
    stretch = _steps_around(np.ones(steps, np.int64), length_steps, focus)
    free, order = problem.open_cells & stretch, nearest_margin(problem, references, stretch, rng)
    free[order[np.cumsum(free[order].sum(axis=1)) > max(size, stretch.sum())]] = False
    return free


def nearest_margin(problem: Problem, references: NDArray, steps: Flags, rng: Generator) -> Ints:
    """All units in a random order, led by those that switch or are disputed in some steps."""
    fleet, on = problem.fleet, references[0]
    switches = (on != earlier(on, fleet.was_on)) & widened(steps, 1)
    active = np.any([switches, *((references != on) & steps)], axis=(0, 2))
    rank = full_load_prices(fleet).argsort().argsort() / len(on)
    margin = np.median(rank[active]) if active.any() else on[:, steps].mean()
    return (~active * (0.5 + np.abs(rank - margin)) + rng.random(len(on))).argsort()


def pick_focus(references: NDArray, short_steps: Flags, rng: Generator) -> int:
    """Any step, but more often one that is short or much disputed."""
    weights = 1.0 + np.any(references != references[0], axis=0).sum(axis=0) ** 2
    weights += short_steps * 2 * weights.sum() / max(short_steps.sum(), 1)
    return int(rng.choice(len(weights), p=weights / weights.sum()))


def moving_steps(problem: Problem, free: Flags) -> Flags:
    """Outputs may change near the freed statuses, or all day where that is small and joined."""
    has_windows = any(limit.requirement.windows for limit in problem.requirements.limits)
    if (
        (has_windows or len(problem.storage.bus))
        and free.size <= _MOST_CELLS_ALL_DAY
        and free.any()
    ):
        return np.ones(problem.shape[1], np.bool_)
    fleet, has_free = problem.fleet, free.any(axis=1)
    passing_steps = max(
        np.count_nonzero(mw[has_free].any(axis=0)) for mw in (fleet.run_up_mw, fleet.run_down_mw)
    )
    ramping_steps = round(_RAMP_ROOM_STEPS * problem.steps_an_hour**0.5)
    return widened(np.any(free, axis=0), max(ramping_steps, int(passing_steps) + 1))


def _steps_around(weights: Ints, total: float, centre: int) -> Flags:
    """The steps nearest to one, until their weights add up to a total."""
    order = np.abs(np.arange(len(weights)) - centre).argsort(kind="stable")
    chosen = np.zeros(len(weights), np.bool_)
    chosen[order] = np.cumsum(weights[order]) - weights[order] < total
    return chosen
