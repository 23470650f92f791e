"""Every run, in one SQLite file: one writer at a time, and any number of readers."""

from daemon.database.dry import DryDatabase
from daemon.database.reader import BindingHour, DatabaseReader
from daemon.database.records import LifetimeTotals
from daemon.database.writer import Database
from daemon.records.source import SourceRecord

__all__ = [
    "BindingHour",
    "Database",
    "DatabaseReader",
    "DryDatabase",
    "LifetimeTotals",
    "SourceRecord",
]
