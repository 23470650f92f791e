"""An operator's correction of a forecast, a price or the level of storage."""

from typing import Annotated

from pydantic import Field, ValidationInfo, field_validator

from daemon.plant.inputs import InputModel
from daemon.plant.periods import Instant, end_after_start

_Number = Annotated[float, Field(ge=-1e7, le=1e7)]


class CorrectionInput(InputModel):
    """It has one of `value`, `shift` and `scale`, and holds in each step that it touches."""

    target: str
    start: Instant
    end: Instant | None = None
    value: _Number | None = None
    shift: _Number | None = None
    scale: Annotated[float, Field(ge=0, le=10)] | None = None
    reason: str | None = None

    def applied_to(self, number: float) -> float:
        if self.value is not None:
            return self.value
        return number + self.shift if self.shift is not None else number * (self.scale or 0.0)

    @field_validator("end")
    @classmethod
    def _is_after_the_start(cls, end: Instant, info: ValidationInfo) -> Instant | None:
        return end_after_start(end, info)
