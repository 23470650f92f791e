"""A thermal unit's state: the plan in force, followed, and corrected by what is known."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import groupby
from typing import NamedTuple

from daemon.common.clock import HOUR, MINUTE
from daemon.planning.state.history import ResourceHistory
from daemon.planning.state.past import INSTANT, PlannedHistory, ResourcePlan, Setpoint
from daemon.planning.state.screening import agrees
from daemon.plant.resources import Resource
from daemon.records.plant_status import Outage
from solver import ThermalUnit, UnitState
from solver.model.unit_rules import Moves, PriorState, next_moves, step_limits

# With no reading to tell, a start or stop that has been due for this long has been made.
_TAKEN_AS_MADE = 2 * MINUTE


class Sighting(NamedTuple):
    """What a reading or an outage says of a unit. No `power_mw` means that it is as planned."""

    time: datetime
    on: bool
    power_mw: float | None


class Carried(NamedTuple):
    """`switched` is a start or stop of the step under way that has already been made.

    `stopped_at` is when in that step the unit stopped, if that was after its start.
    """

    state: UnitState
    switched: bool | None
    stopped_at: datetime | None


def carry_unit(unit: ThermalUnit, own: ResourceHistory, step: timedelta) -> Carried:
    resource, planned_history, outages = own.resource, own.planned_history, own.outages
    start, seen = planned_history.start, []
    for reading in own.readings:
        asked = planned_history.asked(reading.time)
        is_on_plan = asked and asked.on and agrees(resource, reading.power_mw, asked.power_mw)
        power_mw = None if is_on_plan and not own.exact else reading.power_mw
        seen.append(Sighting(planned_history.moment(reading.time), reading.on, power_mw))
    seen = sorted(
        [*seen, *_stops(resource, outages, seen, planned_history)], key=lambda each: each.time
    )
    earlier = [each for each in seen if each.time < start]
    if (before := planned_history.before) and before.unit:
        state = _followed(_began(before, before.unit, own.retracts), before, earlier, start)
    else:
        state = _corrected(unit.initial, earlier, start, step)
    state, switched = _derated(state, outages, earlier, start), None
    if planned_history.is_under_way:
        state, switched = _under_way(state, seen[len(earlier) :], planned_history, unit, step)
    moves = _first_moves(unit, state, step)
    if state.on and moves.ceiling_mw < moves.floor_mw:
        # From over one ramp below its minimum it would have no lawful next step.
        state = replace(state, power_mw=unit.min_mw)
    # Where the fleet names no rest, one step of it is no reason to keep a unit from the next.
    is_timed = not (state.on or own.exact) and unit.min_down_h * HOUR > step * (
        not own.has_min_down
    )
    stop = _stop_time(state, seen, planned_history, step) if is_timed else None
    if stop:
        state = replace(state, held_h=max(0.0, (start - stop) / HOUR))
    state = replace(state, held_h=_tidy(state.held_h))
    return Carried(state, switched, stop if stop and stop > start else None)


def _stop_time(
    state: UnitState, seen: Sequence[Sighting], planned: PlannedHistory, step: timedelta
) -> datetime | None:
    """`state` counts from the start of the step in which the unit stopped. This is when it did."""
    step_began = planned.start - state.held_h * HOUR
    last_on = max((each.time for each in seen if each.on), default=None)
    ran_on = last_on is not None and last_on >= step_began
    times = [
        each.time
        for each in seen
        if not each.on and (ran_on or ((asked := planned.asked(each.time)) and asked.on))
    ]
    for own in filter(None, (planned.before, planned.replaced)):
        is_ordered = own.unit and own.unit.initial.on and own.on and not own.on[0]
        if own.stopped_at:
            times.append(own.stopped_at)
        elif is_ordered and own.plan.ran_at - own.plan.start > _TAKEN_AS_MADE:
            times.append(own.plan.ran_at)
    if not (times := [time for time in times if last_on is None or time > last_on]):
        return None
    return min(times) if step_began < min(times) < step_began + step else None


def ran_h(resource_plan: ResourcePlan | None, start: datetime) -> float | None:
    """How long a unit would have been running at `start`, had it kept to its plan."""
    if resource_plan is None or resource_plan.unit is None:
        return None
    state = _followed(resource_plan.unit.initial, resource_plan, (), start)
    return _tidy(state.held_h) if state.on else None


def _first_moves(unit: ThermalUnit, state: UnitState, step: timedelta) -> Moves:
    before = PriorState(state.on, state.held_h, state.power_mw)
    return next_moves(step_limits(unit, 0, step / HOUR), before)


def _stops(
    resource: Resource,
    outages: Sequence[Outage],
    seen: Sequence[Sighting],
    planned_history: PlannedHistory,
) -> list[Sighting]:
    """An outage stopped the unit when it began, unless the unit was seen running all the same."""
    return [
        Sighting(outage.start, False, 0.0)
        for outage in outages
        if resource.is_stopped_at(outage.available_mw)
        and outage.start < planned_history.now
        and not any(each.on and outage.holds_at(each.time) for each in seen)
        and not _is_counted(outage, planned_history.before)
    ]


def _is_counted(outage: Outage, before: ResourcePlan | None) -> bool:
    """Whether the last plan began with the unit off, or from a reading of it running on."""
    if before is None or before.unit is None or outage.start >= before.plan.start:
        return False
    known = before.measured
    return not before.unit.initial.on or bool(known and known.on and outage.holds_at(known.time))


def _began(resource_plan: ResourcePlan, unit: ThermalUnit, retracts: bool) -> UnitState:
    if retracts and resource_plan.stopped and resource_plan.stopped.ran_h is not None:
        return UnitState(True, resource_plan.stopped.ran_h, resource_plan.stopped.planned_mw)
    return unit.initial


def _followed(
    state: UnitState, resource_plan: ResourcePlan, seen: Sequence[Sighting], start: datetime
) -> UnitState:
    """Walk from a plan's first step to `start`.

    A sighting holds until the next one, or until the plan starts or stops a unit that was seen
    to be following it. Past the plan's end, nothing changes without a sighting.
    """
    plan = resource_plan.plan
    early = [each for each in seen if each.time < plan.start]
    later = groupby(seen[len(early) :], lambda each: plan.step_at(each.time))
    by_step = {step: list(group) for step, group in later}
    state = _corrected(state, early, plan.start, plan.step)
    began = resource_plan.setpoint(-1)
    is_seen = bool(early and began and early[-1].on != began.on)
    planned = range(min(plan.case.steps, plan.step_at(start - INSTANT) + 1))
    reached = plan.start
    for step in sorted({*planned, *by_step}):
        begins, ends = plan.time_of(step), min(start, plan.time_of(step + 1))
        state = replace(state, held_h=state.held_h + (begins - reached) / HOUR)
        asked, earlier, reached = (
            resource_plan.setpoint(step),
            resource_plan.setpoint(step - 1),
            ends,
        )
        if own := by_step.get(step):
            is_seen, power_mw = True, own[-1].power_mw
            if power_mw is None:
                is_seen, power_mw = False, asked.power_mw if asked else state.power_mw
            on = [each.on for each in own]
        elif asked and earlier and (not is_seen or state.on == earlier.on != asked.on):
            is_seen, on, power_mw = False, [asked.on], asked.power_mw
        else:
            on, power_mw = [state.on], state.power_mw
        held_h = state.held_h if all(each == state.on for each in on) else 0.0
        state = UnitState(on[-1], held_h + (ends - begins) / HOUR, power_mw if on[-1] else 0.0)
    return replace(state, held_h=state.held_h + (start - reached) / HOUR)


def _corrected(
    state: UnitState, seen: Sequence[Sighting], at: datetime, step: timedelta
) -> UnitState:
    """A state that is already that of the instant `at`, with what was seen laid over it."""
    if not seen:
        return state
    on, streak = next(groupby(reversed(seen), lambda each: each.on))
    alike = list(streak)
    power_mw = state.power_mw if seen[-1].power_mw is None else seen[-1].power_mw
    if on == state.on and len(alike) == len(seen):
        return replace(state, power_mw=power_mw)
    steps = -((alike[-1].time - at) // step)
    return UnitState(on, max(1, steps) * (step / HOUR), power_mw)


def _derated(
    state: UnitState, outages: Sequence[Outage], seen: Sequence[Sighting], start: datetime
) -> UnitState:
    """A derate that the plan did not know has held the output down, unless a reading says not."""
    for outage in outages:
        is_seen_since = seen and seen[-1].time >= outage.start
        if outage.holds_at(start - INSTANT) and not is_seen_since and state.on:
            state = replace(state, power_mw=min(state.power_mw, outage.available_mw))
    return state


def _under_way(
    state: UnitState,
    seen: Sequence[Sighting],
    planned_history: PlannedHistory,
    unit: ThermalUnit,
    step: timedelta,
) -> tuple[UnitState, bool | None]:
    """The state to plan a step from that has begun: what has happened in it cannot be undone."""
    ordered = _ordered(planned_history)
    resource_plan = planned_history.in_force(planned_history.now)
    is_due = (
        resource_plan
        and planned_history.now - resource_plan.due(planned_history.start) >= _TAKEN_AS_MADE
    )
    is_made = ordered is not None and (
        is_due or (resource_plan and resource_plan.switched is not None)
    )
    on = seen[-1].on if seen else ordered if is_made else state.on
    switched = ordered if on == ordered != state.on else None
    if not on:
        was_on = state.on or any(each.on for each in seen)
        return UnitState(False, 0.0 if was_on else state.held_h), switched
    if switched and _first_moves(unit, state, step).allows(on=True, rules=["min_down_time"]):
        # The new plan makes this start again, so that it is paid for, and only once.
        return state, switched
    power_mw = seen[-1].power_mw if seen else None
    if power_mw is None:
        power_mw = _planned_from(state, planned_history, bool(seen))
    has_held = state.on and all(each.on for each in seen)
    return UnitState(True, state.held_h if has_held else 0.0, power_mw), None


def _ordered(planned_history: PlannedHistory) -> bool | None:
    """The start or stop that the plan in force chose for the step under way."""
    resource_plan = planned_history.in_force(planned_history.now)
    if resource_plan is None or resource_plan.unit is None:
        return None
    step = resource_plan.plan.step_at(planned_history.start)
    if step == 0 and resource_plan.switched is not None:
        return resource_plan.switched
    asked, earlier = resource_plan.setpoint(step), resource_plan.setpoint(step - 1)
    if asked is None or earlier is None or asked.on == earlier.on:
        return None
    is_forced = not asked.on and resource_plan.unit.is_out(step)
    return None if is_forced else asked.on


def _planned_from(state: UnitState, planned_history: PlannedHistory, is_seen: bool) -> float:
    """The output that the setpoint of the step under way was reached from."""
    replaced = planned_history.replaced
    began: Setpoint | None = replaced.setpoint(-1) if replaced and is_seen else None
    if began and began.on and replaced and replaced.plan.ran_at > planned_history.start:
        return began.power_mw
    asked = planned_history.asked(planned_history.now)
    return state.power_mw if state.on or asked is None else asked.power_mw


def _tidy(hours: float) -> float:
    """Whole minutes, so that thirds of an hour do not drift, and whole hours as whole numbers."""
    minutes = round(hours * 60)
    return minutes / 60 if minutes % 60 else minutes // 60
