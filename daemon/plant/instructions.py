"""An operator's instructions to hold a unit on or off, or a resource within limits in MW."""

from datetime import datetime
from pathlib import Path
from typing import Annotated, ClassVar

from pydantic import Field, ValidationInfo, field_validator

from daemon.plant.inputs import Cell, InputModel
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
_Power = Annotated[float, Field(ge=-1e7, le=1e7)]


class _PowerLimits(InputModel):
    """In a class of their own, so that they are read before the status that depends on them."""

    min_mw: _Power | None = None
    """The least power. Charging and exports are negative. Above 0, it holds a unit on."""
    max_mw: _Power | None = None
    """The most power."""


class InstructionInput(PeriodInput, _PowerLimits):
    """An order to hold a thermal unit on or off, or any resource's power within limits."""

    status: Annotated[str, Cell(Row.text)] = Field(default="", validate_default=True)
    """`on` or `off`. Phrases such as `must run` and `hold off` will do too."""

    other_headers: ClassVar[Columns] = {
        "status": ("on", "state", "instruction", "hold", "must run"),
        "min_mw": ("min", "minimum", "minimum MW"),
        "max_mw": ("max", "maximum", "maximum MW"),
    }

    def to_instruction(
        self, resources: Resources, row: int = 0, *, hint: bool = True
    ) -> Instruction:
        """One that does not fit what it names cannot be followed, and has that as its `cause`."""
        resource, cause = resources.find(self.unit), None
        if resource is None:
            cause = f"it is not in the fleet{resources.hint(self.unit) if hint else ''}"
        elif resource.kind == "line":
            cause = "a line takes no instruction; write a rule or an outage for it"
        elif resource.kind != "unit" and self.status:
            cause = "only a thermal unit can be held on or off; an outage stops anything else"
        name = resource.name if resource else self.unit
        on = self.status == "on" if self.status else None
        if resource and resource.kind == "unit" and (self.min_mw or 0) > 0:
            on = True
        return Instruction(
            name, self.start, self.end, on, self.reason, row, cause, self.min_mw, self.max_mw
        )

    @field_validator("max_mw")
    @classmethod
    def _is_not_below_the_minimum(cls, max_mw: float, info: ValidationInfo) -> float:
        if (min_mw := info.data.get("min_mw")) is not None and max_mw < min_mw:
            raise ValueError(f"{max_mw:g} MW is below the min_mw of {min_mw:g}")
        return max_mw

    @field_validator("status", mode="before")
    @classmethod
    def _on_or_off(cls, status: object, info: ValidationInfo) -> str:
        # A limit that is not among the data was given, and has been refused.
        has_limits = any(info.data.get(key, 0) is not None for key in ("min_mw", "max_mw"))
        if status == "":
            if has_limits:
                return ""
            raise ValueError("a value is needed, or else a min_mw or a max_mw")
        if (on := _PHRASES.get(" ".join(words(str(status))), truth(str(status)))) is None:
            raise ValueError(f"{quoted(str(status))} is neither yes nor no; write on or off")
        if has_limits and not on:
            raise ValueError("a unit that is off has no min_mw or max_mw")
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
    required = ("unit", "start", "end", ("status", "min_mw", "max_mw"))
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
