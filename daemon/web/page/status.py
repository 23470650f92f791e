"""The little that the page asks for every few seconds: is the plan fresh, and is there news?"""

from datetime import datetime, timedelta
from typing import Literal

from pydantic import BaseModel

from daemon.clock import HOUR
from daemon.plan import RunSummary
from daemon.store import StoreReader
from daemon.web.schemas import Run

# A run may end a little into its hour. The stale-plan alert allows the same.
GRACE = timedelta(minutes=10)

Freshness = Literal["none", "early", "fresh", "stale", "expired"]


class Source(BaseModel):
    ok: bool
    updated_at: datetime | None


class Status(BaseModel):
    now: datetime
    timezone: str
    freshness: Freshness
    in_force: Run | None
    last_run: Run | None
    sources: dict[str, Source]
    wins: dict[str, int]


def read_status(store: StoreReader, now: datetime, timezone: str) -> Status:
    in_force = store.latest()
    last_runs = store.runs(limit=1)
    return Status(
        now=now,
        timezone=timezone,
        freshness=freshness(in_force, now),
        in_force=Run.of(in_force) if in_force else None,
        last_run=Run.of(last_runs[0]) if last_runs else None,
        sources={
            name: Source(ok=record.ok, updated_at=record.issued_at)
            for name, record in store.sources().items()
        },
        wins=store.totals().wins,
    )


def freshness(in_force: RunSummary | None, now: datetime) -> Freshness:
    """A plan is fresh from the hour before its first until the next plan is overdue."""
    if in_force is None or in_force.figures is None:
        return "none"
    age = now - in_force.start
    if age >= in_force.figures.hours * HOUR:
        return "expired"
    if age > HOUR + GRACE:
        return "stale"
    return "early" if age < -HOUR else "fresh"
