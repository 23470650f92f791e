"""What outages and instructions share: each row names a resource and a period."""

import re
from dataclasses import dataclass, field

from daemon.plant.sheet import UNIT_HEADERS, Columns, Row, UnusedColumn
from daemon.records.plant_status import Period

NAME_HEADERS = ("name", *UNIT_HEADERS, "resource", "asset")
COLUMNS: Columns = {
    "unit": NAME_HEADERS,
    "start": ("from", "begin", "start time", "start date", "outage start"),
    "end": ("to", "until", "end time", "end date", "outage end"),
    "reason": ("cause", "description", "note", "notes", "comment"),
    "cancelled": ("canceled", "is cancelled", "withdrawn", "deleted"),
    "active": ("is active", "enabled"),
}
# Databases write a year such as 9999 or 2999 for "until further notice".
_FAR_DATE = re.compile(r"(\d\d?[-/.]\d\d?[-/.])?(2[2-9]|[3-9]\d)\d\d(?(1)(?!\d)|[-/.]\d)")


@dataclass
class Remarks:
    """Gathers what the readers passed over or had doubts about, without stopping the run."""

    warnings: list[str] = field(default_factory=list)
    unused_columns: list[UnusedColumn] = field(default_factory=list)


def is_withdrawn(row: Row) -> bool:
    return bool(row.boolean("cancelled")) or row.boolean("active") is False


def read_period(row: Row) -> Period | None:
    row.require("unit", "start")
    name, start = row.text("unit"), row.time("start")
    end = None if _FAR_DATE.match(row.text("end") or "") else row.time("end")
    if name is None or start is None:
        return None
    if end and end <= start:
        row.complain("end", f"{row.text('end')} is not after the start, {row.text('start')}")
    return Period(name, start, end)
