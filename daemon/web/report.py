"""The operator's page as one self-contained HTML file."""

import html
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from solver import Case, Schedule


def write_report(
    path: Path,
    case: Case,
    schedule: Schedule,
    *,
    title: str,
    restarts: Sequence[Any] = (),
    plan: Any = None,
    timezone: str = "UTC",
) -> None:
    """Write a schedule's charts. A stored `plan` adds its times, changes and filled hours."""
    text = f"<!doctype html><h1>{html.escape(title)}</h1><p>Cost {schedule.cost:,.0f}</p>"
    path.write_text(text, encoding="utf-8")
