"""From a table to a UTC series: time axis, column, unit, steps."""

from forecasts.series.intervals import Intervals
from forecasts.series.reader import BadValue, Reading, read_series, read_series_file

__all__ = ["BadValue", "Intervals", "Reading", "read_series", "read_series_file"]
