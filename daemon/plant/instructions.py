"""An operator's instructions to hold a unit on or off for some time."""

from datetime import datetime
from pathlib import Path

from daemon.plant import periods
from daemon.plant.periods import Remarks, is_withdrawn, read_period
from daemon.plant.resources import Resources
from daemon.plant.sheet import Columns, Row, all_headers, rows_of, unused_columns
from daemon.plant.spelling import words
from daemon.records.plant_status import Instruction
from forecasts import read_records

COLUMNS: Columns = {**periods.COLUMNS, "status": ("on", "state", "instruction", "hold", "must run")}
_TELLTALES = ("start", "end", "duration")
_PHRASES = {
    **dict.fromkeys(("must run", "run", "hold on", "must on", "keep on"), True),
    **dict.fromkeys(("must not run", "stop", "hold off", "must off", "keep off"), False),
}
_CALLED_OFF = ("cancelled", "canceled", "withdrawn")
_SUGGESTIONS = 10


def read_instructions(
    path: Path,
    resources: Resources,
    *,
    since: datetime,
    timezone: str,
    remarks: Remarks | None = None,
) -> tuple[Instruction, ...]:
    """The instructions that have not ended by `since`. InputError lists every unreadable row.

    One that names no thermal unit cannot be followed, and comes with that as its cause.
    """
    records = read_records(path, expected=all_headers(COLUMNS), timezone=timezone)
    required = ("unit", "start", "end", "status")
    instructions: list[Instruction] = []
    for row in rows_of(records, COLUMNS, required=required, telltales=_TELLTALES):
        status = " ".join(words(row.text("status") or ""))
        if is_withdrawn(row) or status in _CALLED_OFF:
            continue
        period = read_period(row)
        if period and period.has_ended(since):
            continue
        on = _status(row, status)
        if period is None or on is None:
            continue
        resource, cause = resources.find(period.unit), None
        if resource is None:
            hint = resources.hint(period.unit) if len(instructions) < _SUGGESTIONS else ""
            cause = f"it is not in the fleet{hint}"
        elif resource.kind != "unit":
            cause = "only a thermal unit can be held on or off; an outage stops anything else"
        name, reason = resource.name if resource else period.unit, row.text("reason")
        instructions.append(
            Instruction(name, period.start, period.end, on, reason, row.record.row, cause)
        )
    records.raise_problems()
    if remarks:
        remarks.unused_columns += unused_columns(records, COLUMNS, harmless=("issued", "approved"))
    return tuple(instructions)


def _status(row: Row, status: str) -> bool | None:
    row.require("status")
    return _PHRASES[status] if status in _PHRASES else row.boolean("status")
