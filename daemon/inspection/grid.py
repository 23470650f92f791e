"""What `check` says of the grid: what it found, and load that nothing can reach."""

import math
from collections.abc import Iterator
from typing import Any

from daemon.config import Config
from daemon.inspection.plant import units_in_service
from daemon.planning.site import PlantFiles
from daemon.plant.grid import Grid
from daemon.plant.grid.reach import sole_connections, unreachable_load
from daemon.plant.sheet import UnitNames
from daemon.presentation.numbers import count
from forecasts.errors import listed
from solver import value_at


def describe_grid(config: Config, plant: PlantFiles) -> Iterator[str]:
    if not (config.network and (grid := plant.grid)):
        return
    counts = (
        count(len(grid.buses), "bus", "buses"),
        count(len(grid.lines), "line"),
        count(len(grid.links), "link"),
        count(len(grid.contingencies), "contingency", "contingencies"),
    )
    yield f"Grid: {config.network.file or config.network.buses}, {', '.join(counts)}"
    if idle := [line.name for line in grid.lines if line.out]:
        yield f"Lines out of service: {listed(idle)}"
    if grid.contingencies:
        sole = sole_connections(line for line in grid.lines if not line.out)
        if skipped := [name for name in grid.contingencies if name in sole]:
            yield f"Contingencies that would split the grid, and are skipped: {listed(skipped)}"
    if free := [line.name for line in grid.lines if line.limit_mw == math.inf]:
        yield f"Lines without a limit: {listed(free)}"
    for zone, buses in grid.zones.items():
        yield f"Zone {zone}: {count(len(buses), 'bus', 'buses')}"
    if config.network.ratings:
        rated = len({rating.name for rating in plant.ratings})
        yield f"Ratings: {config.network.ratings}, for {rated} of the lines and links"


def grid_problems(config: Config, plant: PlantFiles) -> Iterator[str]:
    if plant.grid and (buses := unreachable_load(plant.grid, _supplied(config, plant, plant.grid))):
        yield (
            f"nothing can reach the load at the {'buses' if len(buses) > 1 else 'bus'} "
            f"{listed(buses)}: no line or link in service leads there from any unit, farm or "
            "import, so every plan will leave it unserved"
        )


def grid_warnings(config: Config, plant: PlantFiles) -> Iterator[str]:
    if not (grid := plant.grid):
        return
    resources = UnitNames([unit.name for unit in plant.units] + [r.name for r in config.resources])
    if shared := [branch.name for branch in grid.branches if resources.find(branch.name)]:
        yield f"an outage cannot name the lines {listed(shared)}, as other plant has these names"
    if low := [
        line.name
        for line in grid.lines
        if value_at(line.emergency_mw or math.inf, 0) < value_at(line.limit_mw, 0) < math.inf
    ]:
        yield f"the emergency limit is below the normal limit for {listed(low)}"


def _supplied(config: Config, plant: PlantFiles, grid: Grid) -> list[str]:
    """Storage without an inflow only gives back what reached it."""
    with_inflow = [storage for storage in config.storage if storage.inflow_mw]
    imports = [trade for trade in config.trade if trade.import_mw or trade.nominated_mw]
    givers: list[Any] = [*units_in_service(plant), *config.producers, *with_inflow, *imports]
    return [bus for one in givers if (bus := grid.bus_of(one.name, one.bus))]
