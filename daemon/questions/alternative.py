"""The best plan for a changed case, to set beside a stored one."""

from dataclasses import replace

from daemon.common.errors import InvalidPlanError
from daemon.planning.changes import changes_between
from daemon.records.plan import Plan
from solver import Case, Schedule, Settings, explain, solve, validate

# Somebody is waiting for the answer, and a small fleet gains next to nothing from more time.
SMALL_FLEET_UNITS = 50
SMALL_FLEET_LIMIT_S = 6.0
# Enough to settle ties in the stored plan's favour, and too little to show in a cost.
_TIE_BREAK_SHARE = 1e-5


def single_search_settings(settings: Settings, case: Case, time_limit_s: float | None) -> Settings:
    """A site's settings, for a question. `time_limit_s` is the asker's own."""
    if time_limit_s is None and len(case.units) <= SMALL_FLEET_UNITS:
        time_limit_s = min(settings.time_limit_s, SMALL_FLEET_LIMIT_S)
    return replace(settings, time_limit_s=time_limit_s or settings.time_limit_s)


def best_alternative(plan: Plan, case: Case, settings: Settings, *, near: bool = True) -> Plan:
    """It is searched in this process, so that a running daemon keeps its workers.

    Staying `near` the stored plan keeps needless changes out, but weakens the proven bound.
    """
    settings = replace(settings, steady_saving=_TIE_BREAK_SHARE, steady_hours=plan.figures.hours)
    best = solve(case, settings, previous=_commitment(plan) if near else None)
    if violations := validate(case, best.schedule):
        raise InvalidPlanError(f"the solver's schedule breaks a rule: {violations[0]}")
    return as_alternative(plan, case, best.schedule, best.seconds)


def as_alternative(plan: Plan, case: Case, schedule: Schedule, seconds: float = 0.0) -> Plan:
    """Its `changes` are those against `plan`."""
    return Plan(
        start=plan.start,
        ran_at=plan.ran_at,
        seconds=seconds,
        case=case,
        schedule=schedule,
        findings=explain(case, schedule),
        changes=changes_between(_commitment(plan), schedule),
        every_min=plan.every_min,
    )


def _commitment(plan: Plan) -> dict[str, tuple[bool, ...]]:
    return {name: unit.on for name, unit in plan.schedule.thermal.items()}
