"""One search, from a case to its best schedule."""

from collections.abc import Callable
from dataclasses import replace

from solver.model.case import Case
from solver.model.schedule import Schedule
from solver.problem.build import build_problem
from solver.problem.schedules import to_schedule
from solver.search.findings import Findings
from solver.search.kernels import load_kernels
from solver.search.result import NoScheduleError, Progress, Result
from solver.search.runner import run_jobs
from solver.search.settings import Settings
from solver.search.steady import Commitments, with_previous
from solver.search.strategy import Strategy
from solver.search.workers import Workers
from solver.timing import Budget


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
    problem, near_previous = with_previous(build_problem(case), case, previous, settings)
    findings = Findings(problem)
    strategy = Strategy(findings, settings, near_previous, budget)
    for job, outcome in run_jobs(strategy, workers, budget):
        strategy.take(job, outcome)
        if on_progress:
            on_progress(_progress(findings, budget))
    if findings.best is None:
        raise NoScheduleError(_why_none(case, budget))
    return Result(
        schedule=_with_bounds(to_schedule(case, problem, findings.best), findings),
        restarts=tuple(findings.restarts),
        winner=findings.winner,
        seconds=budget.spent_s,
        failed_jobs=tuple(findings.failed_jobs),
    )


def _with_bounds(schedule: Schedule, findings: Findings) -> Schedule:
    if not schedule.shortfall_mw:
        return replace(schedule, lower_bound=findings.lower_bound)
    return replace(
        schedule, shortfall_bound=findings.least_shortage, cost_bound=findings.least_cost
    )


def _progress(findings: Findings, budget: Budget) -> Progress:
    best = findings.best
    return Progress(
        elapsed_s=budget.spent_s,
        cost=best.cost if best and not best.shortage else None,
        lower_bound=findings.lower_bound,
        restarts=len(findings.restarts),
    )


def _why_none(case: Case, budget: Budget) -> str:
    if budget.spent_s < budget.seconds:
        return "the search was stopped, or lost all its restarts, before it had a schedule"
    return (
        f"{budget.seconds:g} s is too short to find any schedule for {len(case.units)} units"
        f" over {case.steps * case.step_h:g} hours; raise the time limit"
    )
