"""The sources that a config can choose, told apart by its `source` key."""

from dataclasses import replace
from typing import Annotated, Literal

from pydantic import Field, field_validator

from forecasts.model.forecast import Forecast, Request, SourceUnavailableError
from forecasts.sources import simulated
from forecasts.sources.eia import EiaSource
from forecasts.sources.entsoe import EntsoeSource
from forecasts.sources.files import FileSource
from forecasts.sources.open_meteo import OpenMeteoSolar, OpenMeteoSource
from forecasts.sources.options import ConfigTable, SourceTable
from forecasts.sources.scada import ScadaSource
from forecasts.sources.url import UrlSource

ActualSource = Annotated[FileSource | UrlSource | ScadaSource, Field(discriminator="source")]
WeatherSource = Annotated[FileSource | UrlSource | OpenMeteoSource, Field(discriminator="source")]


class _WithActual(ConfigTable):
    """The `actual` key of `[load]`: the source of the measured load."""

    actual: ActualSource | None = None
    """A source of what really came, from which [errors are learnt](../set-up/risk.md)."""


class _MayBeAContract(SourceTable):
    """The `contract` key of `[load]`: it is a sold position, which is read as an agreed flow."""

    contract: bool = False
    """A sold position, read as [an agreed flow](forecast-sources.md#the-last-good-forecast)."""

    def fetch(self, request: Request) -> Forecast:
        return super().fetch(replace(request, kind="flow") if self.contract else request)


class _SimulatedLoad(_WithActual, simulated.SimulatedLoad): ...


class _FileLoad(_WithActual, FileSource, _MayBeAContract): ...


class _UrlLoad(_WithActual, UrlSource, _MayBeAContract): ...


class _EntsoeLoad(_WithActual, EntsoeSource): ...


class _EiaLoad(_WithActual, EiaSource): ...


class LearntLoad(ConfigTable):
    """A load that is forecast from its own meter, by a run that keeps that meter's history."""

    source: Literal["learnt"] = "learnt"
    actual: ActualSource
    """The load's meter."""
    holidays: str | None = None
    """Whose public holidays apply: a country such as `"US"`, or a region such as `"ES-CN"`."""
    temperature: WeatherSource | None = None
    """The past and coming temperature, on any one scale."""

    def fetch(self, request: Request) -> Forecast:
        raise SourceUnavailableError("a learnt load is forecast by a run, and cannot be fetched")

    @field_validator("holidays")
    @classmethod
    def _known_region(cls, region: str) -> str:
        import holidays

        country, _, part = region.upper().partition("-")
        try:
            parts = holidays.country_holidays(country).subdivisions
        except (NotImplementedError, TypeError):
            raise ValueError('write a country\'s ISO code, such as "US" or "ES-CN"') from None
        if part and part not in parts:
            raise ValueError(f"the regions of {country} are {', '.join(parts) or 'not told apart'}")
        return region.upper()


LoadSource = Annotated[
    _SimulatedLoad | _FileLoad | _UrlLoad | _EntsoeLoad | _EiaLoad | LearntLoad,
    Field(discriminator="source"),
]
WindSource = Annotated[
    simulated.SimulatedWind | FileSource | UrlSource | OpenMeteoSource,
    Field(discriminator="source"),
]
RenewableSource = Annotated[
    simulated.SimulatedSolar | FileSource | UrlSource | OpenMeteoSolar,
    Field(discriminator="source"),
]
SeriesSource = Annotated[
    simulated.SimulatedSeries | FileSource | UrlSource | EntsoeSource, Field(discriminator="source")
]
