"""Which hours need a run now. It looks only at the clock and the store, so asking twice is safe."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta

from daemon.clock import HOUR, hour_of
from daemon.config import Config
from daemon.plan import RunSummary

MAX_LEAD = timedelta(minutes=55)
RUN_OVERHEAD_S = 1.0
SHORTEST_TIME_LIMIT_S = 1.0
SHORTEST_RETRY_S = 0.2


@dataclass(frozen=True)
class Pace:
    """The config's times on a clock that runs `speed` times as fast as real time."""

    config: Config
    speed: float = 1.0

    @property
    def hour_s(self) -> float:
        return HOUR.total_seconds() / self.speed

    @property
    def retry_s(self) -> float:
        return max(SHORTEST_RETRY_S, 60 * self.config.planning.retry_min / self.speed)

    @property
    def time_limit_s(self) -> float:
        """On a fast clock a search gets half an hour at most."""
        limit_s = self.config.solver.time_limit_s
        if self.speed <= 1:
            return limit_s
        return min(limit_s, max(SHORTEST_TIME_LIMIT_S, self.hour_s / 2))

    @property
    def lead(self) -> timedelta:
        """How long before its hour a run starts: early enough to fetch and search in time."""
        search_s = (self.time_limit_s + RUN_OVERHEAD_S) * self.speed
        needed_s = search_s + self.config.fetch_timeout_s
        lead_s = math.ceil(max(60 * self.config.planning.lead_min, needed_s))
        return min(MAX_LEAD, timedelta(seconds=lead_s))

    def next_run(self, now: datetime) -> datetime:
        return hour_of(now + self.lead) + HOUR - self.lead


def is_uncovered(now: datetime, latest: RunSummary | None) -> bool:
    """Whether the hour under way has no plan. Only then is it planned after it has begun."""
    return latest is None or latest.end <= now


def next_hour_is_due(now: datetime, latest: RunSummary | None, lead: timedelta) -> bool:
    """Whether the next hour needs its run, or the run for the hour under way was missed."""
    upcoming = hour_of(now) + HOUR
    if latest is None or latest.start < hour_of(now):
        return True
    is_fresh = latest.start == upcoming and latest.ran_at >= upcoming - lead
    return now >= upcoming - lead and not is_fresh
