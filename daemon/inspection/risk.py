"""What `check` says of the actuals and the hedge."""

from collections.abc import Iterator, Mapping
from datetime import datetime

from daemon.common.clock import iso
from daemon.common.names import some_of
from daemon.config import Config
from daemon.inspection.plant import units_in_service
from daemon.planning.site import PlantFiles
from daemon.presentation.numbers import count
from daemon.risk.error_history import ErrorHistory, hour_number, hour_start
from daemon.risk.learning import MOST_HOURS
from daemon.risk.past import PastReader
from daemon.warnings import WarningCollector
from forecasts import LOAD, PreparedForecast


def inspect_actuals(
    config: Config, start: datetime, found: list[str], warnings: WarningCollector
) -> None:
    """Bad actuals never fail a run, so they are warnings here too."""
    given = {LOAD: config.load.actual} if config.load else {}
    given |= {farm.name: farm.actual for farm in config.producers}
    learnt = {name for name, _ in config.learnt_from}  # Their forecasts tell of their meters.
    if not (sources := {name: each for name, each in given.items() if each and name not in learnt}):
        return
    error_histories, this_hour = (
        {name: ErrorHistory("", 0, {}) for name in sources},
        hour_number(start),
    )
    reader = PastReader(config, range(this_hour - MOST_HOURS, this_hour), warnings)
    reader.read_actuals(error_histories, sources)
    for name, error_history in error_histories.items():
        if (newest := error_history.newest_actual) is not None:
            hours = count(len(error_history.rows), "hour")
            found.append(f"Actuals {name}: {hours}, the newest from {iso(hour_start(newest))}")


def describe_hedge(config: Config, plant: PlantFiles) -> Iterator[str]:
    if config.risk:
        units = units_in_service(plant)
        quick = [unit.name for unit in units if unit.quick_start]
        yield (
            f"Hedge: unserved load costs {config.risk.unserved_price:,g} a MWh; "
            f"quick to start: {some_of(quick) if quick else 'no unit'}"
        )


def hedge_warnings(
    config: Config, prepared_forecasts: Mapping[str, PreparedForecast]
) -> Iterator[str]:
    if not config.risk:
        return
    if blind := [
        farm.name
        for farm in config.wind_farm
        if (prepared := prepared_forecasts.get(farm.name))
        and not (farm.name in config.actuals or prepared.members_mw or prepared.quantiles_mw)
    ]:
        yield f"the hedge can only assume the errors of {some_of(blind)}; give each an `actual`"
