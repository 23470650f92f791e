"""The level of storage: the plan in force, followed, and corrected by what is known."""

from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

from daemon.common.clock import HOUR
from daemon.planning.state.history import ResourceHistory
from daemon.planning.state.past import PlannedHistory, ResourcePlan
from daemon.planning.state.screening import agrees, switch_time

# A state of charge is often given in whole percent.
_LEVEL_NOISE_SHARE = 0.01


class Level(NamedTuple):
    """The level at a run's start. A reading has moved it by `moved_mwh` from the planned one."""

    level_mwh: float
    moved_mwh: float = 0.0


def carry_level(own: ResourceHistory, first_mwh: float) -> Level:
    resource, planned, levels = own.resource, own.planned_history, own.levels
    start, before = planned.start, planned.before
    time, measured_mwh = (levels[-1].time, levels[-1].energy_mwh) if levels else (start, None)

    def moved(level_mwh: float, since: datetime, until: datetime) -> float:
        for resource_plan, a, b in _stretches(planned, since, until):
            level_mwh = _moved(own, level_mwh, resource_plan, a, b)
        return level_mwh

    if before is None or before.store is None:
        if measured_mwh is None:
            return Level(first_mwh)
        return Level(measured_mwh - (moved(first_mwh, start, time) - first_mwh))
    began, initial_mwh = before.plan.start, before.store.initial_mwh
    planned_mwh = moved(initial_mwh, began, start)
    if measured_mwh is None:
        return Level(planned_mwh)
    if own.exact:
        return Level(measured_mwh)
    expected_mwh = [moved(initial_mwh, began, time)]
    if time <= start <= time + switch_time(before.plan.step):
        expected_mwh.append(planned_mwh)
    noise_mwh = _LEVEL_NOISE_SHARE * resource.capacity_mwh
    if any(abs(measured_mwh - mwh) <= noise_mwh for mwh in expected_mwh):
        return Level(planned_mwh)
    if time > start:
        # The new plan moves the level for the whole step, so what has moved already is taken off.
        level_mwh = planned_mwh + measured_mwh - expected_mwh[0]
    else:
        level_mwh = moved(measured_mwh, max(time, began), start)
    return Level(level_mwh, level_mwh - planned_mwh)


def _stretches(
    planned: PlannedHistory, since: datetime, until: datetime
) -> list[tuple[ResourcePlan, datetime, datetime]]:
    turn = min(until, planned.start)
    both = ((planned.before, since, turn), (planned.replaced or planned.before, turn, until))
    return [(resource_plan, a, b) for resource_plan, a, b in both if resource_plan and a < b]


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
        step = min(max(0, step), plan.case.steps - 1)
        floor_mwh = min(level_mwh, storage.min_mwh)
        level_mwh = storage.level_after(level_mwh, power_mw, step, (b - a) / HOUR)
        level_mwh = min(max(floor_mwh, level_mwh), max(storage.capacity_mwh, resource.capacity_mwh))
    return level_mwh
