"""Thermal units in a program: their commitment and their output."""

from typing import NamedTuple

import numpy as np

from solver.milp.algebra import Linear
from solver.milp.part import Part, Window
from solver.milp.pieces import cost_pieces
from solver.milp.program import Program
from solver.milp.thermal_commitment import add_commitment, rested
from solver.milp.thermal_output import add_output
from solver.problem.arrays import Flags, Floats, earlier
from solver.problem.candidate import NEGLIGIBLE_MW, Candidate
from solver.problem.problem import Problem
from solver.problem.services import ENERGY, UP, Totals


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
    power, ready = output.supplies[ENERGY], rested(fleet, commitment) * copies
    totals = Totals(*((supply * copies).summed() for supply in output.supplies))._replace(
        standby=(ready * fleet.standby_mw).summed(), quick=(ready * fleet.quick_mw).summed()
    )
    if np.ndim(copies) == 0:
        totals = Totals.summed([totals, _left_out(problem, rows)])
    objective = (output.fuel_cost + commitment.cost + commitment.on * fleet.on_bias) * copies
    part = Part(
        totals, objective.summed(), [(power * copies, fleet.bus)], [power + output.supplies[UP]]
    )
    return UnitVariables(part, rows, commitment.on, power)


def _left_out(problem: Problem, rows: Flags) -> Totals:
    """What the units that are off all day hold."""
    fleet, steps = problem.fleet, np.arange(problem.shape[1])
    ready = ~rows[:, None] & (steps >= (fleet.rest_steps * fleet.was_on)[:, None])
    return Totals(standby=(fleet.standby_mw * ready).sum(0), quick=(fleet.quick_mw * ready).sum(0))
