"""`windcommit backtest`"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daemon.cli.options import DEFAULT_CONFIG, YEARS, ConfigOption, check_writable, positive
from daemon.cli.terminal import tell
from daemon.common.clock import system_clock

if TYPE_CHECKING:
    from daemon.backtest import BacktestStrategy

MAX_DAYS = 3_660
WORKERS_WAIT_S = 60.0


def _in_range(day: datetime | None) -> datetime | None:
    if day and day.year not in YEARS:
        raise typer.BadParameter(f"the year {day.year} is out of range")
    return day


FirstDayOption = Annotated[
    datetime | None,
    typer.Option(
        "--from",
        metavar="YYYY-MM-DD",
        formats=["%Y-%m-%d"],
        callback=_in_range,
        help="The first day, on the site's clock. Default: so that the latest days are taken.",
    ),
]


def backtest(
    config: ConfigOption = DEFAULT_CONFIG,
    first_day: FirstDayOption = None,
    days: Annotated[int, typer.Option(metavar="N", min=1, max=MAX_DAYS)] = 2,
    time_limit: Annotated[
        float | None,
        typer.Option(
            metavar="S", max=10**6, callback=positive, help="For each run. Default: the config's."
        ),
    ] = None,
    html: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The table and chart. Default: beside the plans."),
    ] = None,
    hedge: Annotated[
        bool, typer.Option("--hedge", help="Also try hedged plans, on a site that has no hedge.")
    ] = False,
) -> None:
    """Replay past days, and compare hourly plans with daily ones and with perfect foresight.

    The same command again takes up where the last one stopped.
    """
    from daemon import backtest as past
    from daemon.config import read_config
    from daemon.database import DatabaseReader
    from daemon.planning import Site
    from daemon.presentation.tables import print_table
    from daemon.workers import open_workers
    from daemon.workers.warm_up import warm_up

    check_writable(html)
    site = Site.from_config(read_config(config))
    entered = DatabaseReader(site.config.state_dir).standing_events(datetime.fromtimestamp(0, UTC))
    site = replace(site, entries=tuple(e for e in entered if e.kind in ("outage", "instruction")))
    if time_limit:
        site = replace(site, settings=replace(site.settings, time_limit_s=time_limit))
    history = past.read_history(site.config)
    period = history.period(first_day.date() if first_day else None, days, system_clock())
    folder = past.work_folder(site, history, period)
    title = f"Backtest of {period}"
    one_bus = ["Plans keep to the grid's limits, but forecast errors are made up without them"]
    for line in (
        title,
        *history.assumptions,
        *(one_bus if site.config.network else ()),
        f"Plans are kept in {folder}",
    ):
        tell(line)

    outcomes = []
    with open_workers(site.config.solver.workers, site.config.solver.ray_address) as workers:
        warm_up_once = cache(partial(warm_up, workers, WORKERS_WAIT_S))

        def get_ready() -> None:
            warm_up_once()
            workers.refresh()

        for strategy in past.compared(site, history, period, with_hedge=hedge):
            with _progress(strategy) as on_plan:
                outcome = past.replay(
                    strategy,
                    history,
                    period,
                    folder / strategy.name,
                    workers=workers,
                    before_search=get_ready,
                    on_plan=on_plan,
                )
            outcomes.append(outcome)

    price = past.unserved_price(site.config)
    header, *rows = past.summary_rows(outcomes, price, site.config.currency)
    print_table(header, rows, text_columns=[0])
    currency = site.config.currency
    print("", *past.conclusion(outcomes, price, currency), sep="\n")
    page, hours = html or folder / "report.html", folder / "hours.csv"
    past.write_page(
        page, outcomes, title=title, zone=period.zone, unserved_price=price, currency=currency
    )
    past.write_hours(hours, outcomes)
    tell(f"Chart: {page}\nEach step: {hours}")


@contextmanager
def _progress(strategy: "BacktestStrategy") -> Iterator[Callable[[], object]]:
    """A bar on a terminal, and in a log a line for each tenth of the way."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    total, console = len(strategy.run_hours), Console(stderr=True)
    if console.is_terminal:
        with Progress(
            *Progress.get_default_columns(), MofNCompleteColumn(), console=console
        ) as bar:
            yield partial(bar.advance, bar.add_task(f"{strategy.title:<17}", total=total))
        return
    counts = iter(range(1, total + 1))

    def count() -> None:
        done = next(counts)
        if done * 10 // total > (done - 1) * 10 // total:
            tell(f"{strategy.title}: {done} of {total} plans")

    yield count
