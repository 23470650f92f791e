"""A solved case in the shape of a plan, so that it can be shown like one."""

from collections.abc import Sequence
from datetime import UTC, datetime

from daemon.records.plan import Plan
from solver import Case, Restart, Schedule, explain, limiting_losses

NEVER = datetime.fromtimestamp(0, UTC)


def undated_plan(case: Case, schedule: Schedule, restarts: Sequence[Restart] = ()) -> Plan:
    priced = {restart.cost: restart.variant for restart in restarts if restart.cost is not None}
    return Plan(
        start=NEVER,
        ran_at=NEVER,
        seconds=0.0,
        case=case,
        schedule=schedule,
        findings=explain(case, schedule),
        limiting_losses=limiting_losses(case, schedule),
        restarts=tuple(restarts),
        winner=priced[min(priced)] if priced else None,
    )
