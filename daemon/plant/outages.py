"""Outages and derates, and the hourly limits that they put on units."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from difflib import get_close_matches
from pathlib import Path

from daemon.plant.sheet import UNIT_HEADERS, Columns, Row, UnitNames, all_headers, rows_of
from forecasts import read_records
from solver import ThermalUnit

_HOUR = timedelta(hours=1)
_SUGGESTIONS = 10

COLUMNS: Columns = {
    "unit": ("name", *UNIT_HEADERS),
    "start": ("from", "begin", "start time", "start date", "outage start"),
    "end": ("to", "until", "end time", "end date", "outage end"),
    "available_mw": ("available", "available capacity", "available capacity MW", "limit MW"),
    "unavailable_mw": ("unavailable", "unavailable capacity", "unavailable capacity MW"),
    "reason": ("cause", "description", "note", "notes", "comment"),
}
_TELLTALES = ("mw", "available", "unavailable", "derate", "start", "end", "duration")


@dataclass(frozen=True)
class Outage:
    """A unit gives at most `available_mw` from `start` to `end`, or for good if `end` is None."""

    unit: str
    start: datetime
    end: datetime | None
    available_mw: float
    reason: str | None
    row: int

    def touches(self, hour: datetime) -> bool:
        """Whether it takes any part of the hour from an instant: a plan cannot use half an hour."""
        return self.start < hour + _HOUR and (self.end is None or hour < self.end)


def read_outages(
    path: Path, units: Sequence[ThermalUnit], *, since: datetime, timezone: str
) -> tuple[Outage, ...]:
    """The outages that have not ended by `since`. InputError lists every problem.

    `timezone` is for stamps that name none. An ended outage may be of a unit that has since left.
    """
    records = read_records(path, expected=all_headers(COLUMNS), timezone=timezone)
    max_mw = {unit.name: unit.max_mw for unit in units}
    names = UnitNames(max_mw)
    outages = []
    for row in rows_of(records, COLUMNS, required=("unit", "start", "end"), telltales=_TELLTALES):
        name = names.find(row.text("unit") or "")
        outage = _outage(row, max_mw[name] if name else 0.0)
        if outage is None or (outage.end and outage.end <= since):
            continue
        if name:
            outages.append(replace(outage, unit=name))
        else:
            # Comparing names is slow, and a few suggestions make the point.
            candidates = max_mw if len(records.problems) < _SUGGESTIONS else {}
            nearest = get_close_matches(outage.unit, candidates, n=1)
            hint = f"; did you mean {nearest[0]!r}?" if nearest else ""
            row.complain("unit", f"{outage.unit!r} is not in the fleet{hint}")
    records.raise_problems()
    return tuple(outages)


def _outage(row: Row, max_mw: float) -> Outage | None:
    row.require("unit", "start")
    name, start, end = row.text("unit"), row.time("start"), row.time("end")
    available_mw, lost_mw = row.amount("available_mw"), row.amount("unavailable_mw")
    if available_mw is None:
        available_mw = 0.0 if lost_mw is None else max(0.0, max_mw - lost_mw)
    if name is None or start is None:
        return None
    if end and end <= start:
        row.complain("end", f"{row.text('end')} is not after the start, {row.text('start')}")
    return Outage(name, start, end, available_mw, row.text("reason"), row.record.row)


def apply_outages(
    units: Sequence[ThermalUnit], outages: Sequence[Outage], *, start: datetime, hours: int
) -> tuple[ThermalUnit, ...]:
    """Give each unit its hourly `available_mw`. Where outages overlap, the lowest limit holds."""
    max_mw = {unit.name: unit.max_mw for unit in units}
    times = [start + hour * _HOUR for hour in range(hours)]
    limits: dict[str, list[float]] = {}
    for outage in outages:
        for hour, time in enumerate(times):
            if outage.touches(time):
                limit_mw = limits.setdefault(outage.unit, [max_mw[outage.unit]] * hours)
                limit_mw[hour] = min(limit_mw[hour], outage.available_mw)
    return tuple(
        replace(unit, available_mw=tuple(limits[unit.name])) if unit.name in limits else unit
        for unit in units
    )
