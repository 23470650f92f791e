"""The daemon's planner and triggers, on clocks that a test sets."""

from daemon.config import read_config
from daemon.service.planner import Planner
from daemon.service.triggers import ReplanTriggers
from tests.daemon.sites import at


class Service:
    def __init__(self, site, database):
        self.site, self.database, self.now, self.seconds = site, database, at(0), 0.0
        self.planner = Planner(site.config, read_config(site.config), database, lambda: self.now)
        self.triggers = ReplanTriggers(
            lambda: self.planner.config,
            database,
            lambda: self.now,
            self.planner.request_replan,
            lambda: self.seconds,
        )

    def wake(self, now):
        """Return the first step and the outcome of each run that this caused."""
        before, self.now = self.database.count_runs(), now
        self.planner.catch_up()
        runs = self.database.runs(limit=self.database.count_runs() - before)
        return [(run.start, run.outcome) for run in reversed(runs)]

    def ask(self, now):
        self.planner.request_replan()
        return self.wake(now)

    def watch_for(self, seconds):
        """Return the runs that the triggers asked for meanwhile."""
        runs = []
        for _ in range(seconds):
            self.triggers.look()
            self.seconds += 1
            self.triggers.act()
            runs += self.wake(self.now) if self.planner.state.replan == "requested" else []
        return runs

    def metrics(self):
        return self.site.metrics(self.database, self.planner)


def planned(*starts):
    """Each start is an hour, or an hour and a minute."""
    return [(at(*s) if isinstance(s, tuple) else at(s), "success") for s in starts]
