"""From the bytes of a user's file to tables, and from their cells to numbers and times."""

from forecasts.tables.records import Record, Records, read_records
from forecasts.tables.unpack import read_file

__all__ = ["Record", "Records", "read_file", "read_records"]
