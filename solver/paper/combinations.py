"""A dynamic program over the combinations of a few units, step by step.

In a small fleet, reserve makes each step a knapsack, which prices miss and branch and bound is slow
to prove. This is the paper's hybrid dynamic programming, with several paths kept per combination.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.paper.merit_order import Offers, sorted_offers
from solver.paper.output_kernels import limit_before_stops, settle_steps
from solver.problem.arrays import Flags, Floats, Ints
from solver.problem.candidate import Candidate, appraise
from solver.problem.problem import Problem
from solver.problem.tables import NonThermal
from solver.problem.thermal import FleetArrays
from solver.timing import Budget

MOST_UNITS = 10
_CHEAPEST_COMBINATIONS = 64
_TRIED_PER_COMBINATION = 6


class _Paths(NamedTuple):
    """Ways to the end of a step, one row each."""

    value: Floats
    on: Flags
    changed: Ints  # by unit, the step of its last switch; negative if there was none
    power_mw: Floats
    wind_mw: Floats
    parent: Ints


def plan_combinations(
    problem: Problem, pool: Sequence[Candidate], units: Ints, afresh: bool, budget: Budget
) -> Candidate | None:
    """Choose the statuses of `units`; the others keep those of the pool's first schedule.

    Each step offers the combinations within one switch of the pool's or, `afresh`, all of them.
    """
    fleet, (count, steps), offers = problem.fleet, problem.shape, sorted_offers(problem)
    base, pooled_on = pool[0], np.stack([member.on for member in pool])
    most_mw = np.empty(problem.shape)
    limit_before_stops(fleet, base.on, most_mw)
    most_mw[units] = np.inf
    paths = _Paths(
        value=np.zeros(1),
        on=fleet.was_on[None],
        changed=np.full((1, count), -2 * steps),
        power_mw=np.zeros((1, count)),
        wind_mw=np.array([problem.system.initial_wind_mw]),
        parent=np.zeros(1, np.int64),
    )
    history = []
    for step in range(steps):
        limit_mw = most_mw[:, step].copy()
        own = units[problem.open_cells[units, step]]
        pooled = pooled_on[:, own, step]
        # The best path can always go on as it is, so the search never runs dry.
        choices = np.vstack(
            [paths.on[paths.value.argmin(), own], pooled[0], _choices(pooled, afresh)]
        )
        combinations = np.tile(base.on[:, step], (len(choices), 1))
        combinations[:, own] = choices
        cheapest = _cheapest(
            problem, offers, step, limit_mw, combinations[_first_rows(combinations)]
        )
        combinations = np.vstack([combinations[:2], cheapest])
        paths = _advance(problem, offers, step, limit_mw, paths, combinations, own)
        history.append(paths)
        if budget.is_spent:
            return None
    on, power_mw, wind_mw = base.on.copy(), np.empty(problem.shape), np.empty(steps)
    row = int(paths.value.argmin())
    for step, paths in reversed(list(enumerate(history))):
        on[:, step], power_mw[:, step] = paths.on[row], paths.power_mw[row]
        wind_mw[step], row = paths.wind_mw[row], paths.parent[row]
    return appraise(problem, on, power_mw, NonThermal.of_wind(wind_mw))


def _choices(pooled: Flags, afresh: bool) -> Flags:
    count = pooled.shape[1]
    if afresh:
        return (np.arange(2**count)[:, None] >> np.arange(count)) % 2 == 1
    pooled = pooled[_first_rows(pooled)]
    return np.vstack([pooled ^ switch for switch in np.eye(count + 1, count, dtype=np.bool_)])


def _cheapest(problem: Problem, offers: Offers, step: int, most_mw: Floats, on: Flags) -> Flags:
    """The combinations that are best for a step tied to no other."""
    fleet = problem.fleet
    power_mw, wind_mw = np.full(on.shape, np.nan), np.full(len(on), np.nan)
    scores = settle_steps(fleet, problem.system, offers, step, most_mw, on, on, power_mw, wind_mw)
    return on[scores.argsort()[:_CHEAPEST_COMBINATIONS]]


def _advance(
    problem: Problem,
    offers: Offers,
    step: int,
    most_mw: Floats,
    paths: _Paths,
    combinations: Flags,
    own: Ints,
) -> _Paths:
    fleet = problem.fleet
    reached = paths.value + _switching_costs(fleet, step, paths, combinations, own)
    parent = reached.argsort(axis=1)[:, :_TRIED_PER_COMBINATION]
    on = combinations.repeat(parent.shape[1], axis=0)
    value, parent = np.take_along_axis(reached, parent, axis=1), parent.ravel()
    was_on, power_mw, wind_mw = paths.on[parent], paths.power_mw[parent], paths.wind_mw[parent]
    value += settle_steps(
        fleet, problem.system, offers, step, most_mw, on, was_on, power_mw, wind_mw
    ).reshape(value.shape)
    changed = np.where(on != was_on, step, paths.changed[parent])
    order = np.flatnonzero(np.isfinite(value))
    order = order[value.ravel()[order].argsort()]
    # Of paths that leave the same switches locked, only the cheapest matters.
    locked_steps = (
        np.where(on, fleet.min_up_steps, fleet.min_down_steps) - (step + 1 - changed)
    ).clip(min=0)
    order = order[_first_rows((2 * locked_steps + on)[order])]
    columns = value.ravel(), on, changed, power_mw, wind_mw, parent
    return _Paths._make(column[order] for column in columns)


def _switching_costs(fleet: FleetArrays, step: int, paths: _Paths, on: Flags, own: Ints) -> Floats:
    """By combination and path: the cost of the starts, or infinity where a rule forbids it."""
    held_steps = step - paths.changed
    start_cost = fleet.start_cost[np.arange(on.shape[1]), held_steps.clip(max=len(fleet.out[0]))]
    start_cost = np.where(paths.changed < 0, fleet.first_start_cost[:, step], start_cost)
    may_stop = (held_steps >= fleet.min_up_steps) & (
        (paths.power_mw <= fleet.stop_mw + 1e-9) | (step == 0)
    )
    may_start = (held_steps >= fleet.min_down_steps) & (fleet.start_mw >= fleet.min_mw)
    stuck_on, stuck_off = (paths.on & ~may_stop)[:, own], (~paths.on & ~may_start)[:, own]
    broken = (1.0 * on[:, own]) @ stuck_off.T + (1.0 - on[:, own]) @ stuck_on.T
    return np.where(broken > 0, np.inf, (1.0 * on) @ (start_cost * ~paths.on).T)


def _first_rows(table: NDArray) -> list[int]:
    """The rows that repeat no earlier one."""
    first: dict[bytes, int] = {}
    return [i for i, row in enumerate(table) if first.setdefault(row.tobytes(), i) == i]
