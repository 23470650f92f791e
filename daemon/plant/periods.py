"""What outages and instructions share: each row names a resource and a period."""

import re
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from typing import Annotated, ClassVar
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, ValidationInfo, field_validator

from daemon.common.clock import iso
from daemon.plant.inputs import Cell, InputModel
from daemon.plant.sheet import UNIT_HEADERS, Columns, Row
from daemon.plant.spelling import words
from daemon.records.plant_status import Period

NAME_HEADERS = ("name", *UNIT_HEADERS, "resource", "asset")
# Databases write a year such as 9999 or 2999 for "until further notice".
_FAR_DATE = re.compile(r"(\d\d?[-/.]\d\d?[-/.])?(2[2-9]|[3-9]\d)\d\d(?(1)(?!\d)|[-/.]\d)")
_FAR_YEAR = 2200
# A09 and A13 are ENTSO-E's codes for a cancelled and a withdrawn outage.
_CALLED_OFF = """cancelled canceled cancel withdrawn rejected denied declined dismissed deleted void
    revoked recalled retracted superseded annulled inactive a09 a13""".split()  # noqa: SIM905
# Comparing names is slow, and a few suggestions make the point.
MAX_SUGGESTIONS = 10


def _in_utc(time: datetime, info: ValidationInfo) -> datetime:
    if time.year >= _FAR_YEAR or time.year == 1:
        return time.replace(tzinfo=UTC)  # A change of zone could leave the calendar.
    if time.tzinfo is None:
        zone = ZoneInfo((info.context or {}).get("timezone", "UTC"))
        time = time.replace(tzinfo=zone)
        if time.utcoffset() != time.replace(fold=1).utcoffset():
            raise ValueError("is skipped or repeated as the clocks change; add an offset")
    return time.astimezone(UTC)


def _end_cell(row: Row, column: str) -> datetime | None:
    return None if _FAR_DATE.match(row.text(column) or "") else row.time(column)


def _status_cell(row: Row, column: str) -> str | None:
    return row.text(column) if row.has(column) else None


def end_after_start(end: datetime, info: ValidationInfo) -> datetime | None:
    if (start := info.data.get("start")) and end <= start:
        raise ValueError(f"{iso(end)} is not after the start, {iso(start)}")
    return end if end.year < _FAR_YEAR else None


Instant = Annotated[datetime, AfterValidator(_in_utc)]


class Cancellable(InputModel):
    """The columns that call a row off. The rest of such a row is not looked at."""

    cancelled: bool = False
    """With yes, the row does not count."""
    active: bool = True
    """With no, the row does not count."""
    status: Annotated[str, Cell(_status_cell)] = ""
    """`cancelled`, `withdrawn` and the like cancel the row. An unknown word gets a warning."""

    other_headers: ClassVar[Columns] = {
        "cancelled": ("canceled", "is cancelled", "withdrawn", "deleted"),
        "active": ("is active", "enabled"),
    }

    @property
    def is_called_off(self) -> bool:
        """`Cancellation requested` and `not cancelled` leave a row in force."""
        status = set(words(str(self.status)))
        says_so = bool(status.intersection(_CALLED_OFF)) and not status & {"not", "requested"}
        return self.cancelled or not self.active or says_so


class PeriodInput(Cancellable):
    unit: str
    """The resource's name, whatever its case and spacing."""
    start: Instant
    """A date alone is the midnight that begins that day."""
    end: Annotated[Instant | None, Cell(_end_cell)] = None
    """Blank, or a date such as `9999-12-31`, means until further notice."""
    reason: str | None = None
    """Text that is shown with the plan."""

    other_headers: ClassVar[Columns] = {
        "unit": NAME_HEADERS,
        "start": ("from", "begin", "start time", "start date", "outage start"),
        "end": ("to", "until", "end time", "end date", "outage end"),
        "reason": ("cause", "description", "note", "notes", "comment"),
    }

    def has_ended(self, instant: datetime) -> bool:
        return Period(self.unit, self.start, self.end).has_ended(instant)

    @field_validator("end")
    @classmethod
    def _is_after_the_start(cls, end: datetime, info: ValidationInfo) -> datetime | None:
        return end_after_start(end, info)


def rows_in_force(rows: Iterable[Row]) -> Iterator[Row]:
    return (row for row in rows if (it := Cancellable.from_row(row)) and not it.is_called_off)
