from .errors import InputError
from .gaps import FILLS, Fill, LastGood
from .prepared import Outlook, PreparedForecast, build_outlooks, prepare_forecasts
from .series import Reading, read_series, read_series_file
from .sources.choices import LoadSource, RenewableSource, SeriesSource
from .sources.fetch import LOAD, Fetched, fetch_all
from .sources.files import FileSource
from .sources.options import ConfigPath, ConfigTable
from .sources.protocol import Forecast, Kind, Request, Source, SourceUnavailableError
from .sources.simulated import SimulatedLoad, SimulatedWind
from .tables import Record, Records, read_file, read_records
from .tables.numbers import is_missing
from .wind_power import WindFarm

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
    "Kind",
    "LastGood",
    "LoadSource",
    "Outlook",
    "PreparedForecast",
    "Reading",
    "Record",
    "Records",
    "RenewableSource",
    "Request",
    "SeriesSource",
    "SimulatedLoad",
    "SimulatedWind",
    "Source",
    "SourceUnavailableError",
    "WindFarm",
    "build_outlooks",
    "fetch_all",
    "is_missing",
    "prepare_forecasts",
    "read_file",
    "read_records",
    "read_series",
    "read_series_file",
]
