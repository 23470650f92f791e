"""The storage units of a PyPSA folder, as `[[storage]]` tables."""

from collections.abc import Collection
from pathlib import Path

from pydantic import ValidationError

from daemon.config.storage import StorageConfig
from daemon.config.table_files import TableFile
from daemon.plant.inputs import cause_of
from daemon.plant.pypsa import PypsaFolder, is_active, name_of, number, size_mw
from daemon.plant.sheet import Row, UnitNames

_COLUMNS = (
    *("bus", "active", "p_nom", "p_min_pu", "p_max_pu", "max_hours", "marginal_cost", "inflow"),
    *("efficiency_store", "efficiency_dispatch", "standing_loss", "state_of_charge_initial"),
    "cyclic_state_of_charge",
)


def read_pypsa_storage(path: Path, configured: Collection[str]) -> TableFile:
    """A table of the config takes the place of the storage unit that has its name."""
    folder, elsewhere, tables = PypsaFolder(path), UnitNames(configured), []
    with folder.components("storage_units", _COLUMNS) as rows:
        for row in rows:
            if is_active(row) and size_mw(row, "p_nom") and not elsewhere.find(name_of(row)):
                try:
                    tables.append(_table(row))
                except ValidationError as error:
                    problem = error.errors()[0]
                    row.complain("name", f"as {problem['loc'][0]}: {cause_of(problem)}")
    return TableFile(folder.warnings, folder.unused_columns, tuple(tables))


def _table(row: Row) -> StorageConfig:
    """Cyclic storage starts and ends half full. Any other may be emptied, as in PyPSA."""
    rating_mw, is_cyclic = size_mw(row, "p_nom"), row.boolean("cyclic_state_of_charge")
    levels = {"initial_mwh": number(row, "state_of_charge_initial", 0.0), "end_mwh": 0.0}
    return StorageConfig(
        name=name_of(row),
        bus=row.text("bus"),
        charge_mw=abs(rating_mw * number(row, "p_min_pu", -1.0)),
        discharge_mw=rating_mw * number(row, "p_max_pu", 1.0),
        capacity_mwh=rating_mw * number(row, "max_hours", 1.0),
        charge_efficiency=number(row, "efficiency_store", 1.0) or 1.0,
        discharge_efficiency=number(row, "efficiency_dispatch", 1.0),
        self_discharge=number(row, "standing_loss", 0.0),
        discharge_cost=number(row, "marginal_cost", 0.0),
        inflow_mw=number(row, "inflow", 0.0),
        **({} if is_cyclic else levels),
    )
