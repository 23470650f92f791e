"""The sources that a config can choose, told apart by its `source` key."""

from dataclasses import replace
from typing import Annotated

from pydantic import Field

from forecasts.model.forecast import Forecast, Request
from forecasts.sources import simulated
from forecasts.sources.eia import EiaSource
from forecasts.sources.entsoe import EntsoeSource
from forecasts.sources.files import FileSource
from forecasts.sources.open_meteo import OpenMeteoSource
from forecasts.sources.options import ConfigTable, SourceTable
from forecasts.sources.url import UrlSource

ActualSource = Annotated[FileSource | UrlSource, Field(discriminator="source")]


class _WithActual(ConfigTable):
    """The `actual` key of `[load]`: the source of the measured load."""

    actual: ActualSource | None = None


class _MayBeAContract(SourceTable):
    """The `contract` key of `[load]`: it is a sold position, which is read as an agreed flow."""

    contract: bool = False

    def fetch(self, request: Request) -> Forecast:
        return super().fetch(replace(request, kind="flow") if self.contract else request)


class _SimulatedLoad(_WithActual, simulated.SimulatedLoad): ...


class _FileLoad(_WithActual, FileSource, _MayBeAContract): ...


class _UrlLoad(_WithActual, UrlSource, _MayBeAContract): ...


class _EntsoeLoad(_WithActual, EntsoeSource): ...


class _EiaLoad(_WithActual, EiaSource): ...


LoadSource = Annotated[
    _SimulatedLoad | _FileLoad | _UrlLoad | _EntsoeLoad | _EiaLoad,
    Field(discriminator="source"),
]
WindSource = Annotated[
    simulated.SimulatedWind | FileSource | UrlSource | OpenMeteoSource,
    Field(discriminator="source"),
]
RenewableSource = Annotated[
    simulated.SimulatedSolar | FileSource | UrlSource, Field(discriminator="source")
]
SeriesSource = Annotated[
    simulated.SimulatedSeries | FileSource | UrlSource, Field(discriminator="source")
]
