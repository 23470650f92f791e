"""What other tools' files add to the config's tables: PyPSA's storage, and MATPOWER's trades."""

from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from daemon.config.storage import StorageConfig
from daemon.config.table_files import TableFile
from daemon.config.trade import TradeConfig
from daemon.plant.inputs import cause_of
from daemon.plant.pypsa import (
    Component,
    PypsaFolder,
    is_active,
    is_pypsa_folder,
    name_of,
    number,
    size_mw,
)
from daemon.plant.sheet import UnitNames
from forecasts import InputError
from forecasts.errors import listed

_COLUMNS = (
    *("bus", "active", "p_nom", "p_min_pu", "p_max_pu", "max_hours", "marginal_cost", "inflow"),
    *("efficiency_store", "efficiency_dispatch", "standing_loss", "state_of_charge_initial"),
    "cyclic_state_of_charge",
)


def read_imported(fleet: Path, grid: Path | None, configured: Collection[str]) -> TableFile:
    """A table of the config takes the place of the resource that has its name."""
    elsewhere, file = UnitNames(configured), TableFile()
    if is_pypsa_folder(fleet):
        file = _pypsa_storage(fleet, elsewhere)
    elif fleet == grid and fleet.is_file():
        file = _matpower_trades(fleet, elsewhere)
    if grid and grid != fleet and is_pypsa_folder(grid):
        with suppress(InputError):  # Reading the grid reports that.
            names = (one.text("name") or "" for one in PypsaFolder(grid).table("storage_units"))
            if lacking := [name for name in names if not elsewhere.find(name)]:
                file.warnings.append(
                    f"{grid}: the storage units {listed(lacking)} are not planned, as the fleet is "
                    "another file. Add a [[storage]] of the same name for each"
                )
    return file


def _matpower_trades(path: Path, elsewhere: UnitNames) -> TableFile:
    from daemon.plant.fleet.matpower import read_trades  # Its parser takes a while to import.

    file, inexact = TableFile(), []
    with suppress(InputError, ValueError):  # Reading the fleet reports the row, or warns of it.
        for keys, is_exact in read_trades(path):
            if not any(map(elsewhere.find, (keys["name"], keys["name"].split()[0]))):
                file.tables += (TradeConfig(**keys),)
                inexact += [keys["name"]] * (not is_exact)
    if inexact:
        cause = "may take from nothing up to -PMIN, at one price: the mean over that range"
        file.warnings.append(f"{path}: {listed(inexact)} {cause}")
    return file


def _pypsa_storage(path: Path, elsewhere: UnitNames) -> TableFile:
    folder, tables = PypsaFolder(path), []
    with folder.components("storage_units", _COLUMNS) as rows:
        for row in rows:
            if is_active(row) and size_mw(row, "p_nom") and not elsewhere.find(name_of(row)):
                try:
                    tables.append(_table(row))
                except ValidationError as error:
                    problem = error.errors()[0]
                    row.complain("name", f"as {problem['loc'][0]}: {cause_of(problem)}")
    return TableFile(folder.warnings, folder.unused_columns, tuple(tables))


def _table(row: Component) -> StorageConfig:
    """Cyclic storage starts and ends half full. Any other may be emptied, as in PyPSA."""
    rating_mw, is_cyclic = size_mw(row, "p_nom"), row.boolean("cyclic_state_of_charge")
    levels: dict[str, Any] = {
        "initial_mwh": number(row, "state_of_charge_initial", 0.0),
        "end_mwh": 0.0,
    }
    efficiency = number(row, "efficiency_store", 1.0)
    return StorageConfig(
        name=name_of(row),
        bus=row.text("bus"),
        charge_mw=rating_mw * max(0.0, -number(row, "p_min_pu", -1.0)) if efficiency else 0.0,
        discharge_mw=rating_mw * number(row, "p_max_pu", 1.0),
        capacity_mwh=rating_mw * number(row, "max_hours", 1.0),
        charge_efficiency=efficiency or 1.0,
        discharge_efficiency=number(row, "efficiency_dispatch", 1.0),
        self_discharge=number(row, "standing_loss", 0.0),
        discharge_cost=number(row, "marginal_cost", 0.0),
        inflow_mw=number(row, "inflow", 0.0),
        **({} if is_cyclic else levels),
    )
