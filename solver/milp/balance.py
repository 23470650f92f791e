"""The system's side of a program: each requirement in each step, and the hedge's charges."""

from collections.abc import Sequence

import numpy as np

from solver.milp.algebra import Linear
from solver.milp.part import Part, Window
from solver.milp.pieces import points_along, points_around
from solver.milp.program import Program
from solver.problem.arrays import Floats, earlier
from solver.problem.hedge import Hedge
from solver.problem.requirements import RESERVES
from solver.problem.services import System, Totals

_WIND_PARTS = 8


def add_totals(
    program: Program,
    system: System,
    parts: Sequence[Part],
    near_wind_mw: Floats,
    window: Window,
    spread: float | None,
) -> Totals:
    totals, zero = Totals.summed(part.totals for part in parts), np.zeros_like(near_wind_mw)
    before = totals.wind.shifted(1) + earlier(zero, system.initial_wind_mw)
    totals = totals._replace(wind_rise=(totals.wind - before) * system.swing_limited)
    if system.wind_quadratic.any():
        square = _add_square(program, system, totals.wind, near_wind_mw, window, spread)
        totals = totals._replace(wind_square=square)
    if system.cover_trips:
        worst = program.variables(0.0, np.where(window.checked, np.inf, 0.0))
        for lost in (lost for part in parts for lost in part.trips):
            program.at_most(lost, worst.spread(len(lost.constant)), window.checked)
        totals = totals._replace(worst_trip=worst)
    return totals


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


def add_reserves(program: Program, system: System, totals: Totals, window: Window) -> Linear:
    """Every requirement but the load, each with a slack. Returns the slacks' sum by step."""
    shortage = nothing = Linear.of(np.zeros(len(window.checked)))
    for requirement in RESERVES:
        if requirement.applies(system):
            lack = nothing + requirement.lack(system, totals)
            may_lack = window.checked & (program.highest(lack) > 0)
            short = program.variables(0.0, np.where(may_lack, np.inf, 0.0))
            program.at_most(lack, short, may_lack)
            shortage += short
    return shortage


def add_hedge(
    program: Program, system: System, hedge: Hedge, totals: Totals, window: Window
) -> Linear:
    """One row for each step, with a slice of exposure between each two thresholds."""
    width_mw = np.diff(hedge.threshold_mw, axis=0, append=np.inf)
    slices = program.variables(0.0, np.where(window.checked, width_mw, 0.0))
    beyond = hedge.exposure(system, totals) - hedge.threshold_mw[0]
    program.at_most(beyond, slices.summed(), window.checked)
    return (slices * hedge.price.cumsum(axis=0)).summed()
