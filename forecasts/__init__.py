"""Files and services in, hourly UTC series of load and available wind power out."""

from forecasts.errors import InputError
from forecasts.gaps import FILLS, Fill, LastGood
from forecasts.outlook import Outlook, build_outlooks
from forecasts.series import Reading, read_series, read_series_file
from forecasts.sources.choices import LoadSource
from forecasts.sources.fetch import LOAD, Fetched, fetch_all
from forecasts.sources.files import FileSource
from forecasts.sources.options import ConfigPath, ConfigTable
from forecasts.sources.protocol import Forecast, Request, Source, SourceUnavailableError
from forecasts.sources.simulated import SimulatedLoad, SimulatedWind
from forecasts.tables import Record, Records, read_file, read_records
from forecasts.tables.numbers import is_missing
from forecasts.wind_power import WindFarm

__all__ = [
    "FILLS",
    "LOAD",
    "ConfigPath",
    "ConfigTable",
    "Fetched",
    "FileSource",
    "Fill",
    "Forecast",
    "InputError",
    "LastGood",
    "LoadSource",
    "Outlook",
    "Reading",
    "Record",
    "Records",
    "Request",
    "SimulatedLoad",
    "SimulatedWind",
    "Source",
    "SourceUnavailableError",
    "WindFarm",
    "build_outlooks",
    "fetch_all",
    "is_missing",
    "read_file",
    "read_records",
    "read_series",
    "read_series_file",
]
