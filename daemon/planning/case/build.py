"""A run's case: the plant in its present state, the forecasts and the reserve rules."""

from collections.abc import Mapping
from datetime import datetime

from daemon.common.clock import HOUR
from daemon.config import Config
from daemon.planning.case.network import loads_mw, on_grid, warn_of_unguarded_losses
from daemon.planning.case.renewable import renewables
from daemon.planning.case.steps import Steps
from daemon.planning.case.storage import storage
from daemon.planning.case.thermal import thermal_units, without_idle_plant
from daemon.planning.case.trade import trade
from daemon.planning.site import PlantFiles
from daemon.planning.state import State, restrict, warn
from daemon.warnings import WarningCollector
from forecasts import PreparedForecast
from solver import Case, WindReserve, case_from_json, case_to_json


def build_case(
    config: Config,
    plant: PlantFiles,
    state: State,
    prepared_forecasts: Mapping[str, PreparedForecast],
    start: datetime,
    warnings: WarningCollector,
) -> Case:
    steps = Steps(start, config.planning.step_min, prepared_forecasts, warnings)
    reserve, doubts = config.reserve, plant.all_warnings
    for doubt in doubts:
        cause = doubt if doubt.endswith("?") else f"{doubt}."
        warnings.add("plant_file", magnitude=len(doubts), cause=cause)
    load_mw, by_bus_mw = loads_mw(config, plant, steps)
    # A run that ends after its first step has still to give that step a length.
    elapsed_h = min((state.now - start) / HOUR, (steps.minutes - 1) / 60)
    case = Case(
        step_minutes=steps.minutes,
        load_mw=tuple(load_mw),
        units=thermal_units(config, plant, state, steps),
        renewables=renewables(config, steps),
        storage=tuple(
            storage(each, state.stored_mwh[each.name], steps, elapsed_h) for each in config.storage
        ),
        trades=tuple(trade(table, steps, state) for table in config.trade),
        reserve_mw=tuple(reserve.base_mw + reserve.load_share * max(0.0, mw) for mw in load_mw),
        reserve_down_mw=reserve.down_mw,
        inertia_minimum=reserve.inertia_minimum,
        inertia_per_trip_mw=reserve.inertia_per_trip_mw,
        cover_trips=reserve.cover_trips,
        wind_reserve_up=WindReserve(reserve.wind_linear, reserve.wind_quadratic),
        wind_reserve_down=WindReserve(*reserve.wind_down),
        wind_fluctuation_limit=reserve.wind_fluctuation_limit,
        initial_wind_mw=state.wind_mw,
    )
    case = on_grid(case, plant, by_bus_mw, steps)
    case = restrict(without_idle_plant(case, plant.fleet), plant, state, start)
    warn.of_orders(warnings, state.plant_status.orders, case, start)
    warn_of_unguarded_losses(warnings, case, start)
    # What is solved is then exactly what is stored, and is sure to be readable again.
    return case_from_json(case_to_json(case), "the run's case")
