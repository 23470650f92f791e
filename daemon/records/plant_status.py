"""What a run knew of the plant. It is stored with the plan, for people and for the next run."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Literal, get_args

from daemon.records.orders import OrderStatus, StartOrder
from daemon.warnings import WarningRecord

FaultKind = Literal["unreadable", "spike", "dropout", "frozen", "future"]
OffPlanKind = Literal["stopped", "running", "output"]


@dataclass(frozen=True)
class Period:
    """From `start` to `end`, or until further notice if `end` is None."""

    unit: str
    start: datetime
    end: datetime | None

    def has_ended(self, instant: datetime) -> bool:
        return self.end is not None and self.end <= instant

    def holds_at(self, instant: datetime) -> bool:
        return self.start <= instant and not self.has_ended(instant)

    def overlaps(self, since: datetime, until: datetime) -> bool:
        return self.start < until and not self.has_ended(since)

    def touches(self, hour: datetime, step: timedelta = timedelta(hours=1)) -> bool:
        """Whether it takes any part of the step from an instant: a plan cannot use half a step."""
        return self.overlaps(hour, hour + step)

    def steps(self, start: datetime, step: timedelta, count: int) -> range:
        """The steps that it touches, of a plan of `count` steps."""
        last = count if self.end is None else min(count, -((start - self.end) // step))
        return range(max(0, (self.start - start) // step), last)


@dataclass(frozen=True, kw_only=True)
class GivenPeriod(Period):
    """It is a file's `row`, or else the `entry` that a `user` made, whose row is 0."""

    entry: int | None = None
    user: str | None = None


@dataclass(frozen=True)
class Outage(GivenPeriod):
    """For its period, a resource gives or takes at most `available_mw`."""

    available_mw: float
    reason: str | None
    row: int


@dataclass(frozen=True)
class Instruction(GivenPeriod):
    """For its period, a unit is to be `on` or off, or a resource's power is to be within limits.

    `cause` says why a plan does not follow it.
    """

    on: bool | None
    reason: str | None
    row: int
    cause: str | None = None
    min_mw: float | None = None
    max_mw: float | None = None

    @property
    def has_limits(self) -> bool:
        return (self.min_mw, self.max_mw) != (None, None)

    @property
    def state(self) -> str:
        """How it is to be held, in words."""
        low, high = (None if mw is None else f"{mw:,g} MW" for mw in (self.min_mw, self.max_mw))
        if low and high:
            return f"at {low}" if low == high else f"between {low} and {high}"
        if low or high:
            return f"at {low or high} or {'more' if low else 'less'}"
        return "on" if self.on else "off"

    @property
    def followed(self) -> bool:
        return self.cause is None


@dataclass(frozen=True)
class Repeats:
    """How long a meter has shown one value, and the setpoint when it first did."""

    since: datetime
    count: int
    planned_mw: float | None


@dataclass(frozen=True)
class LevelRepeats:
    """How long storage has shown one level, and how far it should have moved meanwhile."""

    level_mwh: float
    since: datetime
    until: datetime
    count: int = 1
    drift_mwh: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Measured:
    """A resource's newest sound reading, and what the plan of that time asked of it."""

    name: str
    time: datetime
    on: bool
    power_mw: float | None
    energy_mwh: float | None = None
    planned_mw: float | None = None
    repeats: Repeats | None = None
    level_repeats: LevelRepeats | None = None


@dataclass(frozen=True, kw_only=True)
class OffPlan:
    """A resource that was not doing as planned. One that `stopped` is left out `until` then.

    `ran_h` is how long a stopped unit would have been running, should the reading prove wrong.
    `is_late_start` means that it has not been seen running since it was to start.
    """

    name: str
    kind: OffPlanKind
    since: datetime
    planned_mw: float
    measured_mw: float
    until: datetime | None = None
    ran_h: float | None = None
    is_late_start: bool = False


@dataclass(frozen=True)
class Superseded:
    """A setpoint that was in force in a step, `until` the step was planned again."""

    until: datetime
    on: bool
    power_mw: float


@dataclass(frozen=True, kw_only=True)
class PlantStatusFigures:
    """The counts that the metrics give. `quiet` is None on a site that has no telemetry."""

    bad_readings: Mapping[str, int] = field(default_factory=dict)
    off_plan: Mapping[str, int] = field(default_factory=dict)
    quiet: bool | None = None
    newest_reading: datetime | None = None
    outages: int = 0
    instructions_not_followed: int = 0
    orders: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class PlantStatus:
    """`outages` and `instructions` are those that touch the plan.

    `bad_readings` counts the rows passed over since the run before, and `read_until` is the
    newest stamp that was not in the future. `switched` has the units that had already been
    started (True) or stopped (False) for the first step when the plan was made, and
    `measured_before` the last readings from before that step, where newer ones have followed.
    `superseded` has what earlier plans had asked in that step, since readings answer to those.
    `stopped_at` is when units stopped within that step, and `uncorrected_mw` has the first steps
    of the forecasts that a reading has corrected. `orders` has each start of the plan, and
    before there is a plan, those that have been ordered.
    """

    measured: tuple[Measured, ...] = ()
    off_plan: tuple[OffPlan, ...] = ()
    outages: tuple[Outage, ...] = ()
    instructions: tuple[Instruction, ...] = ()
    bad_readings: Mapping[str, int] = field(default_factory=dict)
    quiet: bool | None = None
    read_until: datetime | None = None
    switched: Mapping[str, bool] = field(default_factory=dict)
    measured_before: tuple[Measured, ...] = ()
    superseded: Mapping[str, tuple[Superseded, ...]] = field(default_factory=dict)
    stopped_at: Mapping[str, datetime] = field(default_factory=dict)
    uncorrected_mw: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    orders: tuple[StartOrder, ...] = ()

    @property
    def figures(self) -> PlantStatusFigures:
        kinds = [each.kind for each in self.off_plan]
        statuses = [each.status for each in self.orders if each.has_notice]
        return PlantStatusFigures(
            bad_readings={kind: self.bad_readings.get(kind, 0) for kind in get_args(FaultKind)},
            off_plan={kind: kinds.count(kind) for kind in get_args(OffPlanKind)},
            quiet=self.quiet,
            newest_reading=max((each.time for each in self.measured), default=None),
            outages=len(self.outages),
            instructions_not_followed=sum(not each.followed for each in self.instructions),
            orders={status: statuses.count(status) for status in get_args(OrderStatus)},
        )


@dataclass(frozen=True, kw_only=True)
class LivePlantStatus(PlantStatus):
    """What telemetry shows between runs, with its warnings. It is never stored."""

    warnings: tuple[WarningRecord, ...] = ()
