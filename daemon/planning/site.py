"""Where a run gets its input, and how it is to search."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Self

from daemon.config import Config
from daemon.config.table_files import TableFile
from daemon.planning.grid import read_site_grid
from daemon.plant import Fleet, Outage, Telemetry, load_fleet, read_outages, read_telemetry
from daemon.plant.grid import Grid, Rating
from daemon.plant.sheet import UnitNames, UnusedColumn, unused_column_warnings
from forecasts import InputError, Source
from solver import Settings, ThermalUnit


@dataclass(frozen=True)
class Plant:
    """The plant's files, as one run read them."""

    units: tuple[ThermalUnit, ...]
    outages: tuple[Outage, ...]
    telemetry: Telemetry | None
    fleet: Fleet = field(default_factory=Fleet)
    unused_columns: tuple[UnusedColumn, ...] = ()
    warnings: tuple[str, ...] = ()
    grid: Grid | None = None
    ratings: tuple[Rating, ...] = ()

    @property
    def all_warnings(self) -> tuple[str, ...]:
        return (*self.warnings, *unused_column_warnings(self.unused_columns))


@dataclass(frozen=True, kw_only=True)
class Site:
    """A config made ready to run. A replay swaps in its own `sources` and `telemetry`."""

    config: Config
    sources: Mapping[str, Source]
    settings: Settings
    telemetry: Telemetry | None = None

    @classmethod
    def from_config(cls, config: Config) -> Self:
        return cls(
            config=config,
            sources=config.sources,
            settings=Settings(**config.solver.model_dump(exclude={"workers", "ray_address"})),
        )

    def read_plant(self, start: datetime, readings_since: datetime) -> Plant:
        """Read the fleet, its outages and its telemetry afresh. InputError lists every problem."""
        files, zone = self.config.fleet, self.config.timezone
        fleet = self.read_fleet()
        grid, ratings = read_site_grid(self.config, fleet, start)
        units = fleet.units
        outages: tuple[Outage, ...] = ()
        telemetry = self.telemetry
        problems: list[str] = []
        if files.outages:
            try:
                outages = read_outages(files.outages, units, since=start, timezone=zone)
            except InputError as error:
                problems += error.problems
        if files.telemetry and telemetry is None:
            try:
                telemetry = read_telemetry(
                    files.telemetry, units, timezone=zone, since=readings_since
                )
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(*problems)
        sheets: list[Fleet | Grid | TableFile] = [fleet, *self.config.table_files]
        sheets += [grid] if grid else []
        unused_columns = [column for sheet in sheets for column in sheet.unused_columns]
        warnings = [warning for sheet in sheets for warning in sheet.warnings]
        return Plant(
            units, outages, telemetry, fleet, tuple(unused_columns), tuple(warnings), grid, ratings
        )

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
                f"{path}: the unit {taken!r} has the name of a renewable, store or trade in the "
                "config. Remove its row if it is the same thing, or else rename one"
            )
        return fleet
