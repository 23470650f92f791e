"""Joins the best hours of several schedules, with no mixed-integer solver."""

from collections.abc import Sequence

import numpy as np

from solver.problem.arrays import Flags, Fleet, Floats, Ints, Problem
from solver.problem.candidate import Candidate, appraise, hourly_penalties
from solver.problem.costs import fuel_costs, start_costs_at

_SLACK_MW = 1e-7


def splice(problem: Problem, pool: Sequence[Candidate]) -> Candidate:
    """A dynamic program over hours, which may change schedule wherever the unit rules allow."""
    fleet, hours = problem.fleet, problem.shape[1]
    on, power_mw = np.stack([c.on for c in pool]), np.stack([c.power_mw for c in pool])
    running_cost = np.stack([_hourly_costs(problem, candidate) for candidate in pool])
    members = np.arange(len(pool))
    value = running_cost[:, 0] + (on[:, :, 0] & ~fleet.was_on) @ fleet.first_start_cost[:, 0]
    # The hour of each unit's last change, on the best path to each member.
    changed = np.where(on[:, :, 0] != fleet.was_on, 0, -2 * hours)
    source = np.zeros((hours, len(pool)), np.int64)
    for hour in range(1, hours):
        before, now = on[:, :, hour - 1], on[:, :, hour]
        held_h = hour - changed
        start_cost = start_costs_at(fleet, hour, changed)
        reached = value[:, None] + (start_cost * ~before) @ now.T
        reached[~_may_follow(fleet, hour, held_h, on, power_mw)] = np.inf
        source[hour] = reached.argmin(axis=0)
        value = reached[source[hour], members] + running_cost[:, hour]
        changed = np.where(before[source[hour]] != now, hour, changed[source[hour]])
    if np.isinf(value.min()):
        return pool[0]
    path = np.full(hours, value.argmin())
    for hour in range(hours - 1, 0, -1):
        path[hour - 1] = source[hour, path[hour]]
    chosen = path, slice(None), np.arange(hours)
    wind_mw = np.stack([c.wind_mw for c in pool])[path, np.arange(hours)]
    return appraise(problem, on[chosen].T.copy(), power_mw[chosen].T.copy(), wind_mw)


def _hourly_costs(problem: Problem, candidate: Candidate) -> Floats:
    costs = (fuel_costs(problem.fleet, candidate.power_mw) + problem.fleet.on_bias) * candidate.on
    return costs.sum(axis=0) + hourly_penalties(problem, candidate)


def _may_follow(fleet: Fleet, hour: int, held_h: Ints, on: Flags, power_mw: Floats) -> Flags:
    """By the member left and the member entered: whether (13) to (16) hold for all units."""
    before, before_mw = on[:, :, hour - 1], power_mw[:, :, hour - 1]
    may_stop = (held_h >= fleet.min_up_h) & (before_mw <= fleet.stop_mw + _SLACK_MW)
    may_be_off = ~before | may_stop | fleet.out[:, hour]
    start_mw = np.where(held_h >= fleet.min_down_h, fleet.start_mw, -1.0)
    most_mw = np.where(before, before_mw + fleet.ramp_up_mw, start_mw) + _SLACK_MW
    least_mw = np.minimum(before_mw - fleet.ramp_down_mw, fleet.upper_mw[:, hour]) - _SLACK_MW
    now_mw = power_mw[:, :, hour]
    may_run = (least_mw[:, None] <= now_mw) & (now_mw <= most_mw[:, None])
    return np.all(np.where(on[:, :, hour], may_run, may_be_off[:, None]), axis=2)
