"""Where a run gets its input, and how it is to search."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Self

from daemon.config import Config
from daemon.config.table_files import TableFile
from daemon.planning.entries import (
    entered_corrections,
    entered_instructions,
    entered_order_changes,
    entered_outages,
)
from daemon.planning.grid import read_site_grid
from daemon.plant import (
    Fleet,
    Telemetry,
    load_fleet,
    read_instructions,
    read_outages,
    read_telemetry,
)
from daemon.plant.corrections import CorrectionInput
from daemon.plant.grid import Grid, Rating
from daemon.plant.resources import Resource, Resources
from daemon.plant.sheet import Remarks, UnitNames, UnusedColumn, unused_column_warnings
from daemon.records.event import Event
from daemon.records.orders import OrderChange
from daemon.records.plant_status import Instruction, Outage
from forecasts import InputError, Source
from solver import Settings, ThermalUnit


@dataclass(frozen=True)
class PlantFiles:
    """The plant's files, as one run read them."""

    units: tuple[ThermalUnit, ...]
    outages: tuple[Outage, ...]
    telemetry: Telemetry | None
    fleet: Fleet = field(default_factory=Fleet)
    unused_columns: tuple[UnusedColumn, ...] = ()
    warnings: tuple[str, ...] = ()
    grid: Grid | None = None
    ratings: tuple[Rating, ...] = ()
    corrections: tuple[CorrectionInput, ...] = ()
    instructions: tuple[Instruction, ...] = ()
    resources: Resources = field(default_factory=lambda: Resources(()))
    order_changes: tuple[OrderChange, ...] = ()

    @property
    def all_warnings(self) -> tuple[str, ...]:
        return (*self.warnings, *unused_column_warnings(self.unused_columns))


@dataclass(frozen=True, kw_only=True)
class Site:
    """A config made ready to run. A replay swaps in its own `sources` and `telemetry`."""

    config: Config
    sources: Mapping[str, Source]
    settings: Settings
    actuals: Mapping[str, Source] = field(default_factory=dict)
    learnt_from: Mapping[tuple[str, str], Source] = field(default_factory=dict)
    telemetry: Telemetry | None = None
    read_links: Callable[[Resources, datetime], Telemetry] | None = None
    entries: tuple[Event, ...] = ()

    @classmethod
    def from_config(cls, config: Config) -> Self:
        return cls(
            config=config,
            sources=config.sources,
            actuals=config.actuals,
            learnt_from=config.learnt_from,
            settings=Settings(**config.solver.model_dump(exclude={"workers", "ray_address"})),
        )

    def read_plant(self, start: datetime, readings_since: datetime) -> PlantFiles:
        """Read the plant's files afresh. InputError lists every problem, but for telemetry's."""
        files, zone = self.config.fleet, self.config.timezone
        fleet, remarks = self.read_fleet(), Remarks()
        grid, ratings = read_site_grid(self.config, fleet, start)
        resources = Resources((*fleet.units, *self._resources(grid)), files.renamed)
        outages: tuple[Outage, ...] = ()
        instructions: tuple[Instruction, ...] = ()
        problems: list[str] = []
        with _gathering(problems):
            if files.outages:
                outages = read_outages(
                    files.outages,
                    resources,
                    since=start,
                    look_back=start - readings_since,
                    timezone=zone,
                    remarks=remarks,
                )
        with _gathering(problems):
            if files.instructions:
                instructions = read_instructions(
                    files.instructions, resources, since=start, timezone=zone, remarks=remarks
                )
        if problems:
            raise InputError(*problems)
        outages += tuple(entered_outages(self.entries, resources, readings_since, remarks.warnings))
        instructions += tuple(entered_instructions(self.entries, resources, start))
        telemetry = self._read_telemetry(resources, readings_since, remarks)
        if self.read_links and not self.telemetry:
            telemetry = self.read_links(resources, readings_since).joined(telemetry)
        sheets: list[Fleet | Grid | TableFile | Remarks] = [fleet, *self.config.table_files]
        sheets += [grid, remarks] if grid else [remarks]
        return PlantFiles(
            fleet.units,
            outages,
            telemetry,
            fleet,
            unused_columns=tuple(column for sheet in sheets for column in sheet.unused_columns),
            warnings=tuple(dict.fromkeys(line for sheet in sheets for line in sheet.warnings)),
            grid=grid,
            ratings=ratings,
            instructions=instructions,
            order_changes=tuple(entered_order_changes(self.entries, start)),
            corrections=tuple(
                each for _, each in entered_corrections(self.entries, readings_since)
            ),
            resources=resources,
        )

    def read_resources(self, start: datetime) -> Resources:
        fleet = self.read_fleet()
        grid, _ = read_site_grid(self.config, fleet, start)
        return Resources((*fleet.units, *self._resources(grid)), self.config.fleet.renamed)

    def _read_telemetry(
        self, resources: Resources, since: datetime, remarks: Remarks
    ) -> Telemetry | None:
        """A run can do without telemetry, so a file that cannot be read does not fail it."""
        path, zone = self.config.fleet.telemetry, self.config.timezone
        if self.telemetry:
            return replace(self.telemetry, exact=True)
        try:
            if path:
                return read_telemetry(path, resources, timezone=zone, since=since, remarks=remarks)
        except InputError as error:
            return Telemetry((), (), problem=" ".join(error.problems[:3]))
        return None

    def _resources(self, grid: Grid | None) -> Iterator[Resource]:
        """All that the plant's files can name besides the fleet's units."""
        config = self.config
        for farm in config.wind_farm:
            yield Resource(farm.name, "renewable", farm.capacity_mw)
        for table in config.renewable:
            yield Resource(table.name, "renewable", table.capacity_mw)
        for storage in config.storage:
            rating_mw = max(storage.charge_mw, storage.discharge_mw)
            yield Resource(storage.name, "storage", rating_mw, capacity_mwh=storage.capacity_mwh)
        for trade in config.trade:
            yield Resource(trade.name, "trade", _rating_mw(trade.import_mw, trade.export_mw))
        for line in grid.lines if grid else ():
            yield Resource(line.name, "line", _rating_mw(line.limit_mw))
        for link in grid.links if grid else ():
            yield Resource(link.name, "line", _rating_mw(link.min_mw, link.max_mw))

    def read_fleet(self) -> Fleet:
        config, path = self.config, self.config.fleet.file
        fuels = [fuel.name for fuel in config.fuel]
        fleet = load_fleet(
            path,
            fuels=fuels,
            step_min=config.planning.step_min,
            configured=[resource.name for resource in config.resources],
            has_the_grid=config.network is not None and config.network.file == path,
        )
        names = UnitNames(unit.name for unit in fleet.units)
        others = (*config.renewable, *config.storage, *config.trade)
        if taken := next(filter(None, (names.find(table.name) for table in others)), None):
            raise InputError(
                f"{path}: the unit {taken!r} has the name of a renewable, storage or trade in "
                "the config. Remove its row if it is the same thing, or else rename one"
            )
        return fleet


def _rating_mw(*limits_mw: object) -> float:
    """The widest of some limits, or infinity if they are not plain numbers."""
    given = (mw for mw in limits_mw if mw is not None)
    sizes_mw = (abs(mw) if isinstance(mw, float | int) else math.inf for mw in given)
    return max(sizes_mw, default=math.inf)


@contextmanager
def _gathering(problems: list[str]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        problems += error.problems
