"""One search, from a case to its best schedule."""

from collections.abc import Callable
from dataclasses import replace

from solver.milp.dispatch import with_upward_prices
from solver.model.case import Case
from solver.model.schedule import Schedule
from solver.model.shortfall import weighted_shortfall
from solver.problem.build import build_problem
from solver.problem.schedules import to_schedule
from solver.search.kernels import load_kernels
from solver.search.result import NoScheduleError, Progress, Result
from solver.search.runner import run_jobs
from solver.search.settings import Settings
from solver.search.state import SearchState
from solver.search.steady import Commitments, with_previous
from solver.search.strategy import Strategy
from solver.search.workers import Workers
from solver.timing import Budget

# A larger fleet's load seldom lies exactly on a limit.
_MOST_REPRICED_CELLS, _REPRICING_S = 3_000, 1.0
_LAST_REPAIR_S = 3.0  # for reserve and rules, beyond the limit. Load gets the time that it needs


def search(
    case: Case,
    settings: Settings,
    workers: Workers | None,
    previous: Commitments | None,
    on_progress: Callable[[Progress], None] | None,
    should_stop: Callable[[], bool] | None,
) -> Result:
    if not settings.exact_only:
        load_kernels()
    budget = Budget(settings.time_limit_s, should_stop)
    problem, previous_plan = with_previous(build_problem(case), case, previous, settings)
    state = SearchState(problem)
    strategy = Strategy(state, settings, previous_plan, budget)
    for job, outcome in run_jobs(strategy, workers, budget):
        strategy.take(job, outcome)
        if on_progress:
            on_progress(_progress(state, budget))
    if last := strategy.last_job():
        strategy.take(last, last.run(Budget(_LAST_REPAIR_S)))
    if (best := state.best) is None:
        raise NoScheduleError("HiGHS could not dispatch any commitment of the units; see the log")
    if problem.fleet.out.size <= _MOST_REPRICED_CELLS:
        best = with_upward_prices(problem, best, Budget(_REPRICING_S))
    return Result(
        schedule=_with_bounds(to_schedule(case, problem, best), state),
        restarts=tuple(state.restarts),
        winner=state.winner,
        seconds=budget.spent_s,
        failed_jobs=tuple(state.failed_jobs),
    )


def _with_bounds(schedule: Schedule, state: SearchState) -> Schedule:
    if not schedule.shortfall_mw:
        return replace(schedule, lower_bound=state.lower_bound)
    assert state.best
    least, weights = state.least_shortage, state.problem.requirements.weight
    if least and (weights[weights > 0] != 1).any():
        # The bound is stated with every requirement's weight as 1, so only a whole proof holds.
        least = weighted_shortfall(schedule) * state.is_shortage_proven
    return replace(schedule, shortfall_bound=least, cost_bound=state.least_cost)


def _progress(state: SearchState, budget: Budget) -> Progress:
    best = state.best
    return Progress(
        elapsed_s=budget.spent_s,
        cost=best.cost if best and not best.shortage else None,
        lower_bound=state.lower_bound,
        restarts=len(state.restarts),
    )
