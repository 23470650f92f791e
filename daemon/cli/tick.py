"""`windcommit tick`"""

from contextlib import closing
from datetime import datetime
from typing import TYPE_CHECKING, Annotated

import typer

from daemon.cli.options import DEFAULT_CONFIG, ConfigOption, parse_instant
from daemon.cli.terminal import tell
from daemon.common.clock import HOUR, iso, step_of, system_clock

if TYPE_CHECKING:
    from daemon.config import Config
    from daemon.config.planning import PlanningConfig
    from daemon.records.plan import Plan


def tick(
    config: ConfigOption = DEFAULT_CONFIG,
    at: Annotated[
        str | None,
        typer.Option(
            metavar="ISO",
            help="The time to plan from, in UTC unless it has an offset. In mid-step, the step "
            "under way is replanned. Default: the next run's first step.",
        ),
    ] = None,
    rewind: Annotated[
        bool, typer.Option("--rewind", help="Withdraw any plans that start later.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only print the plan: store and publish nothing.")
    ] = False,
) -> None:
    """Make one plan, store it and publish it."""
    wanted = None if at is None else parse_instant(at, "--at")

    from daemon.config import read_config
    from daemon.database import Database, DryDatabase
    from daemon.planning import Site
    from daemon.presentation.plan_table import print_plan
    from daemon.run import run_once
    from daemon.scada.collector import collect_once
    from daemon.workers import LocalWorkers
    from daemon.workers.warm_up import start_local_workers

    site = Site.from_config(read_config(config))
    planning, solver = site.config.planning, site.config.solver
    start, now = _start_and_now(wanted, planning)
    if not dry_run:
        _warn_if_it_bars_live_runs(start, planning)
    with (
        (DryDatabase if dry_run else Database)(site.config.state_dir) as database,
        closing(LocalWorkers(solver.workers, solver.ray_address)) as workers,
    ):
        latest = database.latest()
        if not dry_run:
            collect_once(site, database, lambda: now)
        plan = run_once(
            site,
            database,
            start,
            now,
            rewind=rewind or dry_run,
            workers=workers,
            before_search=lambda: start_local_workers(workers),
        )
    if latest and latest.start > start and not dry_run:
        tell(f"Withdrew the later plans, up to that for {iso(latest.start)}")
    print_plan(plan, site.config.timezone, site.config.currency, now=now)
    if not dry_run and (site.config.publish.folder or site.config.publish.url):
        _publish(plan, site.config)


def _start_and_now(at: datetime | None, planning: "PlanningConfig") -> tuple[datetime, datetime]:
    """A run for a far-off time takes place at that time, as far as telemetry and ages go."""
    now = system_clock()
    start = at or planning.next_start(now)
    if start != (under_way := step_of(start, planning.step)):
        return under_way, start
    is_live = start - HOUR <= now < start + planning.step
    return start, now if is_live else start


def _warn_if_it_bars_live_runs(start: datetime, planning: "PlanningConfig") -> None:
    if start > planning.next_start(system_clock()):
        tell(
            f"Warning: a stored plan for {iso(start)} blocks live planning until then, since runs "
            "for earlier times are refused. To only look at it, press Ctrl-C and add --dry-run. "
            "`windcommit tick --rewind` withdraws it."
        )


def _publish(plan: "Plan", config: "Config") -> None:
    from daemon.publish import Publisher

    publisher = Publisher()
    publisher.publish(plan, config)
    # A receiver that is down gets a second and a third try, and one that hangs its full time.
    for target in publisher.finish(config.publish.timeout_s):
        tell(f"Warning: run {plan.id} is stored, but did not reach `publish.{target}`")
