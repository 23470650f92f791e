"""The whole problem as one program, with any part of the commitment fixed."""

from dataclasses import dataclass

import highspy
import numpy as np

from solver.milp.algebra import Linear
from solver.milp.part import Window
from solver.milp.products import add_awards
from solver.milp.program import Program
from solver.milp.system import SystemVariables, add_system
from solver.milp.thermal import UnitVariables, add_units
from solver.problem.arrays import Flags, Floats, widened
from solver.problem.candidate import Candidate, appraise
from solver.problem.lazy import LazyConstraints
from solver.problem.problem import Problem
from solver.problem.quantities import STANDBY


@dataclass(frozen=True)
class Model:
    problem: Problem
    program: Program
    units: UnitVariables
    system: SystemVariables
    lazy: LazyConstraints

    def candidate(self, columns: Floats) -> Candidate:
        """Its `lazy` has grown if the program left out a rule that the solution breaks."""
        on, power_mw = self.units.values(self.problem, columns)
        lazy = self.lazy.joined(self.system.overlooked(self.problem, columns))
        return appraise(self.problem, on, power_mw, self.system.non_thermal(columns), lazy)

    def minimise(self, highs: highspy.Highs, objective: Linear) -> None:
        weights = self.program.weights(objective)
        highs.changeColsCost(len(weights), np.arange(len(weights)), weights)
        highs.changeObjectiveOffset(float(objective.constant.sum()))


def build_model(
    problem: Problem,
    near: Candidate,
    free: Flags,
    *,
    moving: Flags | None = None,
    spread: float | None = None,
    grouped: bool = False,
) -> Model:
    """The schedules that differ from `near` in `free` statuses and in `moving` steps' outputs.

    A `spread` makes it a dispatch, whose curves are most exact within that share of their range
    around `near`, and in which a derate overrides ramp-down only where it does in `near`.
    If `grouped`, the first of some identical units stands for their mean, which is a relaxation.
    """
    rows = problem.identical_counts > 0 if grouped else np.any(near.on | free, axis=1)
    if not grouped:  # A unit that is off all day may still stop, or run down.
        rows |= problem.fleet.was_on | problem.fleet.run_down_left_mw.any(axis=1)
    rows[0] = True  # Keeps the arrays from being empty.
    program = Program(problem.identical_counts[rows, None].astype(np.float64) if grouped else 1.0)
    moving = np.ones(problem.shape[1], np.bool_) if moving is None else moving
    window = Window(moving, widened(moving, 1))
    statuses = near.on | free, ~near.on | free
    awards = add_awards(program, problem, near.non_thermal.award_mw, window, *statuses)
    rows |= awards.providers(("units", STANDBY), len(rows))
    units = add_units(program, problem, awards, near, rows, free, window, spread)
    system = add_system(program, problem, units.part, awards, near, near.lazy, window, spread)
    return Model(problem, program, units, system, near.lazy)
