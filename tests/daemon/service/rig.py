"""The daemon's planner and watch, on clocks that a test sets."""

from daemon.config import read_config
from daemon.service.planner import Planner
from daemon.service.watch import Watch
from tests.daemon.sites import at


class Service:
    def __init__(self, site, store):
        self.site, self.store, self.now, self.seconds = site, store, at(0), 0.0
        self.planner = Planner(site.config, read_config(site.config), store, lambda: self.now)
        self.watch = Watch(
            lambda: self.planner.pace.config,
            store,
            lambda: self.now,
            self.planner.request_run,
            lambda: self.seconds,
        )

    def wake(self, now):
        """Return the first step and the outcome of each run that this caused."""
        before, self.now = self.store.count_runs(), now
        self.planner.catch_up()
        runs = self.store.runs(limit=self.store.count_runs() - before)
        return [(run.start, run.outcome) for run in reversed(runs)]

    def ask(self, now):
        self.planner.request_run()
        return self.wake(now)

    def watch_for(self, seconds):
        """Return the runs that the watch asked for meanwhile."""
        runs = []
        for _ in range(seconds):
            self.watch.look()
            self.seconds += 1
            self.watch.act()
            runs += self.wake(self.now) if self.planner.is_asked else []
        return runs

    def metrics(self):
        return self.site.metrics(self.store, self.planner)


def planned(*starts):
    """Each start is an hour, or an hour and a minute."""
    return [(at(*s) if isinstance(s, tuple) else at(s), "success") for s in starts]
