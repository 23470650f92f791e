"""The registry: the database's figures at each scrape, beside the daemon's own condition."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from datetime import datetime
from importlib.metadata import version
from typing import Any, Protocol

from prometheus_client import CollectorRegistry, ProcessCollector
from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    Metric,
    SummaryMetricFamily,
)
from prometheus_client.registry import Collector

from daemon.common.clock import Clock
from daemon.common.errors import DatabaseError
from daemon.database import Database
from daemon.metrics.subjects import ByLabel, Subjects, read_subjects, risk_subjects, run_subjects
from daemon.metrics.table import METRICS, parse
from daemon.publish import Publisher
from daemon.workers import PoolStatus


class Condition(Protocol):
    """What only the running daemon knows. Neither may block."""

    @property
    def config_ok(self) -> bool: ...

    @property
    def pool_status(self) -> PoolStatus: ...


def make_registry(
    database: Database,
    clock: Clock,
    condition: Condition,
    publisher: Publisher | None = None,
    unacknowledged: Callable[[], int] = lambda: 0,
) -> CollectorRegistry:
    registry = CollectorRegistry()
    ProcessCollector(registry=registry)
    registry.register(
        _TableCollector(database, clock, condition, publisher or Publisher(), unacknowledged)
    )
    return registry


class _TableCollector(Collector):
    """Serves the table of metrics, from its last good reading while the database is down."""

    def __init__(
        self,
        database: Database,
        clock: Clock,
        condition: Condition,
        publisher: Publisher,
        unacknowledged: Callable[[], int],
    ) -> None:
        self._database, self._clock = database, clock
        self._condition, self._publisher = condition, publisher
        self._unacknowledged = unacknowledged
        self._version = version("windcommit")
        self._read: Subjects = {}
        self._risk: Subjects = {}

    def collect(self) -> Iterator[Metric]:
        subjects = self._subjects()
        for heading, rows in METRICS.items():
            for declared, path, meaning in rows:
                name, kind, labels = parse(declared)
                text = f"{heading}: {meaning.replace('`', '')}."
                series = _series(subjects, path)
                if kind == "summary":
                    runs = sum(subjects["runs"]["outcomes"].values())
                    yield SummaryMetricFamily(name, text, count_value=runs, sum_value=series[()])
                    continue
                family_type = CounterMetricFamily if kind == "counter" else GaugeMetricFamily
                family = family_type(name, text, labels=labels)
                for key, value in series.items():
                    number = value.timestamp() if isinstance(value, datetime) else value
                    family.add_metric(key if isinstance(key, tuple) else (key,), number)
                yield family

    def _subjects(self) -> Subjects:
        database, database_up, targets = self._database, False, self._publisher.deliveries
        pending = database.pending()
        with suppress(DatabaseError):
            self._read = read_subjects(database)
            database_up = not pending.unsaved_failures
            risk = database.latest_risk()
            self._risk = risk_subjects(risk) if risk else {}
        daemon = {
            "versions": {self._version: 1},
            "now": self._clock(),
            "config_ok": self._condition.config_ok,
            "unacknowledged": self._unacknowledged(),
            "database_up": database_up,
            "replan_failing": pending.replan_failure is not None,
            "targets_up": {target: each.problem is None for target, each in targets.items()},
        }
        live = {"daemon": daemon, "pool": self._condition.pool_status, "targets": ByLabel(targets)}
        return self._read | self._risk | run_subjects(self._read, pending.unsaved_failures) | live


def _series(subjects: Subjects, path: str) -> Mapping[Any, Any]:
    """A metric's values, by those of its labels."""
    name, attribute = path.split(".")
    if (subject := subjects.get(name)) is None:
        return {}
    if isinstance(subject, ByLabel):
        return {key: getattr(each, attribute) or 0 for key, each in subject.items()}
    value = subject[attribute] if isinstance(subject, dict) else getattr(subject, attribute)
    return value if isinstance(value, Mapping) else {} if value is None else {(): value}
