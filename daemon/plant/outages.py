"""Outages and derates, and the limits that they put on units."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import ClassVar

from daemon.plant.inputs import FieldError, NotNegative
from daemon.plant.periods import MAX_SUGGESTIONS, PeriodInput, rows_in_force
from daemon.plant.resources import Resources
from daemon.plant.sheet import Columns, Remarks, Row, all_headers, checked_rows
from daemon.plant.spelling import words
from daemon.records.plant_status import Outage
from forecasts import read_records
from solver import ThermalUnit

_TELLTALES = ("mw", "available", "unavailable", "derate", "start", "end", "duration")
_HARMLESS = ("outage", "event", "message", "published", "reported", "approved", "fuel", "revision")
# A05 is ENTSO-E's code for an active outage.
_IN_FORCE = """active approved accepted confirmed planned unplanned scheduled forced open ongoing
    progress started implemented extended revised out outage off offline unavailable derate derated
    maintenance tripped a05""".split()  # noqa: SIM905
_OVER = ("completed", "complete", "closed", "finished", "ended", "done", "restored", "returned")
_RUNNING = (["on"], ["must", "run"], ["running"], ["online"])
_USE_INSTRUCTIONS = (
    "a row of this file stops a unit or limits it. To hold a unit on, "
    "put the row in the file that fleet.instructions names"
)


class OutageInput(PeriodInput):
    """An outage or derate of a unit, wind farm, renewable, storage, trade, line or link."""

    available_mw: NotNegative | None = None
    """The most that it can still give. Blank, or below a unit's minimum, means out."""
    unavailable_mw: NotNegative | None = None
    """The capacity lost, where `available_mw` is not given."""
    must_run: bool = False
    """A yes is refused: that is an instruction."""

    other_headers: ClassVar[Columns] = {
        "available_mw": ("available", "available capacity", "available capacity MW", "limit MW"),
        "unavailable_mw": ("unavailable", "unavailable capacity", "unavailable capacity MW"),
        "status": ("outage status", "event status", "doc status", "state"),
        "must_run": ("must on", "force on", "forced on", "hold on", "keep on", "test run"),
    }

    @property
    def run_request(self) -> str | None:
        """The field that asks for the unit to run, which no outage can."""
        return "must_run" if self.must_run else "status" if words(self.status) in _RUNNING else None

    def to_outage(self, resources: Resources, row: int = 0, *, hint: bool = True) -> Outage:
        """FieldError says why this plant cannot have such an outage."""
        if (resource := resources.find(self.unit)) is None:
            nearest = resources.hint(self.unit) if hint else ""
            raise FieldError(("unit", f"{self.unit!r} is not in the fleet{nearest}"))
        if self.run_request:
            raise FieldError((self.run_request, _USE_INSTRUCTIONS))
        left_mw = self.available_mw
        if left_mw is None and self.unavailable_mw is not None:
            if math.isinf(resource.rating_mw):
                cause = f"{resource.name} has no fixed limit; give available_mw"
                raise FieldError(("unavailable_mw", cause))
            left_mw = max(0.0, resource.rating_mw - self.unavailable_mw)
        return Outage(resource.name, self.start, self.end, left_mw or 0.0, self.reason, row)


COLUMNS = OutageInput.columns()


def read_outages(
    path: Path,
    resources: Resources,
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
    required, outages = ("unit", "start", "end"), []
    rows = checked_rows(
        records, COLUMNS, remarks, required=required, telltales=_TELLTALES, harmless=_HARMLESS
    )
    for row in rows_in_force(rows):
        given = OutageInput.from_row(row)
        if given is None or given.has_ended(since - look_back):
            continue
        if not given.has_ended(since):
            _warn_of_status(row, given)
        elif given.run_request or not resources.find(given.unit):
            continue
        try:
            hint = len(records.problems) < MAX_SUGGESTIONS
            outages.append(given.to_outage(resources, row.record.row, hint=hint))
        except FieldError as error:
            error.report(row)
    return tuple(outages)


def _warn_of_status(row: Row, outage: OutageInput) -> None:
    status = words(outage.status)
    if any(word in _OVER for word in status):
        lack = "has no end" if outage.end is None else "ends later"
        row.warn("status", f"the outage is called over but {lack}, so it still counts")
    elif status and ("not" in status or not any(word in _IN_FORCE for word in status)):
        cause = f"{row.text('status')!r} is not a known status, so the outage counts"
        row.warn("status", f"{cause}; write 'active' or 'cancelled'")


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
