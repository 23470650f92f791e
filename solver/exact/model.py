"""The whole problem as one program, with any part of the commitment fixed."""

from dataclasses import dataclass

import highspy
import numpy as np

from solver.exact.algebra import Linear
from solver.exact.balance import add_balance, add_wind
from solver.exact.commitment import add_commitment
from solver.exact.output import Window, add_output
from solver.exact.pieces import cost_pieces
from solver.exact.program import Program
from solver.problem.arrays import ENERGY, Flags, Floats, Problem, earlier, widened
from solver.problem.candidate import NEGLIGIBLE_MW, Candidate, appraise


@dataclass(frozen=True)
class Model:
    """Its unit expressions have a row for each unit in `rows`; the others stay off."""

    problem: Problem
    program: Program
    rows: Flags
    on: Linear
    power: Linear
    wind: Linear
    merit: Linear
    shortage: Linear

    def candidate(self, columns: Floats) -> Candidate:
        fleet, system = self.problem.fleet, self.problem.system
        on, power_mw = np.zeros(self.problem.shape, bool), np.zeros(self.problem.shape)
        on[self.rows], power_mw[self.rows] = self.on.value(columns) > 0.5, self.power.value(columns)
        power_mw = np.clip(power_mw, fleet.min_mw[:, None], fleet.upper_mw)
        wind_mw = np.clip(self.wind.value(columns), system.wind_min_mw, system.wind_max_mw)
        return appraise(self.problem, on, power_mw, wind_mw)

    def minimise(self, highs: highspy.Highs, objective: Linear) -> None:
        weights = self.program.weights(objective)
        highs.changeColsCost(len(weights), np.arange(len(weights)), weights)
        highs.changeObjectiveOffset(float(objective.constant.sum()))

    def limit_shortage(self, highs: highspy.Highs, most: float) -> None:
        slack, weight = self.shortage.column, self.shortage.weight
        if most > 0:
            highs.addRow(0.0, most * (1 + 1e-9) + 1e-5, len(slack), slack, weight)
        else:
            highs.changeColsBounds(len(slack), slack, 0 * weight, 0 * weight)


def build_model(
    problem: Problem,
    near: Candidate,
    free: Flags,
    *,
    moving: Flags | None = None,
    spread: float | None = None,
    grouped: bool = False,
) -> Model:
    """The schedules that differ from `near` in `free` statuses and in `moving` hours' outputs.

    A `spread` makes it a dispatch, whose curves are most exact within that share of their range
    around `near`, and in which a derate overrides ramp-down only where it does in `near`.
    If `grouped`, the first of each set of twins stands for their mean, which is a relaxation.
    """
    rows = problem.twin_counts > 0 if grouped else np.any(near.on | free, axis=1)
    rows[0] = True  # Keeps the arrays from being empty.
    copies = problem.twin_counts[rows, None].astype(np.float64) if grouped else 1.0
    fleet, system, program = problem.fleet.take(rows), problem.system, Program(copies)
    on, free, power_mw = near.on[rows], free[rows], near.power_mw[rows]
    moving = np.ones(problem.shape[1], np.bool_) if moving is None else moving
    window = Window(moving, widened(moving, 1), power_mw)
    drops = on & (earlier(power_mw, 0.0) - power_mw > fleet.ramp_down_mw[:, None] + NEGLIGIBLE_MW)
    commitment = add_commitment(program, fleet, on & ~free, on | free)
    pieces = cost_pieces(fleet, power_mw, spread)
    output = add_output(
        program, fleet, commitment, pieces, system.needed, drops if spread else None, window
    )
    wind = add_wind(program, system, near.wind_mw, spread, moving)
    supplies = [supply * copies for supply in output.supplies]
    shortage = add_balance(program, system, wind, supplies, window.watched)
    merit = (output.fuel_cost + commitment.cost + commitment.on * fleet.on_bias) * copies
    power = output.supplies[ENERGY]
    return Model(problem, program, rows, commitment.on, power, wind.used, merit, shortage)
