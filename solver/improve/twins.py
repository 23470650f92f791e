"""Identical units can swap days, so schedules that look different may hardly differ."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from solver.problem.arrays import Ints, Problem
from solver.problem.candidate import Candidate


def aligned(problem: Problem, pool: Sequence[Candidate]) -> list[Candidate]:
    """Each schedule, made as like the first as swaps allow."""
    orders = (_likest_order(problem, pool[0].on, member.on) for member in pool)
    return [
        replace(member, on=member.on[order], power_mw=member.power_mw[order])
        for member, order in zip(pool, orders, strict=True)
    ]


def aligned_statuses(problem: Problem, statuses: Sequence[NDArray]) -> NDArray:
    return np.stack([other[_likest_order(problem, statuses[0], other)] for other in statuses])


def _likest_order(problem: Problem, first: NDArray, other: NDArray) -> Ints:
    """Pair off the closest days first."""
    order, differing = np.arange(len(other)), problem.twin_of[(other != first).any(axis=1)]
    for leader in np.unique(differing):
        if len(twins := np.flatnonzero(problem.twin_of == leader)) == 1:
            continue
        distance = np.abs(1.0 * first[twins, None] - other[twins]).sum(axis=2)
        for _ in twins:
            ours, theirs = np.unravel_index(distance.argmin(), distance.shape)
            order[twins[ours]], distance[ours], distance[:, theirs] = twins[theirs], np.inf, np.inf
    return order
