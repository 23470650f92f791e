"""What resources supply to the system, and what the system needs of them."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from solver.model.case import Case
from solver.problem.arrays import Flags, Floats, by_step

# What running units supply, and the decoder prices. FALL and RISE follow the wind's swing.
ENERGY, UP, DOWN, FALL, RISE, INERTIA = SERVICES = range(6)


class Totals(NamedTuple):
    """Sums over the plant in each step: arrays in a schedule, and expressions in a program."""

    energy: Any = 0.0
    up: Any = 0.0
    down: Any = 0.0
    fall: Any = 0.0
    rise: Any = 0.0
    inertia: Any = 0.0
    standby: Any = 0.0
    quick: Any = 0.0  # what stopped quick-start units could give
    wind: Any = 0.0
    below_end: Any = 0.0  # MWh by which stores miss their end levels, in the last step
    # These follow from the whole plant, not from a sum.
    wind_square: Any = 0.0
    wind_rise: Any = 0.0
    worst_trip: Any = 0.0

    @staticmethod
    def summed(parts: Iterable["Totals"]) -> "Totals":
        return Totals._make(sum(field[1:], field[0]) for field in zip(*parts, strict=True))


class System(NamedTuple):
    """What the plant must supply."""

    base_need_mw: Floats  # by service and step, before any wind
    wind_min_mw: Floats
    wind_max_mw: Floats
    wind_linear: Floats  # by service: the need added by each MW of wind
    wind_quadratic: Floats
    swing_limited: Flags  # by step
    initial_wind_mw: float
    needed: Flags  # by service: whether it can ever bind or pay
    cover_trips: bool


def build_system(case: Case) -> System:
    needs = [case.load_mw, case.reserve_mw, case.reserve_down_mw, 0.0, 0.0, case.inertia_minimum]
    base_need_mw = by_step(needs, case.steps)
    farms = [farm for farm in case.renewables if farm.is_wind]
    wind_max_mw = by_step([farm.max_mw for farm in farms], case.steps).sum(axis=0)
    up, down = case.wind_reserve_up, case.wind_reserve_down
    linear, quadratic = np.zeros((2, len(SERVICES)))
    linear[:FALL], quadratic[UP:FALL] = (-1, up.linear, down.linear), (up.quadratic, down.quadratic)
    swing_limited = np.full(case.steps, case.wind_fluctuation_limit)
    swing_limited[0] &= case.initial_wind_mw is not None
    needed = base_need_mw.any(axis=1) | ((linear + quadratic > 0) & wind_max_mw.any())
    needed[ENERGY], needed[[FALL, RISE]] = True, swing_limited.any()
    needed[UP] |= case.cover_trips or bool(case.hedge)
    return System(
        base_need_mw=base_need_mw,
        wind_min_mw=by_step([farm.min_mw for farm in farms], case.steps).sum(axis=0),
        wind_max_mw=wind_max_mw,
        wind_linear=linear,
        wind_quadratic=quadratic,
        swing_limited=swing_limited,
        initial_wind_mw=float(case.initial_wind_mw or 0.0),
        needed=needed,
        cover_trips=bool(case.cover_trips),
    )


def needs_mw(system: System, wind_mw: Floats) -> Floats:
    """What all but the wind must supply, by service and step."""
    linear, quadratic = system.wind_linear[:, None], system.wind_quadratic[:, None]
    need_mw = system.base_need_mw + (linear + quadratic * wind_mw) * wind_mw
    rise_mw = np.diff(wind_mw, prepend=system.initial_wind_mw) * system.swing_limited
    need_mw[FALL] += rise_mw
    need_mw[RISE] -= rise_mw
    return need_mw
