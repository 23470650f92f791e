"""The arrays that the price kernels write to."""

from typing import NamedTuple

import numpy as np

from solver.decomposition.levels import Levels
from solver.problem.arrays import Flags, Floats, Ints
from solver.problem.problem import Problem
from solver.problem.quantities import FALL, UNIT_QUANTITIES
from solver.problem.thermal import FleetArrays


class Scratch(NamedTuple):
    """Working arrays of the dynamic program, by step first.

    A state is a level, except that a unit whose ramps never bind has a single one.
    """

    energy_rho: Floats  # the penalty on the unit's output, which full lines raise
    start_extra: Floats  # what a start in this step costs beyond its tier, less what it earns
    stop_extra: Floats
    level_cost: Floats  # by level: running there, up reserve aside
    enter: Floats  # by state: starting into it
    stay: Floats  # by state and state before: running on into it
    band: Ints  # by state: the range of states before from which it can be reached
    leave: Floats  # by state before: running for a last step. The last entry is for a start
    leave_level: Ints
    only_level: Ints  # the single state's level when entering and when staying
    value: Floats  # by steps on and state: the cheapest way there
    alive: Flags  # by steps on
    stopped: Floats  # the cheapest way to make this the first step off
    stopped_from: Ints  # the age and state that it came from
    started: Floats  # the cheapest way to a start in this step
    started_from: Ints  # the first step off before it, or -1 if off from the outset
    path: Ints  # the chosen level, or -1 for off


def make_scratch(fleet: FleetArrays, levels: Levels) -> Scratch:
    steps, width, ages = fleet.out.shape[1], levels.mw.shape[1], int(fleet.min_up_steps.max())
    return Scratch(
        energy_rho=np.zeros(steps),
        start_extra=np.zeros(steps),
        stop_extra=np.zeros(steps + 1),
        level_cost=np.empty((steps, width)),
        enter=np.empty((steps, width)),
        stay=np.empty((steps, width, width)),
        band=np.empty((steps, width, 2), np.int64),
        leave=np.empty((steps, width + 1)),
        leave_level=np.empty((steps, width + 1), np.int64),
        only_level=np.empty((steps, 2), np.int64),
        value=np.empty((steps, ages, width)),
        alive=np.empty((steps, ages), np.bool_),
        stopped=np.empty(steps + 1),
        stopped_from=np.empty((steps + 1, 2), np.int64),
        started=np.empty(steps),
        started_from=np.empty(steps, np.int64),
        path=np.empty(steps, np.int64),
    )


class SubproblemSolutions(NamedTuple):
    """What each resource means to do in each step."""

    on: Flags
    supply_mw: Floats  # by unit, quantity and step
    objective: Floats  # by unit
    infeed_mw: Floats
    wind_mw: Floats
    stored_mw: Floats  # by storage, service and step: its power, and its up and down reserve


def idle_solutions(problem: Problem) -> SubproblemSolutions:
    """All is off, but for the sources that are free."""
    (units, steps), infeeds = problem.shape, problem.infeeds
    infeed_mw = np.where(infeeds.is_free, infeeds.high_mw, 0.0).clip(
        infeeds.low_mw, infeeds.high_mw
    )
    return SubproblemSolutions(
        on=np.zeros((units, steps), np.bool_),
        supply_mw=np.zeros((units, len(UNIT_QUANTITIES), steps)),
        objective=np.zeros(units),
        infeed_mw=infeed_mw,
        wind_mw=infeed_mw[infeeds.is_wind].sum(axis=0),
        stored_mw=np.zeros((len(problem.storage.bus), FALL, steps)),
    )


class Needs(NamedTuple):
    """By service and step: its price, and how much of it the solutions leave lacking."""

    prices: Floats
    lack_mw: Floats
    rho: Floats  # by service
    wind_linear: Floats  # the need added by each MW of wind
    wind_quadratic: Floats
    # By step: whether the rule that now asks for the most up reserve counts stopped units.
    counts_standby: Flags
    counts_quick: Flags


class PricedRows(NamedTuple):
    """The requirements' rows that have a dual of their own."""

    # By row.
    number: Ints  # among all rows
    duals: Floats
    lack: Floats
    rho_share: Floats  # its penalty over energy's
    highest: Floats  # the dual of a rule with a price never exceeds that
    # Where each resource's entries begin: units first, then infeeds, then storage.
    first_entry: Ints
    # By entry: a quantity of the resource in a step, and its weight in a row.
    row: Ints
    quantity: Ints
    step: Ints
    weight: Floats


class Lines(NamedTuple):
    """By enforced limit and step. A dual is positive at an upper limit, negative at a lower."""

    line_duals: Floats
    flow_mw: Floats
    low_mw: Floats
    high_mw: Floats
    factor: Floats  # by bus and limit
    keys: Ints  # by limit
