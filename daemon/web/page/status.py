"""The little that the page asks for every few seconds: which plan applies, and what is new?"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

from pydantic import BaseModel

from daemon.common.clock import HOUR
from daemon.config import Config
from daemon.database import DatabaseReader
from daemon.presentation.parts import Style
from daemon.presentation.readings import ReadingRow, readings_of
from daemon.presentation.released import SHORTFALLS
from daemon.records.plan import RunSummary
from daemon.records.plant_status import LivePlantStatus
from daemon.warnings import WarningRecord, folded
from daemon.web.schemas import Run

# A run may end a little late. The stale-plan alert allows the same.
GRACE = timedelta(minutes=10)

Freshness = Literal["none", "early", "fresh", "stale", "expired"]


@dataclass(frozen=True)
class Live:
    """What the page needs of the daemon, apart from its database. A reload may change each."""

    timezone: Callable[[], str]
    currency: Callable[[], str] = lambda: ""
    every_min: Callable[[], int] = lambda: 60
    plant_status: Callable[[], LivePlantStatus] = LivePlantStatus
    config: Callable[[], Config] | None = None

    @property
    def style(self) -> Style:
        return Style(self.timezone(), self.currency())


class SourceStatus(BaseModel):
    ok: bool
    updated_at: datetime | None


class Status(BaseModel):
    """`before` is in force until `shown` starts.

    With a `replan_failure`, the plan in force does not allow for what has happened since it was
    made, such as a trip. A failure that the database could not take has the id 0.
    `plant_warnings` tell what telemetry shows now, between runs.
    """

    now: datetime
    timezone: str
    currency: str
    every_min: int
    freshness: Freshness
    shown: Run | None
    before: Run | None
    last_run: Run | None
    readings: Sequence[ReadingRow]
    plant_warnings: Sequence[WarningRecord]
    sources: dict[str, SourceStatus]
    wins: dict[str, int]
    shortfall_kinds: list[dict[str, str]]
    replan_failure: Run | None = None


def read_status(database: DatabaseReader, now: datetime, live: Live) -> Status:
    in_force, shown = database.covering(now), database.latest()
    if in_force and shown and shown.start > now + HOUR:
        shown = in_force
    last_run, failure = database.last_run(), database.replan_failure(now)
    freshness = _freshness(shown, in_force, now, timedelta(minutes=live.every_min()))
    return Status(
        now=now,
        timezone=live.timezone(),
        currency=live.currency(),
        every_min=live.every_min(),
        freshness="stale" if failure else freshness,
        shown=Run.of(shown) if shown else None,
        before=Run.of(in_force) if in_force and shown and in_force.id != shown.id else None,
        last_run=Run.of(last_run) if last_run else None,
        replan_failure=Run.of(failure) if failure else None,
        readings=readings_of(live.plant_status()),
        plant_warnings=list(folded(live.plant_status().warnings)),
        sources={
            name: SourceStatus(ok=record.ok, updated_at=record.issued_at)
            for name, record in database.sources().items()
        },
        wins=database.totals().wins,
        shortfall_kinds=[
            {"kind": kind, "heading": words.heading, "tone": words.tone}
            for kind, words in SHORTFALLS.items()
        ],
    )


def _freshness(
    shown: RunSummary | None, in_force: RunSummary | None, now: datetime, every: timedelta
) -> Freshness:
    if shown is None:
        return "none"
    if in_force is None:
        return "early" if now < shown.start else "expired"
    return "stale" if now - shown.start > every + GRACE else "fresh"
