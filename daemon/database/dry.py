"""A store for a run that must leave no trace."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from typing import Any, Self

from daemon.database import sqlite_file
from daemon.database.records import Totals
from daemon.database.writer import Database
from daemon.records.plan import Plan


class DryDatabase(Database):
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
            sqlite_file.upgrade(db, self.path)
            yield db, Totals()
