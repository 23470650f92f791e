"""Wind farms and other renewables, at the power that is forecast for them."""

from daemon.config import Config
from daemon.planning.case.steps import Steps
from solver import Renewable


def renewables(config: Config, steps: Steps) -> tuple[Renewable, ...]:
    nothing_mw = (0.0,) * steps.count
    found = [
        Renewable(farm.name, nothing_mw, steps.forecast(farm.name), bus=farm.bus)
        for farm in config.wind_farm
    ]
    for table in config.renewable:
        power_mw = steps.forecast(table.name)
        least_mw = nothing_mw if table.curtailable else power_mw
        found.append(Renewable(table.name, least_mw, power_mw, is_wind=False, bus=table.bus))
    return tuple(found)
