"""A run's case: the plant in its present state, the forecasts and the reserve rules."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime

from daemon.config import Config
from daemon.planning.site import Plant
from daemon.planning.state import State
from daemon.plant import apply_outages
from forecasts import LOAD, Outlook
from solver import Case, Renewable, WindReserve, case_from_json, case_to_json


def build_case(
    config: Config, plant: Plant, state: State, outlooks: Mapping[str, Outlook], start: datetime
) -> Case:
    load_mw, reserve = outlooks[LOAD].power_mw, config.reserve
    units = [replace(unit, initial=state.units[unit.name]) for unit in plant.units]
    case = Case(
        load_mw=load_mw,
        reserve_mw=tuple(reserve.base_mw + reserve.load_share * mw for mw in load_mw),
        units=apply_outages(units, plant.outages, start=start, hours=len(load_mw)),
        renewables=tuple(
            Renewable(farm.name, (0.0,) * len(load_mw), outlooks[farm.name].power_mw)
            for farm in config.wind_farm
        ),
        wind_reserve_up=WindReserve(reserve.wind_linear, reserve.wind_quadratic),
        wind_reserve_down=WindReserve(*reserve.wind_down),
        wind_fluctuation_limit=reserve.wind_fluctuation_limit,
        initial_wind_mw=state.wind_mw,
    )
    # What is solved is then exactly what is stored, and is sure to be readable again.
    return case_from_json(case_to_json(case), "the run's case")
