"""The work behind a question. It runs in a process of its own, and stores nothing."""

import io
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import replace
from datetime import datetime
from multiprocessing.connection import Connection
from typing import Any

from daemon.common.clock import step_of
from daemon.config import Config
from daemon.database import DryDatabase
from daemon.planning import Site
from daemon.presentation.comparison import comparison_to_json, print_comparison
from daemon.presentation.parts import Style
from daemon.presentation.reasons import answer_to_json
from daemon.presentation.view import plan_view
from daemon.presentation.wording import describe_shortfalls
from daemon.questions.what_if import WhatIfChange, what_if
from daemon.questions.why import why
from daemon.records.event import Event
from daemon.records.plan import Figures, Plan
from daemon.run import RUN_FAILURES, failure_message, run_once
from solver import Settings, compile_kernels

Json = dict[str, Any]
Work = Callable[[], Json]


def send_answer(work: Work, parent: Connection) -> None:
    try:
        compile_kernels()
        parent.send((work(), None))
    except Exception as error:
        parent.send((None, failure_message(error)))
        if not isinstance(error, RUN_FAILURES):
            raise


def answer_what_if(config: Config, plan: Plan, change: WhatIfChange, settings: Settings) -> Json:
    other, style = what_if(plan, config, change, settings), Style(config.timezone, config.currency)
    with redirect_stdout(io.StringIO()) as text:
        print_comparison(plan, other, style)
    return comparison_to_json(plan, other) | {
        "warnings": other.warnings,
        "short": _short(other.figures),
        "base_short": _short(plan.figures),
        "text": text.getvalue(),
        "view": plan_view(other, style),
    }


def answer_why(config: Config, plan: Plan, name: str, step: int, settings: Settings) -> Json:
    unit = next(each for each in plan.case.units if each.name == name)
    answer, style = why(plan, unit, step, settings), Style(config.timezone, config.currency)
    view = answer.opposite and plan_view(answer.opposite, style)
    return answer_to_json(answer, style) | {"view": view}


def answer_preview(config: Config, now: datetime, draft: Event, limit_s: float) -> Json:
    """The replan that the action would bring, made as a dry run."""
    site, database = Site.from_config(config), DryDatabase(config.state_dir)
    site = replace(site, settings=replace(site.settings, time_limit_s=limit_s), entries=(draft,))
    in_force = database.covering(now)
    plan = run_once(site, database, step_of(now, config.planning.step), now, rewind=True)
    short, before = _short(plan.figures), _short(in_force.figures if in_force else None)
    flags = ", ".join(describe_shortfalls(short, plan.figures.shortfall_unproven))
    findings = comparison_to_json(plan, plan)["findings"]
    return {
        "short": short,
        "base_short": before,
        "worse": any(mwh > 1.001 * before.get(kind, 0.0) for kind, mwh in short.items()),
        "text": f"With this change: {flags}." if flags else "Nothing would be short.",
        "findings": [each for each in findings if each["kind"] != "curtailment"],
        "cost": plan.schedule.cost,
        "warnings": plan.warnings,
    }


def _short(figures: Figures | None) -> dict[str, float]:
    return {kind: mwh for kind, mwh in figures.shortfall_mwh.items() if mwh} if figures else {}
