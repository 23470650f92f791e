"""Thermal units in a program: their commitment and their output."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from solver.milp.algebra import Linear
from solver.milp.part import Part, Window, share_of_sums
from solver.milp.pieces import cost_pieces
from solver.milp.program import Program
from solver.milp.thermal_commitment import add_commitment, rested
from solver.milp.thermal_output import add_output
from solver.problem.arrays import Flags, Floats, earlier
from solver.problem.candidate import NEGLIGIBLE_MW, Candidate
from solver.problem.problem import Problem
from solver.problem.quantities import ON, POWER, QUICK_START, STANDBY, START, STOP
from solver.problem.starts import trajectories
from solver.problem.thermal import idle_supplies_mw


class UnitVariables(NamedTuple):
    """The expressions have a row for each unit in `rows`; the others stay off."""

    part: Part
    rows: Flags
    on: Linear
    power: Linear

    def values(self, problem: Problem, columns: Floats) -> tuple[Flags, Floats]:
        on, power_mw = np.zeros(problem.shape, bool), np.zeros(problem.shape)
        on[self.rows], power_mw[self.rows] = self.on.value(columns) > 0.5, self.power.value(columns)
        return on, np.clip(power_mw, problem.fleet.min_mw[:, None], problem.fleet.upper_mw)


def add_units(
    program: Program,
    problem: Problem,
    near: Candidate,
    rows: Flags,
    free: Flags,
    window: Window,
    spread: float | None,
) -> UnitVariables:
    fleet, copies = problem.fleet.take(rows), program.copies
    on, free, power_mw = near.on[rows], free[rows], near.power_mw[rows]
    drops = on & (earlier(power_mw, 0.0) - power_mw > fleet.ramp_down_mw[:, None] + NEGLIGIBLE_MW)
    commitment = add_commitment(program, fleet, on & ~free, on | free)
    pieces, needed = cost_pieces(fleet, power_mw, spread), problem.system.needed
    output = add_output(
        program, fleet, commitment, pieces, needed, drops if spread else None, window, power_mw
    )
    power, ready = output.supplies[POWER], rested(program, fleet, commitment)
    quantities = dict(enumerate(output.supplies))
    quantities |= {ON: commitment.on, START: commitment.start, STOP: commitment.stop}
    if fleet.has_trajectories:
        quantities[POWER] += trajectories(fleet, commitment.start, commitment.stop, Linear.shifted)
    quantities |= {STANDBY: ready * fleet.standby_mw, QUICK_START: ready * fleet.quick_mw}
    objective = (output.fuel_cost + commitment.cost + commitment.on * fleet.on_bias) * copies
    sums = _share_of_sums(problem, rows, quantities, grouped=bool(np.ndim(copies)))
    part = Part(sums, objective.summed(), [(quantities[POWER] * copies, fleet.bus)])
    return UnitVariables(part, rows, commitment.on, power)


def _share_of_sums(
    problem: Problem, rows: Flags, quantities: dict[int, Linear], grouped: bool
) -> list[Linear]:
    """A unit that has no row is off all day, or if `grouped` does as the first of its like."""
    weights, count = problem.requirements.sums.weights["units"], problem.shape[0]
    if rows.all():
        return share_of_sums(weights, quantities)
    stand_in = problem.first_identical if grouped else np.arange(count)
    units = np.flatnonzero(rows[stand_in])
    places = units, (np.cumsum(rows) - 1)[stand_in[units]]
    by_row = sparse.csc_array((np.ones(len(units)), places), (count, rows.sum()))
    sums = share_of_sums({q: matrix @ by_row for q, matrix in weights.items()}, quantities)
    if not grouped and weights.keys() & {STANDBY, QUICK_START}:
        idle = idle_supplies_mw(problem.fleet, np.zeros(problem.shape, np.bool_))
        sums += (Linear.of(weights[q] @ (idle[q] * ~rows[:, None])) for q in idle if q in weights)
    return sums
