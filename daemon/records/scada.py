"""What is kept of the plant's own systems."""

from dataclasses import dataclass, field
from typing import NamedTuple

from daemon.records.plant_status import FaultKind


class Values(NamedTuple):
    """A resource's points at one instant. `row` is that of one of them in its table."""

    resource: str
    time_s: float
    row: int
    on: bool | None
    power_mw: float | None
    energy_mwh: float | None


class RejectedReading(NamedTuple):
    kind: FaultKind
    time_s: float
    text: str
    resource: str | None = None


@dataclass
class Readings:
    values: list[Values] = field(default_factory=list)
    bad_values: list[RejectedReading] = field(default_factory=list)


@dataclass
class LinkStatus:
    """Counts are since the link was opened. `unknown` are resources that only its points name."""

    problem: str | None = None
    failures: int = 0
    good_values: int = 0
    bad_values: int = 0
    newest_s: float = 0.0
    unknown: tuple[str, ...] = ()

    @property
    def is_up(self) -> bool:
        return self.problem is None
