"""`windcommit show`"""

import json
import math
import sys
from datetime import date, datetime, timedelta
from typing import TYPE_CHECKING, Annotated, Literal
from zoneinfo import ZoneInfo

import typer

from daemon.cli.options import DEFAULT_CONFIG, YEARS, ConfigOption, HtmlOption, check_writable
from daemon.cli.terminal import tell
from daemon.common.clock import HOUR, iso, system_clock
from daemon.common.errors import DaemonError, UsageError

if TYPE_CHECKING:
    from daemon.database import DatabaseReader
    from daemon.presentation.parts import Style
    from daemon.presentation.timeline import PlanStep
    from daemon.records.plan import Plan

_DAYS_AHEAD = {"yesterday": -1, "today": 0, "tomorrow": 1}
ShowFormat = Literal["table", "json", "csv", "case"]


def show(
    config: ConfigOption = DEFAULT_CONFIG,
    run: Annotated[
        int | None, typer.Option(metavar="ID", help="An older run, as `history` lists them.")
    ] = None,
    form: Annotated[
        ShowFormat, typer.Option("--format", help="`json` is the schedule, `case` the run's input.")
    ] = "table",
    html: HtmlOption = None,
    day: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="One local day: today, tomorrow or 2026-03-29."),
    ] = None,
) -> None:
    """Print the newest plan from the present step on, an older plan, or one local day."""
    from daemon.cli.basics import read_basics
    from daemon.database import DatabaseReader
    from daemon.presentation.parts import Style

    check_writable(html)
    if day is not None and (html or form == "case"):
        raise UsageError("--day gives a table, CSV or JSON; a case and --html are of one whole run")
    site = read_basics(config)
    database, style = DatabaseReader(site.state_dir), Style(site.timezone, site.currency)
    now = system_clock()
    plan = _newest_plan(database, now) if run is None else _plan_of(database, run)
    if day is not None:
        _show_day(parse_day(day, now, style), plan, database if run is None else None, form, style)
        return
    _show_plan(plan, _lead_in(database, plan, now) if run is None else [], form, style, now)
    if html:
        from daemon.web import write_report

        write_report(
            html, plan.case, plan.schedule, title=f"Run {plan.id}", plan=plan, **vars(style)
        )


def _show_plan(
    plan: "Plan", lead_in: list["PlanStep"], form: ShowFormat, style: "Style", now: datetime
) -> None:
    from daemon.presentation.exports import plan_to_csv, plan_to_json
    from solver import case_to_json

    match form:
        case "table":
            from daemon.presentation.plan_table import print_plan

            print_plan(plan, style.timezone, style.currency, now=now, lead_in=lead_in)
        case "json":
            print(json.dumps(plan_to_json(plan)))
        case "csv":
            print(plan_to_csv(plan), end="")
        case "case":
            print(json.dumps(case_to_json(plan.case)))
    if lead_in and form != "table":
        earlier = lead_in[0].plan.id
        tell(f"This plan starts at {iso(plan.start)}. `--run {earlier}` gives the present step.")


def _show_day(
    day: date, plan: "Plan", database: "DatabaseReader | None", form: ShowFormat, style: "Style"
) -> None:
    """From the plans in force, or without a `database` from `plan` alone."""
    from daemon.presentation.exports import day_to_json, hours_to_csv
    from daemon.presentation.plan_table import print_day
    from daemon.presentation.tables import local_time
    from daemon.presentation.timeline import bounds_of, steps_in_force, steps_of, with_minutes

    zone = ZoneInfo(style.timezone)
    start, end = bounds_of(day, zone)
    if plan.end < end:
        raise DaemonError(
            f"run {plan.id} ends at {local_time(plan.end, zone)}, before {day} does. "
            + _how_to_reach(plan, end)
        )
    found = steps_in_force(database, start, end) if database else steps_of(plan)
    steps = [step for step in found if start <= step.start < end]
    if not steps:
        raise DaemonError(f"no stored plan covers {day}; `windcommit history` lists the runs")
    planned = timedelta(minutes=sum(minutes for _, minutes in with_minutes(steps)))
    if planned < end - start:
        tell(f"Plans cover only {planned / HOUR:g} of this day's {(end - start) / HOUR:g} hours.")
    if form == "csv":
        sys.stdout.writelines(hours_to_csv(steps, zone))
    elif form == "json":
        print(json.dumps(day_to_json(day, zone, steps)))
    else:
        print_day(day, steps, style.timezone, system_clock())


def _how_to_reach(plan: "Plan", end: datetime) -> str:
    from daemon.config.planning import MAX_HORIZON_H

    needed_h = math.ceil((end - plan.start) / HOUR)
    if needed_h > MAX_HORIZON_H:
        return (
            f"That is {needed_h} h from its start, and planning.horizon_h ends at {MAX_HORIZON_H}"
        )
    now_h = (plan.end - plan.start) / HOUR
    return f"Raise planning.horizon_h from {now_h:g} to at least {needed_h}, and plan again"


def parse_day(text: str, now: datetime, style: "Style", flag: str = "--day") -> date:
    if (days := _DAYS_AHEAD.get(text.strip().lower())) is not None:
        return now.astimezone(ZoneInfo(style.timezone)).date() + timedelta(days)
    try:
        day = date.fromisoformat(text.strip())
    except ValueError:
        raise UsageError(
            f"{flag}: {text!r} is not today, tomorrow or a date like 2026-03-29"
        ) from None
    if day.year not in YEARS:
        raise UsageError(f"{flag}: the year {day.year} is out of range")
    return day


def _newest_plan(database: "DatabaseReader", now: datetime) -> "Plan":
    plan, last = database.latest_plan(), database.last_run()
    if failure := database.replan_failure(now):
        tell(
            f"The replan at {iso(failure.ran_at)} failed: {failure.message}\n"
            "The plan in force is out of date: it may rely on a unit that has since tripped."
        )
    elif last and last.outcome == "failure":
        tell(f"The last run, for {iso(last.start)}, failed: {last.message}")
    if plan is None:
        raise DaemonError(f"{database.path.parent}: no plan yet. Make one with `windcommit tick`")
    if plan.end <= now:
        tell(f"This plan ended at {iso(plan.end)}, and there is no newer one.")
    elif now < plan.start and not database.covering(now):
        tell(f"No plan covers the present. This one starts at {iso(plan.start)}.")
    return plan


def _lead_in(database: "DatabaseReader", plan: "Plan", now: datetime) -> list["PlanStep"]:
    """The steps in force from now until a plan starts, for a day at most."""
    from daemon.presentation.timeline import steps_in_force

    if plan.start <= now or not database.covering(now):
        return []
    return list(steps_in_force(database, now, min(plan.start, now + 24 * HOUR)))


def _plan_of(database: "DatabaseReader", run_id: int) -> "Plan":
    summary, plan = database.run(run_id), database.plan(run_id)
    if summary is None:
        raise UsageError(f"there is no run {run_id}; `windcommit history` lists the runs")
    if plan is None:
        raise UsageError(f"run {run_id} failed, and made no plan: {summary.message}")
    if summary.replaced:
        tell(f"Run {run_id} was replaced by a later run.")
    return plan
