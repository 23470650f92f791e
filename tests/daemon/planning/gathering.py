"""A run's forecasts without its search, with the memory that the database would keep."""

from datetime import timedelta

from daemon.common.clock import iso
from daemon.config import read_config
from daemon.database.records import SOURCE
from daemon.planning import Site
from daemon.planning.forecasts import gather_forecasts
from tests.daemon.sites import at


class Feeds:
    def __init__(self, site):
        self.site, self.records = site, {}

    def write(self, name, values, *, first=None, minutes=60, header="value"):
        first = first or at(0)
        rows = (
            f"{iso(first + timedelta(minutes=n * minutes))},{value}"
            for n, value in enumerate(values)
            if value is not None
        )
        self.site.write(name, f"time,{header}", *rows)

    def gather(self, start, **planning):
        self.site.configure(planning=planning)
        site = Site.from_config(read_config(self.site.config))
        forecasts = gather_forecasts(site, self.records, start, start)
        self.records = {
            name: SOURCE.validate_json(SOURCE.dump_json(record))
            for name, record in forecasts.records.items()
        }
        forecasts.raise_problems()
        return forecasts.prepared_forecasts
