"""A schedule in array form, priced and ranked."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.model.series import TOLERANCE_MW
from solver.problem.arrays import Flags, Floats
from solver.problem.costs import fuel_costs, switching_costs
from solver.problem.lazy import LazyConstraints
from solver.problem.problem import Problem
from solver.problem.quantities import POWER, WIND
from solver.problem.requirements import (
    LOAD_WEIGHT,
    OVERLOAD_WEIGHT,
)
from solver.problem.starts import keeps_notice
from solver.problem.storage import follow_levels
from solver.problem.tables import NonThermal, generation_mw, quantity_tables

NEGLIGIBLE_MW = TOLERANCE_MW / 5
_PENALTY_IN_PRICES = 3.0


@dataclass(frozen=True)
class Candidate:
    """A schedule. A draft is not valid if it breaks a line limit or notice."""

    on: Flags
    power_mw: Floats  # while on, so without run-ups and run-downs
    non_thermal: NonThermal
    missed: Floats  # by row of the requirements
    # By step.
    wind_mw: Floats
    unserved_mw: Floats
    surplus_mw: Floats
    step_shortage: Floats  # all that is missed, weighted
    step_objective: Floats  # without the starts
    cost: float
    objective: float  # the cost, plus the fleet's bias and the hedge's charges
    is_valid: bool
    lazy: LazyConstraints
    prices: Floats | None = None  # by bus and step, if a dispatch gave them
    row_prices: Floats | None = None  # likewise, by row of the requirements

    @cached_property
    def shortage(self) -> float:
        return float(self.step_shortage.sum())

    @property
    def rank(self) -> tuple[float, float]:
        """Lower is better: no saving makes up for a shortage."""
        # Shortages within rounding of each other tie. A large one has the load's rounding in it.
        graded = min(self.shortage, 1.0) * 2000 + max(self.shortage - 1.0, 0.0) * 100
        return float(np.ceil(graded - 0.1)) if self.is_valid else np.inf, self.objective


def appraise(
    problem: Problem,
    on: Flags,
    power_mw: Floats,
    non_thermal: NonThermal,
    lazy: LazyConstraints | None = None,
) -> Candidate:
    fleet, infeeds, system = problem.fleet, problem.infeeds, problem.system
    lazy = lazy or LazyConstraints()
    storage_mw, level_mwh = follow_levels(problem.storage, non_thermal.storage_mw)
    infeed_mw = non_thermal.infeed_mw.clip(infeeds.low_mw, infeeds.high_mw)
    power_mw = power_mw * on
    non_thermal = non_thermal._replace(infeed_mw=infeed_mw, storage_mw=storage_mw)
    requirements, steps = problem.requirements, on.shape[1]
    tables = quantity_tables(problem, on, power_mw, non_thermal, level_mwh)
    non_thermal = non_thermal._replace(award_mw=tables["awards"][POWER])
    sums, output_mw = requirements.sums.of_schedule(tables, steps), tables["units"][POWER]
    lack_mw = system.base_need_mw[POWER] - sums[POWER]  # equation (2)
    unserved_mw, surplus_mw, overload_mw = lack_mw, -lack_mw, np.zeros(steps)
    if problem.grid:
        by_bus_mw = non_thermal.imbalance_mw
        by_bus_mw = np.zeros((1, steps)) if by_bus_mw is None else by_bus_mw
        unserved_mw, surplus_mw = (mw.clip(min=0.0).sum(axis=0) for mw in (by_bus_mw, -by_bus_mw))
        broken, overload_mw = problem.grid.overloads(generation_mw(problem, output_mw, non_thermal))
        overload_mw += np.abs(lack_mw - by_bus_mw.sum(axis=0))
        lazy = lazy.joined(LazyConstraints(limits=broken))
    lacks = requirements.lacks(sums).clip(min=0.0)
    missed, unserved_mw, surplus_mw, overload_mw = (
        np.where(lack < NEGLIGIBLE_MW, 0.0, lack)
        for lack in (lacks * (requirements.weight > 0), unserved_mw, surplus_mw, overload_mw)
    )
    shortage = LOAD_WEIGHT * (unserved_mw + surplus_mw) + OVERLOAD_WEIGHT * overload_mw
    if missed.any():
        weighted = requirements.shortfalls(missed) * requirements.weight
        shortage += np.bincount(requirements.last_step, weighted, steps)
    running = (fuel_costs(fleet, power_mw) * on).sum(axis=0) + infeeds.costs(infeed_mw).sum(axis=0)
    running += problem.storage.discharge_cost @ storage_mw.clip(min=0.0)
    running[-1] += problem.storage.energy_value @ (problem.storage.initial_mwh - level_mwh[:, -1])
    running += np.bincount(requirements.last_step, lacks * requirements.price, steps)
    running += (problem.products.price * tables["awards"][POWER]).sum(axis=0)
    running -= (problem.products.sell_price * tables["sales"][POWER]).sum(axis=0)
    steering = (fleet.on_bias * on).sum(axis=0)
    steering += sum(hedge.charges(system, sums) for hedge in problem.hedges)
    cost = float(running.sum() + switching_costs(fleet, on).sum())
    return Candidate(
        on=on,
        power_mw=power_mw,
        non_thermal=non_thermal,
        missed=missed,
        wind_mw=sums[WIND].copy(),
        unserved_mw=unserved_mw,
        surplus_mw=surplus_mw,
        step_shortage=shortage,
        step_objective=running + steering,
        cost=cost,
        objective=cost + float(steering.sum()),
        is_valid=not overload_mw.any()
        and ("notice" not in problem.features or keeps_notice(fleet, on)),
        lazy=lazy,
    )


def best_of(candidates: Iterable[Candidate]) -> Candidate:
    return min(candidates, key=lambda candidate: candidate.rank)


def step_penalties(problem: Problem, candidate: Candidate) -> Floats:
    return _PENALTY_IN_PRICES * problem.dearest_price * candidate.step_shortage


def penalised(problem: Problem, candidate: Candidate) -> float:
    """One number for a swarm to follow, which lets it pass through small shortages."""
    return candidate.objective + float(step_penalties(problem, candidate).sum())
