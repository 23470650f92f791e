"""Recorded forecasts and outcomes, as sources that tell a run only what was known at its hour."""

import math
import re
from bisect import bisect_right
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

from forecasts.errors import InputError
from forecasts.sources.fetch import LOAD
from forecasts.sources.files import FileSource
from forecasts.sources.protocol import HOUR, Forecast, Request, SourceUnavailableError

ALWAYS = datetime(1800, 1, 1, tzinfo=UTC)
# 2026-01-05T06:00, 20260105T0600, 2026-01-05_06, 202601050600 and the like.
_ISSUE_STAMP = re.compile(
    r"(?<!\d)((?:19|20)\d\d)-?(\d\d)-?(\d\d)[T_ -]?(\d\d)(?:[:-]?(\d\d)(?:[:-]?\d\d)?)?(?!\d)"
)
# Filling a gap looks this far beyond either end of a plan.
_MARGIN_H = 24


@dataclass(frozen=True)
class Archive:
    """For each hour, every value that was given for it and since when, oldest first."""

    first: Forecast
    versions: Mapping[datetime, list[tuple[datetime, float]]]
    timing: str

    def fetch(self, request: Request) -> Forecast:
        values = {}
        for offset in range(-_MARGIN_H, request.hours + _MARGIN_H):
            hour = request.start + offset * HOUR
            versions = self.versions.get(hour, [])
            if known := bisect_right(versions, request.start, key=lambda version: version[0]):
                values[hour] = versions[known - 1][1]
        origin = f"{self.first.origin}, {self.timing}"
        return Forecast(kind=self.first.kind, values=values, origin=origin)


def request_for(name: str, start: datetime, hours: int) -> Request:
    return Request(
        name=name,
        kind="load" if name == LOAD else "wind",
        start=start,
        hours=hours,
        deadline=math.inf,
    )


def read_outcomes(name: str, source: FileSource) -> Archive:
    """What really came. Where files overlap, the last by name is taken for a correction."""
    files = list(_read_files(name, source).values())
    versions = {hour: [(ALWAYS, value)] for file in files for hour, value in file.values.items()}
    return Archive(files[0], versions, "what really came")


def read_forecasts(
    name: str, source: FileSource, zone: ZoneInfo, published_h: int, lead: timedelta
) -> Archive:
    """Files named for their time of issue, or else one forecast a day.

    A run is made `lead` before its hour, and misses a file that is issued in between.
    """
    files = _read_files(name, source)
    first = next(iter(files.values()))
    if stamps := issue_times(files):
        return archive_of_issues([(at, files[path]) for at, path in stamps], lead)
    versions = {
        hour: [(_midnight_before(hour, zone) - published_h * HOUR, value)]
        for hour, value in _without_revisions(files.items()).items()
    }
    return Archive(first, versions, f"each day known {published_h} h before it begins")


def issue_times(paths: Collection[Path]) -> list[tuple[datetime, Path]]:
    """The files by time of issue, or none unless there are several and each name gives one."""
    stamped = sorted((at, path) for path in paths if (at := _issued_at(path)))
    return stamped if len(stamped) == len(paths) > 1 else []


def archive_of_issues(issues: Sequence[tuple[datetime, Forecast]], lead: timedelta) -> Archive:
    """`issues` are forecasts with their times of issue, oldest first."""
    versions: dict[datetime, list[tuple[datetime, float]]] = {}
    for issued_at, forecast in issues:
        for hour, value in forecast.values.items():
            versions.setdefault(hour, []).append((issued_at + lead, value))
    timing = f"{len(issues)} files, each known from the time in its name"
    return Archive(issues[0][1], versions, timing)


def read_whole(name: str, source: FileSource, path: Path) -> Forecast:
    """All that one of a source's files holds."""
    try:
        return source.model_copy(update={"path": path}).fetch(request_for(name, ALWAYS, 1))
    except SourceUnavailableError as error:
        raise InputError(str(error)) from None


def _midnight_before(instant: datetime, zone: ZoneInfo) -> datetime:
    return datetime.combine(instant.astimezone(zone).date(), time(), zone).astimezone(UTC)


def _read_files(name: str, source: FileSource) -> dict[Path, Forecast]:
    files = {path: read_whole(name, source, path) for path in sorted(source.files())}
    if not any(file.values for file in files.values()):
        raise InputError(f"{source.path}: {'holds no value' if files else 'no such file'}")
    return files


def _issued_at(path: Path) -> datetime | None:
    """The one UTC date and hour in a file's name. Two are a range of hours, not an issue time."""
    stamps = _ISSUE_STAMP.findall(path.name)
    if len(stamps) != 1:
        return None
    year, month, day, hour, minute = (int(part or 0) for part in stamps[0])
    try:
        return datetime(year, month, day, hour, minute, tzinfo=UTC)
    except ValueError:
        return None


def _without_revisions(files: Iterable[tuple[Path, Forecast]]) -> dict[datetime, float]:
    """Using a revision before it was issued would be a look into the future."""
    values: dict[datetime, float] = {}
    for path, forecast in files:
        for hour, value in forecast.values.items():
            if values.setdefault(hour, value) != value:
                raise InputError(
                    f"{path}: revises {hour:%Y-%m-%d %H:%M} UTC, and nothing tells when. Put each "
                    "file's time of issue in its name, in UTC, as in wind-2026-01-05T0600.csv"
                )
    return values
