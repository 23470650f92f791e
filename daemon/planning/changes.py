"""The last plan's commitment as seen from a later step, and what a new plan changes in it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from itertools import groupby

from daemon.common.clock import HOUR
from daemon.plant.resources import Resources
from daemon.records.plan import Change, Plan
from solver import Schedule

Commitment = Mapping[str, Sequence[bool]]


def commitment_from(
    plan: Plan | None, start: datetime, step: timedelta = HOUR, present: Resources | None = None
) -> Commitment | None:
    """Each unit's on and off in steps from `start` to the plan's end, if it reaches that far.

    With `present`, units go by the names that they have now.
    """
    if plan is None or start >= plan.end:
        return None
    count = math.ceil((plan.end - start) / step)
    steps = [plan.step_at(start + index * step) for index in range(count)]
    units = plan.schedule.thermal
    names = present.present_names(units) if present else {name: name for name in units}
    return {new: [units[old].on[at] for at in steps] for old, new in names.items()}


def changes_between(before: Commitment | None, schedule: Schedule) -> tuple[Change, ...]:
    """The differences in the units and steps that both have, soonest first."""
    changes = (
        change
        for name, was_on in (before or {}).items()
        if name in schedule.thermal
        for change in _unit_changes(name, was_on, schedule.thermal[name].on)
    )
    return tuple(sorted(changes, key=lambda change: change.hour))


def _unit_changes(name: str, was_on: Sequence[bool], is_on: Sequence[bool]) -> Iterator[Change]:
    hour = 0
    for (before, after), stretch in groupby(zip(was_on, is_on, strict=False)):
        hours = len(list(stretch))
        if before != after:
            yield Change(name, hour, hours, bool(after))
        hour += hours
