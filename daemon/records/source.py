"""What is kept of a forecast source from one run to the next."""

from dataclasses import dataclass
from datetime import datetime

from forecasts import LastGood


@dataclass(frozen=True, kw_only=True)
class SourceRecord:
    """How a forecast source did at the last run, and the last good forecast that it gave."""

    ok: bool
    seconds: float
    fetched_at: datetime | None = None
    issued_at: datetime | None = None
    last_good: LastGood | None = None
    on_schedule: bool = False
