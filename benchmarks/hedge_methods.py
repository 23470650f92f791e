"""The product's hedge beside a plain rule and beside swarms, at equal time on one core.

    python -m benchmarks.hedge_methods DATA [--hours 8] [--seconds 3]

Each method plans the same windy hours of the RTS fleet from half of the scenarios, and is judged
on the other half. None of the hours lies in the weeks of benchmarks/hedge.py.
"""

import argparse
import statistics
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import solver
from benchmarks.inputs import data_folder
from benchmarks.rts_site import read_year
from benchmarks.wind_band import HORIZON_H, foreseen, sites
from daemon.risk.hedging import with_hedge
from daemon.risk.track_record import Floats
from solver.hedge.blocks import planned_wind_mw
from solver.hedge.fleet import PricedFleet
from solver.hedge.replay import replay
from solver.hedge.scenarios import Scenarios
from solver.paper.swarm import fly
from solver.paper.velocity_rules import RULES
from solver.problem.build import build_problem
from solver.problem.candidate import best_of
from solver.problem.schedules import to_schedule
from solver.search.kernels import load_kernels
from solver.search.restarts import plan_restart
from solver.timing import Budget

UNSERVED_PRICE = 3500.0
SUMMER_H = range(24 * 80, 24 * 290, 7)
WINDY_MW = 1200
LEADS_OF_POSITION = (0, 3, HORIZON_H - 1)
PARTICLES, MOVES = 4, 6


def priced(case: solver.Case, scenarios: Scenarios, seconds: float) -> solver.Schedule:
    hedged = with_hedge(case, scenarios, UNSERVED_PRICE)
    return solver.solve(hedged, solver.Settings(time_limit_s=seconds)).schedule


def covering(case: solver.Case, scenarios: Scenarios, shares: Floats | float) -> solver.Case:
    """Reserve for a share of the lack of wind that is exceeded in 5% of the scenarios."""
    surprise_mw = scenarios.net_load_mw - scenarios.foreseen_mw()
    lack_mw = np.quantile(surprise_mw, 0.95, 0, weights=scenarios.chances, method="inverted_cdf")
    firm_mw = planned_wind_mw(case) - shares * lack_mw + case.reserve_mw
    block = solver.ReserveBlock(firm_wind_mw=tuple(firm_mw.tolist()), price=UNSERVED_PRICE)
    return replace(case, hedge=(block,))


def plain_rule(case: solver.Case, scenarios: Scenarios, seconds: float) -> solver.Schedule:
    settings = solver.Settings(time_limit_s=seconds)
    return solver.solve(covering(case, scenarios, 1.0), settings).schedule


def swarm(variant: str, case: solver.Case, scenarios: Scenarios, seconds: float) -> solver.Schedule:
    """A position is the plain rule's share, from 0 to 2.5, at three leads."""
    budget, rng, units, tried = Budget(seconds), np.random.default_rng(0), PricedFleet(case), {}

    def cost_at(position: Floats) -> float:
        if budget.is_spent:
            return np.inf
        shares = 2.5 * np.interp(range(case.steps), LEADS_OF_POSITION, position)
        schedule = first_schedule(covering(case, scenarios, shares))
        cost = replay(units, schedule, scenarios, UNSERVED_PRICE).expected_cost
        tried[cost] = schedule
        return cost

    def score(positions: Floats) -> Floats:
        return np.array([cost_at(position) for position in positions])

    fly(score, rng.random((PARTICLES, len(LEADS_OF_POSITION))), RULES[variant], MOVES, rng, budget)
    return tried[min(tried)]


def first_schedule(case: solver.Case) -> solver.Schedule:
    problem = build_problem(case)
    job = replace(
        plan_restart(0, problem, solver.Settings(), None, (), 0.0), particles=0, decodes=1
    )
    return to_schedule(case, problem, best_of(job.run(Budget(60)).candidates))


METHODS: dict[str, Callable[[solver.Case, Scenarios, float], solver.Schedule]] = {
    "priced": priced,
    "plain rule": plain_rule,
    **{variant: partial(swarm, variant) for variant in solver.VARIANTS},
}


def windy_hours(data: Path, count: int, quick: bool) -> Iterator[tuple[solver.Case, Scenarios]]:
    year, (_, farms) = read_year(data), next(sites(data))
    fleet = solver.case_from_json(year.fleet)
    units = tuple(replace(u, quick_start=quick and "_CT_" in u.name) for u in fleet.units)
    windy = [hour for hour in SUMMER_H if farms["wind"][0][hour, :6].mean() > WINDY_MW]
    for hour in windy[:: len(windy) // count][:count]:
        scenario_set, load_mw = foreseen(farms, hour), year.load_mw.to_numpy()[hour:][:HORIZON_H]
        wind_mw = tuple(scenario_set.expected_mw["wind"].tolist())
        case = solver.Case(
            load_mw=tuple(load_mw.tolist()),
            reserve_mw=tuple((0.03 * load_mw).tolist()),
            units=units,
            renewables=(solver.Renewable("wind", (0.0,) * HORIZON_H, wind_mw),),
        )
        yield settled(case), scenario_set.with_more_load(load_mw).scenarios


def settled(case: solver.Case) -> solver.Case:
    """From where the same day would end, which is a likelier state than the fleet file's."""
    days = first_schedule(case).thermal
    states = (
        solver.UnitState(on=bool(day.on[-1]), held_h=48, power_mw=day.power_mw[-1])
        for day in days.values()
    )
    units = (replace(u, initial=state) for u, state in zip(case.units, states, strict=True))
    return replace(case, units=tuple(units))


def halves(scenarios: Scenarios) -> Iterator[Scenarios]:
    """In stretches of two days, since scenarios from neighbouring hours are alike."""
    is_odd = np.arange(len(scenarios.chances)) // 48 % 2 == 1
    for kept in (is_odd, ~is_odd):
        chances = scenarios.chances[kept] / scenarios.chances[kept].sum()
        load_mw, wind_mw = scenarios.load_mw[kept], scenarios.wind_mw[kept]
        yield replace(scenarios, chances=chances, load_mw=load_mw, wind_mw=wind_mw)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=data_folder)
    parser.add_argument("--hours", type=int, default=8)
    parser.add_argument("--seconds", type=float, default=3.0)
    options = parser.parse_args()
    load_kernels()
    print("Percent above the priced hedge's expected cost: mean ± its standard error")
    print(f"| Quick starts | {' | '.join(METHODS)} |")
    for quick in (True, False):
        costs = []
        for case, scenarios in windy_hours(options.data, options.hours, quick):
            seen, unseen = halves(scenarios)
            schedules = (method(case, seen, options.seconds) for method in METHODS.values())
            played = (replay(PricedFleet(case), each, unseen, UNSERVED_PRICE) for each in schedules)
            costs.append([outcomes.expected_cost for outcomes in played])
        percents = 100 * (np.transpose(costs) / np.transpose(costs)[0] - 1)
        cells = (f"{p.mean():+.2f} ± {statistics.stdev(p) / len(p) ** 0.5:.2f}" for p in percents)
        print(f"| {'yes' if quick else 'no'} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
