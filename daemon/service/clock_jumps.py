"""Telling a clock that was ahead, and is back, from one that has fallen behind."""

from collections import deque
from datetime import datetime, timedelta

# A clock that has been ahead for this many plans is taken to be right.
UNDOABLE_PLANS = 48


class ClockJumps:
    """A clock that is back in time which the plans skipped was ahead, and its plans are wrong.

    One that goes back into time that was planned is behind, and is simply waited for.
    """

    def __init__(self) -> None:
        self._skips: deque[tuple[datetime, datetime] | None] = deque(maxlen=UNDOABLE_PLANS)

    def note_plan(self, before: datetime, start: datetime, every: timedelta) -> None:
        self._skips.append((before, start) if start - before > every else None)

    def came_back(self, upcoming: datetime) -> bool:
        """True once for each return."""
        if is_back := any(left <= upcoming < to for left, to in filter(None, self._skips)):
            self._skips.clear()
        return is_back
