"""The system's side of a program: wind used, and each service's need in each hour."""

from typing import NamedTuple

import numpy as np

from solver.exact.algebra import Linear
from solver.exact.pieces import points_along, points_around
from solver.exact.program import Program
from solver.problem.arrays import ENERGY, FALL, RISE, SERVICES, Flags, Floats, System, earlier
from solver.problem.candidate import SHORTAGE_WEIGHTS

_WIND_STEPS = 8


class Wind(NamedTuple):
    """By hour: the wind used, and for each service what the units must then supply."""

    used: Linear
    needs: list[Linear]


def add_wind(
    program: Program, system: System, near_mw: Floats, spread: float | None, moving: Flags
) -> Wind:
    """Equations (17), (18), (21) and (27) to (30).

    A dispatch holds W² by chords, so that no reserve lacks. A search holds it by tangents, so that
    its bound is a true one.
    """
    low_mw, high_mw = np.where(moving, [system.wind_min_mw, system.wind_max_mw], near_mw)
    used = program.variables(low_mw, high_mw)
    needs = [used * system.wind_linear[s] + system.base_need_mw[s] for s in SERVICES]
    if scale := system.wind_quadratic.max():
        square = program.variables(scale * low_mw**2, scale * high_mw**2)
        if spread is None:
            from_mw = to_mw = points_along(low_mw, high_mw, near_mw, _WIND_STEPS)
        else:
            points_mw = points_around(low_mw, high_mw, near_mw, spread)
            from_mw, to_mw = points_mw[:-1], points_mw[1:]
        for left_mw, right_mw in zip(from_mw, to_mw, strict=True):
            program.at_most((used * (left_mw + right_mw) - left_mw * right_mw) * scale, square)
        shares = system.wind_quadratic / scale
        needs = [need + square * share for need, share in zip(needs, shares, strict=True)]
    before = used.shifted(1) + earlier(np.zeros_like(low_mw), system.initial_wind_mw)
    rise = (used - before) * system.swing_limited
    needs[FALL], needs[RISE] = needs[FALL] + rise, needs[RISE] - rise
    return Wind(used, needs)


def add_balance(
    program: Program, system: System, wind: Wind, supplies: list[Linear], watched: Flags
) -> Linear:
    """Equations (2) to (4), each with a slack. Returns the weighted shortage of watched hours."""
    endless = np.where(watched, np.inf, 0.0)
    short, surplus = program.variables(0.0, endless), program.variables(0.0, endless)
    program.equal(supplies[ENERGY].summed() + short - surplus, wind.needs[ENERGY], watched)
    shortage = (short + surplus) * SHORTAGE_WEIGHTS[ENERGY]
    for service in np.flatnonzero(system.needed)[1:]:
        short = program.variables(0.0, endless)
        program.at_most(wind.needs[service], supplies[service].summed() + short, watched)
        shortage += short * SHORTAGE_WEIGHTS[service]
    return shortage
