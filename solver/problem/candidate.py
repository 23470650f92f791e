"""A schedule in array form, priced and ranked."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from solver.model.series import TOLERANCE_MW
from solver.problem.arrays import (
    ENERGY,
    Flags,
    Fleet,
    Floats,
    Problem,
    earlier,
    later,
    needs_mw,
)
from solver.problem.costs import fuel_costs, start_costs

# By service: any reserve is given up before load is.
SHORTAGE_WEIGHTS = np.array([1000.0, 1.0, 1.0, 1.0, 1.0])
NEGLIGIBLE_MW = TOLERANCE_MW / 5
_PENALTY_IN_PRICES = 3.0


@dataclass(frozen=True)
class Candidate:
    """Keeps every unit rule. `missing_mw` is by service and hour; negative energy is a surplus."""

    on: Flags
    power_mw: Floats
    wind_mw: Floats
    missing_mw: Floats
    cost: float
    merit: float  # the cost plus the fleet's bias

    @property
    def shortage(self) -> float:
        return float(SHORTAGE_WEIGHTS @ np.abs(self.missing_mw).sum(axis=1))

    @property
    def rank(self) -> tuple[float, float]:
        """Lower is better: no saving makes up for a shortage."""
        return float(np.ceil(self.shortage * 100 - 1e-2)), self.merit


def appraise(problem: Problem, on: Flags, power_mw: Floats, wind_mw: Floats) -> Candidate:
    fleet = problem.fleet
    power_mw = power_mw * on
    missing_mw = needs_mw(problem.system, wind_mw) - supplies_mw(fleet, on, power_mw).sum(axis=1)
    missing_mw[ENERGY + 1 :].clip(min=0.0, out=missing_mw[ENERGY + 1 :])
    missing_mw[np.abs(missing_mw) < NEGLIGIBLE_MW] = 0.0
    cost = float((fuel_costs(fleet, power_mw) * on + start_costs(fleet, on)).sum())
    return Candidate(on, power_mw, wind_mw, missing_mw, cost, cost + (fleet.on_bias * on).sum())


def best_of(candidates: Iterable[Candidate]) -> Candidate:
    return min(candidates, key=lambda candidate: candidate.rank)


def hourly_penalties(problem: Problem, candidate: Candidate) -> Floats:
    shortage = SHORTAGE_WEIGHTS @ np.abs(candidate.missing_mw)
    return _PENALTY_IN_PRICES * problem.dearest_price * shortage


def penalised(problem: Problem, candidate: Candidate) -> float:
    """One number for a swarm to follow, which lets it pass through small shortages."""
    return candidate.merit + float(hourly_penalties(problem, candidate).sum())


def supplies_mw(fleet: Fleet, on: Flags, power_mw: Floats) -> Floats:
    """What is supplied, by service, unit and hour: equations (8) to (11)."""
    ramped_mw = earlier(power_mw + fleet.ramp_up_mw[:, None], fleet.first_ceiling_mw)
    ceiling_mw = np.where(earlier(on, fleet.was_on), ramped_mw, fleet.start_mw[:, None])
    stops_next = ~later(on | fleet.out, True)
    ceiling_mw = np.minimum(
        ceiling_mw, np.where(stops_next, fleet.stop_ceiling_mw[:, None], np.inf)
    )
    above_min_mw = power_mw - fleet.min_mw[:, None]
    supplied_mw = np.stack(
        [
            power_mw,
            np.minimum(np.minimum(ceiling_mw, fleet.upper_mw) - power_mw, fleet.up_cap_mw[:, None]),
            np.minimum(above_min_mw, fleet.down_cap_mw[:, None]),
            np.minimum(above_min_mw, fleet.ramp_down_mw[:, None]),
            np.minimum(fleet.upper_mw - power_mw, fleet.ramp_up_mw[:, None]),
        ]
    )
    return supplied_mw.clip(min=0.0) * on
