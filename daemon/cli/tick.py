"""`windcommit tick`"""

from contextlib import closing
from datetime import datetime
from typing import Annotated

import typer

from daemon.cli.options import DEFAULT_CONFIG, ConfigOption, parse_instant
from daemon.cli.terminal import tell
from daemon.clock import HOUR, hour_of, iso, system_clock
from daemon.errors import UsageError


def tick(
    config: ConfigOption = DEFAULT_CONFIG,
    at: Annotated[
        str | None,
        typer.Option(
            metavar="ISO",
            help="The plan's first hour, in UTC unless it has an offset. Default: the next one.",
        ),
    ] = None,
    rewind: Annotated[
        bool, typer.Option("--rewind", help="Withdraw any plans for later hours.")
    ] = False,
) -> None:
    """Make one plan, and put it in force."""
    start, now = _start_and_now(at)

    from daemon.config import read_config
    from daemon.planning import Site, run_once
    from daemon.presentation.plan_table import print_plan
    from daemon.store import Store
    from daemon.warm_up import start_promptly
    from daemon.workers import PromptWorkers

    site = Site.from_config(read_config(config))
    solver = site.config.solver
    with (
        Store(site.config.state_dir) as store,
        closing(PromptWorkers(solver.workers, solver.ray_address)) as workers,
    ):
        latest = store.latest()
        plan = run_once(
            site,
            store,
            start,
            now,
            rewind=rewind,
            workers=workers,
            before_search=lambda: start_promptly(workers),
        )
    if latest and latest.start > start:
        tell(f"Withdrew the later plans, up to that for {iso(latest.start)}")
    print_plan(plan, site.config.timezone)


def _start_and_now(at: str | None) -> tuple[datetime, datetime]:
    """A run for a far-off hour takes place at that hour, as far as telemetry and ages go."""
    now = system_clock()
    start = hour_of(now) + HOUR if at is None else parse_instant(at, "--at")
    if start != hour_of(start):
        raise UsageError(f"--at: a plan starts on a full UTC hour, such as {iso(hour_of(start))}")
    return start, now if abs(start - now) <= HOUR else start
