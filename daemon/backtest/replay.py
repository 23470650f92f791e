"""One strategy through a period: plan with the daemon's own run, follow, settle, and again.

The plans go to a database of their own. Settling is repeatable, so that is all a resume needs.
"""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from daemon.backtest.actual_case import actual_case
from daemon.backtest.history import BacktestPeriod, History
from daemon.backtest.outcome import StrategyResult
from daemon.backtest.settlement import SettledPeriod
from daemon.backtest.strategies import BacktestStrategy, unserved_price, with_keys
from daemon.common.clock import MINUTE
from daemon.database import Database
from daemon.planning.risk import gated_trades
from daemon.plant import Telemetry
from daemon.records.plan import Plan
from daemon.run import run_once
from solver import Workers
from solver.hedge.fleet import PricedFleet
from solver.hedge.left_out import left_out
from solver.hedge.settlement import PlanInForce


def replay(
    strategy: BacktestStrategy,
    history: History,
    period: BacktestPeriod,
    folder: Path,
    *,
    workers: Workers | None = None,
    before_search: Callable[[], object] = lambda: None,
    on_plan: Callable[[], object] = lambda: None,
) -> StrategyResult:
    """Work in `folder`, and take up the plans that an earlier call left there."""
    config = with_keys(strategy.site.config, planning={"retention_days": 0})
    # Only a hedge has a use for the actuals, and no source of the live site may be asked.
    site = replace(strategy.site, config=config, actuals=history.learnable if config.risk else {})
    step, run_times = config.planning.step, set(strategy.run_hours)
    times = period.steps(step)
    settled = SettledPeriod(actual_case(site, history, period), unserved_price(config))
    figures, filled_steps, unreported = [], 0, 0
    unkept: dict[str, None] = {}
    with Database(folder) as database:
        for at, time in enumerate(times):
            if time in run_times:
                if not (plan := _stored_plan(database, time)):
                    readings = tuple(
                        reading
                        for past in range(unreported, at)
                        for reading in settled.readings(past, times[past] + step - MINUTE)
                    )
                    site = replace(site, telemetry=Telemetry(readings, unknown_units=()))
                    plan = run_once(
                        site, database, time, time, workers=workers, before_search=before_search
                    )
                figures.append(plan.figures)
                unkept |= dict.fromkeys(left_out(plan.case))
                in_force = PlanInForce(PricedFleet(plan.case), plan.schedule, gated_trades(config))
                unreported = at
                on_plan()
            assert plan
            planned_step = plan.step_at(time)
            settled.follow(in_force, planned_step, _stranded_mw(plan, planned_step))
            filled_steps += any(fill.hour == planned_step for fill in plan.filled)
    case, schedule = settled.joined()
    return StrategyResult(
        name=strategy.name,
        title=strategy.title,
        times=times,
        case=case,
        schedule=schedule,
        plans=figures,
        filled_hours=filled_steps * case.step_h,
        emergency_starts=tuple(int(each.emergency_starts[0]) for each in settled.steps),
        late_starts=settled.late_starts,
        left_out=tuple(unkept),
    )


def _stranded_mw(plan: Plan, step: int) -> float:
    shed = (each for each in plan.findings if (each.hour, each.kind) == (step, "load"))
    return sum(each.amount_mw for each in shed if each.is_from_the_grid)


def _stored_plan(database: Database, start: datetime) -> Plan | None:
    run = database.covering(start)
    return database.plan(run.id) if run and run.start == start else None
