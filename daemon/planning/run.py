"""One run. The daemon, `tick` and `backtest` all call `run_once`."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime

from daemon.common.clock import iso
from daemon.common.errors import DaemonError, InvalidPlanError, RunRefusedError, RunStoppedError
from daemon.database import Database, SourceRecord
from daemon.planning.case import build_case
from daemon.planning.changes import changes_between, commitment_from
from daemon.planning.forecasts import gather_forecasts
from daemon.planning.fuel_use import fuel_use
from daemon.planning.risk import RunRisk
from daemon.planning.site import Site
from daemon.planning.state import Past, carry_state, plant_status_of
from daemon.records.plan import Plan
from forecasts import InputError
from solver import (
    Case,
    CaseError,
    NoScheduleError,
    Schedule,
    Workers,
    explain,
    limiting_losses,
    solve,
    validate,
)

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
    """Plan the steps from `start`, and store the plan. The metrics follow the store.

    A failure is recorded and raised, and the plan in force stays. `before_search` is the place
    to wait for kernels and workers, so that bad input is told without that wait. With `rewind`,
    plans that start later do not bar the run, and are withdrawn if it succeeds.
    """
    with _recording_failure(database, start, now, should_stop) as attempt:
        previous = database.latest_plan(up_to=start if rewind else None)
        _refuse_an_earlier_start(start, previous)
        forecasts = gather_forecasts(site, database.sources(with_values=True), start, now)
        attempt.sources = forecasts.records
        forecasts.raise_problems()
        past = Past.of(database, start)
        plant = site.read_plant(start, past.readings_since)
        state = carry_state(site.config, plant, past, now)
        warnings: list[str] = []
        risk = RunRisk(site, forecasts.prepared_forecasts, start, warnings.append)
        risk.learn(database.tracks(), plant, previous)
        case = build_case(
            site.config, plant, state, risk.prepared_forecasts(), start, warn=warnings.append
        )
        case = risk.hedged(case)
        steady = commitment_from(previous, start, site.config.planning.step, plant.resources)
        before_search()
        best = solve(case, site.settings, workers=workers, previous=steady, should_stop=should_stop)
        case, statement = risk.stated(case, best.schedule)
        _accept(case, best.schedule, should_stop)
        conditions, unfollowed = plant_status_of(plant, state, case, best.schedule, start)
        plan = Plan(
            start=start,
            ran_at=now,
            seconds=attempt.seconds,
            case=case,
            schedule=best.schedule,
            findings=explain(case, best.schedule),
            limiting_losses=limiting_losses(case, best.schedule),
            changes=changes_between(steady, best.schedule),
            filled=forecasts.filled,
            notes=(*state.notes, *risk.notes),
            warnings=(*state.warnings, *unfollowed, *forecasts.notes, *warnings),
            conditions=conditions,
            risk=statement,
            fuel_use=fuel_use(site.config.fuel, plant.fleet, case, best.schedule),
            restarts=best.restarts,
            winner=best.winner.variant if best.winner else None,
            state_assumed=state.assumed,
            newest_reading=state.newest_reading,
            every_min=site.config.planning.every_min,
        )
        keep_hours = 24 * site.config.planning.retention_days
        return database.add_plan(
            plan,
            previous=previous,
            sources=forecasts.records,
            keep_hours=keep_hours,
            tracks=risk.tracks,
        )


def failure_message(error: Exception) -> str:
    """What to store of a failure. An unforeseen error's text could hold anything, a token too."""
    is_foreseen = isinstance(error, RUN_FAILURES)
    return str(error) if is_foreseen else f"internal error ({type(error).__name__}); see the log"


def _refuse_an_earlier_start(start: datetime, previous: Plan | None) -> None:
    if previous and start < previous.start:
        raise RunRefusedError(
            f"refused: {iso(start)} is earlier than the newest plan, which starts at "
            f"{iso(previous.start)}. If that plan came from a wrong or a fast clock, withdraw it "
            "with `windcommit tick --rewind`"
        )


def _accept(case: Case, schedule: Schedule, should_stop: Callable[[], bool]) -> None:
    """Neither an invalid schedule nor a search that was cut short may replace a good plan."""
    if should_stop():
        raise RunStoppedError("the run was stopped")
    if violations := validate(case, schedule):
        raise InvalidPlanError(
            f"the solver's schedule breaks {len(violations)} rules, and was not stored. "
            f"The first: {violations[0]}"
        )


@dataclass
class _Attempt:
    began_s: float = field(default_factory=time.monotonic)
    sources: Mapping[str, SourceRecord] | None = None

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.began_s


@contextmanager
def _recording_failure(
    database: Database, start: datetime, now: datetime, should_stop: Callable[[], bool]
) -> Iterator[_Attempt]:
    attempt = _Attempt()
    try:
        yield attempt
    except Exception as error:
        if should_stop():
            raise RunStoppedError("the run was stopped") from None
        message = failure_message(error)
        database.add_failure(start, now, attempt.seconds, message, sources=attempt.sources)
        raise
