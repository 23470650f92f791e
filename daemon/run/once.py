"""One run, from top to bottom. The daemon, `tick` and `backtest` all call `run_once`."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from datetime import datetime

from daemon.common.clock import HOUR, iso
from daemon.common.errors import DaemonError, RunRefusedError, RunStoppedError
from daemon.database import Database, DatabaseReader
from daemon.planning import RunInputs, Site, gather_forecasts, make_plan, with_learnt
from daemon.planning.forecasts import Forecasts
from daemon.planning.state.past import INSTANT, Past
from daemon.records.plan import Plan
from daemon.risk.learning import MOST_HOURS
from daemon.scada.kept import with_readings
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
    is_wanted: Callable[[Plan], bool] = lambda plan: True,
) -> Plan:
    """Plan the steps from `start`, and put the plan in force. The metrics follow the database.

    A failure is recorded and raised, and the plan in force stays. `before_search` is the place
    to wait for kernels and workers, so that bad input is told without that wait. With `rewind`,
    plans that start later do not bar the run, and are withdrawn if it succeeds. A run that is
    stopped, or whose plan is not wanted, leaves no trace.
    """
    began_s, forecasts = time.monotonic(), None
    try:
        # Gather: the earlier plans, operators' entries, the forecasts and the plant's files.
        if not rewind:
            _refuse_an_earlier_start(database, start)
        past, site = read_past(database, start), with_readings(site, database)
        last_event = database.last_event()
        site = with_entries(site, database, start)
        sources = database.sources(with_values=True)
        forecasts = _unless_stopped(
            lambda: gather_forecasts(site, sources, start, now), should_stop
        )
        forecasts.raise_problems()
        plant = site.read_plant(start, past.readings_since)
        fetched = RunInputs(now, past, forecasts, plant, database.tracks())
        forecasts = _unless_stopped(lambda: with_learnt(site, fetched, sources), should_stop)
        forecasts.raise_problems()
        inputs = replace(fetched, forecasts=forecasts)

        # Plan: nothing is written, so a run that fails or is stopped changes no plan.
        plan, tracks = make_plan(
            site, inputs, workers=workers, before_search=before_search, should_stop=should_stop
        )
        if not is_wanted(plan):
            raise RunStoppedError("the plan in force is as good")

        # Commit: the plan and all that the next run goes on from, in one transaction.
        return database.add_plan(
            replace(plan, seconds=time.monotonic() - began_s),
            previous=inputs.previous,
            sources=forecasts.records,
            keep_hours=24 * site.config.planning.retention_days,
            tracks=tracks,
            last_event=last_event,
        )
    except RunStoppedError:
        raise
    except Exception as error:
        if should_stop():
            raise RunStoppedError("the run was stopped") from None
        seconds, records = time.monotonic() - began_s, forecasts.records if forecasts else None
        database.add_failure(start, now, seconds, failure_message(error), sources=records)
        raise


def read_past(database: DatabaseReader, start: datetime) -> Past:
    """The plans that a run for `start` goes on from."""
    newest = database.latest_plan(up_to=start)
    if newest is None or newest.start < start:
        return Past(start, newest)
    return Past(start, database.latest_plan(up_to=start - INSTANT), newest)


def with_entries(site: Site, database: DatabaseReader, start: datetime) -> Site:
    """Add what operators have entered, as far back as errors are learnt. The site's own win."""
    replaced = {event.replaces for event in site.entries}
    stored = database.standing_events(start - MOST_HOURS * HOUR)
    return replace(site, entries=(*(e for e in stored if e.id not in replaced), *site.entries))


def failure_message(error: Exception) -> str:
    """What to record of a failure. An unforeseen error's text could hold anything, a token too."""
    is_foreseen = isinstance(error, RUN_FAILURES)
    return str(error) if is_foreseen else f"internal error ({type(error).__name__}); see the log"


def _unless_stopped(fetch: Callable[[], Forecasts], should_stop: Callable[[], bool]) -> Forecasts:
    """A run that must give way to a trip does not wait for a slow source."""
    fetched: Future[Forecasts] = Future()

    def work() -> None:
        try:
            fetched.set_result(fetch())
        except BaseException as error:
            fetched.set_exception(error)

    thread = threading.Thread(target=work, name="gather", daemon=True)
    thread.start()
    while thread.is_alive():
        if should_stop():
            raise RunStoppedError("the run was stopped")
        thread.join(0.1)
    return fetched.result()


def _refuse_an_earlier_start(database: DatabaseReader, start: datetime) -> None:
    if (newest := database.latest()) and start < newest.start:
        raise RunRefusedError(
            f"refused: {iso(start)} is earlier than the newest plan, which starts at "
            f"{iso(newest.start)}. If that plan came from a wrong or a fast clock, withdraw it "
            "with `windcommit tick --rewind`"
        )
