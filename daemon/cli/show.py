"""`windcommit show`"""

import json
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from daemon.cli.options import DEFAULT_CONFIG, ConfigOption, HtmlOption, check_writable
from daemon.cli.terminal import tell
from daemon.clock import iso, system_clock
from daemon.errors import DaemonError, UsageError

if TYPE_CHECKING:
    from daemon.plan import Plan
    from daemon.store import StoreReader


class Format(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"
    case = "case"


def show(
    config: ConfigOption = DEFAULT_CONFIG,
    run: Annotated[
        int | None, typer.Option(metavar="ID", help="An older run, as `history` lists them.")
    ] = None,
    form: Annotated[
        Format, typer.Option("--format", help="`json` is the schedule, `case` the run's input.")
    ] = Format.table,
    html: HtmlOption = None,
) -> None:
    """Print the plan in force, or an older one."""
    from daemon.config_file import read_basics
    from daemon.presentation.exports import plan_to_csv, plan_to_json
    from daemon.presentation.plan_table import print_plan
    from daemon.store import StoreReader
    from solver import case_to_json

    check_writable(html)
    site = read_basics(config)
    store = StoreReader(site.state_dir)
    plan = _plan_in_force(store) if run is None else _plan_of(store, run)
    match form:
        case Format.table:
            print_plan(plan, site.timezone)
        case Format.json:
            print(json.dumps(plan_to_json(plan)))
        case Format.csv:
            print(plan_to_csv(plan), end="")
        case Format.case:
            print(json.dumps(case_to_json(plan.case)))
    if html:
        from daemon.web import write_report

        title = f"Run {plan.id}"
        write_report(html, plan.case, plan.schedule, title=title, plan=plan, timezone=site.timezone)


def _plan_in_force(store: "StoreReader") -> "Plan":
    plan, last = store.latest_plan(), next(iter(store.runs(limit=1)), None)
    if last and last.outcome == "failure":
        tell(f"The last run, for {iso(last.start)}, failed: {last.message}")
    if plan is None:
        raise DaemonError(f"{store.path.parent}: no plan yet. Make one with `windcommit tick`")
    if plan.end <= system_clock():
        tell(f"This plan ended at {iso(plan.end)}, and there is no newer one.")
    return plan


def _plan_of(store: "StoreReader", run_id: int) -> "Plan":
    summary, plan = store.run(run_id), store.plan(run_id)
    if summary is None:
        raise UsageError(f"there is no run {run_id}; `windcommit history` lists the runs")
    if plan is None:
        raise UsageError(f"run {run_id} failed, and made no plan: {summary.message}")
    if summary.replaced:
        tell(f"Run {run_id} was replaced by a later run.")
    return plan
