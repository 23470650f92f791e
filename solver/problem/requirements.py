"""Each requirement, once: who supplies it, how much is needed, and how its shortfall ranks.

Schedules are ranked and programs are built from this one table.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from solver.model.schedule import ShortfallKind
from solver.problem.services import DOWN, ENERGY, FALL, INERTIA, RISE, UP, System, Totals


class Requirement(NamedTuple):
    """`lack` is by how much it is missed in each step, if that is above zero."""

    kind: ShortfallKind
    applies: Callable[[System], object]
    lack: Callable[[System, Totals], Any]


def load_lack(system: System, totals: Totals) -> Any:
    """Equation (2). It alone binds both ways: less than nothing is a surplus."""
    return system.base_need_mw[ENERGY] - totals.energy


def _reserve_need(system: System, totals: Totals, service: int) -> Any:
    """Equations (27) to (30)."""
    for_wind = totals.wind * system.wind_linear[service]
    for_wind += totals.wind_square * system.wind_quadratic[service]
    return for_wind + system.base_need_mw[service]


def up_lack(system: System, totals: Totals) -> Any:
    return _reserve_need(system, totals, UP) - totals.up - totals.standby


# Equations (3), (4), (17) and (18), then the security rules. The first five follow the services.
RESERVES = (
    Requirement("up_reserve", lambda s: s.needed[UP], up_lack),
    Requirement(
        "down_reserve", lambda s: s.needed[DOWN], lambda s, t: _reserve_need(s, t, DOWN) - t.down
    ),
    Requirement("wind_swing", lambda s: s.needed[FALL], lambda s, t: t.wind_rise - t.fall),
    Requirement("wind_swing", lambda s: s.needed[RISE], lambda s, t: -t.wind_rise - t.rise),
    Requirement(
        "inertia", lambda s: s.needed[INERTIA], lambda s, t: s.base_need_mw[INERTIA] - t.inertia
    ),
    Requirement("trip_cover", lambda s: s.cover_trips, lambda s, t: t.worst_trip - t.up),
    Requirement("end_energy", lambda s: True, lambda s, t: t.below_end),
)

# The rows of what a schedule misses. An overloaded grid is no shortfall but a broken rule, which
# only a draft may have.
SHORT_KINDS: tuple[ShortfallKind, ...] = ("load", *(one.kind for one in RESERVES), "surplus")
SURPLUS, OVERLOAD = len(SHORT_KINDS) - 1, len(SHORT_KINDS)
LOAD_WEIGHT = 1000.0  # Any reserve is given up before load is.
SHORTAGE_WEIGHTS = np.array([LOAD_WEIGHT, *[1.0] * len(RESERVES), LOAD_WEIGHT, 2 * LOAD_WEIGHT])
