"""From a table to an hourly UTC series: time axis, column, unit, hours."""

from forecasts.series.reader import Reading, read_series, read_series_file

__all__ = ["Reading", "read_series", "read_series_file"]
