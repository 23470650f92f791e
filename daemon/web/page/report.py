"""The operator's page as one self-contained HTML file."""

from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

from daemon.plan import Plan
from daemon.presentation.view import Json, plan_view
from daemon.web.page.assets import standalone_page
from solver import Case, Restart, Schedule, explain


def write_report(
    path: Path,
    case: Case,
    schedule: Schedule,
    *,
    title: str,
    restarts: Sequence[Restart] = (),
    plan: Plan | None = None,
    timezone: str = "UTC",
) -> None:
    """Write a schedule's charts. A stored `plan` adds its times, changes and filled hours."""
    view = plan_view(plan) if plan else _undated_view(case, schedule, restarts)
    html = standalone_page(title, {"view": view, "timezone": timezone})
    path.write_text(html, encoding="utf-8", errors="replace")


def _undated_view(case: Case, schedule: Schedule, restarts: Sequence[Restart]) -> Json:
    """A case has hours but no date, so the page numbers them."""
    never = datetime.fromtimestamp(0, UTC)
    priced = {restart.cost: restart.variant for restart in restarts if restart.cost is not None}
    plan = Plan(
        start=never,
        ran_at=never,
        seconds=0.0,
        case=case,
        schedule=schedule,
        findings=explain(case, schedule),
        restarts=tuple(restarts),
        winner=priced[min(priced)] if priced else None,
    )
    return {**plan_view(plan), "run": None, "start": None, "ran_at": None}
