"""All of a program but the thermal units: the other resources, the grid and the requirements."""

from dataclasses import dataclass

import highspy
import numpy as np

from solver.milp.algebra import Linear
from solver.milp.infeeds import add_infeeds
from solver.milp.network import Flows, add_flows, add_imbalances, flows_in_rules
from solver.milp.part import Goal, Part, Window
from solver.milp.products import Awards
from solver.milp.program import Program, duals
from solver.milp.requirements import add_hedge, add_requirements, add_sums
from solver.milp.storage import StorageVariables, add_storage
from solver.problem.arrays import Floats, Ints
from solver.problem.candidate import NEGLIGIBLE_MW, Candidate
from solver.problem.lazy import LazyConstraints
from solver.problem.problem import Problem
from solver.problem.quantities import POWER
from solver.problem.requirements import (
    LOAD_WEIGHT,
    OVERLOAD_WEIGHT,
)
from solver.problem.tables import NonThermal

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
    awards: Linear
    requirement_rows: Ints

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
            self.awards.value(columns),
        )

    def overlooked(self, problem: Problem, columns: Floats) -> LazyConstraints:
        """What a solution shows to be missing from the program, line limits aside."""
        shedding = np.flatnonzero(self.unlocated.value(columns) > NEGLIGIBLE_MW / 10)
        return LazyConstraints(
            choices=self.stored.simultaneous(problem.storage, columns), shedding=shedding
        )

    def row_prices(self, highs: highspy.Highs) -> Floats:
        """By row of the requirements, the cost of asking for one more."""
        return -duals(highs, self.requirement_rows)

    def prices(self, highs: highspy.Highs) -> Floats:
        """By bus and step, the cost of one more MW of load."""
        at_slack_bus = duals(highs, self.balance_rows)[None]
        return at_slack_bus + self.flows.line_duals(highs) if self.flows else at_slack_bus


def add_system(
    program: Program,
    problem: Problem,
    thermal: Part,
    awards: Awards,
    near: Candidate,
    lazy: LazyConstraints,
    window: Window,
    spread: float | None,
) -> SystemVariables:
    system, non_thermal = problem.system, near.non_thermal
    fed, infeeds = add_infeeds(program, problem, awards, non_thermal.infeed_mw, window)
    stored = add_storage(program, problem, awards, non_thermal.storage_mw, window, lazy.choices)
    parts = [thermal, fed, stored.part, awards.part]

    shedding = np.isin(np.arange(problem.shape[1]), lazy.shedding)
    endless = np.where(window.checked & ~shedding, np.inf, 0.0)
    short, surplus = program.variables(0.0, endless), program.variables(0.0, endless)
    unlocated, overload, imbalance, flows = short * 0.0, short * 0.0, None, None
    if problem.grid:
        shed, dumped = add_imbalances(program, problem, shedding, non_thermal.imbalance_mw, window)
        imbalance, buses = shed - dumped, len(problem.grid.load_mw)
        put_in = [*(pair for part in parts for pair in part.put_in), (imbalance, np.arange(buses))]
        generation = Linear.total([power.placed(bus, buses) for power, bus in put_in])
        flows = add_flows(program, problem.grid, generation, lazy.limits, shedding, window)
        parts.append(flows_in_rules(problem, generation))
        unlocated, overload = short + surplus + flows.overload, flows.overload
        short, surplus = short + shed.summed(), surplus + dumped.summed()

    sums = add_sums(program, problem, parts, near.wind_mw, window, spread)
    lack = system.base_need_mw[POWER] - sums[POWER]  # equation (2)
    balance_rows = program.equal(short - surplus, lack, window.checked)
    shortage, rule_cost, rows = add_requirements(program, problem.requirements, sums, near, window)
    shortage += (short + surplus) * (LOAD_WEIGHT * window.checked) + overload * OVERLOAD_WEIGHT
    charges = [add_hedge(program, system, hedge, sums, window) for hedge in problem.hedges]
    objective = Linear.total([rule_cost, *charges, *(part.objective for part in parts)])
    return SystemVariables(
        objective,
        shortage,
        unlocated,
        infeeds,
        stored,
        imbalance,
        flows,
        balance_rows,
        awards.held,
        rows,
    )
