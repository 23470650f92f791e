"""Outages and derates, and the limits that they put on units."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

from daemon.plant import periods
from daemon.plant.periods import Remarks, is_withdrawn, read_period
from daemon.plant.resources import Resource, Resources, as_resources
from daemon.plant.sheet import Columns, Doubts, Row, all_headers, rows_of, unused_columns
from daemon.plant.spelling import words
from daemon.records.plant_status import Outage, Period
from forecasts import read_records
from solver import ThermalUnit

_SUGGESTIONS = 10

COLUMNS: Columns = {
    **periods.COLUMNS,
    "available_mw": ("available", "available capacity", "available capacity MW", "limit MW"),
    "unavailable_mw": ("unavailable", "unavailable capacity", "unavailable capacity MW"),
    "status": ("outage status", "event status", "doc status", "state"),
    "must_run": ("must on", "force on", "forced on", "hold on", "keep on", "test run"),
}
_TELLTALES = ("mw", "available", "unavailable", "derate", "start", "end", "duration")
_HARMLESS = ("outage", "event", "message", "published", "reported", "approved", "fuel", "revision")
# A09 and A13 are ENTSO-E's codes for a cancelled and a withdrawn outage, and A05 for an active one.
_CALLED_OFF = """cancelled canceled cancel withdrawn rejected denied declined dismissed deleted void
    revoked recalled retracted superseded annulled inactive a09 a13""".split()  # noqa: SIM905
_IN_FORCE = """active approved accepted confirmed planned unplanned scheduled forced open ongoing
    progress started implemented extended revised out outage off offline unavailable derate derated
    maintenance tripped a05""".split()  # noqa: SIM905
_OVER = ("completed", "complete", "closed", "finished", "ended", "done", "restored", "returned")
_RUNNING = (["on"], ["must", "run"], ["running"], ["online"])
_USE_INSTRUCTIONS = (
    "a row of this file stops a unit or limits it. To hold a unit on, "
    "put the row in the file that fleet.instructions names"
)


def read_outages(
    path: Path,
    units: Sequence[ThermalUnit] | Resources,
    *,
    since: datetime,
    timezone: str,
    look_back: timedelta = timedelta(0),
    remarks: Remarks | None = None,
) -> tuple[Outage, ...]:
    """The outages that had not ended `look_back` before `since`. InputError lists every problem.

    `timezone` is for stamps that name none. An ended outage may be of a unit that has since left.
    """
    records = read_records(path, expected=all_headers(COLUMNS), timezone=timezone)
    resources, doubts, required = as_resources(units), Doubts(), ("unit", "start", "end")
    outages = []
    for row in rows_of(records, COLUMNS, required=required, telltales=_TELLTALES, doubts=doubts):
        if is_withdrawn(row) or _is_called_off(row):
            continue
        period, resource = read_period(row), resources.find(row.text("unit") or "")
        available_mw = _available_mw(row, resource)
        if period is None or period.has_ended(since - look_back):
            continue
        has_ended = period.has_ended(since)
        if resource and _is_outage(row, period, has_ended):
            reason, number = row.text("reason"), row.record.row
            outages.append(
                Outage(resource.name, period.start, period.end, available_mw, reason, number)
            )
        elif not resource and not has_ended:
            # Comparing names is slow, and a few suggestions make the point.
            hint = resources.hint(period.unit) if len(records.problems) < _SUGGESTIONS else ""
            row.complain("unit", f"{period.unit!r} is not in the fleet{hint}")
    records.raise_problems()
    if remarks:
        remarks.warnings += doubts.lines(records.name)
        remarks.unused_columns += unused_columns(records, COLUMNS, harmless=_HARMLESS)
    return tuple(outages)


def _is_called_off(row: Row) -> bool:
    """`Cancellation requested` and `not cancelled` leave an outage in force, with a warning."""
    status = words(row.text("status") or "")
    return any(word in _CALLED_OFF for word in status) and not {"not", "requested"} & set(status)


def _is_outage(row: Row, period: Period, has_ended: bool) -> bool:
    """Refuse a row that asks for a unit to run, and warn of a status whose meaning is in doubt."""
    status = words(row.text("status") or "") if row.has("status") else []
    column = "must_run" if row.boolean("must_run") else "status" if status in _RUNNING else None
    if has_ended:
        return column is None
    if column:
        row.complain(column, _USE_INSTRUCTIONS)
    elif any(word in _OVER for word in status):
        lack = "has no end" if period.end is None else "ends later"
        row.warn("status", f"the outage is called over but {lack}, so it still counts")
    elif status and ("not" in status or not any(word in _IN_FORCE for word in status)):
        cause = f"{row.text('status')!r} is not a known status, so the outage counts"
        row.warn("status", f"{cause}; write 'active' or 'cancelled'")
    return column is None


def _available_mw(row: Row, resource: Resource | None) -> float:
    available_mw, lost_mw = row.amount("available_mw"), row.amount("unavailable_mw")
    if available_mw is not None or lost_mw is None or resource is None:
        return available_mw or 0.0
    if math.isinf(resource.rating_mw):
        row.complain("unavailable_mw", f"{resource.name} has no fixed limit; give available_mw")
        return 0.0
    return max(0.0, resource.rating_mw - lost_mw)


def limits_by_name(
    outages: Iterable[Outage], start: datetime, step: timedelta, steps: int
) -> dict[str, list[float]]:
    """The limit in each step, infinite where there is none. Where two overlap, the lower holds."""
    limits: dict[str, list[float]] = {}
    for outage in outages:
        for index in outage.steps(start, step, steps):
            limit_mw = limits.setdefault(outage.unit, [math.inf] * steps)
            limit_mw[index] = min(limit_mw[index], outage.available_mw)
    return limits


def limit_unit(unit: ThermalUnit, limit_mw: Sequence[float]) -> ThermalUnit:
    available_mw = (min(unit.upper_mw(step), mw) for step, mw in enumerate(limit_mw))
    return replace(unit, available_mw=tuple(available_mw))


def apply_outages(
    units: Sequence[ThermalUnit],
    outages: Sequence[Outage],
    *,
    start: datetime,
    hours: int,
    step_minutes: int = 60,
) -> tuple[ThermalUnit, ...]:
    """Give each unit its `available_mw` for a plan of `hours` steps."""
    limits = limits_by_name(outages, start, timedelta(minutes=step_minutes), hours)
    return tuple(limit_unit(u, limits[u.name]) if u.name in limits else u for u in units)
