"""Every run, in one SQLite file: one writer at a time, and any number of readers."""

from daemon.store.dry import DryStore
from daemon.store.reader import BindingHour, StoreReader
from daemon.store.records import SourceRecord, Totals
from daemon.store.writer import Store

__all__ = ["BindingHour", "DryStore", "SourceRecord", "Store", "StoreReader", "Totals"]
