"""The requirements in a program, and the hedge's charges."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.milp.algebra import Linear
from solver.milp.part import Part, Window
from solver.milp.pieces import points_along, points_around
from solver.milp.program import Program
from solver.problem.arrays import Floats, Ints
from solver.problem.candidate import Candidate
from solver.problem.hedge import Hedge
from solver.problem.problem import Problem
from solver.problem.quantities import WIND, WIND_SQUARE
from solver.problem.requirements import Requirements
from solver.problem.system import System

_WIND_PARTS = 8


def add_sums(
    program: Program,
    problem: Problem,
    parts: Sequence[Part],
    near_wind_mw: Floats,
    window: Window,
    spread: float | None,
) -> Linear:
    """By sum and step. Those that are not linear get variables, which rows hold from below."""
    system, size = problem.system, problem.requirements.sums.size
    sums = Linear.total([term for part in parts for term in part.sums])
    derived = {}
    if system.wind_quadratic.any():
        square = _add_square(program, system, sums[WIND], near_wind_mw, window, spread)
        derived[WIND_SQUARE] = square
    for number, losses in problem.requirements.sums.trips:
        derived[number] = worst = program.variables(0.0, np.where(window.checked, np.inf, 0.0))
        lost = sums[losses]
        program.at_most(lost, worst.spread(len(lost.constant)), window.checked)
    placed = (row.spread(1).placed(np.array([number]), size) for number, row in derived.items())
    return Linear.total([sums, *placed])


def _add_square(
    program: Program,
    system: System,
    wind: Linear,
    near_mw: Floats,
    window: Window,
    spread: float | None,
) -> Linear:
    """A dispatch holds W² by chords, so that no reserve lacks. A search holds it by tangents, so
    that its bound is a true one.
    """
    low_mw, high_mw = np.where(window.moving, [system.wind_min_mw, system.wind_max_mw], near_mw)
    scale = system.wind_quadratic.max()
    square = program.variables(scale * low_mw**2, scale * high_mw**2)
    if spread is None:
        from_mw = to_mw = points_along(low_mw, high_mw, near_mw, _WIND_PARTS)
    else:
        points_mw = points_around(low_mw, high_mw, near_mw, spread)
        from_mw, to_mw = points_mw[:-1], points_mw[1:]
    for left_mw, right_mw in zip(from_mw, to_mw, strict=True):
        program.at_most((wind * (left_mw + right_mw) - left_mw * right_mw) * scale, square)
    return square * (1 / scale)


class RequirementRows(NamedTuple):
    """`shortage` and `cost` are by step."""

    shortage: Linear
    cost: Linear
    rows: Ints


def add_requirements(
    program: Program, requirements: Requirements, sums: Linear, near: Candidate, window: Window
) -> RequirementRows:
    """Each row with a slack, but for firm ones that `near` shows can all be kept."""
    lack = requirements.least - sums.flat().combined(requirements.matrix)
    may_lack = requirements.touching(window.checked) & (program.highest(lack) > 0)
    has_slack = np.bincount(requirements.leader, may_lack, len(may_lack)) > 0
    if near.is_valid and not near.missed[requirements.is_firm].any():
        has_slack &= ~requirements.is_firm
    short = program.variables(0.0, np.where(has_slack, np.inf, 0.0))
    rows = program.at_most(lack, short.taken(requirements.leader), may_lack)
    by_step = (
        (short * rate).gathered(requirements.last_step, window.checked.shape)
        for rate in (requirements.weight, requirements.price)
    )
    return RequirementRows(next(by_step), next(by_step), rows)


def add_hedge(
    program: Program, system: System, hedge: Hedge, sums: Linear, window: Window
) -> Linear:
    """One row for each step, with a slice of exposure between each two thresholds."""
    width_mw = np.diff(hedge.threshold_mw, axis=0, append=np.inf)
    slices = program.variables(0.0, np.where(window.checked, width_mw, 0.0))
    beyond = hedge.exposure(system, sums) - hedge.threshold_mw[0]
    program.at_most(beyond, slices.summed(), window.checked)
    return (slices * hedge.price.cumsum(axis=0)).summed()
