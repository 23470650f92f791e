"""A small site's links, read as the daemon reads them."""

from contextlib import contextmanager
from types import SimpleNamespace

from daemon.common.clock import HOUR, system_clock
from daemon.config import read_config
from daemon.database.scada import ScadaTables
from daemon.inspection import inspect_site
from daemon.planning import Site
from daemon.scada.collector import Collector, collect_once
from daemon.scada.kept import with_readings

QUERY = "select time, tag, value, quality from samples where time > :since"


def link(site, *rows, **keys):
    rows = (row + "," * (5 - row.count(",")) for row in rows)
    site.write("points.csv", "point,resource,quantity,scale,type,word_order", *rows)
    site.configure(scada=[{"name": "plant", "points": "points.csv", "every_s": 0.05} | keys])


def link_to(site, peer, **keys):
    """The peer's first point is the power of A."""
    link(site, f"{peer.address(0)},A,power_mw,1,{peer.point_type}", **peer.keys | keys)


def site_of(site):
    return Site.from_config(read_config(site.config))


def collect(site, now=None):
    with site.writer() as database:
        collect_once(site_of(site), database, lambda: now or system_clock())
    return telemetry(site, now)


def telemetry(site, now=None):
    now = now or system_clock()
    return with_readings(site_of(site), site.database).read_plant(now, now - 24 * HOUR).telemetry


def check(site):
    site.keys["load"] = {"source": "simulated"}
    site.configure()
    return inspect_site(site.config, system_clock())


@contextmanager
def collecting(site):
    ready = site_of(site)
    with site.writer() as database:
        collector = Collector(
            ready.config, ready.read_resources(system_clock()), database, system_clock
        )
        collector.start()

        def power_mw():
            collector.save()
            newest = ScadaTables(database).newest()
            return next((each.power_mw for each in newest if each.resource == "A"), None)

        try:
            yield SimpleNamespace(status=collector.links["plant"], power_mw=power_mw)
        finally:
            collector.close()
