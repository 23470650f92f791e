"""Resources, rules and products from table files, each row checked like a table of the config."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from daemon.config.renewable import RenewableConfig
from daemon.config.reserve_product import ReserveProductConfig
from daemon.config.rule import RuleConfig
from daemon.config.storage import StorageConfig
from daemon.config.trade import TradeConfig
from daemon.config.values import NamedTable
from daemon.plant.fleet import service
from daemon.plant.sheet import Remarks, all_headers, checked_rows
from forecasts import InputError, read_records

MAX_ROWS = 5_000
# By the key of [fleet] that names the file: the config's list that it adds to, and its model.
TABLE_FILES: Mapping[str, tuple[str, type[NamedTable]]] = {
    "storage": ("storage", StorageConfig),
    "trades": ("trade", TradeConfig),
    "renewables": ("renewable", RenewableConfig),
    "rules": ("rule", RuleConfig),
    "reserve_products": ("reserve_product", ReserveProductConfig),
}


@dataclass
class TableFile(Remarks):
    tables: tuple[NamedTable, ...] = ()


def read_table_file(path: Path, model: type[NamedTable], timezone: str = "UTC") -> TableFile:
    """The rows that are in service. InputError lists every problem by row and column."""
    columns, file = model.columns(), TableFile()
    records = read_records(path, expected=all_headers(columns), timezone=timezone)
    if len(records) > MAX_ROWS:
        raise InputError(f"{path}: {len(records):,} rows; the limit is {MAX_ROWS:,}")
    rows = checked_rows(records, columns, file, required=("name",))
    read = (model.from_row(row, folder=path.parent) for row in filter(service.is_in_service, rows))
    file.tables = tuple(filter(None, read))
    return file
