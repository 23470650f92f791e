"""Which statuses to free for branch and bound. The first schedule of a pool is the best."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy.optimize import linear_sum_assignment

from solver.problem.arrays import Flags, Ints, Problem, earlier, widened
from solver.problem.candidate import Candidate
from solver.problem.costs import full_load_prices

Neighbourhood = Callable[[Problem, Sequence[Candidate], int, Generator], Flags]


def aligned(problem: Problem, pool: Sequence[Candidate]) -> list[Candidate]:
    """Swap the days of identical units, so that each schedule is as like the best as can be."""
    firsts, sizes = np.unique(problem.twin_of, return_counts=True)
    groups = [np.flatnonzero(problem.twin_of == first) for first in firsts[sizes > 1]]
    result = [pool[0]]
    for other in pool[1:]:
        order, differs = np.arange(len(other.on)), (other.on != pool[0].on).any(axis=1)
        for twins in (twins for twins in groups if differs[twins].any()):
            distance = (pool[0].on[twins, None] != other.on[twins]).sum(axis=2)
            order[twins] = twins[linear_sum_assignment(distance)[1]]
        result.append(replace(other, on=other.on[order], power_mw=other.power_mw[order]))
    return result


def disputed(problem: Problem, pool: Sequence[Candidate], size: int, rng: Generator) -> Flags:
    """Recombination: the statuses on which good schedules disagree with the best."""
    free = np.zeros(problem.shape, np.bool_)
    for member in _better_first(len(pool), rng):
        free |= pool[member].on != pool[0].on
        if free.sum() >= size:
            break
    return free & _hours_around(free.sum(axis=0), 1.5 * size, _focus(pool[0], rng))


def disputed_nearby(
    problem: Problem, pool: Sequence[Candidate], size: int, rng: Generator
) -> Flags:
    """All that the pool disputes in a stretch of hours, and an hour's play at each switch."""
    on = pool[0].on
    switches = on != earlier(on, problem.fleet.was_on)
    free = (
        np.any([member.on != on for member in pool], axis=0) | switches | np.roll(switches, -1, 1)
    )
    return free & _hours_around(free.sum(axis=0), size, _focus(pool[0], rng))


def marginal(problem: Problem, pool: Sequence[Candidate], size: int, rng: Generator) -> Flags:
    """Every status, in a stretch of hours, of the units that are nearest the margin in it."""
    units, hours = problem.shape
    length_h = max(rng.uniform(0.6, 1.6) * np.sqrt(size), size / units)
    stretch = _hours_around(np.ones(hours, np.int64), length_h, _focus(pool[0], rng))
    free, order = problem.open_cells & stretch, nearest_margin(problem, pool, stretch, rng)
    free[order[np.cumsum(free[order].sum(axis=1)) > max(size, stretch.sum())]] = False
    return free


def nearest_margin(
    problem: Problem, pool: Sequence[Candidate], hours: Flags, rng: Generator
) -> Ints:
    """All units in a random order, led by those that switch or are disputed in some hours."""
    fleet, on = problem.fleet, pool[0].on
    switches = (on != earlier(on, fleet.was_on)) & widened(hours, 1)
    active = np.any([switches, *((member.on != on) & hours for member in pool)], axis=(0, 2))
    rank = full_load_prices(fleet).argsort().argsort() / len(on)
    margin = np.median(rank[active]) if active.any() else on[:, hours].mean()
    return (~active * (0.5 + np.abs(rank - margin)) + rng.random(len(on))).argsort()


NEIGHBOURHOODS: tuple[Neighbourhood, ...] = (disputed, disputed_nearby, marginal)


def _better_first(members: int, rng: Generator) -> Ints:
    return (np.arange(1, members + 1) * rng.exponential(size=members)).argsort()


def _focus(best: Candidate, rng: Generator) -> int:
    """Any hour, but more often one that is short."""
    short = np.flatnonzero(best.missing_mw.any(axis=0))
    if len(short) and rng.random() < 0.6:
        return int(rng.choice(short))
    return int(rng.integers(len(best.wind_mw)))


def _hours_around(weights: Ints, total: float, centre: int) -> Flags:
    """The hours nearest to one, until their weights add up to a total."""
    order = np.abs(np.arange(len(weights)) - centre).argsort(kind="stable")
    chosen = np.zeros(len(weights), np.bool_)
    chosen[order] = np.cumsum(weights[order]) - weights[order] < total
    return chosen
