"""The level of storage: the plan in force, followed, and corrected by what is known."""

from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

from daemon.common.clock import HOUR
from daemon.planning.state.history import ResourceHistory
from daemon.planning.state.past import PlannedHistory, ResourcePlan
from daemon.planning.state.screening import OFF_PLAN_SHARE, agrees

# A state of charge is often given in whole percent, so a smaller correction is not worth a note.
_LEVEL_NOISE_SHARE = 0.01


class Level(NamedTuple):
    """The present level. A reading has moved it by `moved_mwh` from the planned one."""

    level_mwh: float
    moved_mwh: float = 0.0


def carry_level(own: ResourceHistory, first_mwh: float) -> Level:
    resource, planned = own.resource, own.planned_history
    began, initial_mwh = _origin(planned) or (planned.start, first_mwh)

    def moved(level_mwh: float, since: datetime) -> float:
        turn = max(since, planned.start)
        for resource_plan, a, b in (
            (planned.before, since, turn),
            (planned.replaced or planned.before, turn, planned.now),
        ):
            if resource_plan and a < b:
                level_mwh = _moved(own, level_mwh, resource_plan, a, b)
        return level_mwh

    planned_mwh = moved(initial_mwh, began)
    told = max(reversed(own.corrections), key=lambda each: each.start, default=None)
    if told and told.value is not None and not own.exact:
        # An operator's word holds against the meter until its end. Later plans carry it on.
        is_overtaken = own.levels and own.levels[-1].time > (told.end or told.start)
        taken_at = min(began, planned.before.plan.ran_at) if planned.before else began
        if not is_overtaken and told.start <= planned.now:
            is_new = told.start >= taken_at.replace(microsecond=0) or not _origin(planned)
            return Level(moved(told.value, max(told.start, began)) if is_new else planned_mwh)
    if not own.levels or (measured_mwh := own.levels[-1].energy_mwh) is None:
        return Level(planned_mwh)
    if own.exact:
        return Level(measured_mwh)
    known = planned.replaced.measured if planned.replaced else None
    if began > planned.start and known and known.time >= own.levels[-1].time:
        return Level(planned_mwh)  # The plan that stands in began from this reading.
    level_mwh = moved(measured_mwh, max(own.levels[-1].time, began))
    noise_mwh = min(_LEVEL_NOISE_SHARE * resource.capacity_mwh, OFF_PLAN_SHARE * resource.rating_mw)
    is_news = planned.before and planned.before.store and abs(level_mwh - planned_mwh) > noise_mwh
    return Level(level_mwh, level_mwh - planned_mwh if is_news else 0.0)


def _origin(planned: PlannedHistory) -> tuple[datetime, float] | None:
    """When the plan before took its level, and that level. A first plan in mid-step stands in."""
    for own in (planned.before, planned.replaced):
        if own and own.store and (own is planned.before or own.store.elapsed_h):
            return own.plan.start + own.store.elapsed_h * HOUR, own.store.initial_mwh
    return None


def _moved(
    own: ResourceHistory,
    level_mwh: float,
    resource_plan: ResourcePlan,
    since: datetime,
    until: datetime,
) -> float:
    """A measured power that is off the plan holds until the next reading or the next setpoint."""
    plan, storage = resource_plan.plan, resource_plan.store
    resource, outages = own.resource, own.outages
    if storage is None:
        return level_mwh
    metered = [reading for reading in own.readings if reading.has_power]
    edges = [time for outage in outages for time in (outage.start, outage.end) if time]
    edges += [order.until for order in resource_plan.superseded]
    times = {*plan.times, plan.end, *edges, *(reading.time for reading in metered)}
    waiting, last = metered[::-1], None
    for a, b in pairwise([since, *sorted(t for t in times if since < t < until), until]):
        while waiting and waiting[-1].time <= a:
            last = waiting.pop()
        step, asked = plan.step_at(a), resource_plan.at(a + (b - a) / 2)
        power_mw = asked.power_mw if asked else 0.0
        for outage in (outage for outage in outages if outage.holds_at(a)):
            power_mw = min(max(power_mw, -outage.available_mw), outage.available_mw)
        if (
            last
            and plan.step_at(last.time) == step
            and resource_plan.at(last.time) == asked
            and not agrees(resource, last.power_mw, power_mw)
        ):
            power_mw = last.power_mw
        floor_mwh = min(level_mwh, storage.min_mwh)
        level_mwh = resource_plan.level_after(level_mwh, power_mw, a, b)
        level_mwh = min(max(floor_mwh, level_mwh), max(storage.capacity_mwh, resource.capacity_mwh))
    return level_mwh
