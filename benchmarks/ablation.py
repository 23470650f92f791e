"""What each part of the search is worth, at equal time on one core.

python -m benchmarks.ablation CASE.json... [--seconds 4] [--seeds 5]
"""

import argparse
import itertools
import math
import statistics
from dataclasses import replace
from functools import partial
from typing import Any
from unittest.mock import patch

import solver
from benchmarks.inputs import case_file
from solver.problem.build import build_problem
from solver.search.jobs import RestartJob
from solver.search.restarts import plan_restart
from solver.timing import Budget


def plan_blind(*arguments: Any) -> RestartJob:
    """As many decodes as the swarm would make, all from random positions."""
    job = plan_restart(*arguments)
    return replace(job, particles=job.particles * (job.moves + 1), moves=0)


def best_restart(case: solver.Case, settings: solver.Settings, *, blind: bool = False) -> float:
    problem, budget, best = build_problem(case), Budget(settings.time_limit_s), math.inf
    for number in itertools.takewhile(lambda _: not budget.is_spent, itertools.count()):
        job = (plan_blind if blind else plan_restart)(number, problem, settings, None, None, 0.0)
        found = job.run(budget).candidates
        best = min([best, *(candidate.cost for candidate in found if not candidate.shortage)])
    return best


def one_variant(variant: str, case: solver.Case, settings: solver.Settings) -> float:
    return best_restart(case, replace(settings, variants=(variant,)))


def recombined(case: solver.Case, settings: solver.Settings, *, blind: bool = False) -> float:
    with patch("solver.search.tasks.plan_restart", plan_blind if blind else plan_restart):
        schedule = solver.solve(case, settings).schedule
    return math.inf if schedule.shortfall_mw else schedule.cost


ARMS = {
    **{variant: partial(one_variant, variant) for variant in solver.VARIANTS},
    "blind": partial(best_restart, blind=True),
    "swarms, recombined": recombined,
    "blind, recombined": partial(recombined, blind=True),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", type=case_file)
    parser.add_argument("--seconds", type=float, default=4.0)
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    solver.compile_kernels()
    print("Percent above the best cost of any arm: median (worst)")
    print(f"| Case | {' | '.join(ARMS)} |")
    for path in options.cases:
        case, costs = solver.read_case(path), {name: [] for name in ARMS}
        for seed, name in itertools.product(range(options.seeds), ARMS):
            settings = solver.Settings(time_limit_s=options.seconds, seed=seed)
            costs[name].append(ARMS[name](case, settings))
        least = min(map(min, costs.values()))
        cells = (
            f"{100 * (statistics.median(arm) / least - 1):.3f} ({100 * (max(arm) / least - 1):.3f})"
            for arm in costs.values()
        )
        print(f"| {path.stem} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
