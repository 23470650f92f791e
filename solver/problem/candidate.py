"""A schedule in array form, priced and ranked."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from solver.model.series import TOLERANCE_MW, TOLERANCE_MWH
from solver.problem.arrays import Flags, Floats, earlier
from solver.problem.costs import fuel_costs, switching_costs
from solver.problem.infeeds import NO_BUS
from solver.problem.lazy import LazyConstraints
from solver.problem.problem import Problem
from solver.problem.quantities import BELOW_END, DOWN, ON, POWER, START, STOP, UP, WIND
from solver.problem.requirements import (
    LOAD_WEIGHT,
    OVERLOAD_WEIGHT,
)
from solver.problem.starts import keeps_notice, trajectories_mw
from solver.problem.storage import follow_levels, storage_reserves_mw
from solver.problem.sums import Tables
from solver.problem.thermal import idle_supplies_mw, supplies_mw

NEGLIGIBLE_MW = TOLERANCE_MW / 5
_PENALTY_IN_PRICES = 3.0


class NonThermal(NamedTuple):
    """By row and step, the power of all that is not a thermal unit."""

    infeed_mw: Floats
    storage_mw: Floats
    imbalance_mw: Floats | None = None  # by bus: load shed, less output dumped

    @staticmethod
    def of_wind(wind_mw: Floats) -> "NonThermal":
        return NonThermal(wind_mw[None].copy(), np.zeros((0, len(wind_mw))))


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
    fleet, infeeds, system, lazy = (
        problem.fleet,
        problem.infeeds,
        problem.system,
        lazy or LazyConstraints(),
    )
    storage_mw, level_mwh = follow_levels(problem.storage, non_thermal.storage_mw)
    infeed_mw = non_thermal.infeed_mw.clip(infeeds.low_mw, infeeds.high_mw)
    power_mw, non_thermal = (
        power_mw * on,
        NonThermal(infeed_mw, storage_mw, non_thermal.imbalance_mw),
    )
    requirements, steps = problem.requirements, on.shape[1]
    tables = _tables(problem, on, power_mw, non_thermal, level_mwh)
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
    missed, unserved_mw, surplus_mw, overload_mw = (
        np.where(lack < NEGLIGIBLE_MW, 0.0, lack)
        for lack in (requirements.lacks(sums), unserved_mw, surplus_mw, overload_mw)
    )
    shortage = LOAD_WEIGHT * (unserved_mw + surplus_mw) + OVERLOAD_WEIGHT * overload_mw
    shortage += np.bincount(requirements.last_step, missed * requirements.weight, steps)
    running = (fuel_costs(fleet, power_mw) * on).sum(axis=0) + infeeds.costs(infeed_mw).sum(axis=0)
    running += problem.storage.discharge_cost @ storage_mw.clip(min=0.0)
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


def _tables(
    problem: Problem, on: Flags, power_mw: Floats, non_thermal: NonThermal, level_mwh: Floats
) -> Tables:
    fleet, storage, storage_mw = problem.fleet, problem.storage, non_thermal.storage_mw
    units: dict[int, Any] = dict(enumerate(supplies_mw(fleet, on, power_mw)))
    before = earlier(on, fleet.was_on)
    units |= {ON: on, START: on & ~before, STOP: before & ~on}
    units[POWER] += trajectories_mw(fleet, on)
    up_mw, down_mw = storage_reserves_mw(storage, storage_mw, level_mwh)
    below_mwh = storage.wanted_mwh - level_mwh
    below_mwh[below_mwh <= TOLERANCE_MWH / 10] = 0.0
    return {
        "units": units | idle_supplies_mw(fleet, on),
        "infeeds": {POWER: non_thermal.infeed_mw},
        "storage": {POWER: storage_mw, UP: up_mw, DOWN: down_mw, BELOW_END: below_mwh},
    }


def generation_mw(problem: Problem, power_mw: Floats, non_thermal: NonThermal) -> Floats:
    """By bus and step, all that is put in before the load."""
    assert problem.grid
    infeeds, total_mw = problem.infeeds, np.zeros_like(problem.grid.load_mw)
    links = infeeds.from_bus != NO_BUS
    np.add.at(total_mw, problem.fleet.bus, power_mw)
    np.add.at(total_mw, infeeds.bus, non_thermal.infeed_mw)
    np.add.at(total_mw, infeeds.from_bus[links], -non_thermal.infeed_mw[links])
    np.add.at(total_mw, problem.storage.bus, non_thermal.storage_mw)
    return total_mw if non_thermal.imbalance_mw is None else total_mw + non_thermal.imbalance_mw


def best_of(candidates: Iterable[Candidate]) -> Candidate:
    return min(candidates, key=lambda candidate: candidate.rank)


def step_penalties(problem: Problem, candidate: Candidate) -> Floats:
    return _PENALTY_IN_PRICES * problem.dearest_price * candidate.step_shortage


def penalised(problem: Problem, candidate: Candidate) -> float:
    """One number for a swarm to follow, which lets it pass through small shortages."""
    return candidate.objective + float(step_penalties(problem, candidate).sum())
