"""Whether a unit is in service, and whether a row is a thermal unit at all."""

from collections.abc import Mapping
from typing import Annotated, Any

from daemon.plant.inputs import Cell
from daemon.plant.sheet import Columns, Row
from daemon.plant.spelling import words
from forecasts.tables.records import truth

IN_SERVICE_COLUMNS: Columns = {
    "in_service": ("active", "enabled", "operational", "in operation", "commissioned"),
    "out_of_service": ("inactive", "disabled"),
    "retired": ("decommissioned", "mothballed"),
    "status": ("state", "unit status", "operating status", "operational status", "service status"),
}
COLUMNS: Columns = {**IN_SERVICE_COLUMNS, "type": ("technology", "unit type", "kind", "category")}
_NEGATED = ("out_of_service", "retired")
_IN_SERVICE = frozenset(
    {"inservice", "active", "enabled", "operating", "operational", "inoperation", "available"}
    | {"existing", "commissioned"}
)
_OUT_OF_SERVICE = frozenset(
    {"outofservice", "notinservice", "inactive", "disabled", "retired", "decommissioned", "closed"}
    | {"mothballed", "cancelled", "canceled", "dismantled", "scrapped", "planned", "proposed"}
    | {"underconstruction"}
)
_TABLES = {
    **dict.fromkeys(("battery", "bess", "storage", "pumped"), "[[storage]]"),
    **dict.fromkeys(("solar", "pv", "photovoltaic"), "[[renewable]]"),
    "wind": "[[wind_farm]]",
}


def is_in_service(row: Row) -> bool:
    """A cell whose meaning is in doubt, such as a year, leaves the unit in service."""
    verdicts = {
        column: _verdict(column, row.text(column) or "")
        for column in IN_SERVICE_COLUMNS
        if row.has(column)
    }
    for column in (column for column, verdict in verdicts.items() if verdict is None):
        row.warn(
            column,
            "does not say plainly whether the unit is in service, and is passed over. "
            "Write 1 or 0 in a column in_service",
        )
    return False not in verdicts.values()


InService = Annotated[bool, Cell(lambda row, _: is_in_service(row))]


def service_of_keys(keys: Mapping[str, Any]) -> tuple[bool, set[str]]:
    """Whether a unit's JSON keys leave it in service, and which of them told so."""
    columns = {"".join(words(h)): name for name, more in COLUMNS.items() for h in (name, *more)}
    verdicts = {
        key: verdict
        for key, value in keys.items()
        if (column := columns.get("".join(words(key)), "type")) != "type"
        and (verdict := _verdict(column, str(value))) is not None
    }
    return all(verdicts.values()), set(verdicts)


def _verdict(column: str, text: str) -> bool | None:
    word = "".join(words(text))
    if word in _IN_SERVICE | _OUT_OF_SERVICE:
        return word in _IN_SERVICE
    # A status of 0 or off may mean no more than that the unit is standing now.
    if column == "status" or (is_yes := truth(text)) is None:
        return None
    return is_yes != (column in _NEGATED)


def warn_if_not_thermal(row: Row) -> None:
    for column in ("type", "fuel"):
        if table := next(filter(None, map(_TABLES.get, words(row.text(column) or ""))), None):
            row.warn(
                column,
                "is planned as a thermal unit, which can give its max_mw in every hour. "
                f"Describe it under {table} instead",
            )
            return
