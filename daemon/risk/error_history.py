"""What is kept of one source: a row for each hour, with its forecast and the actual."""

import io
import math
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Self

import numpy as np

from daemon.risk.track_record import Floats, TrackRecord

# A row's columns. The forecast, by lead, comes after them.
_CAME, _CAP, _LIMIT, _ISSUED = range(4)
_METER_NOISE = 0.02  # of a farm's capacity
# A farm that is above its cap this often is not held to it, or reports what it could have given.
_UNCAPPED_SHARE, _UNCAPPED_HOURS = 0.25, 3


def hour_number(instant: datetime) -> int:
    return int(instant.timestamp() // 3600)


def hour_start(number: int) -> datetime:
    return datetime.fromtimestamp(number * 3600, UTC)


def over_cap_mw(came_mw: Floats, cap_mw: Floats, capacity_mw: float) -> Floats:
    """NaN in the hours with no cap, and in all if the farm is not held to its caps."""
    over_mw = came_mw - cap_mw
    often = max(_UNCAPPED_HOURS, _UNCAPPED_SHARE * np.isfinite(over_mw).sum())
    return over_mw if (over_mw > _METER_NOISE * capacity_mw).sum() < often else over_mw * np.nan


@dataclass
class ErrorHistory:
    """`rows` are by `hour_number`. NaN is a value that is not known.

    `subject` says what is forecast and how. `searched_from` is the hour back to which the archive
    of forecasts has been read.
    """

    subject: str
    leads: int
    rows: dict[int, Floats]
    searched_from: float = math.inf

    def note_forecast(self, hour: int, power_mw: Sequence[float] | Floats) -> None:
        self._row(hour)[_ISSUED:] = power_mw

    def has_forecast(self, hour: int) -> bool:
        return hour in self.rows and bool(np.isfinite(self.rows[hour][_ISSUED:]).any())

    def note_actuals(self, power_mw: Mapping[int, float]) -> None:
        for hour, mw in power_mw.items():
            self._row(hour)[_CAME] = mw

    def note_cap(self, hour: int, power_mw: float) -> None:
        """The plan in force curtailed the farm to this."""
        self._row(hour)[_CAP] = power_mw

    def note_outage(self, hour: int, available_mw: float) -> None:
        self._row(hour)[_LIMIT] = available_mw

    @property
    def newest_actual(self) -> int | None:
        known = (hour for hour, row in self.rows.items() if not math.isnan(row[_CAME]))
        return max(known, default=None)

    def forget_after(self, hour: int) -> None:
        """For a run whose later plans are withdrawn."""
        self.rows = {each: row for each, row in self.rows.items() if each <= hour}

    def keep_newest(self, count: int) -> None:
        """Keep a number of rows, not a span of time, which a wrong clock could empty."""
        self.rows = {hour: self.rows[hour] for hour in sorted(self.rows)[-count:]}

    def track_record(self, hours: range, capacity_mw: float) -> TrackRecord:
        """An hour in which a farm was held back says nothing about its forecast."""
        unknown = np.full(_ISSUED + self.leads, np.nan)
        rows = np.array([self.rows.get(hour, unknown) for hour in hours])
        came_mw, cap_mw, limit_mw = rows[:, :_ISSUED].T
        over_mw, noise_mw = over_cap_mw(came_mw, cap_mw, capacity_mw), _METER_NOISE * capacity_mw
        seen_mw = np.where((np.abs(over_mw) <= noise_mw) | np.isfinite(limit_mw), np.nan, came_mw)
        # An hour below its cap shows the wind. To learn from such hours alone would teach gloom.
        taught_mw = np.where(np.isfinite(over_mw), np.nan, seen_mw)
        return TrackRecord(issued_mw=rows[:, _ISSUED:], seen_mw=seen_mw, came_mw=taught_mw)

    def to_bytes(self) -> bytes:
        file, rows = io.BytesIO(), np.array(list(self.rows.values()), np.float32)
        np.savez_compressed(
            file,
            subject=self.subject,
            hours=np.array(list(self.rows), np.int64),
            rows=rows.reshape(len(rows), _ISSUED + self.leads),
            searched_from=self.searched_from,
        )
        return file.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes, leads: int) -> Self:
        """Raises ValueError if it is damaged. The horizon may have changed since it was written."""
        try:
            with np.load(io.BytesIO(content)) as saved:
                rows = np.full((len(saved["hours"]), _ISSUED + leads), np.nan)
                kept = saved["rows"][:, : _ISSUED + leads]
                rows[:, : kept.shape[1]] = kept
                by_hour = dict(zip(saved["hours"].tolist(), rows, strict=True))
                return cls(str(saved["subject"]), leads, by_hour, float(saved["searched_from"]))
        except (KeyError, EOFError, OSError, TypeError, zipfile.BadZipFile, zlib.error) as error:
            raise ValueError("not an error history") from error

    def _row(self, hour: int) -> Floats:
        return self.rows.setdefault(hour, np.full(_ISSUED + self.leads, np.nan))
