"""The sources that a config can choose, told apart by its `source` key."""

from typing import Annotated

from pydantic import Field

from forecasts.sources.eia import EiaSource
from forecasts.sources.entsoe import EntsoeSource
from forecasts.sources.files import FileSource
from forecasts.sources.open_meteo import OpenMeteoSource
from forecasts.sources.simulated import (
    SimulatedLoad,
    SimulatedSeries,
    SimulatedSolar,
    SimulatedWind,
)
from forecasts.sources.url import UrlSource

LoadSource = Annotated[
    SimulatedLoad | FileSource | UrlSource | EntsoeSource | EiaSource,
    Field(discriminator="source"),
]
WindSource = Annotated[
    SimulatedWind | FileSource | UrlSource | OpenMeteoSource,
    Field(discriminator="source"),
]
RenewableSource = Annotated[SimulatedSolar | FileSource | UrlSource, Field(discriminator="source")]
SeriesSource = Annotated[SimulatedSeries | FileSource | UrlSource, Field(discriminator="source")]
