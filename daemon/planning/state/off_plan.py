"""Resources that are not doing as planned, and how long one that has stopped is left out."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import takewhile

from daemon.common.clock import HOUR
from daemon.planning.state.history import ResourceHistory
from daemon.planning.state.past import INSTANT, PlannedHistory, ResourcePlan
from daemon.planning.state.screening import OFF_PLAN_SHARE, has_no_output, scale_mw, switch_time
from daemon.planning.state.units import ran_h
from daemon.plant.resources import Resource
from daemon.plant.telemetry import UnitReading
from daemon.records.plant_status import Instruction, OffPlan, OffPlanKind, Outage


def off_plan(own: ResourceHistory, hold: timedelta) -> OffPlan | None:
    """Judge by the newest reading that tells of a status or a power."""
    resource, planned, instructions = own.resource, own.planned_history, own.instructions
    readings = [r for r in own.readings if r.has_power or r.metered_mw is None]
    found, resource_plan = _found(resource, planned, readings, hold) or _remembered(
        planned, readings
    )
    if found is None or resource_plan is None:
        return None
    moment = readings[-1].time if readings else found.since
    if _is_explained(found, resource, moment, own.outages, instructions):
        return None
    if found.until is None:
        return found
    # An instruction that the unit was already under when it stopped says nothing of its repair.
    held_on = [each for each in instructions if each.on and not each.has_ended(planned.now)]
    lifts = [
        each.start for each in held_on if each.start > found.since or not resource_plan.knows(each)
    ]
    until = min([found.until, *lifts])
    return replace(found, until=until if until > planned.now else None)


def _found(
    resource: Resource, planned: PlannedHistory, readings: Sequence[UnitReading], hold: timedelta
) -> tuple[OffPlan, ResourcePlan] | None:
    if not readings:
        return None
    newest = readings[-1]
    kind = _kind(resource, planned, newest)
    resource_plan = planned.in_force(newest.time)
    since = newest.time
    if kind is None and not newest.on:
        # It has stayed off since it stopped, and by now the plan has it off as well.
        standing = takewhile(lambda reading: not reading.on, reversed(readings))
        newest = next((r for r in standing if _kind(resource, planned, r) == "stopped"), newest)
        kind = _kind(resource, planned, newest)
        resource_plan = planned.in_force(newest.time)
        if newest.time + hold <= planned.now:
            return None
    asked = planned.asked(newest.time)
    if kind is None or resource_plan is None or asked is None:
        return None
    earlier = (reading for reading in reversed(readings) if reading.time <= newest.time)
    for reading in takewhile(lambda r: _kind(resource, planned, r) == kind, earlier):
        since = reading.time
    found = OffPlan(
        name=resource.name,
        kind=kind,
        since=since,
        planned_mw=asked.power_mw,
        measured_mw=newest.power_mw,
    )
    if kind == "stopped":
        # However short the hold, what has stopped in the step under way is out for that step.
        least = planned.now + INSTANT if newest.time > planned.start else newest.time
        until = max(newest.time + hold, least)
        found = replace(found, until=until, ran_h=ran_h(planned.before, planned.start))
        found = replace(found, is_late_start=_is_late_start(resource_plan, readings, since))
    return found, resource_plan


def _is_late_start(own: ResourcePlan, readings: Sequence[UnitReading], since: datetime) -> bool:
    """Whether a unit that stands since then was told to start, and has not been seen running."""
    if own.is_running_up(since):
        return True
    step = own.plan.step_at(since)
    if not (own.unit and own.on and (asked := own.setpoint(step)) and asked.on):
        return bool(own.stopped and own.stopped.is_late_start)
    while step >= 0 and (earlier := own.setpoint(step - 1)) and earlier.on:
        step -= 1
    held_h = own.unit.initial.held_h if step < 0 else 0.0
    due_h = max(0, step) * own.plan.case.step_h - held_h - switch_time(own.plan.step) / HOUR
    seen = [(r.time, r.on) for r in readings]
    seen += [(own.measured.time, own.measured.on)] if own.measured else []
    seen = [(time, on) for time, on in seen if (time - own.plan.start) / HOUR >= due_h]
    # A start before this plan is in doubt only if the plan, too, had read the unit as off.
    is_watched = step >= 0 or any(time <= own.plan.ran_at for time, _ in seen)
    return is_watched and not any(on for _, on in seen)


def _remembered(
    planned: PlannedHistory, readings: Sequence[UnitReading]
) -> tuple[OffPlan | None, ResourcePlan | None]:
    """A replaced plan's finding needs a reading that still bears it out."""
    for resource_plan in (planned.replaced if readings else None, planned.before):
        if resource_plan and (stopped := resource_plan.stopped) and stopped.until:
            is_back = any(reading.on and reading.time >= stopped.since for reading in readings)
            is_borne_out = resource_plan is planned.before or not readings[-1].on
            if stopped.until > planned.now and is_borne_out and not is_back:
                return replace(stopped, ran_h=None), resource_plan
    return None, None


def _kind(resource: Resource, planned: PlannedHistory, reading: UnitReading) -> OffPlanKind | None:
    resource_plan = planned.in_force(reading.time)
    moment = planned.moment(reading.time)
    if resource_plan is None or (asked := resource_plan.at(moment)) is None:
        return None
    plan, step = resource_plan.plan, resource_plan.plan.step_at(moment)
    following = resource_plan.setpoint(step + 1)
    is_late_in_step = moment + switch_time(plan.step) >= plan.time_of(step + 1)
    if is_late_in_step and following and following.on == reading.on != asked.on:
        return None
    margin_mw = OFF_PLAN_SHARE * scale_mw(resource, asked.power_mw)
    # A run-up's setpoint is the mean of its step, so its first half step proves nothing.
    is_running_up = all(map(resource_plan.is_running_up, (moment, moment - plan.step / 2)))
    if is_running_up and has_no_output(reading, resource, asked):
        return "stopped"
    if resource.kind == "unit" and not (reading.on and asked.on):
        return "running" if reading.on else "stopped" if asked.on else None
    # A farm or storage that gives nothing may be becalmed or empty. Only its status tells.
    is_sure = resource.kind == "trade" or reading.metered_mw is None
    if not reading.on and is_sure and abs(asked.power_mw) > margin_mw:
        return "stopped"
    if not reading.has_power:
        return None
    # On its way from one setpoint to the next, it is following the plan.
    leaving = resource_plan.just_before(moment, switch_time(plan.step))
    near = [*leaving, asked, following if is_late_in_step else None]
    if (unit := resource_plan.unit) and (last := resource_plan.setpoint(step - 1)):
        ramp_mw = unit.ramp_up_mw if asked.power_mw > last.power_mw else unit.ramp_down_mw
        ramping_h = (moment - resource_plan.due(moment) - switch_time(plan.step)) / HOUR
        # A stored case writes no limit as the whole rating in a step.
        is_slow = ramp_mw * plan.case.step_h < unit.max_mw
        if is_slow and ramp_mw * ramping_h < abs(asked.power_mw - last.power_mw):
            near.append(last)
    near_mw = [each.power_mw for each in near if each and (each.on or resource.kind != "unit")]
    if not min(near_mw) - margin_mw <= reading.power_mw <= max(near_mw) + margin_mw:
        return "output"
    return None


def _is_explained(
    found: OffPlan,
    resource: Resource,
    moment: datetime,
    outages: Sequence[Outage],
    instructions: Sequence[Instruction],
) -> bool:
    for outage in (each for each in outages if each.overlaps(found.since, moment + INSTANT)):
        if found.kind == "stopped" and resource.is_stopped_at(outage.available_mw):
            return True
        if found.kind == "output" and abs(found.planned_mw) > outage.available_mw:
            return True
    wanted = {"stopped": False, "running": True}.get(found.kind)
    return any(each.on == wanted and each.holds_at(moment) for each in instructions)
