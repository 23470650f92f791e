"""A site's grid and its ratings, read for one run and checked against the plant."""

from datetime import datetime, timedelta

from daemon.config import Config
from daemon.plant import Fleet
from daemon.plant.grid import Grid, Rating, read_grid, read_ratings
from daemon.plant.grid.reach import placement_problems
from forecasts import InputError
from forecasts.errors import listed


def read_site_grid(
    config: Config, fleet: Fleet, start: datetime
) -> tuple[Grid | None, tuple[Rating, ...]]:
    if (network := config.network) is None:
        return None, ()
    grid = read_grid(
        network.file,
        buses=network.buses,
        lines=network.lines,
        links=network.links,
        contingencies=network.contingencies,
        zones=[zone.name for zone in network.zone],
        zones_by=network.zones_by,
        has_the_fleet=config.fleet.file == network.file,
    )
    units = {unit.name: unit.bus for unit in fleet.units if unit.name not in fleet.out_of_service}
    others = {resource.name: resource.bus for resource in config.resources}
    problems = [
        *placement_problems(grid, units, config.fleet.file),
        *placement_problems(grid, others, "the config"),
    ]
    zoned = {bus.name for buses in grid.zones.values() for bus in buses}
    others_with_load = [bus.name for bus in grid.buses if bus.load_weight and bus.name not in zoned]
    if config.load is None and network.zone and others_with_load:
        cause = f"the buses {listed(others_with_load)} have load, and are in no [[network.zone]]"
        problems.append(f"the config: {cause}; add their zone, or the whole system's [load]")
    if problems:
        raise InputError(*problems)
    if network.ratings is None:
        return grid, ()
    end = start + timedelta(hours=config.planning.horizon_h)
    return grid, read_ratings(
        network.ratings, grid, since=start, until=end, timezone=config.timezone
    )
