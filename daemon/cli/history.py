"""`windcommit history`"""

import sys
from typing import TYPE_CHECKING, Annotated, Literal
from zoneinfo import ZoneInfo

import typer

from daemon.cli.options import DEFAULT_CONFIG, ConfigOption, parse_instant
from daemon.cli.terminal import tell
from daemon.common.errors import UsageError
from daemon.presentation.tables import local_time, print_table
from daemon.presentation.wording import describe_flags

if TYPE_CHECKING:
    from daemon.records.plan import RunSummary

LISTED_RUNS = 24
_HEADERS = ("Run", "First step", "Outcome", "Seconds", "Cost", "Curtailed MWh", "Changes", "Notes")


def history(
    config: ConfigOption = DEFAULT_CONFIG,
    form: Annotated[
        Literal["table", "csv"],
        typer.Option("--format", help="`table` lists runs, `csv` the binding steps."),
    ] = "table",
    since: Annotated[
        str | None,
        typer.Option(metavar="ISO", help="From this time on, in UTC unless it has an offset."),
    ] = None,
    until: Annotated[
        str | None,
        typer.Option(metavar="ISO", help="Before this time, in UTC unless it has an offset."),
    ] = None,
    limit: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help=f"Runs in the table. Default: {LISTED_RUNS}."),
    ] = None,
) -> None:
    """List past runs, or export the binding steps as CSV."""
    from daemon.cli.basics import read_basics
    from daemon.database import DatabaseReader
    from daemon.presentation.exports import hours_to_csv

    first = None if since is None else parse_instant(since, "--since")
    end = None if until is None else parse_instant(until, "--until")
    site = read_basics(config)
    database = DatabaseReader(site.state_dir)
    if form == "csv":
        if limit:
            raise UsageError("--limit is for the table; choose steps with --since and --until")
        hours = database.binding_hours(since=first, until=end)
        sys.stdout.writelines(hours_to_csv((each.plan, each.hour) for each in hours))
    elif runs := database.runs(limit=limit or LISTED_RUNS, since=first, until=end):
        zone = ZoneInfo(site.timezone)
        rows = [_row(run, zone) for run in reversed(runs)]
        print_table(_HEADERS, rows, text_columns={1, 2, 7})
        tell(f"{len(runs)} of {database.count_runs()} stored runs")
    else:
        tell("No runs.")


def _row(run: "RunSummary", zone: ZoneInfo) -> list[str]:
    outcome = "replaced" if run.replaced else run.outcome
    cells = [str(run.id), local_time(run.start, zone), outcome, f"{run.seconds:.1f}"]
    if (figures := run.figures) is None:
        tries = f"{run.attempts:,} times: " if run.attempts > 1 else ""
        return [*cells, "", "", "", tries + run.message.partition("\n")[0]]
    return [
        *cells,
        f"{figures.cost:,.2f}",
        f"{figures.wind_curtailed_mwh:,.0f}",
        f"{round(figures.changed_unit_hours, 2):g}",
        ", ".join(describe_flags(figures)),
    ]
