"""One strategy through a period: plan with the daemon's own run, follow, settle, and again.

The plans go to a store of their own. Settling is repeatable, so that store is all a resume needs.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

from daemon.backtest.history import History, Period
from daemon.backtest.outcome import Outcome
from daemon.backtest.settlement import SettledHour, join_hours, settle_hour
from daemon.backtest.strategies import Strategy, with_keys
from daemon.clock import HOUR
from daemon.plan import Plan
from daemon.planning import run_once
from daemon.plant import Telemetry, UnitReading, read_fleet
from daemon.store import Store
from solver import UnitState, Workers

_READ_AT = timedelta(minutes=59)


def replay(
    strategy: Strategy,
    history: History,
    period: Period,
    folder: Path,
    *,
    workers: Workers | None = None,
    before_search: Callable[[], object] = lambda: None,
    on_plan: Callable[[], object] = lambda: None,
) -> Outcome:
    """Work in `folder`, and take up the plans that an earlier call left there."""
    times, run_hours = period.hours(), set(strategy.run_hours)
    actual_mw = list(history.actual_mw(period))
    config = with_keys(strategy.site.config, planning={"retention_days": 0})
    units = read_fleet(config.fleet.file)
    settled: list[SettledHour] = []
    figures, filled_hours, unreported = [], 0, 0
    with Store(folder) as store:
        for time, (load_mw, wind_mw) in zip(times, actual_mw, strict=True):
            if time in run_hours:
                if not (plan := _stored_plan(store, time)):
                    telemetry = _telemetry(times[unreported:], settled[unreported:])
                    site = replace(strategy.site, config=config, telemetry=telemetry)
                    plan = run_once(
                        site, store, time, time, workers=workers, before_search=before_search
                    )
                figures.append(plan.figures)
                unreported = len(settled)
                on_plan()
            assert plan
            hour = (time - plan.start) // HOUR
            before = settled[-1].states if settled else _initial_states(plan)
            settled.append(
                settle_hour(
                    plan.case, plan.schedule, hour, before, load_mw=load_mw, wind_mw=wind_mw
                )
            )
            filled_hours += any(fill.hour == hour for fill in plan.filled)
    case, schedule = join_hours(units, settled)
    return Outcome(
        name=strategy.name,
        title=strategy.title,
        times=times,
        case=case,
        schedule=schedule,
        plans=figures,
        filled_hours=filled_hours,
    )


def _stored_plan(store: Store, start: datetime) -> Plan | None:
    run = store.covering(start)
    return store.plan(run.id) if run and run.start == start else None


def _initial_states(plan: Plan) -> Mapping[str, UnitState]:
    return {unit.name: unit.initial for unit in plan.case.units}


def _telemetry(times: Sequence[datetime], hours: Sequence[SettledHour]) -> Telemetry:
    """The next run learns what the units did as it would from a real plant."""
    readings = (
        UnitReading(time + _READ_AT, name, state.on, state.power_mw, row=0)
        for time, hour in zip(times, hours, strict=False)
        for name, state in hour.states.items()
    )
    return Telemetry(tuple(readings), unknown_units=())
