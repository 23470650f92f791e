"""Forecasts from a file, or from an inbox of files where the newest wins each hour."""

import glob
import stat
import time
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Literal

from forecasts.errors import InputError
from forecasts.sources.options import AnyLayout, ConfigPath
from forecasts.sources.protocol import Forecast, Request, SourceUnavailableError, hour_starts
from forecasts.tables import read_file

MAX_FILES = 1_000
# Time kept in hand, so that a search through old files cannot lose what the new ones gave.
_SPARE_S = 1.0
_UNFINISHED_SUFFIXES = (".tmp", ".part", ".partial", ".filepart", ".crdownload")


class FileSource(AnyLayout):
    """`path` is a file or a glob."""

    source: Literal["file"] = "file"
    path: ConfigPath

    def fetch(self, request: Request) -> Forecast:
        files = _newest_first(self.path)
        if not files:
            raise SourceUnavailableError(f"{self.path}: no such file")
        wanted = set(hour_starts(request.start, request.hours))
        values: dict[datetime, float] = {}
        read: list[Forecast] = []
        warnings: list[str] = []
        for path in files[:MAX_FILES]:
            if read and (wanted <= values.keys() or request.seconds_left < _SPARE_S):
                break
            try:
                forecast = self._read_file(path, request)
            except InputError as error:
                # A broken file that a newer one has replaced must not fail every later run.
                if request.start not in values:
                    raise
                warnings.append(f"passed over an older file: {error.problems[0]}")
                continue
            if not read or (wanted - values.keys()) & forecast.values.keys():
                read.append(forecast)
            values = {**forecast.values, **values}
        return replace(
            read[0],
            values=values,
            origin="; ".join(forecast.origin for forecast in read),
            warnings=tuple(warnings),
        )

    def _read_file(self, path: Path, request: Request) -> Forecast:
        before = _written(path)
        forecast = self._read(read_file(path), str(path), request)
        if before is None or _written(path) != before:
            raise InputError(f"{path}: changed while it was read; it is still being written")
        age_s = max(0.0, time.time() - before[0] / 1e9)
        return replace(forecast, age=timedelta(seconds=age_s))


def _written(path: Path) -> tuple[int, int] | None:
    """When a file was last written, in nanoseconds, and its size. None if it is no plain file."""
    try:
        status = path.stat()
    except OSError:
        return None
    return (status.st_mtime_ns, status.st_size) if stat.S_ISREG(status.st_mode) else None


def _newest_first(pattern: Path) -> list[Path]:
    if _written(pattern):
        return [pattern]
    # The part that exists is taken as written: a folder's name may hold brackets.
    folder = next((parent for parent in pattern.parents if _is_folder(parent)), pattern.parent)
    names = glob.glob(str(pattern.relative_to(folder)), root_dir=folder, recursive=True)  # noqa: PTH207
    paths = [folder / name for name in names]
    found = [(when[0], path) for path in paths if _is_finished(path) and (when := _written(path))]
    return [path for _, path in sorted(found, reverse=True)]


def _is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError:
        return False


def _is_finished(path: Path) -> bool:
    """Whether a file is neither a download under way nor a spreadsheet's lock."""
    return not path.name.startswith("~$") and path.suffix.lower() not in _UNFINISHED_SUFFIXES
