"""The shapes in which a plan is shown. The terminal, the page and the exports each lay them out.

A series has one value for each step of the plan. A colour is "#rrggbb", or the name of a colour of
the page's theme.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

Values = Sequence[float | None]
Cells = Sequence[float | str | None]
Tone = Literal["", "warn", "bad"]
Look = Literal["solid", "hatched", "crossed", "line", "dotted", "band"]
Place = Literal["plan", "grid", "terminal"]


@dataclass(frozen=True)
class Style:
    """How a site writes times and money."""

    timezone: str = "UTC"
    currency: str = ""


@dataclass(frozen=True)
class ResourcePower:
    """Anything with a setpoint. Its power is None while it is off.

    `out` and `derated` list steps, and `passing` those of a unit's run-up or run-down.
    """

    kind: str
    name: str
    colour: str
    power_mw: Values
    max_mw: float = 0.0
    out: Sequence[int] = ()
    derated: Sequence[int] = ()
    passing: Sequence[int] = ()


@dataclass(frozen=True)
class Order:
    """A unit starts, stops, or goes out of service. A start's minutes count back from `step`."""

    step: int
    action: Literal["start", "stop", "out"]
    unit: str
    power_mw: float
    notice_min: int = 0
    run_up_min: int = 0
    late_min: int = 0


@dataclass(frozen=True)
class StepColumn:
    """One that `accrues` grows with the length of its step, as a cost does and a power does not."""

    heading: str
    values: Cells
    accrues: bool = False


@dataclass(frozen=True)
class Series:
    """Solid, hatched and crossed series are stacked. A band reaches from `lows` to `values`."""

    label: str
    values: Values
    colour: str
    look: Look = "solid"
    lows: Sequence[float] = ()


@dataclass(frozen=True)
class Chart:
    id: str
    title: str
    unit: str
    series: Sequence[Series]
    from_zero: bool = True
    place: Place = "plan"


@dataclass(frozen=True)
class Figure:
    label: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class LogEntry:
    """Something that holds for `steps` steps from `step`. It may end in mid-step, at `until`."""

    step: int
    steps: int
    text: str
    heading: str = ""
    tone: Tone = ""
    until: str | None = None


@dataclass(frozen=True)
class Log:
    """Entries in order of time. The page puts a log of trouble before the other details."""

    id: str
    title: str
    entries: Sequence[LogEntry]
    is_trouble: bool = False


@dataclass(frozen=True)
class TextTable:
    """The first column holds names, and the others figures. The page puts `notes` under names."""

    id: str
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    place: Place = "plan"
    notes: Mapping[str, str] = field(default_factory=dict)
    is_wide: bool = False
