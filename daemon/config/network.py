"""`[network]`: the files that describe the grid, and the losses of lines that it must bear."""

from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from daemon.config.values import Name, NamedTable
from daemon.plant.sheet import folded
from forecasts import ConfigPath, ConfigTable, LoadSource

MAX_ZONES = 200


class ZoneConfig(NamedTable):
    """A bus, or all the buses of one zone or area, with a load forecast of its own."""

    load: LoadSource


class NetworkConfig(ConfigTable):
    """`file` holds a whole grid in another tool's format. A table beside it replaces that part."""

    file: ConfigPath | None = None
    buses: ConfigPath | None = None
    lines: ConfigPath | None = None
    links: ConfigPath | None = None
    ratings: ConfigPath | None = None
    contingencies: Literal["all"] | tuple[Name, ...] = ()
    zone: tuple[ZoneConfig, ...] = Field(default=(), max_length=MAX_ZONES)

    @field_validator("contingencies", mode="before")
    @classmethod
    def _all_or_a_list(cls, value: object) -> object:
        if value == "all" or isinstance(value, list | tuple):
            return value
        raise ValueError('write "all", or a list of lines such as ["North-South"]')

    @field_validator("zone")
    @classmethod
    def _names_differ(cls, zones: tuple[ZoneConfig, ...]) -> tuple[ZoneConfig, ...]:
        names = [folded(zone.name) for zone in zones]
        if twice := [zone.name for zone in zones if names.count(folded(zone.name)) > 1]:
            raise ValueError(f"the zone {twice[0]!r} is there twice")
        return zones

    @model_validator(mode="after")
    def _has_buses(self) -> Self:
        if not (self.file or self.buses):
            raise ValueError("give `buses`, or a MATPOWER case or a folder as `file`")
        return self
