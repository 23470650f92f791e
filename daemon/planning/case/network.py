"""The grid in each step: the load at its buses, its ratings, and each resource's place on it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from daemon.common.names import some_of
from daemon.config import Config
from daemon.planning.case.ratings import rated
from daemon.planning.case.steps import Steps, compact, period_of
from daemon.planning.site import PlantFiles
from daemon.plant.grid import Grid, GridBus
from daemon.plant.grid.reach import parts, sole_connections
from daemon.warnings import WarningCollector
from forecasts import LOAD
from solver import Bus, Case, Line, Link, Network, value_at

Values = Sequence[float]

# Two forecasts of the same load may differ by this share before it is worth a warning.
_NOTICEABLE_SHARE = 0.05


def loads_mw(
    config: Config, plant: PlantFiles, steps: Steps
) -> tuple[Values, Mapping[str, Values]]:
    """The system's load, and that of each bus that has any."""
    system_mw, grid = steps.forecast(LOAD), plant.grid
    if grid is None:
        return system_mw, {}
    if not config.zones:
        return system_mw, _shared(system_mw, grid.buses)
    zones_mw = {zone.name: steps.forecast(zone.series_name("load")) for zone in config.zones}
    by_bus = {
        bus: mw
        for zone, buses in grid.zones.items()
        for bus, mw in _shared(zones_mw[zone], buses).items()
    }
    total_mw: list[float] = [sum(parts) for parts in zip(*zones_mw.values(), strict=True)]
    if others := [bus for bus in grid.buses if bus.load_weight and bus.name not in by_bus]:
        rest_mw = [max(0.0, whole - part) for whole, part in zip(system_mw, total_mw, strict=True)]
        by_bus |= _shared(rest_mw, others)
        total_mw = list(map(max, system_mw, total_mw))
    _warn_of_a_difference(system_mw, total_mw, steps)
    return total_mw, by_bus


def on_grid(case: Case, plant: PlantFiles, by_bus_mw: Mapping[str, Values], steps: Steps) -> Case:
    if (grid := plant.grid) is None:
        return case
    lines, links = rated(grid, plant.ratings, steps)
    buses = tuple(Bus(bus.name, compact(by_bus_mw.get(bus.name, (0.0,)))) for bus in grid.buses)
    return replace(
        case,
        network=Network(buses=buses, lines=lines, links=links, contingencies=grid.contingencies),
        units=_placed(case.units, grid),
        renewables=_placed(case.renewables, grid),
        storage=_placed(case.storage, grid),
        trades=_placed(case.trades, grid),
    )


def warn_of_unguarded_losses(warnings: WarningCollector, case: Case, start: datetime) -> None:
    """Line outages may split the grid, or leave a contingency as a sole connection."""
    if case.network and (case.cover_trips or any(case.reserve_mw)):
        _warn_of_splits(warnings, case, case.network, start)
    if not (case.network and case.network.contingencies):
        return
    lines = [line for line in case.network.lines if line.out is not True]
    by_outages: dict[tuple[str, ...], list[int]] = {}
    for step in range(case.steps):
        if out := tuple(line.name for line in lines if value_at(line.out, step)):
            by_outages.setdefault(out, []).append(step)
    guarded = set(case.network.contingencies) - sole_connections(lines) if by_outages else set()
    for out, steps in by_outages.items():
        period = period_of(start, timedelta(minutes=case.step_minutes), steps)
        left = (line for line in lines if line.name not in out)
        for name in sorted(guarded & sole_connections(left)):
            warnings.add("contingency_splits_grid", name, lines_out=out, **period)


def _warn_of_splits(
    warnings: WarningCollector, case: Case, network: Network, start: datetime
) -> None:
    branches: list[Line | Link] = [*network.lines, *network.links]
    by_outages: dict[tuple[bool, ...], list[int]] = {}
    for step in range(case.steps):
        out = [bool(value_at(line.out, step)) for line in network.lines]
        out += [not (value_at(k.min_mw, step) or value_at(k.max_mw, step)) for k in network.links]
        by_outages.setdefault(tuple(out), []).append(step)
    supplied = {resource.bus for resource in case.resources}
    for is_out, steps in by_outages.items():
        part = parts(network.buses, (b for b, o in zip(branches, is_out, strict=True) if not o))
        if (count := len({part[bus] for bus in supplied if bus})) > 1:
            cuts = [each.name for each in branches if part[each.from_bus] != part[each.to_bus]]
            cause = f"with {some_of(cuts)} out" if cuts else "which no line joins"
            period = period_of(start, timedelta(minutes=case.step_minutes), steps)
            warnings.add("reserve_across_split", parts=count, cause=cause, **period)


def _placed(resources: tuple[Any, ...], grid: Grid) -> tuple[Any, ...]:
    """Only a unit that is out of service gets this far without a bus, and any will do for it."""
    first = grid.buses[0].name
    return tuple(replace(one, bus=grid.bus_of(one.name, one.bus) or first) for one in resources)


def _shared(load_mw: Values, buses: Sequence[GridBus]) -> dict[str, Values]:
    if len(buses) == 1:
        return {buses[0].name: load_mw}
    total = sum(bus.load_weight for bus in buses)
    return {bus.name: [mw * bus.load_weight / total for mw in load_mw] for bus in buses}


def _warn_of_a_difference(system_mw: Values, zones_mw: Values, steps: Steps) -> None:
    gaps_mw = [abs(whole - parts) for whole, parts in zip(system_mw, zones_mw, strict=True)]
    if apart := [
        at for at, mw in enumerate(gaps_mw) if mw > _NOTICEABLE_SHARE * abs(system_mw[at])
    ]:
        mw, period = max(gaps_mw), steps.during(apart)
        steps.warnings.add("zones_differ_from_load", magnitude=mw, difference_mw=mw, **period)
