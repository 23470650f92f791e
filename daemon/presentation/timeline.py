"""Steps in order of time. Each belongs to the plan that is in force then."""

from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime, time, timedelta
from itertools import chain, pairwise
from typing import TYPE_CHECKING, NamedTuple
from zoneinfo import ZoneInfo

from daemon.common.clock import MINUTE, step_of
from daemon.records.plan import FilledHour, Plan

if TYPE_CHECKING:
    from daemon.database import DatabaseReader

# No step is shorter, and every step starts on a multiple of it.
_GRAIN = timedelta(minutes=5)


class PlanStep(NamedTuple):
    plan: Plan
    step: int

    @property
    def start(self) -> datetime:
        return self.plan.time_of(self.step)

    @property
    def end(self) -> datetime:
        return self.plan.time_of(self.step + 1)

    @property
    def filled(self) -> list[FilledHour]:
        return [fill for fill in self.plan.filled if fill.hour == self.step]


def steps_of(plan: Plan) -> list[PlanStep]:
    return [PlanStep(plan, step) for step in range(plan.case.steps)]


def with_minutes(steps: Iterable[PlanStep]) -> Iterator[tuple[PlanStep, int]]:
    """How long each was in force. A plan with shorter steps can take over in mid-step."""
    for step, following in pairwise(chain(steps, [None])):
        assert step
        end = min(step.end, following.start) if following else step.end
        yield step, (end - step.start) // MINUTE


def steps_in_force(
    database: "DatabaseReader", since: datetime, until: datetime
) -> Iterator[PlanStep]:
    """The steps that reach into a period. A time that no plan covers is left out."""
    plan, last = None, None
    instant = step_of(since, _GRAIN)
    while instant < until:
        if run := database.covering(instant):
            plan = plan if plan and plan.id == run.id else database.plan(run.id)
            if plan and (key := (plan.id, plan.step_at(instant))) != last:
                last = key
                yield PlanStep(plan, key[1])
        instant += _GRAIN


def bounds_of(day: date, zone: ZoneInfo) -> tuple[datetime, datetime]:
    """A local day's start and end, in UTC. They lie 23 or 25 hours apart where clocks change."""
    start, end = (datetime.combine(day + timedelta(days), time(), zone) for days in (0, 1))
    return start.astimezone(UTC), end.astimezone(UTC)
