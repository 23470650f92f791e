"""All of a program but the thermal units: the other resources, the grid and the requirements."""

from dataclasses import dataclass

import highspy
import numpy as np

from solver.milp.algebra import Linear
from solver.milp.infeeds import add_infeeds
from solver.milp.network import Flows, add_flows, add_imbalances
from solver.milp.part import Goal, Part, Window
from solver.milp.program import Program, duals
from solver.milp.requirements import add_hedge, add_requirements, add_sums
from solver.milp.storage import StorageVariables, add_storage
from solver.problem.arrays import Floats, Ints
from solver.problem.candidate import NEGLIGIBLE_MW, Candidate, NonThermal
from solver.problem.lazy import LazyConstraints
from solver.problem.problem import Problem
from solver.problem.quantities import POWER
from solver.problem.requirements import (
    LOAD_WEIGHT,
    OVERLOAD_WEIGHT,
)

# A limit on the shortage that is tighter than HiGHS's tolerance on load cuts off true answers.
_PLAY = 5e-6 * LOAD_WEIGHT


@dataclass(frozen=True)
class SystemVariables:
    """`objective`, `shortage` and `unlocated` (slack that is at no bus yet) are by step."""

    objective: Linear
    shortage: Linear
    unlocated: Linear
    infeeds: Linear
    stored: StorageVariables
    imbalance: Linear | None
    flows: Flows | None
    balance_rows: Ints

    def to_highs(self, program: Program, goal: Goal) -> highspy.Highs:
        highs = program.to_highs(self.shortage if goal.is_shortage else self.objective)
        if goal.most_shortage is not None:
            self.limit_shortage(highs, goal.most_shortage + min(_PLAY, goal.most_shortage / 50))
        return highs

    def limit_shortage(self, highs: highspy.Highs, most: float) -> None:
        slack, weight = self.shortage.column, self.shortage.weight
        if most > 0:
            most = (most - self.shortage.constant.sum()) * (1 + 1e-9) + 1e-5
            highs.addRow(0.0, most, len(slack), slack, weight)
        else:
            highs.changeColsBounds(len(slack), slack, 0 * weight, 0 * weight)

    def non_thermal(self, columns: Floats) -> NonThermal:
        lacking_mw = self.imbalance.value(columns) if self.imbalance else np.zeros(0)
        lacking_mw[np.abs(lacking_mw) < 1e-7] = 0.0
        return NonThermal(
            self.infeeds.value(columns),
            self.stored.power.value(columns),
            lacking_mw if lacking_mw.any() else None,
        )

    def overlooked(self, problem: Problem, columns: Floats) -> LazyConstraints:
        """What a solution shows to be missing from the program, line limits aside."""
        shedding = np.flatnonzero(self.unlocated.value(columns) > NEGLIGIBLE_MW / 10)
        return LazyConstraints(
            choices=self.stored.simultaneous(problem.storage, columns), shedding=shedding
        )

    def prices(self, highs: highspy.Highs) -> Floats:
        """By bus and step, the cost of one more MW of load."""
        at_slack_bus = duals(highs, self.balance_rows)[None]
        return at_slack_bus + self.flows.line_duals(highs) if self.flows else at_slack_bus


def add_system(
    program: Program,
    problem: Problem,
    thermal: Part,
    near: Candidate,
    lazy: LazyConstraints,
    window: Window,
    spread: float | None,
) -> SystemVariables:
    system, non_thermal = problem.system, near.non_thermal
    fed, infeeds = add_infeeds(program, problem, non_thermal.infeed_mw, window)
    stored = add_storage(program, problem, non_thermal.storage_mw, window, lazy.choices)
    parts = [thermal, fed, stored.part]
    sums = add_sums(program, problem, parts, near.wind_mw, window, spread)
    shortage = add_requirements(program, problem.requirements, sums, window)
    objectives = [add_hedge(program, system, hedge, sums, window) for hedge in problem.hedges]
    objective = Linear.total([*objectives, *(part.objective for part in parts)])

    shedding = np.isin(np.arange(problem.shape[1]), lazy.shedding)
    endless = np.where(window.checked & ~shedding, np.inf, 0.0)
    short, surplus = program.variables(0.0, endless), program.variables(0.0, endless)
    unlocated, imbalance, flows = short * 0.0, None, None
    if problem.grid:
        shed, dumped = add_imbalances(program, problem, shedding, non_thermal.imbalance_mw, window)
        imbalance = shed - dumped
        put_in = [pair for part in parts for pair in part.put_in]
        put_in.append((imbalance, np.arange(len(problem.grid.load_mw))))
        flows = add_flows(program, problem.grid, put_in, lazy.limits, shedding, window)
        unlocated = short + surplus + flows.overload
        shortage += flows.overload * OVERLOAD_WEIGHT
        short, surplus = short + shed.summed(), surplus + dumped.summed()
    lack = system.base_need_mw[POWER] - sums[POWER]  # equation (2)
    rows = program.equal(short - surplus, lack, window.checked)
    shortage += (short + surplus) * (LOAD_WEIGHT * window.checked)
    return SystemVariables(objective, shortage, unlocated, infeeds, stored, imbalance, flows, rows)
