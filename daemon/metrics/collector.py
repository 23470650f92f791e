"""The registry: the store's figures at each scrape, beside the daemon's own condition."""

from collections.abc import Iterator
from importlib.metadata import version
from typing import Protocol

from prometheus_client import CollectorRegistry, ProcessCollector
from prometheus_client.core import Metric
from prometheus_client.registry import Collector

from daemon.common.clock import Clock
from daemon.common.errors import DatabaseError
from daemon.database import Database, SourceRecord, Totals
from daemon.metrics import families
from daemon.metrics.families import counter, gauge
from daemon.metrics.plant import fuel_totals, plant_metrics
from daemon.metrics.plant_status import plant_status_metrics
from daemon.metrics.risk import RiskCollector
from daemon.publish import Publisher
from daemon.records.plan import RunSummary
from daemon.workers import PoolStatus


class Condition(Protocol):
    """What only the running daemon knows. Neither may block."""

    @property
    def config_ok(self) -> bool: ...

    @property
    def pool_status(self) -> PoolStatus: ...


def make_registry(
    database: Database, clock: Clock, condition: Condition, publisher: Publisher | None = None
) -> CollectorRegistry:
    registry = CollectorRegistry()
    ProcessCollector(registry=registry)
    registry.register(_DatabaseCollector(database))
    registry.register(_DaemonCollector(clock, condition, publisher or Publisher()))
    registry.register(RiskCollector(database))
    return registry


class _DatabaseCollector(Collector):
    """Serves its last good reading while the store cannot be read."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._seen: tuple[RunSummary | None, RunSummary | None, Totals, dict[str, SourceRecord]]
        self._seen = (None, None, Totals(), {})

    def collect(self) -> Iterator[Metric]:
        database = self._database
        try:
            # Totals first: whoever sees a run counted then sees its plan too.
            totals = database.totals()
            last = next(iter(database.runs(limit=1)), None)
            self._seen = (last, database.latest(), totals, database.sources())
            store_up = not database.unsaved_failures
        except DatabaseError:
            store_up = False
        last, in_force, totals, sources = self._seen
        succeeded = last is not None and last.outcome == "success" and not database.unsaved_failures
        figures = in_force.figures if in_force else None
        if in_force and figures:
            yield from families.plan_metrics(in_force.start, figures)
            yield from plant_metrics(figures)
            yield from plant_status_metrics(figures.conditions)
        yield from families.total_metrics(totals, database.unsaved_failures)
        yield from fuel_totals(totals)
        yield from families.run_metrics(last, in_force)
        yield from families.source_metrics(sources, figures)
        yield gauge("last_run_success", "1 if the last run made a plan.", succeeded)
        yield gauge("store_up", "0 while the store cannot be read or written.", store_up)


class _DaemonCollector(Collector):
    def __init__(self, clock: Clock, condition: Condition, publisher: Publisher) -> None:
        self._publisher = publisher
        self._clock = clock
        self._condition = condition
        self._version = version("windcommit")

    def collect(self) -> Iterator[Metric]:
        pool, config_ok = self._condition.pool_status, self._condition.config_ok
        yield gauge("build_info", "Always 1.", {self._version: 1}, "version")
        yield gauge("clock_timestamp_seconds", "The daemon's clock.", self._clock().timestamp())
        yield gauge("config_last_reload_successful", "0 while the config is broken.", config_ok)
        yield gauge("ray_connected", "1 while Ray answers.", pool.connected)
        yield gauge("workers_alive", "Ray actors ready for work.", pool.alive)
        yield gauge("workers_wanted", "Ray actors asked for.", pool.wanted)
        yield counter("workers_lost", "Ray actors that died or hung.", pool.lost)
        yield from families.publish_metrics(self._publisher.deliveries)
