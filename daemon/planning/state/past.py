"""The earlier plans that a run goes on from, and what they asked of each resource."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property
from typing import NamedTuple

from daemon.common.clock import HOUR, MINUTE
from daemon.plant.resources import Resources
from daemon.records.orders import StartOrder
from daemon.records.plan import Plan
from daemon.records.plant_status import Instruction, Measured, OffPlan, Superseded
from solver import Renewable, Storage, ThermalUnit

# With no earlier run to compare with, a reading older than this says nothing of the present.
FIRST_RUN_READINGS = 24 * HOUR
# A row may be written this much after newer ones.
_LATE_ROWS = 15 * MINUTE
INSTANT = timedelta(seconds=1)
_MOST_SUPERSEDED = 20


@dataclass(frozen=True)
class Past:
    """`before` is the newest plan that starts before `start`. `replaced` starts at `start` too.

    A second run for a step goes on from `before` again, so that a corrected file takes effect.
    """

    start: datetime
    before: Plan | None = None
    replaced: Plan | None = None

    @property
    def last_run(self) -> datetime:
        return min(self.before.ran_at, self.start) if self.before else self.start

    @property
    def readings_since(self) -> datetime:
        """No earlier reading can matter. One that reaches the file late may precede the run."""
        if self.before is None:
            return self.start - FIRST_RUN_READINGS
        plan = self.before
        earliest = min(plan.ran_at, plan.start - plan.step)
        if (seen := plan.conditions.read_until) is None:
            return earliest
        return max(earliest, min(seen, self.last_run) - _LATE_ROWS)


class Setpoint(NamedTuple):
    on: bool
    power_mw: float


@dataclass(frozen=True)
class ResourcePlan:
    """One resource in one earlier plan, whatever it was called there."""

    plan: Plan
    power_mw: Sequence[float]
    on: Sequence[bool] | None = None
    unit: ThermalUnit | None = None
    store: Storage | None = None
    measured: Measured | None = None
    measured_before: Measured | None = None
    stopped: OffPlan | None = None
    instructions: tuple[Instruction, ...] = ()
    switched: bool | None = None
    superseded: tuple[Superseded, ...] = ()
    stopped_at: datetime | None = None
    farm: Renewable | None = None
    uncorrected_mw: tuple[float, ...] = ()
    orders: tuple[StartOrder, ...] = ()

    def setpoint(self, step: int) -> Setpoint | None:
        """Before the plan, what held when it was made goes on. After it nothing is asked."""
        if step < 0 and self.unit:
            return Setpoint(self.unit.initial.on, self.unit.initial.power_mw)
        if step < 0 and self.measured and (planned_mw := self.measured.planned_mw) is not None:
            return Setpoint(planned_mw != 0, planned_mw)
        if not 0 <= step < len(self.power_mw):
            return None
        if self.on is None:
            return Setpoint(self.power_mw[step] != 0, self.power_mw[step])
        return Setpoint(bool(self.on[step]), max(0.0, self.power_mw[step]))

    @property
    def last(self) -> Setpoint | None:
        return self.setpoint(len(self.power_mw) - 1)

    @cached_property
    def size_mw(self) -> float:
        """The most power that was asked of it, either way."""
        return max(map(abs, (*self.power_mw, self.stopped.planned_mw if self.stopped else 0.0)))

    def at(self, instant: datetime) -> Setpoint | None:
        """What was asked at an instant, which may precede the replan that made this plan."""
        for order in self.superseded:
            if self.plan.start <= instant <= order.until:
                return Setpoint(order.on, order.power_mw)
        return self.setpoint(self.plan.step_at(instant))

    def is_running_up(self, instant: datetime) -> bool:
        run_up = len(self.unit.run_up_mw) * self.plan.step if self.unit else timedelta()
        return any(each.online_at - run_up <= instant < each.online_at for each in self.orders)

    def nearest_step(self, instant: datetime) -> int:
        return min(max(0, self.plan.step_at(instant)), len(self.power_mw) - 1)

    def level_after(self, level_mwh: float, power_mw: float, a: datetime, b: datetime) -> float:
        """The level of storage at `b`, from that at `a`."""
        assert self.store is not None
        whole = replace(self.store, elapsed_h=0.0)
        return whole.level_after(level_mwh, power_mw, self.nearest_step(a), (b - a) / HOUR)

    def just_before(self, instant: datetime, within: timedelta) -> list[Setpoint | None]:
        """The setpoints that ended so lately that the plant may still be leaving them."""
        step, orders = self.plan.step_at(instant), self.superseded
        ended = [(order.until, Setpoint(order.on, order.power_mw)) for order in orders]
        recent: list[Setpoint | None] = [asked for t, asked in ended if t < instant < t + within]
        began = self.plan.time_of(step) if orders else self.due(instant)
        return recent + [self.setpoint(step - 1)] * (instant < began + within)

    def due(self, instant: datetime) -> datetime:
        """Since when the setpoint of an instant has been asked for."""
        return max(self.plan.time_of(self.plan.step_at(instant)), self.plan.ran_at)

    def knows(self, instruction: Instruction) -> bool:
        key = instruction.start, instruction.on
        return any((each.start, each.on) == key for each in self.instructions)


@dataclass(frozen=True)
class PlannedHistory:
    """One resource in the plans of a `Past`. `now` is no earlier than `start`."""

    start: datetime
    now: datetime
    before: ResourcePlan | None
    replaced: ResourcePlan | None

    @property
    def is_under_way(self) -> bool:
        return self.now > self.start

    def moment(self, time: datetime) -> datetime:
        """A reading stamped as the first step begins tells how the step before it ended."""
        is_at_the_end = time == self.start or (time > self.start and not self.is_under_way)
        return self.start - INSTANT if is_at_the_end else time

    def in_force(self, time: datetime) -> ResourcePlan | None:
        return self.replaced if self.replaced and self.moment(time) > self.start else self.before

    def asked(self, time: datetime) -> Setpoint | None:
        resource_plan = self.in_force(time)
        return resource_plan.at(self.moment(time)) if resource_plan else None

    def superseded(self) -> tuple[Superseded, ...]:
        """All that has been asked in the step under way, for the plan that now replaces it."""
        resource_plan = self.in_force(self.now)
        if not (
            self.is_under_way and resource_plan and (asked := resource_plan.at(self.now + INSTANT))
        ):
            return ()
        earlier = [order for order in resource_plan.superseded if order.until > self.start]
        if (
            not earlier
            and resource_plan.plan.ran_at > self.start
            and (found := resource_plan.setpoint(-1))
        ):
            earlier = [Superseded(resource_plan.plan.ran_at, *found)]
        if earlier and (earlier[-1].on, earlier[-1].power_mw) == asked:
            earlier.pop()
        return (*earlier, Superseded(self.now, *asked))[-_MOST_SUPERSEDED:]


def resource_plans_of(plan: Plan | None, resources: Resources) -> dict[str, ResourcePlan]:
    """A plan's resources that are still there, by their present names."""
    if plan is None:
        return {}
    found, conditions = dict(_resource_plans(plan)), plan.conditions
    measured = {each.name: each for each in conditions.measured}
    earlier = {each.name: each for each in conditions.measured_before}
    stopped = {each.name: each for each in conditions.off_plan if each.kind == "stopped"}
    instructions: dict[str, list[Instruction]] = {}
    for instruction in conditions.instructions:
        instructions.setdefault(instruction.unit, []).append(instruction)
    orders: dict[str, list[StartOrder]] = {}
    for order in conditions.orders:
        orders.setdefault(order.unit, []).append(order)
    return {
        new: replace(
            found[old],
            measured=replace(measured[old], name=new) if old in measured else None,
            measured_before=replace(earlier[old], name=new) if old in earlier else None,
            stopped=replace(stopped[old], name=new) if old in stopped else None,
            instructions=tuple(instructions.get(old, ())),
            switched=conditions.switched.get(old),
            superseded=conditions.superseded.get(old, ()),
            stopped_at=conditions.stopped_at.get(old),
            uncorrected_mw=conditions.uncorrected_mw.get(old, ()),
            orders=tuple(replace(each, unit=new) for each in orders.get(old, ())),
        )
        for old, new in resources.present_names(found).items()
    }


def _resource_plans(plan: Plan) -> Iterator[tuple[str, ResourcePlan]]:
    """Units come last: where a farm shares a unit's name, that name means the unit."""
    schedule = plan.schedule
    for farm in plan.case.renewables:
        yield farm.name, ResourcePlan(plan, schedule.renewable_mw[farm.name], farm=farm)
    for name, power_mw in schedule.trade_mw.items():
        yield name, ResourcePlan(plan, power_mw)
    for store in plan.case.storage:
        yield store.name, ResourcePlan(plan, schedule.storage[store.name].power_mw, store=store)
    for unit in plan.case.units:
        own = schedule.thermal[unit.name]
        yield unit.name, ResourcePlan(plan, own.power_mw, own.on, unit=unit)
