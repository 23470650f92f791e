"""Storage, trades and renewables from table files, each row checked like a table of the config."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from daemon.config.renewable import RenewableConfig
from daemon.config.storage import StorageConfig
from daemon.config.trade import TradeConfig
from daemon.config.values import NamedTable
from daemon.plant.fleet import service
from daemon.plant.sheet import (
    UNIT_HEADERS,
    Columns,
    Doubts,
    Row,
    UnusedColumn,
    all_headers,
    rows_of,
    unused_columns,
)
from forecasts import InputError, read_records

MAX_ROWS = 1_000
_TEXTS = ("name", "bus")
_SWITCHES = ("curtailable", "can_trip")
_NO_COLUMN = ("actual",)
# Stand in for keys that are left blank.
_POWER, _HOURS = "power_mw", "duration_h"
# Columns that tell how to read the files that a row names.
_SOURCE_KEYS = ("timezone", "stamp")


@dataclass(frozen=True)
class Kind:
    """`series` are the keys whose cells may name a file in place of a number."""

    model: type[NamedTable]
    series: tuple[str, ...]
    other_headers: Columns = field(default_factory=dict)

    @property
    def columns(self) -> Columns:
        keys = {
            key: () for key in (*self.model.model_fields, *_SOURCE_KEYS) if key not in _NO_COLUMN
        }
        names = {"name": ("unit", *UNIT_HEADERS), "bus": ("bus id", "bus name", "node")}
        in_service = {key: more for key, more in service.COLUMNS.items() if key != "type"}
        return {**keys, **names, **in_service, **self.other_headers}


STORAGE = Kind(
    StorageConfig,
    series=("inflow_mw",),
    other_headers={
        _POWER: ("power", "p_nom"),
        _HOURS: ("duration", "max_hours"),
        "charge_mw": ("charge", "max charge", "charge_maximum"),
        "discharge_mw": ("discharge", "max discharge", "discharge_maximum"),
        "capacity_mwh": ("energy", "energy MWh", "energy capacity", "energy_maximum"),
        "min_mwh": ("energy_minimum",),
        "initial_mwh": ("energy_t0", "state_of_charge_initial"),
        "end_mwh": ("energy_end_minimum",),
        "charge_efficiency": ("efficiency_store",),
        "discharge_efficiency": ("efficiency_dispatch",),
        "self_discharge": ("standing_loss",),
        "discharge_cost": ("marginal_cost",),
        "inflow_mw": ("inflow",),
    },
)
TRADES = Kind(
    TradeConfig,
    series=("import_mw", "export_mw", "buy_price", "sell_price", "nominated_mw"),
    other_headers={
        "import_mw": ("import", "import limit"),
        "export_mw": ("export", "export limit"),
        "nominated_mw": ("nominated", "nomination"),
    },
)
RENEWABLES = Kind(
    RenewableConfig, series=("forecast",), other_headers={"capacity_mw": ("capacity",)}
)
# By the key of [fleet] that names the file: the config's list that it adds to, and its kind.
KINDS: Mapping[str, tuple[str, Kind]] = {
    "storage": ("storage", STORAGE),
    "trades": ("trade", TRADES),
    "renewables": ("renewable", RENEWABLES),
}


@dataclass(frozen=True)
class TableFile:
    tables: tuple[NamedTable, ...]
    unused_columns: tuple[UnusedColumn, ...]
    warnings: tuple[str, ...]


def read_table_file(path: Path, kind: Kind) -> TableFile:
    """The rows that are in service. InputError lists every problem by row and column."""
    columns, doubts = kind.columns, Doubts()
    records = read_records(path, expected=all_headers(columns))
    if len(records) > MAX_ROWS:
        raise InputError(f"{path}: {len(records):,} rows; the limit is {MAX_ROWS:,}")
    rows = rows_of(records, columns, required=("name",), telltales=None, doubts=doubts)
    tables = []
    for row in filter(service.is_in_service, rows):
        problems_before = len(records.problems)
        keys = _keys(row, kind)
        if len(records.problems) == problems_before and (table := _table(row, kind, keys, path)):
            tables.append(table)
    records.raise_problems()
    return TableFile(tuple(tables), unused_columns(records, columns), doubts.lines(records.name))


def _keys(row: Row, kind: Kind) -> dict[str, Any]:
    keys = {key: _cell(row, kind, key) for key in kind.model.model_fields if row.has(key)}
    if (power_mw := row.amount(_POWER)) is not None:
        keys = {"charge_mw": power_mw, "discharge_mw": power_mw} | keys
    if (hours := row.amount(_HOURS)) is not None and keys.get("discharge_mw") is not None:
        keys.setdefault("capacity_mwh", hours * keys["discharge_mw"])
    return keys


def _cell(row: Row, kind: Kind, key: str) -> Any:
    text = row.text(key) or ""
    if key in _TEXTS:
        return text
    if key in _SWITCHES:
        return row.boolean(key)
    path, _, column = text.partition("#")
    if key in kind.series and (key == "forecast" or Path(path.strip()).suffix[1:2].isalpha()):
        hints = {hint: row.text(hint) for hint in _SOURCE_KEYS if row.has(hint)}
        return {"source": "file", "path": path.strip(), "column": column.strip() or None, **hints}
    return row.number(key)


def _table(row: Row, kind: Kind, keys: dict[str, Any], path: Path) -> NamedTable | None:
    try:
        return kind.model.model_validate(keys, context={"folder": path.parent})
    except ValidationError as error:
        for problem in error.errors():
            cause = problem["msg"].removeprefix("Value error, ").removeprefix("Input ")
            column = str(problem["loc"][0]) if problem["loc"] else "name"
            row.complain(column, "a value is needed" if problem["type"] == "missing" else cause)
        return None
