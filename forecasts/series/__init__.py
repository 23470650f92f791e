"""From a table to a UTC series: time axis, column, unit, steps."""
