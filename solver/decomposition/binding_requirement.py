"""Several rules ask for up reserve. In each step its one price follows the one that lacks most."""

import numpy as np

from solver.decomposition.workspace import Needs, SubproblemSolutions
from solver.problem.problem import Problem
from solver.problem.requirements import up_lack
from solver.problem.services import ENERGY, UP, Totals
from solver.problem.thermal import idle_supplies_mw


def has_several_rules(problem: Problem) -> bool:
    return bool(problem.system.cover_trips or problem.hedges or problem.fleet.standby_mw.any())


def renew_up_need(
    problem: Problem, solutions: SubproblemSolutions, needs: Needs, *, hedged: bool
) -> None:
    system, (standby_mw, quick_mw) = problem.system, idle_supplies_mw(problem.fleet, solutions.on)
    up_mw = solutions.supply_mw[:, UP].sum(axis=0) + solutions.stored_mw[:, UP].sum(axis=0)
    totals = Totals(
        up=up_mw,
        standby=standby_mw,
        quick=quick_mw,
        wind=solutions.wind_mw,
        wind_square=solutions.wind_mw**2,
    )
    # For each rule: its lack, its need for wind and wind squared, and the stopped units that count.
    lacks_mw = [up_lack(system, totals)]
    traits = [(system.wind_linear[UP], system.wind_quadratic[UP], True, False)]
    if system.cover_trips:
        at_stake_mw = [
            mw[:, ENERGY] + mw[:, UP] for mw in (solutions.supply_mw, solutions.stored_mw)
        ]
        at_stake_mw.append(solutions.infeed_mw[problem.infeeds.can_trip])
        lacks_mw.append(np.vstack(at_stake_mw).max(axis=0) - up_mw)
        traits.append((0.0, 0.0, False, False))
    for hedge in problem.hedges if hedged else ():
        # The exposure left open is where its charge meets the price and penalty of closing it.
        exposure_mw = hedge.exposure(system, totals)
        worth_mw = exposure_mw + (needs.prices[UP] - hedge.price.cumsum(axis=0)) / needs.rho[UP]
        lacks_mw.append(exposure_mw - np.maximum(hedge.threshold_mw, worth_mw).min(axis=0))
        traits.append((1.0, 0.0, False, hedge.counts_quick_starts))
    binding_requirement = np.array(traits)[np.argmax(lacks_mw, axis=0)].T
    needs.lack_mw[UP] = np.max(lacks_mw, axis=0)
    needs.wind_linear[UP], needs.wind_quadratic[UP] = binding_requirement[:2]
    needs.counts_standby[:], needs.counts_quick[:] = binding_requirement[2:]
