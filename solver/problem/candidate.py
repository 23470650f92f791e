"""A schedule in array form, priced and ranked."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.model.series import TOLERANCE_MW, TOLERANCE_MWH
from solver.problem.arrays import Flags, Floats
from solver.problem.costs import fuel_costs, start_costs
from solver.problem.infeeds import NO_BUS
from solver.problem.lazy import LazyConstraints
from solver.problem.problem import Problem
from solver.problem.requirements import OVERLOAD, RESERVES, SHORTAGE_WEIGHTS, SURPLUS, load_lack
from solver.problem.services import ENERGY, UP, Totals
from solver.problem.storage import follow_levels, storage_reserves_mw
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
    """Keeps every resource's own rules. `missing_mw` is by requirement and step."""

    on: Flags
    power_mw: Floats
    non_thermal: NonThermal
    wind_mw: Floats
    missing_mw: Floats
    cost: float
    objective: float  # the cost, plus the fleet's bias and the hedge's charges
    step_objective: Floats  # by step, without the starts
    lazy: LazyConstraints
    prices: Floats | None = None  # by bus and step, if a dispatch gave them

    @cached_property
    def shortage(self) -> float:
        return float(SHORTAGE_WEIGHTS @ self.missing_mw.sum(axis=1))

    @cached_property
    def is_valid(self) -> bool:
        """A draft may still overload the grid."""
        return not self.missing_mw[OVERLOAD].any()

    @property
    def rank(self) -> tuple[float, float]:
        """Lower is better: no saving makes up for a shortage."""
        return float(
            np.ceil(self.shortage * 100 - 1e-2)
        ) if self.is_valid else np.inf, self.objective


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
    totals = _totals(problem, on, power_mw, non_thermal, level_mwh)
    missing_mw = np.zeros((len(SHORTAGE_WEIGHTS), on.shape[1]))
    for row, requirement in enumerate(RESERVES, 1):
        if requirement.applies(system):
            missing_mw[row] = requirement.lack(system, totals)
    lack_mw = load_lack(system, totals)
    if problem.grid:
        imbalance_mw = (
            np.zeros((1, 1)) if non_thermal.imbalance_mw is None else non_thermal.imbalance_mw
        )
        missing_mw[ENERGY] = imbalance_mw.clip(min=0.0).sum(axis=0)
        missing_mw[SURPLUS] = -imbalance_mw.clip(max=0.0).sum(axis=0)
        broken, overload_mw = problem.grid.overloads(generation_mw(problem, power_mw, non_thermal))
        missing_mw[OVERLOAD] = overload_mw + np.abs(lack_mw - imbalance_mw.sum(axis=0))
        lazy = lazy.joined(LazyConstraints(limits=broken))
    else:
        missing_mw[ENERGY], missing_mw[SURPLUS] = lack_mw, -lack_mw
    missing_mw[missing_mw < NEGLIGIBLE_MW] = 0.0
    running = (fuel_costs(fleet, power_mw) * on).sum(axis=0) + infeeds.costs(infeed_mw).sum(axis=0)
    running += problem.storage.discharge_cost @ storage_mw.clip(min=0.0)
    steering = (fleet.on_bias * on).sum(axis=0)
    steering += sum(hedge.charges(system, totals) for hedge in problem.hedges)
    cost = float(running.sum() + start_costs(fleet, on).sum())
    objective, step_objective = cost + float(steering.sum()), running + steering
    return Candidate(
        on, power_mw, non_thermal, totals.wind, missing_mw, cost, objective, step_objective, lazy
    )


def _totals(
    problem: Problem, on: Flags, power_mw: Floats, non_thermal: NonThermal, level_mwh: Floats
) -> Totals:
    infeeds, storage, system = problem.infeeds, problem.storage, problem.system
    by_unit = supplies_mw(problem.fleet, on, power_mw)
    standby_mw, quick_mw = idle_supplies_mw(problem.fleet, on)
    thermal = Totals(*by_unit.sum(axis=1))._replace(standby=standby_mw, quick=quick_mw)
    wind_mw = non_thermal.infeed_mw[infeeds.is_wind].sum(axis=0)
    fed = Totals(energy=non_thermal.infeed_mw[infeeds.from_bus == NO_BUS].sum(axis=0), wind=wind_mw)
    up_mw, down_mw = storage_reserves_mw(storage, non_thermal.storage_mw, level_mwh)
    below_mwh, last = storage.end_mwh - level_mwh[:, -1], np.arange(on.shape[1]) == on.shape[1] - 1
    stored = Totals(non_thermal.storage_mw.sum(axis=0), up_mw.sum(axis=0), down_mw.sum(axis=0))
    stored = stored._replace(below_end=last * below_mwh[below_mwh > TOLERANCE_MWH / 10].sum())
    trips = [
        power_mw + by_unit[UP],
        non_thermal.storage_mw + up_mw,
        non_thermal.infeed_mw[infeeds.can_trip],
    ]
    return Totals.summed([thermal, fed, stored])._replace(
        wind_square=wind_mw**2,
        wind_rise=np.diff(wind_mw, prepend=system.initial_wind_mw) * system.swing_limited,
        worst_trip=np.vstack(trips).max(axis=0) if system.cover_trips else 0.0,
    )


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
    shortage = SHORTAGE_WEIGHTS @ candidate.missing_mw
    return _PENALTY_IN_PRICES * problem.dearest_price * shortage


def penalised(problem: Problem, candidate: Candidate) -> float:
    """One number for a swarm to follow, which lets it pass through small shortages."""
    return candidate.objective + float(step_penalties(problem, candidate).sum())
