"""A warning as data, and the form of its entry in the catalogue."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal, NamedTuple

from daemon.common.clock import iso

# A warning: something is wrong. A notice: the plan allows for something that has just happened.
# A note: how the plan was made.
Severity = Literal["warning", "notice", "note"]
Value = str | int | float | tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class WarningRecord:
    """`code` and `resource` name the same trouble from run to run. A larger `magnitude` is worse.

    It keeps its `heading` and `text`, so that a stored plan reads the same in later releases.
    """

    code: str
    severity: Severity
    resource: str | None = None
    start: datetime | None = None
    end: datetime | None = None
    magnitude: float | None = None
    values: Mapping[str, Value] = field(default_factory=dict)
    heading: str
    text: str

    @property
    def identity(self) -> tuple[str, str | None]:
        return self.code, self.resource

    @property
    def detail(self) -> str:
        """The text, for a place that shows the heading before it."""
        return self.text.removeprefix(f"{self.heading}.").lstrip()

    def to_json(self) -> dict[str, Any]:
        values = {key: list(v) if isinstance(v, tuple) else v for key, v in self.values.items()}
        period = {"start": self.start and iso(self.start), "end": self.end and iso(self.end)}
        return vars(self) | period | {"values": values}


class Wording(NamedTuple):
    """Templates over a record's fields and values. The text may quote the `{heading}`."""

    heading: str
    text: str
    severity: Severity = "warning"


def note(text: str) -> Wording:
    return Wording("Note", text, "note")
