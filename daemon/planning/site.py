"""Where a run gets its input, and how it is to search."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Self

from daemon.config import Config
from daemon.plant import Outage, Telemetry, read_fleet, read_outages, read_telemetry
from forecasts import LOAD, InputError, Source
from solver import Settings, ThermalUnit


@dataclass(frozen=True)
class Plant:
    """The plant's files, as one run read them."""

    units: tuple[ThermalUnit, ...]
    outages: tuple[Outage, ...]
    telemetry: Telemetry | None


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
            sources={LOAD: config.load, **{farm.name: farm.forecast for farm in config.wind_farm}},
            settings=Settings(**config.solver.model_dump(exclude={"workers", "ray_address"})),
        )

    def read_plant(self, start: datetime, readings_since: datetime) -> Plant:
        """Read the fleet, its outages and its telemetry afresh. InputError lists every problem."""
        files, zone = self.config.fleet, self.config.timezone
        units = read_fleet(files.file)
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
        return Plant(units, outages, telemetry)
