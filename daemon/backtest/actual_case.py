"""A whole period as one case: the plant, with its actual load, power, prices and limits."""

from dataclasses import replace

from daemon.backtest.history import BacktestPeriod, History
from daemon.planning import Site
from daemon.planning.case.network import loads_mw
from daemon.planning.case.renewable import renewables
from daemon.planning.case.steps import Steps
from daemon.planning.case.storage import storage
from daemon.planning.case.thermal import thermal_units
from daemon.planning.case.trade import trade
from daemon.planning.state import State
from daemon.planning.state.restrictions import limited
from daemon.plant import Telemetry
from daemon.plant.outages import limits_by_name
from solver import Case


def actual_case(site: Site, history: History, period: BacktestPeriod) -> Case:
    """It asks for no reserve and has no grid. InputError names a step that has no record."""
    config, start = site.config, period.midnights()[0]
    step = config.planning.step
    prepared_forecasts = history.actuals_as_forecasts(period, config.planning.step_min)
    steps = Steps(start, config.planning.step_min, prepared_forecasts)
    plant = replace(site, telemetry=Telemetry((), ())).read_plant(start, start)
    state = State(now=start, units={unit.name: unit.initial for unit in plant.units})
    case = Case(
        step_minutes=steps.minutes,
        load_mw=tuple(loads_mw(config, plant, steps)[0]),
        reserve_mw=(0.0,) * steps.count,
        units=thermal_units(config, plant, state, steps),
        renewables=tuple(replace(farm, bus=None) for farm in renewables(config, steps)),
        storage=tuple(
            replace(storage(table, table.first_level_mwh, steps), end_mwh=0.0)
            for table in config.storage
        ),
        trades=tuple(trade(table, steps) for table in config.trade),
    )
    return limited(case, limits_by_name(plant.outages, start, step, steps.count))
