"""When scheduled runs begin, and how long each kind of run may search."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta

from daemon.common.clock import MINUTE, step_of
from daemon.config import Config
from daemon.records.plan import RunSummary

# Shares of the time between two runs.
LONGEST_LEAD = 11 / 12
LONGEST_DEFAULT_LEAD = 1 / 3
# The share of the time left before a plan begins that its search takes, if no limit is set.
SEARCH_SHARE = 0.6
RUN_OVERHEAD_S = 1.0
SHORTEST_TIME_LIMIT_S = 1.0
SHORTEST_RETRY_S = 0.2


@dataclass(frozen=True)
class RunSchedule:
    """The config's times on a clock that runs `speed` times as fast as real time."""

    config: Config
    speed: float = 1.0

    @property
    def every(self) -> timedelta:
        return self.config.planning.every

    @property
    def every_s(self) -> float:
        return self.every.total_seconds() / self.speed

    @property
    def retry_s(self) -> float:
        return max(SHORTEST_RETRY_S, 60 * self.config.planning.retry_min / self.speed)

    @property
    def time_limit_s(self) -> float:
        """On a fast clock a search gets half the time between two runs at most."""
        limit_s = self.config.solver.time_limit_s
        if self.speed <= 1:
            return limit_s
        return min(limit_s, max(SHORTEST_TIME_LIMIT_S, self.every_s / 2))

    @property
    def replan_limit_s(self) -> float:
        """For the step under way, whose plan somebody is waiting for."""
        return min(self.time_limit_s, self.config.planning.replan_limit_s)

    @property
    def lead(self) -> timedelta:
        """How long before its first step a run starts: early enough to fetch and search in time."""
        planning = self.config.planning
        wanted = planning.lead_min * MINUTE
        if "lead_min" not in planning.model_fields_set:
            wanted = min(wanted, LONGEST_DEFAULT_LEAD * self.every)
        needed_s = (self.time_limit_s + RUN_OVERHEAD_S) * self.speed + self.config.fetch_timeout_s
        lead = timedelta(seconds=math.ceil(max(wanted.total_seconds(), needed_s)))
        return min(LONGEST_LEAD * self.every, lead)

    def search_s(self, now: datetime, start: datetime) -> float:
        """A scheduled run uses the minutes that it has, unless the config sets a limit."""
        if "time_limit_s" in self.config.solver.model_fields_set or start - now > self.lead:
            return self.time_limit_s
        left_s = (start - now).total_seconds()
        spare_s = min(SEARCH_SHARE * left_s, left_s - self.config.fetch_timeout_s)
        return max(self.time_limit_s, spare_s / self.speed)

    def upcoming(self, now: datetime) -> datetime:
        """The first step of the next scheduled plan."""
        return self.config.planning.next_start(now)

    def next_run(self, now: datetime) -> datetime:
        return self.upcoming(now + self.lead) - self.lead

    def next_plan_is_due(self, now: datetime, latest: RunSummary | None) -> bool:
        """Whether the next scheduled run should begin, or the last one was missed."""
        upcoming = self.upcoming(now)
        if latest is None or latest.start < upcoming - self.every:
            return True
        is_fresh = latest.start == upcoming and latest.ran_at >= upcoming - self.lead
        return now >= upcoming - self.lead and not is_fresh

    def may_withdraw(self, now: datetime, latest: RunSummary | None) -> bool:
        """Whether the newest plan is at most one run ahead. A later one tells of a wrong clock."""
        if latest is None or latest.figures is None:
            return True
        every = max(self.every, latest.figures.every_min * MINUTE)
        return latest.start <= max(self.upcoming(now), step_of(now, every) + every)
