"""The arrays that the price kernels write to."""

from typing import NamedTuple

import numpy as np

from solver.encodings.levels import Levels
from solver.problem.arrays import SERVICES, Flags, Fleet, Floats, Ints


class Scratch(NamedTuple):
    """Working arrays of the dynamic program, by hour first.

    A state is a level, except that a unit whose ramps never bind has a single one.
    """

    level_cost: Floats  # by level: running there, up reserve aside
    enter: Floats  # by state: starting into it
    stay: Floats  # by state and state before: running on into it
    band: Ints  # by state: the range of states before from which it can be reached
    leave: Floats  # by state before: running for a last hour. The last entry is for a start
    leave_level: Ints
    only_level: Ints  # the single state's level when entering and when staying
    value: Floats  # by hours on and state: the cheapest way there
    alive: Flags  # by hours on
    stopped: Floats  # the cheapest way to make this the first hour off
    stopped_from: Ints  # the age and state that it came from
    started: Floats  # the cheapest way to a start in this hour
    started_from: Ints  # the first hour off before it, or -1 if off from the outset
    path: Ints  # the chosen level, or -1 for off


def make_scratch(fleet: Fleet, levels: Levels) -> Scratch:
    hours, width, ages = fleet.out.shape[1], levels.mw.shape[1], int(fleet.min_up_h.max())
    return Scratch(
        level_cost=np.empty((hours, width)),
        enter=np.empty((hours, width)),
        stay=np.empty((hours, width, width)),
        band=np.empty((hours, width, 2), np.int64),
        leave=np.empty((hours, width + 1)),
        leave_level=np.empty((hours, width + 1), np.int64),
        only_level=np.empty((hours, 2), np.int64),
        value=np.empty((hours, ages, width)),
        alive=np.empty((hours, ages), np.bool_),
        stopped=np.empty(hours + 1),
        stopped_from=np.empty((hours + 1, 2), np.int64),
        started=np.empty(hours),
        started_from=np.empty(hours, np.int64),
        path=np.empty(hours, np.int64),
    )


class Days(NamedTuple):
    """Every unit's day, and the wind used."""

    on: Flags
    supply_mw: Floats  # by unit, service and hour
    merit: Floats
    wind_mw: Floats


def idle_days(fleet: Fleet, wind_mw: Floats) -> Days:
    units, hours = fleet.out.shape
    supply_mw = np.zeros((units, len(SERVICES), hours))
    return Days(np.zeros((units, hours), np.bool_), supply_mw, np.zeros(units), wind_mw.copy())
