"""Self-contained HTML files: the operator's page, and reports in its style."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from daemon.common.clock import iso
from daemon.presentation.parts import Chart, Style, TextTable
from daemon.presentation.undated import undated_plan
from daemon.presentation.view import as_json, plan_view
from daemon.records.plan import Plan
from daemon.web.page.assets import standalone_page
from solver import Case, Restart, Schedule


def write_report(
    path: Path,
    case: Case,
    schedule: Schedule,
    *,
    title: str,
    restarts: Sequence[Restart] = (),
    plan: Plan | None = None,
    timezone: str = "UTC",
    currency: str = "",
) -> None:
    """Write a schedule's charts. A stored `plan` adds its times, changes and filled steps."""
    view = plan_view(plan or undated_plan(case, schedule, restarts), Style(timezone, currency))
    if plan is None:
        view |= {"run": None, "start": None, "ran_at": None}
    html = standalone_page("page.html", "report.js", title, {"view": view, "timezone": timezone})
    path.write_text(html, encoding="utf-8", errors="replace")


def tables_page(title: str, conclusion: Sequence[str], tables: Sequence[TextTable]) -> str:
    """A report without charts."""
    parts = as_json({"conclusion": conclusion, "tables": tables, "charts": ()})
    return standalone_page("sheet.html", "sheet.js", title, parts)


def write_sheet(
    path: Path,
    *,
    title: str,
    conclusion: Sequence[str],
    tables: Sequence[TextTable],
    charts: Sequence[Chart],
    start: datetime,
    step_min: int,
    timezone: str,
) -> None:
    """Write a report. The conclusion's first sentence is its headline."""
    parts = as_json({"conclusion": conclusion, "tables": tables, "charts": charts})
    report = {**parts, "start": iso(start), "step_min": step_min, "timezone": timezone}
    html = standalone_page("sheet.html", "sheet.js", title, report)
    path.write_text(html, encoding="utf-8", errors="replace")
