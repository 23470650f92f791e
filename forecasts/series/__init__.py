"""From a table to a UTC series: time axis, column, unit, steps."""

from forecasts.series.intervals import Intervals
from forecasts.series.reader import read_series, read_series_file
from forecasts.series.reading import BadValue, Reading

__all__ = ["BadValue", "Intervals", "Reading", "read_series", "read_series_file"]
