"""`windcommit outage`, `instruction`, `correction`, `replan` and `log`"""

import json
import sys
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal
from zoneinfo import ZoneInfo

import typer

from daemon.cli.options import DEFAULT_CONFIG, ConfigOption, parse_instant
from daemon.cli.questions import TIME_HELP, parse_time
from daemon.cli.terminal import tell
from daemon.cli.users import terminal_user
from daemon.common.clock import system_clock
from daemon.presentation.tables import local_time, print_table
from daemon.presentation.wording import printable

if TYPE_CHECKING:
    from daemon.actions.acting import Acting
    from daemon.records.event import Event

LISTED_EVENTS = 50

Name = Annotated[str, typer.Argument(metavar="NAME")]
Start = Annotated[
    str | None, typer.Option("--from", "--start", metavar="T", help=f"{TIME_HELP} Default: now.")
]
End = Annotated[str | None, typer.Option("--until", "--end", metavar="T", help="When it ends.")]
Reason = Annotated[str | None, typer.Option(metavar="TEXT", help="Why, for the log and the plan.")]
Number = Annotated[float | None, typer.Option(metavar="X")]


def _acting(config: Path) -> "Acting":
    from daemon.actions.acting import Acting
    from daemon.config import read_config

    return Acting(read_config(config), system_clock(), terminal_user())


def _add(kind: str, config: Path, start: str | None, end: str | None, **keys: Any) -> None:
    acting = _acting(config)
    zone, first = acting.config.timezone, acting.now
    if start and start != "now":
        keys["start"] = first = parse_time(start, "--from", first.replace(second=0), zone)
    if end:
        keys["end"] = parse_time(end, "--until", first + first.resolution, zone)
    if end and keys["end"] <= acting.now:
        tell("Warning: that period is over already")
    _report(acting.add((kind, keys))[0])


def _report(event: "Event") -> None:
    from daemon.actions.log import describe_event

    print(printable(describe_event(event)))


def _group(kind: str, summary: str) -> typer.Typer:
    group = typer.Typer(name=kind, help=summary)

    @group.command()
    def end(
        entry: Annotated[int, typer.Argument(metavar="ID")],
        at: Annotated[str, typer.Option(metavar="T", help=TIME_HELP)] = "now",
        call_off: Annotated[
            bool, typer.Option("--call-off", help="As if it had never been entered.")
        ] = False,
        version: Annotated[
            int | None, typer.Option(metavar="N", help="Needed after another's change.")
        ] = None,
        reason: Reason = None,
        config: ConfigOption = DEFAULT_CONFIG,
    ) -> None:
        """End one, now or at another time."""
        acting, keys = (
            _acting(config),
            {"version": version} | ({"reason": reason} if reason else {}),
        )
        if call_off:
            return _report(acting.call_off(kind, entry, keys))
        time = at if at == "now" else parse_time(at, "--at", acting.now, acting.config.timezone)
        return _report(acting.change(kind, entry, {**keys, "end": time}))

    @group.command("list")
    def list_them(
        since: Annotated[
            str | None, typer.Option(metavar="ISO", help="Also those that have ended since.")
        ] = None,
        config: ConfigOption = DEFAULT_CONFIG,
    ) -> None:
        """List those that are not over, with the rows of the site's file."""
        from daemon.actions.entries import list_entries
        from daemon.actions.log import describe_entry

        acting = _acting(config)
        first = parse_instant(since, "--since") if since else acting.now
        found = list_entries(acting.config, kind, first)
        rows = [
            [str(e["id"] or ""), describe_entry(kind, e), e["user"] or f"row {e['row']}", reason]
            for e in found[f"{kind}s"]
            for reason in [e["reason"] or ""]
        ]
        if rows:
            print_table(("ID", "What", "From", "Reason"), rows, text_columns={1, 2, 3})
        for line in found["problems"] or [f"No {kind}s."] * (not rows):
            tell(line)

    return group


outage = _group("outage", "Enter, end and list outages and derates.")
instruction = _group("instruction", "Enter, end and list instructions.")
correction = _group("correction", "Correct a forecast, a price or the level of storage.")


@outage.command("add")
def add_outage(
    name: Name,
    start: Start = None,
    end: End = None,
    available_mw: Number = None,
    reason: Reason = None,
    config: ConfigOption = DEFAULT_CONFIG,
) -> None:
    """Take anything out, or limit it to `--available-mw`."""
    _add("outage", config, start, end, unit=name, available_mw=available_mw, reason=reason)


@instruction.command("add")
def add_instruction(
    name: Name,
    status: Annotated[str | None, typer.Argument(metavar="[on|off]")] = None,
    start: Start = None,
    end: End = None,
    min_mw: Number = None,
    max_mw: Number = None,
    reason: Reason = None,
    config: ConfigOption = DEFAULT_CONFIG,
) -> None:
    """Hold a unit on or off, or any resource within a range."""
    keys = {"status": status, "min_mw": min_mw, "max_mw": max_mw, "reason": reason}
    _add("instruction", config, start, end, unit=name, **keys)


@correction.command("add")
def add_correction(
    name: Name,
    start: Start = None,
    end: End = None,
    value: Number = None,
    shift: Number = None,
    scale: Number = None,
    reason: Reason = None,
    config: ConfigOption = DEFAULT_CONFIG,
) -> None:
    """Replace, shift or scale `load`, a farm's forecast, a price such as `gas.price` or a level."""
    keys = {"value": value, "shift": shift, "scale": scale, "reason": reason}
    _add("correction", config, start, end, target=name, **keys)


def replan(reason: Reason = None, config: ConfigOption = DEFAULT_CONFIG) -> None:
    """Have the daemon plan again, from the step under way."""
    _report(_acting(config).replan({"reason": reason}))


def log(
    search: Annotated[str | None, typer.Option(metavar="WORDS", help="All must occur.")] = None,
    user: Annotated[str | None, typer.Option(metavar="NAME")] = None,
    since: Annotated[str | None, typer.Option(metavar="ISO", help="From this time on.")] = None,
    until: Annotated[str | None, typer.Option(metavar="ISO", help="Before this time.")] = None,
    limit: Annotated[
        int | None, typer.Option(metavar="N", min=1, help=f"Default in a table: {LISTED_EVENTS}.")
    ] = None,
    form: Annotated[Literal["table", "csv", "json"], typer.Option("--format")] = "table",
    config: ConfigOption = DEFAULT_CONFIG,
) -> None:
    """Show who did what, when and why, and the run that followed."""
    from daemon.actions.log import log_to_csv, search_log
    from daemon.cli.basics import read_basics
    from daemon.database import DatabaseReader

    site = read_basics(config)
    found = search_log(
        DatabaseReader(site.state_dir),
        text=search,
        user=user and printable(user),
        since=parse_instant(since, "--since") if since else None,
        until=parse_instant(until, "--until") if until else None,
    )
    events = list(
        islice(found, limit or (LISTED_EVENTS if form == "table" and not since else None))
    )
    if form == "csv":
        sys.stdout.writelines(log_to_csv(events))
    elif form == "json":
        print(json.dumps({"events": events}))
    elif events:
        zone, columns = ZoneInfo(site.timezone), ("user", "text", "reason", "run")
        rows = [
            [local_time(parse_instant(e["time"], ""), zone), *(str(e[c] or "") for c in columns)]
            for e in reversed(events)
        ]
        print_table(("Time", "User", "What", "Why", "Run"), rows, text_columns={0, 1, 2, 3})
    else:
        tell("No events.")
