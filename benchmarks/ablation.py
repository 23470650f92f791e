"""What the swarms and each other job are worth, at equal time on one core.

python -m benchmarks.ablation CASE.json... [--seconds 4] [--seeds 10] [--arms NAME...]
"""

import argparse
import itertools
import math
import statistics
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import solver
from benchmarks.inputs import case_file
from solver.problem.build import build_problem
from solver.search.restarts import RestartJob, StatusSwarm, plan_restart
from solver.search.state import SearchState
from solver.search.tasks import TASKS, Task
from solver.timing import Budget

Planner = Callable[..., RestartJob]


def plan_blind(*arguments: Any) -> RestartJob:
    """Schedules from prices alone, with no swarm after them."""
    job = plan_restart(*arguments)
    return replace(job, particles=0) if isinstance(job, StatusSwarm) else plan_still(*arguments)


def plan_still(*arguments: Any) -> RestartJob:
    """As many positions as the swarm would try, all at random: no velocity rule."""
    job = plan_restart(*arguments)
    return replace(job, particles=job.particles * (job.moves + 1), moves=0)


def restarts_alone(planner: Planner, case: solver.Case, settings: solver.Settings) -> float:
    state, budget = SearchState(build_problem(case)), Budget(settings.time_limit_s)
    for number in itertools.takewhile(lambda _: not budget.is_spent, itertools.count()):
        known = state.pool() if state.best else ()
        job = planner(number, state.problem, settings, None, known, 0.0)
        state.take(job, job.run(budget))
    return state.best.cost if state.best and not state.best.shortage else math.inf


def one_variant(variant: str, case: solver.Case, settings: solver.Settings) -> float:
    return restarts_alone(plan_restart, case, replace(settings, variants=(variant,)))


def whole_search(planner: Planner, case: solver.Case, settings: solver.Settings) -> float:
    with patch("solver.search.tasks.plan_restart", planner):
        schedule = solver.solve(case, settings).schedule
    return math.inf if schedule.shortfall_mw else schedule.cost


def without(task: type[Task], case: solver.Case, settings: solver.Settings) -> float:
    with patch("solver.search.strategy.TASKS", [kept for kept in TASKS if kept is not task]):
        return whole_search(plan_restart, case, settings)


ARMS = {
    "blind": partial(restarts_alone, plan_blind),
    "still": partial(restarts_alone, plan_still),
    "swarms": partial(restarts_alone, plan_restart),
    **{variant: partial(one_variant, variant) for variant in solver.VARIANTS},
    "whole-blind": partial(whole_search, plan_blind),
    "whole": partial(whole_search, plan_restart),
    **{f"no-{task.__name__}": partial(without, task) for task in TASKS if task.needs_schedule},
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "cases", nargs="+", type=_with_cost, help="FILE, or FILE=COST with its best known cost"
    )
    parser.add_argument("--seconds", type=float, default=4.0)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--arms", nargs="+", choices=ARMS, default=["blind", "still", "swarms"])
    options = parser.parse_args()
    solver.compile_kernels()
    print("Percent above the best known cost: mean ± its standard error")
    print(f"| Case | {' | '.join(options.arms)} |")
    for path, best_known in options.cases:
        case, costs = solver.read_case(path), {name: [] for name in options.arms}
        for seed, name in itertools.product(range(options.seeds), options.arms):
            settings = solver.Settings(time_limit_s=options.seconds, seed=seed)
            costs[name].append(ARMS[name](case, settings))
        least = min(best_known, *map(min, costs.values()))
        cells = (_summary([100 * (cost / least - 1) for cost in arm]) for arm in costs.values())
        print(f"| {path.stem} | {' | '.join(cells)} |", flush=True)


def _with_cost(entry: str) -> tuple[Path, float]:
    path, _, cost = entry.partition("=")
    return case_file(path), float(cost or "inf")


def _summary(percents: list[float]) -> str:
    whole = [percent for percent in percents if math.isfinite(percent)]
    short = f" ({len(percents) - len(whole)} short)" * (len(whole) < len(percents))
    if len(whole) < 2:
        return f"{whole}{short}"
    error = statistics.stdev(whole) / math.sqrt(len(whole))
    return f"{statistics.mean(whole):.3f} ± {error:.3f}{short}"


if __name__ == "__main__":
    main()
