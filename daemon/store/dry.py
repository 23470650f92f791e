"""A store for a run that must leave no trace."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from typing import Any, Self

from daemon.plan import Plan
from daemon.store import database
from daemon.store.records import Totals
from daemon.store.writer import Store


class DryStore(Store):
    """It reads the real store and takes no lock, so it works beside a running daemon."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        pass

    def add_plan(self, plan: Plan, **_: Any) -> Plan:
        return replace(plan, id=0)

    @contextmanager
    def _writing(self) -> Iterator[tuple[sqlite3.Connection, Totals]]:
        with closing(sqlite3.connect(":memory:")) as db:
            db.row_factory = sqlite3.Row
            database.upgrade(db, self.path)
            yield db, Totals()
