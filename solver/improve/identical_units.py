"""Identical units can swap plans, so schedules that look different may hardly differ."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from solver.problem.arrays import Flags, Ints
from solver.problem.candidate import Candidate
from solver.problem.costs import start_costs_at
from solver.problem.problem import Problem


def aligned(problem: Problem, pool: Sequence[Candidate]) -> list[Candidate]:
    """Each schedule, made as like the first as swaps allow."""
    orders = (_likest_order(problem, pool[0].on, member.on) for member in pool)
    return [
        replace(member, on=member.on[order], power_mw=member.power_mw[order])
        for member, order in zip(pool, orders, strict=True)
    ]


def aligned_statuses(problem: Problem, statuses: Sequence[NDArray]) -> NDArray:
    return np.stack([other[_likest_order(problem, statuses[0], other)] for other in statuses])


def shared_out(problem: Problem, counts: Ints) -> Flags:
    """Statuses for counts of running units: stop the longest on, and start the cheapest."""
    fleet, (units, steps) = problem.fleet, problem.shape
    on, now, changed = np.zeros(problem.shape, np.bool_), fleet.was_on.copy(), np.full(units, -1)
    for step in range(steps):
        held_steps = np.where(changed < 0, 2 * steps, step - changed)
        start_cost = start_costs_at(fleet, step, changed)
        start_cost[(changed >= 0) & (held_steps < fleet.min_down_steps)] = np.inf
        order = np.lexsort((-held_steps, np.where(now, 0.0, start_cost)))
        for leader in np.flatnonzero(problem.identical_counts):
            identical = order[problem.first_identical[order] == leader]
            lacking = counts[leader, step] - now[identical].sum()
            switching = identical[now[identical] == (lacking < 0)][: abs(lacking)]
            now[switching], changed[switching] = lacking > 0, step
        on[:, step] = now
    return on


def _likest_order(problem: Problem, first: NDArray, other: NDArray) -> Ints:
    """Pair off the closest plans first."""
    order, differing = np.arange(len(other)), problem.first_identical[(other != first).any(axis=1)]
    for leader in np.unique(differing):
        if len(identical := np.flatnonzero(problem.first_identical == leader)) == 1:
            continue
        distance = np.abs(1.0 * first[identical, None] - other[identical]).sum(axis=2)
        for _ in identical:
            ours, theirs = np.unravel_index(distance.argmin(), distance.shape)
            order[identical[ours]], distance[ours], distance[:, theirs] = (
                identical[theirs],
                np.inf,
                np.inf,
            )
    return order
