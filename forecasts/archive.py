"""Recorded forecasts and actuals, as sources that give a run only what was known at its start."""

import math
import re
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta
from functools import cached_property, reduce
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from forecasts.errors import InputError
from forecasts.model.forecast import Forecast, Request, SourceUnavailableError
from forecasts.model.kinds import HELD_KINDS, Kind
from forecasts.model.time_grid import DAY, HOUR, TimeGrid
from forecasts.preparation.gaps import USED_PAST
from forecasts.series.resample import on_grid
from forecasts.sources.fetch import LOAD
from forecasts.sources.files import FileSource

ALWAYS = datetime(1800, 1, 1, tzinfo=UTC)
# 2026-01-05T06:00, 20260105T0600, 2026-01-05_06, 202601050600 and the like.
_ISSUE_STAMP = re.compile(
    r"(?<!\d)((?:19|20)\d\d)-?(\d\d)-?(\d\d)[T_ -]?(\d\d)(?:[:-]?(\d\d)(?:[:-]?\d\d)?)?(?!\d)"
)
# Filling a gap looks this far beyond either end of a plan.
_MARGIN = DAY
_ROWS_THAT_SHOW_A_STEP = 4


@dataclass(frozen=True)
class Archive:
    """A source of recorded values. `versions` has each time's forecasts, by time of issue."""

    first: Forecast
    versions: Mapping[datetime, list[tuple[datetime, Forecast]]]
    timing: str

    def fetch(self, request: Request) -> Forecast:
        first, is_held = self.first, self.first.kind in HELD_KINDS
        times = self._times
        since = bisect_left(times, request.start - (USED_PAST if is_held else _MARGIN))
        # A price or a limit that was set long ago may still hold.
        since = max(0, since - _ROWS_THAT_SHOW_A_STEP * is_held)
        newest, known_at = {}, request.known_at or request.start
        for at in times[since : bisect_left(times, request.end + _MARGIN)]:
            versions = self.versions[at]
            if known := bisect_right(versions, known_at, key=lambda version: version[0]):
                newest[at] = versions[known - 1][1]
        forecast = Forecast(
            kind=first.kind,
            values={at: each.values[at] for at, each in newest.items()},
            origin=f"{first.origin}, {self.timing}",
            step=first.step,
            variants={
                key: {
                    at: each.variants[key][at]
                    for at, each in newest.items()
                    if at in each.variants.get(key, ())
                }
                for key in first.variants
            },
        )
        return forecast if request.step_min else on_grid(forecast, TimeGrid())

    @cached_property
    def _times(self) -> list[datetime]:
        return sorted(self.versions)


def request_for(
    name: str, start: datetime, hours: int, *, kind: Kind | None = None, step_min: int | None = None
) -> Request:
    """A request with no deadline. Without a `kind`, the name is the load's or a wind farm's."""
    kind = kind or ("load" if name == LOAD else "wind")
    return Request(
        name=name, kind=kind, start=start, hours=hours, deadline=math.inf, step_min=step_min
    )


def read_outcomes(name: str, source: FileSource, **asked: Any) -> Archive:
    """An archive of actuals. Where files overlap, the last by name counts as a correction."""
    files = list(_read_files(name, source, **asked).values())
    versions = {at: [(ALWAYS, file)] for file in files for at in file.values}
    return Archive(files[0], versions, "actuals")


def read_forecasts(
    name: str, source: FileSource, zone: ZoneInfo, published_h: int, lead: timedelta, **asked: Any
) -> Archive:
    """An archive of files that are named for their time of issue, or else of one forecast a day.

    A run is made `lead` before its hour, and misses a file that is issued in between.
    """
    files = _read_files(name, source, **asked)
    first = next(iter(files.values()))
    if stamps := issue_times(files):
        return archive_of_issues([(at, files[path]) for at, path in stamps], lead)
    versions = {
        at: [(_midnight_before(at, zone) - published_h * HOUR, file)]
        for at, file in _without_revisions(files.items()).items()
    }
    return Archive(first, versions, f"each day known {published_h} h before it begins")


def issue_times(paths: Collection[Path]) -> list[tuple[datetime, Path]]:
    """The files by time of issue, or none unless there are several and each name gives one."""
    stamped = sorted((at, path) for path in paths if (at := _issued_at(path)))
    return stamped if len(stamped) == len(paths) > 1 else []


def archive_of_issues(issues: Sequence[tuple[datetime, Forecast]], lead: timedelta) -> Archive:
    """An archive of forecasts that come with their times of issue, oldest first."""
    versions: dict[datetime, list[tuple[datetime, Forecast]]] = {}
    for issued_at, forecast in issues:
        for at in forecast.values:
            versions.setdefault(at, []).append((issued_at + lead, forecast))
    timing = f"{len(issues)} files, each known from the time in its name"
    return Archive(issues[0][1], versions, timing)


def read_whole(name: str, source: FileSource, path: Path, **asked: Any) -> Forecast:
    """All that one of a source's files holds. `asked` are the keywords of `request_for`."""
    request = request_for(name, ALWAYS, 1, **asked)
    try:
        return source.model_copy(update={"path": path}).fetch(request)
    except SourceUnavailableError as error:
        raise InputError(str(error)) from None


def _midnight_before(instant: datetime, zone: ZoneInfo) -> datetime:
    return datetime.combine(instant.astimezone(zone).date(), time(), zone).astimezone(UTC)


def _read_files(name: str, source: FileSource, **asked: Any) -> dict[Path, Forecast]:
    files = {path: read_whole(name, source, path, **asked) for path in sorted(source.files())}
    if not any(file.values for file in files.values()):
        raise InputError(f"{source.path}: {'holds no value' if files else 'no such file'}")
    grid = reduce(TimeGrid.shared_with, (file.grid for file in files.values() if file.values))
    return {path: on_grid(file, grid) for path, file in files.items()}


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


def _without_revisions(files: Iterable[tuple[Path, Forecast]]) -> dict[datetime, Forecast]:
    """The forecast of each time. Two that differ are refused, as their order is unknown."""
    sources: dict[datetime, Forecast] = {}
    for path, forecast in files:
        for hour, value in forecast.values.items():
            if hour not in sources or math.isnan(sources[hour].values[hour]):
                sources[hour] = forecast
            elif not math.isnan(value) and sources[hour].values[hour] != value:
                raise InputError(
                    f"{path}: revises {hour:%Y-%m-%d %H:%M} UTC, and nothing tells when. Put each "
                    "file's time of issue in its name, in UTC, as in wind-2026-01-05T0600.csv"
                )
    return sources
