"""An operator's instructions to hold a unit on or off for some time."""

from datetime import datetime
from pathlib import Path
from typing import Annotated, ClassVar

from pydantic import Field, field_validator

from daemon.plant.inputs import Cell
from daemon.plant.periods import MAX_SUGGESTIONS, PeriodInput, rows_in_force
from daemon.plant.resources import Resources
from daemon.plant.sheet import Columns, Remarks, Row, all_headers, checked_rows
from daemon.plant.spelling import words
from daemon.records.plant_status import Instruction
from forecasts import read_records
from forecasts.errors import quoted
from forecasts.tables.records import truth

_TELLTALES = ("start", "end", "duration")
_HARMLESS = ("issued", "approved")
_PHRASES = {
    **dict.fromkeys(("must run", "run", "hold on", "must on", "keep on"), True),
    **dict.fromkeys(("must not run", "stop", "hold off", "must off", "keep off"), False),
}


class InstructionInput(PeriodInput):
    """An order to hold a thermal unit on or off."""

    status: Annotated[str, Cell(Row.text)] = Field()
    """`on` or `off`. Phrases such as `must run` and `hold off` will do too."""

    other_headers: ClassVar[Columns] = {
        "status": ("on", "state", "instruction", "hold", "must run")
    }

    def to_instruction(
        self, resources: Resources, row: int = 0, *, hint: bool = True
    ) -> Instruction:
        """One that names no thermal unit cannot be followed, and has that as its `cause`."""
        resource, cause = resources.find(self.unit), None
        if resource is None:
            cause = f"it is not in the fleet{resources.hint(self.unit) if hint else ''}"
        elif resource.kind != "unit":
            cause = "only a thermal unit can be held on or off; an outage stops anything else"
        name = resource.name if resource else self.unit
        return Instruction(name, self.start, self.end, self.status == "on", self.reason, row, cause)

    @field_validator("status", mode="before")
    @classmethod
    def _on_or_off(cls, status: object) -> str:
        if (on := _PHRASES.get(" ".join(words(str(status))), truth(str(status)))) is None:
            raise ValueError(f"{quoted(str(status))} is neither yes nor no; write on or off")
        return "on" if on else "off"


COLUMNS = InstructionInput.columns()


def read_instructions(
    path: Path,
    resources: Resources,
    *,
    since: datetime,
    timezone: str,
    remarks: Remarks | None = None,
) -> tuple[Instruction, ...]:
    """The instructions that have not ended by `since`. InputError lists every unreadable row."""
    records = read_records(path, expected=all_headers(COLUMNS), timezone=timezone)
    required = ("unit", "start", "end", "status")
    instructions: list[Instruction] = []
    rows = checked_rows(
        records, COLUMNS, remarks, required=required, telltales=_TELLTALES, harmless=_HARMLESS
    )
    for row in rows_in_force(rows):
        if (period := PeriodInput.from_row(row)) and period.has_ended(since):
            continue
        if given := InstructionInput.from_row(row):
            hint = len(instructions) < MAX_SUGGESTIONS
            instructions.append(given.to_instruction(resources, row.record.row, hint=hint))
    return tuple(instructions)
