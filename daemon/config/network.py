"""`[network]`: the files that describe the grid, and the losses of lines that it must bear."""

from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from daemon.config.values import Name, NamedTable
from daemon.plant.inputs import InputModel
from daemon.plant.sheet import folded
from forecasts import ConfigPath, LoadSource

MAX_ZONES = 200


class ZoneConfig(NamedTable):
    """A bus, or all the buses of one zone or area, with a load forecast of its own."""

    load: LoadSource
    """The source of its load forecast."""


class NetworkConfig(InputModel):
    """`file` holds a whole grid in another tool's format. A table beside it replaces that part."""

    file: ConfigPath | None = None
    """A whole grid: a MATPOWER case, or a folder of PyPSA's or of tables."""
    buses: ConfigPath | None = None
    """The table of buses, which is needed unless `file` has them."""
    lines: ConfigPath | None = None
    """The table of lines and transformers."""
    links: ConfigPath | None = None
    """The table of DC cables and borders between zones."""
    ratings: ConfigPath | None = None
    """A table of ratings that change with time."""
    contingencies: Literal["all"] | tuple[Name, ...] = ()
    """N-1: `"all"`, or a list of the lines whose loss the others must bear."""
    zones_by: Literal["zone", "area", "name"] | None = None
    """The column of the buses that the zones' names are from. Unset is the one that has them."""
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
