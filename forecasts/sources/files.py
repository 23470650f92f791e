"""Forecasts from a file, or from an inbox of files where the newest wins each hour."""

import glob
import stat
import time
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from os.path import isdir
from pathlib import Path
from typing import Literal

from forecasts.errors import InputError
from forecasts.model.forecast import Forecast, Request, SourceUnavailableError
from forecasts.model.time_grid import DAY
from forecasts.sources.inbox import Inbox
from forecasts.sources.options import AnyLayout, ConfigPath
from forecasts.tables.formats.unpack import read_file
from forecasts.tables.recent import last_lines

MAX_FILES = 1_000
# Time kept in hand, so that a search through old files cannot lose what the new ones gave.
_SPARE_S = 1.0
_SETTLING_S = 1.0
_MAX_WARNINGS = 5
# Two weeks of five-minute rows, which is enough to show the order of day and month.
_RECENT_LINES = 4_000
_PARTS_OF_A_NUMBER = tuple(bytes([byte]) for byte in b"0123456789.,")
_UNFINISHED_SUFFIXES = (".tmp", ".part", ".partial", ".filepart", ".crdownload")


class FileSource(AnyLayout):
    """A forecast read from `path`, which is a file or a glob."""

    source: Literal["file"] = "file"
    path: ConfigPath
    """A file, or a pattern such as `inbox/*.csv`."""

    def files(self) -> list[Path]:
        """The finished files that `path` matches, newest first."""
        return [self.path] if _written(self.path) else _newest_first(self.path)

    def _fetch(self, request: Request) -> Forecast:
        files = self.files()
        if not files:
            cause = "a folder; add a pattern like *.csv" if isdir(self.path) else "no such file"  # noqa: PTH112
            raise SourceUnavailableError(f"{self.path}: {cause}")
        newest = self._read_file(files[0], request)
        inbox = Inbox(newest, request)
        warnings = []
        for count, path in enumerate(files[1:], 1):
            if inbox.is_complete:
                break
            if count == MAX_FILES or request.seconds_left < _SPARE_S:
                warnings.append(f"{self.path}: only the newest {count} files were searched")
                break
            try:
                inbox.add_older(self._read_file(path, request))
            except InputError as error:
                # A broken file that a newer one has replaced must not fail every later run.
                if not inbox.reaches_the_start:
                    raise
                warnings.append(f"passed over an older file: {error.problems[0]}")
        return replace(inbox.forecast(), warnings=(*newest.warnings, *warnings[:_MAX_WARNINGS]))

    def _read_file(self, path: Path, request: Request) -> Forecast:
        if request.known_at and (content := last_lines(path, _RECENT_LINES)):
            # A meter's log grows for years, and a run mostly wants its last rows alone.
            with suppress(InputError):
                recent = self._read(content, str(path), request)
                if any(request.start - DAY < at <= request.start for at in recent.values):
                    return recent
        before, content = _written(path), read_file(path)
        age_s = max(0.0, time.time() - before[0] / 1e9) if before else 0.0
        if age_s < _SETTLING_S and content.endswith(_PARTS_OF_A_NUMBER):
            # 12 may be the first half of 1200, and only the writer going on can show it.
            time.sleep(max(0.0, min(_SETTLING_S - age_s, request.seconds_left - _SPARE_S)))
        if before is None or _written(path) != before:
            raise InputError(f"{path}: changed while it was read; it is still being written")
        return replace(self._read(content, str(path), request), age=timedelta(seconds=age_s))


def _written(path: Path) -> tuple[int, int] | None:
    """When a file was last written, in nanoseconds, and its size. None if it is no plain file."""
    try:
        status = path.stat()
    except OSError:
        return None
    return (status.st_mtime_ns, status.st_size) if stat.S_ISREG(status.st_mode) else None


def _newest_first(pattern: Path) -> list[Path]:
    # The part that exists is taken as written: a folder's name may hold brackets.
    folder = next((parent for parent in pattern.parents if isdir(parent)), pattern.parent)  # noqa: PTH112
    names = glob.glob(str(pattern.relative_to(folder)), root_dir=folder, recursive=True)  # noqa: PTH207
    paths = [folder / name for name in names]
    found = [(when[0], path) for path in paths if _is_finished(path) and (when := _written(path))]
    return [path for _, path in sorted(found, reverse=True)]


def _is_finished(path: Path) -> bool:
    """Whether a file is neither a download under way nor a spreadsheet's lock."""
    return not path.name.startswith("~$") and path.suffix.lower() not in _UNFINISHED_SUFFIXES
