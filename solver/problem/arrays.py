"""The arrays that kernels and linear programs work on."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

# What running units supply to the system in each hour. FALL and RISE follow the wind's swing.
ENERGY, UP, DOWN, FALL, RISE = SERVICES = range(5)


class Fleet(NamedTuple):
    """Thermal units, one row each. Every limit is finite."""

    min_mw: Floats
    max_mw: Floats
    ramp_up_mw: Floats
    ramp_down_mw: Floats
    start_mw: Floats  # most output in the hour of a start
    stop_mw: Floats  # most output in the hour before a stop
    stop_ceiling_mw: Floats  # most output plus up reserve in that hour
    up_cap_mw: Floats
    down_cap_mw: Floats
    min_up_h: Ints
    min_down_h: Ints
    cold_h: Ints  # hours off after which the start cost no longer changes
    was_on: Flags
    first_floor_mw: Floats  # limits of the first hour for a unit that stays on
    first_ceiling_mw: Floats
    quadratic: Floats
    valve_amplitude: Floats
    valve_frequency: Floats
    # By unit and point: the piecewise linear part of the cost, padded with its last point.
    kink_mw: Floats
    kink_cost: Floats
    # By unit and hours off.
    start_cost: Floats
    # By unit and hour.
    first_start_cost: Floats  # for a unit that has been off since before the first hour
    upper_mw: Floats
    derate_floor_mw: Floats  # an output that ramp-down never forbids
    out: Flags
    must_on: Flags
    must_off: Flags
    on_bias: Floats  # steers the search towards the last plan; no part of the cost

    def take(self, rows: Ints | Flags) -> "Fleet":
        return Fleet._make(column[rows] for column in self)


class System(NamedTuple):
    """What the fleet must supply. All renewables count as one wind farm."""

    base_need_mw: Floats  # by service and hour, before any wind
    wind_min_mw: Floats
    wind_max_mw: Floats
    wind_linear: Floats  # by service: the need added by each MW of wind
    wind_quadratic: Floats
    swing_limited: Flags  # by hour
    initial_wind_mw: float
    needed: Flags  # by service: whether it can ever bind


@dataclass(frozen=True)
class Problem:
    """`twin_of` gives, for each unit, the first unit that it could swap plans with."""

    fleet: Fleet
    system: System
    twin_of: Ints
    convex: bool
    dearest_price: float

    @property
    def shape(self) -> tuple[int, int]:
        units, hours = self.fleet.out.shape
        return units, hours

    @property
    def open_cells(self) -> Flags:
        """The unit-hours whose status is a choice."""
        return ~self.fleet.must_on & ~self.fleet.must_off

    @property
    def twin_counts(self) -> Ints:
        """The size of each set of twins, at its first unit. Zero at the others."""
        return np.bincount(self.twin_of, minlength=len(self.twin_of))

    @property
    def linear(self) -> bool:
        """Whether one linear program dispatches a commitment exactly."""
        return self.convex and not (self.fleet.quadratic.any() or self.system.wind_quadratic.any())


def needs_mw(system: System, wind_mw: Floats) -> Floats:
    """What the units must supply, by service and hour: equations (2) to (4), (17) and (18)."""
    linear, quadratic = system.wind_linear[:, None], system.wind_quadratic[:, None]
    need_mw = system.base_need_mw + (linear + quadratic * wind_mw) * wind_mw
    rise_mw = np.diff(wind_mw, prepend=system.initial_wind_mw) * system.swing_limited
    need_mw[FALL] += rise_mw
    need_mw[RISE] -= rise_mw
    return need_mw


def earlier(values: NDArray, first: NDArray | float) -> NDArray:
    """By unit and hour, the value of the hour before."""
    shifted = np.roll(values, 1, axis=-1)
    shifted[..., 0] = first
    return shifted


def later(values: NDArray, last: NDArray | float) -> NDArray:
    """By unit and hour, the value of the hour after."""
    shifted = np.roll(values, -1, axis=-1)
    shifted[..., -1] = last
    return shifted


def widened(flags: Flags, by_h: int) -> Flags:
    """Also the hours up to `by_h` before or after a flagged one."""
    for _ in range(by_h):
        flags = flags | earlier(flags, False) | later(flags, False)
    return flags
