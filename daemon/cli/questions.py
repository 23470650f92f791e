"""What `what-if` and `why` share: the plan that they ask about, and its names and times."""

import re
from collections.abc import Collection
from datetime import UTC, datetime, time, timedelta
from difflib import get_close_matches
from typing import TYPE_CHECKING, Annotated, Literal
from zoneinfo import ZoneInfo

import typer

from daemon.cli.options import parse_instant, positive
from daemon.cli.terminal import tell
from daemon.common.clock import iso, system_clock
from daemon.common.errors import DaemonError, UsageError
from daemon.common.names import some_of

if TYPE_CHECKING:
    from daemon.config import Config
    from daemon.records.plan import Plan
    from solver import Settings

TIME_HELP = "18:00 on the site's clock, or an ISO time, which is UTC unless it has an offset."
_CLOCK_TIME = re.compile(r"([01]?\d|2[0-3]):([0-5]\d)")


FormatOption = Annotated[
    Literal["table", "json"], typer.Option("--format", help="`json` holds both schedules.")
]
TimeLimitOption = Annotated[
    float | None,
    typer.Option(metavar="S", callback=positive, help="Seconds for the search."),
]


def newest_plan(config: "Config") -> "Plan":
    from daemon.database import DatabaseReader

    plan = DatabaseReader(config.state_dir).latest_plan()
    if plan is None:
        raise DaemonError(f"{config.state_dir}: no plan yet. Make one with `windcommit tick`")
    if plan.end <= system_clock():
        tell(f"The newest plan ended at {iso(plan.end)}.")
    return plan


def search_settings(config: "Config", plan: "Plan", time_limit_s: float | None) -> "Settings":
    from daemon.planning import Site
    from daemon.questions.alternative import single_search_settings

    return single_search_settings(Site.from_config(config).settings, plan.case, time_limit_s)


def parse_time(text: str, flag: str, earliest: datetime, timezone: str) -> datetime:
    """A bare time of day is the first such time from `earliest` on."""
    if not (clock := _CLOCK_TIME.fullmatch(text.strip())):
        return parse_instant(text, flag)
    zone, of_day = ZoneInfo(timezone), time(int(clock[1]), int(clock[2]))
    tell(f"{flag}: {text.strip()} is taken on the site's clock, {timezone}")
    days = (earliest.astimezone(zone).date() + timedelta(days) for days in (0, 1))
    instants = (datetime.combine(day, of_day, zone).astimezone(UTC) for day in days)
    return next(instant for instant in instants if instant >= earliest)


def outside(plan: "Plan", what: str) -> UsageError:
    span = f"from {iso(plan.start)} until {iso(plan.end)}"
    return UsageError(f"{what} is outside the newest plan, which runs {span}")


def find_name(written: str, names: Collection[str], kind: str) -> str:
    from daemon.plant.sheet import UnitNames

    if name := UnitNames(names).find(written):
        return name
    nearest = get_close_matches(written, names, n=6, cutoff=0.5) or names
    raise UsageError(f"the newest plan has no {kind} {written!r}. It has {some_of(nearest)}")
