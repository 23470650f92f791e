"""A database for a run that must leave no trace."""

from dataclasses import replace
from typing import Any, Self

from daemon.database.writer import Database
from daemon.records.plan import Plan


class DryDatabase(Database):
    """It reads the real database and takes no lock, so it works beside a running daemon."""

    def __enter__(self) -> Self:
        return self

    def add_plan(self, plan: Plan, **_: Any) -> Plan:
        return replace(plan, id=0)

    def add_failure(self, *_: Any, **__: Any) -> None:
        pass
