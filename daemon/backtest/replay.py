"""One strategy through a period: plan with the daemon's own run, follow, settle, and again.

The plans go to a store of their own. Settling is repeatable, so that store is all a resume needs.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from daemon.backtest.actual_case import actual_case
from daemon.backtest.history import History, Period
from daemon.backtest.outcome import Outcome
from daemon.backtest.settlement import PlannedStep, SettledStep, join_steps, settle_step
from daemon.backtest.strategies import Strategy, unserved_price, with_keys
from daemon.common.clock import MINUTE
from daemon.database import Database
from daemon.plant import Telemetry, UnitReading
from daemon.records.plan import Plan
from daemon.run import run_once
from solver import Workers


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
    config = with_keys(strategy.site.config, planning={"retention_days": 0})
    # Only a hedge has a use for what came, and no source of the live site may be asked.
    site = replace(strategy.site, config=config, actuals=history.learnable if config.risk else {})
    step, run_times = config.planning.step, set(strategy.run_hours)
    times, came = period.steps(step), actual_case(site, history, period)
    price = unserved_price(config)
    settled: list[SettledStep] = []
    figures, filled_steps, unreported = [], 0, 0
    with Database(folder) as database:
        for at, time in enumerate(times):
            if time in run_times:
                if not (plan := _stored_plan(database, time)):
                    ends = [each + step for each in times[unreported:at]]
                    readings = tuple(_readings(ends, settled[unreported:]))
                    site = replace(site, telemetry=Telemetry(readings, unknown_units=()))
                    plan = run_once(
                        site, database, time, time, workers=workers, before_search=before_search
                    )
                figures.append(plan.figures)
                unreported = at
                on_plan()
            assert plan
            planned = _planned_step(plan, plan.step_at(time))
            before = settled[-1] if settled else SettledStep.before(came)
            settled.append(settle_step(came, at, planned, before, price))
            filled_steps += any(fill.hour == planned.step for fill in plan.filled)
    case, schedule = join_steps(came, settled)
    return Outcome(
        name=strategy.name,
        title=strategy.title,
        times=times,
        case=case,
        schedule=schedule,
        plans=figures,
        filled_hours=filled_steps * case.step_h,
        emergency_starts=tuple(each.emergency_starts for each in settled),
    )


def _planned_step(plan: Plan, step: int) -> PlannedStep:
    shed = (each for each in plan.findings if (each.hour, each.kind) == (step, "load"))
    stranded_mw = sum(each.amount_mw for each in shed if each.is_from_the_grid)
    return PlannedStep(plan.case, plan.schedule, step, stranded_mw)


def _stored_plan(database: Database, start: datetime) -> Plan | None:
    run = database.covering(start)
    return database.plan(run.id) if run and run.start == start else None


def _readings(ends: Sequence[datetime], steps: Sequence[SettledStep]) -> Iterator[UnitReading]:
    """The next run learns what the plant did as it would from a real one."""
    for end, step in zip(ends, steps, strict=True):
        time = end - MINUTE
        for name, state in step.states.items():
            yield UnitReading(time, name, state.on, state.power_mw, row=0)
        for name, level_mwh in step.stored_mwh.items():
            yield UnitReading(time, name, True, step.power_mw[name], row=0, energy_mwh=level_mwh)
