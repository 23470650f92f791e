"""A line of the log: who did what, when and why. Events are only ever added."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

FOR_GOOD = datetime(9000, 1, 1, tzinfo=UTC)
# No user's name has a colon.
DAEMON_USER = "windcommit:"


@dataclass(frozen=True, kw_only=True)
class Event:
    """An *entry*, such as an outage, is a chain of events, each of which `replaces` the one before.

    `entry` is the id of the first, and the last has all of the entry's `details`. An event
    *stands* until it is replaced or `matters_until` has passed. `run` first knew of it.
    """

    id: int = 0  # the database gives it
    time: datetime
    user: str
    action: str
    subject: str | None = None
    reason: str | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    entry: int | None = None
    replaces: int | None = None
    matters_until: datetime | None = None
    run: int | None = None

    @property
    def kind(self) -> str:
        """`outage`, for `outage_added`."""
        return self.action.partition("_")[0]

    def matters_after(self, instant: datetime) -> bool:
        return self.matters_until is not None and self.matters_until > instant
