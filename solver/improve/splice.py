"""Joins the best steps of several schedules, with no mixed-integer solver."""

from collections.abc import Sequence

import numpy as np

from solver.problem.arrays import Flags, Floats, Ints
from solver.problem.candidate import Candidate, appraise, step_penalties
from solver.problem.costs import start_costs_at
from solver.problem.problem import Problem
from solver.problem.starts import has_notice_at
from solver.problem.storage import follow_levels
from solver.problem.tables import NonThermal
from solver.problem.thermal import FleetArrays

_SLACK_MW = 1e-7


def splice(problem: Problem, pool: Sequence[Candidate]) -> Candidate:
    """A dynamic program over steps, which may change schedule wherever the unit rules allow."""
    fleet, steps = problem.fleet, problem.shape[1]
    on, power_mw = np.stack([c.on for c in pool]), np.stack([c.power_mw for c in pool])
    running_cost = np.stack([_step_costs(problem, member, pool[0].prices) for member in pool])
    members = np.arange(len(pool))
    value = running_cost[:, 0] + (on[:, :, 0] & ~fleet.was_on) @ fleet.first_start_cost[:, 0]
    stop_cost = fleet.stop_cost[:, None] * ~fleet.out
    value += (fleet.was_on & ~on[:, :, 0]) @ stop_cost[:, 0]
    # The step of each unit's last change, on the best path to each member.
    changed = np.where(on[:, :, 0] != fleet.was_on, 0, -2 * steps)
    source = np.zeros((steps, len(pool)), np.int64)
    for step in range(1, steps):
        before, now = on[:, :, step - 1], on[:, :, step]
        start_cost = start_costs_at(fleet, step, changed)
        reached = value[:, None] + (start_cost * ~before) @ now.T
        reached += (stop_cost[:, step] * before) @ ~now.T
        reached[~_may_follow(fleet, step, changed, on, power_mw)] = np.inf
        source[step] = reached.argmin(axis=0)
        value = reached[source[step], members] + running_cost[:, step]
        changed = np.where(before[source[step]] != now, step, changed[source[step]])
    if np.isinf(value.min()):
        return pool[0]
    path = np.full(steps, value.argmin())
    for step in range(steps - 1, 0, -1):
        path[step - 1] = source[step, path[step]]
    chosen = path, slice(None), np.arange(steps)
    non_thermal = NonThermal(
        np.stack([c.non_thermal.infeed_mw for c in pool])[chosen].T,
        np.stack([c.non_thermal.storage_mw for c in pool])[chosen].T,
        award_mw=np.array([c.non_thermal.award_mw for c in pool])[chosen].T,
    )
    return appraise(
        problem, on[chosen].T.copy(), power_mw[chosen].T.copy(), non_thermal, pool[0].lazy
    )


def _step_costs(problem: Problem, candidate: Candidate, prices: Floats | None) -> Floats:
    """Energy taken from storage is not free: it would have to be put back in some other step."""
    costs, storage = candidate.step_objective + step_penalties(problem, candidate), problem.storage
    if prices is None or not len(storage.bus):
        return costs
    _, level_mwh = follow_levels(storage, candidate.non_thermal.storage_mw)
    worth = np.median(prices[storage.bus], axis=1) * problem.steps_an_hour
    return costs - worth @ np.diff(level_mwh, prepend=storage.initial_mwh[:, None])


def _may_follow(fleet: FleetArrays, step: int, changed: Ints, on: Flags, power_mw: Floats) -> Flags:
    """By the member left and the member entered: whether (13) to (16) hold for all units."""
    before, before_mw = on[:, :, step - 1], power_mw[:, :, step - 1]
    held_steps = step - changed
    may_start = (held_steps >= fleet.min_down_steps) & has_notice_at(fleet, step, changed)
    may_stop = (held_steps >= fleet.min_up_steps) & (before_mw <= fleet.stop_mw + _SLACK_MW)
    may_be_off = ~before | may_stop | fleet.out[:, step]
    start_mw = np.where(may_start, fleet.start_mw, -1.0)
    most_mw = np.where(before, before_mw + fleet.ramp_up_mw, start_mw) + _SLACK_MW
    least_mw = np.minimum(before_mw - fleet.ramp_down_mw, fleet.upper_mw[:, step]) - _SLACK_MW
    now_mw = power_mw[:, :, step]
    may_run = (least_mw[:, None] <= now_mw) & (now_mw <= most_mw[:, None])
    return np.all(np.where(on[:, :, step], may_run, may_be_off[:, None]), axis=2)
