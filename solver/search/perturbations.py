"""Variations of a problem, in which the decomposition finds schedules that it would else miss."""

from dataclasses import replace

import numpy as np

from solver.problem.candidate import Candidate
from solver.problem.problem import Problem
from solver.problem.quantities import POWER
from solver.problem.system import base_needs_mw


def conceding(problem: Problem, best: Candidate) -> Problem:
    """Prices that chase what no schedule can supply would distort the other steps."""
    requirements = problem.requirements._replace(least=problem.requirements.least - best.missed)
    load_mw = problem.system.base_need_mw[POWER] - best.unserved_mw + best.surplus_mw
    system = problem.system._replace(base_need_mw=base_needs_mw(load_mw, requirements))
    return replace(problem, requirements=requirements, system=system)


def with_smaller_trips(problem: Problem, share: float) -> Problem:
    """No unit or trade gives more than a share of the largest.

    One price of reserve can start more units to cover a trip, but cannot tell the largest to back
    off, which is often far cheaper.
    """
    fleet, infeeds, can_trip = problem.fleet, problem.infeeds, problem.infeeds.can_trip[:, None]
    most_mw = share * np.vstack([fleet.upper_mw, infeeds.high_mw * can_trip]).max()
    fallen_mw = fleet.ramp_down_mw[:, None] * np.arange(problem.shape[1])
    least_mw = np.maximum(
        (fleet.first_floor_mw * fleet.was_on)[:, None] - fallen_mw, fleet.min_mw[:, None]
    )
    upper_mw = np.minimum(fleet.upper_mw, np.maximum(least_mw, most_mw))
    high_mw = np.where(can_trip, np.clip(most_mw, infeeds.low_mw, infeeds.high_mw), infeeds.high_mw)
    return replace(
        problem, fleet=fleet._replace(upper_mw=upper_mw), infeeds=infeeds._replace(high_mw=high_mw)
    )
