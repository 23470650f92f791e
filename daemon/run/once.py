"""One run, from top to bottom. The daemon, `tick` and `backtest` all call `run_once`."""

import time
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime

from daemon.common.clock import iso
from daemon.common.errors import DaemonError, RunRefusedError, RunStoppedError
from daemon.database import Database, DatabaseReader
from daemon.planning import RunInputs, Site, gather_forecasts, make_plan
from daemon.planning.state.past import INSTANT, Past
from daemon.records.plan import Plan
from forecasts import InputError
from solver import CaseError, NoScheduleError, Workers

# The failures whose message says it all. Any other is a fault of ours.
RUN_FAILURES = (DaemonError, InputError, CaseError, NoScheduleError)


def run_once(
    site: Site,
    database: Database,
    start: datetime,
    now: datetime,
    *,
    rewind: bool = False,
    workers: Workers | None = None,
    before_search: Callable[[], object] = lambda: None,
    should_stop: Callable[[], bool] = lambda: False,
) -> Plan:
    """Plan the steps from `start`, and put the plan in force. The metrics follow the database.

    A failure is recorded and raised, and the plan in force stays. `before_search` is the place
    to wait for kernels and workers, so that bad input is told without that wait. With `rewind`,
    plans that start later do not bar the run, and are withdrawn if it succeeds.
    """
    began_s, forecasts = time.monotonic(), None
    try:
        # Gather: the earlier plans, the forecasts and the plant's files.
        if not rewind:
            _refuse_an_earlier_start(database, start)
        past = read_past(database, start)
        forecasts = gather_forecasts(site, database.sources(with_values=True), start, now)
        forecasts.raise_problems()
        plant = site.read_plant(start, past.readings_since)
        inputs = RunInputs(now, past, forecasts, plant, database.tracks())

        # Plan: nothing is written, so a run that fails or is stopped changes no plan.
        plan, tracks = make_plan(
            site, inputs, workers=workers, before_search=before_search, should_stop=should_stop
        )

        # Commit: the plan and all that the next run goes on from, in one transaction.
        return database.add_plan(
            replace(plan, seconds=time.monotonic() - began_s),
            previous=inputs.previous,
            sources=forecasts.records,
            keep_hours=24 * site.config.planning.retention_days,
            tracks=tracks,
        )
    except Exception as error:
        if should_stop():
            raise RunStoppedError("the run was stopped") from None
        seconds, sources = time.monotonic() - began_s, forecasts.records if forecasts else None
        database.add_failure(start, now, seconds, failure_message(error), sources=sources)
        raise


def read_past(database: DatabaseReader, start: datetime) -> Past:
    """The plans that a run for `start` goes on from."""
    newest = database.latest_plan(up_to=start)
    if newest is None or newest.start < start:
        return Past(start, newest)
    return Past(start, database.latest_plan(up_to=start - INSTANT), newest)


def failure_message(error: Exception) -> str:
    """What to record of a failure. An unforeseen error's text could hold anything, a token too."""
    is_foreseen = isinstance(error, RUN_FAILURES)
    return str(error) if is_foreseen else f"internal error ({type(error).__name__}); see the log"


def _refuse_an_earlier_start(database: DatabaseReader, start: datetime) -> None:
    if (newest := database.latest()) and start < newest.start:
        raise RunRefusedError(
            f"refused: {iso(start)} is earlier than the newest plan, which starts at "
            f"{iso(newest.start)}. If that plan came from a wrong or a fast clock, withdraw it "
            "with `windcommit tick --rewind`"
        )
