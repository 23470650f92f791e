from .errors import InputError
from .model.forecast import Forecast, Request, Source, SourceUnavailableError
from .model.kinds import FILLS, Fill, Kind
from .preparation.gaps import LastGood
from .preparation.prepare import Outlook, PreparedForecast, build_outlooks, prepare_forecasts
from .preparation.wind_power import WindFarm
from .series.reader import read_series, read_series_file
from .series.reading import Reading
from .sources.choices import LoadSource, RenewableSource, SeriesSource
from .sources.fetch import LOAD, Fetched, fetch_all
from .sources.files import FileSource
from .sources.options import ConfigPath, ConfigTable
from .sources.simulated import SimulatedLoad, SimulatedWind
from .tables.cells.numbers import is_missing
from .tables.formats.unpack import read_file
from .tables.records import Record, Records, read_records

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
