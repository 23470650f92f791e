"""The recent rows of a log that may have been growing for years, without parsing the others."""

import codecs
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path
from statistics import median_low
from typing import BinaryIO

from forecasts.errors import InputError
from forecasts.tables.cells.zones import named_zone
from forecasts.tables.layout.headed import headed_table
from forecasts.tables.reader import read_sheets
from forecasts.tables.records import Records, read_records
from forecasts.tables.table import CellGrid

_HEAD_BYTES = 2**12
_PROBE_BYTES = 2**10
_PROBES = 32
_FIRST_READ_BYTES = 2**15
_SMALL_LOG_BYTES = 2**17
_COUNT_BYTES = 2**20
# Rows may be written this much out of order, and local stamps step back an hour each autumn.
_DISORDER = timedelta(hours=1)
_WIDE_ENCODINGS = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}
_NOT_LINES = (b"PK", b"\x1f\x8b", b"\xd0\xcf", b"{", b"[", b"<")

TimesOf = Callable[[Records], Sequence[datetime | None]]
_Span = tuple[int, int]


def read_recent_records(
    path: Path,
    *,
    expected: Collection[str],
    timezone: str,
    since: datetime | None,
    times_of: TimesOf,
) -> Records:
    """Like `read_records`, but rows from well before `since` may be left out.

    That takes a text file in order of time, either way. Any other is read whole. A line that a
    crash has damaged is one of the problems, and the others are still read.
    """
    try:
        if path.is_file():
            with path.open("rb") as file:
                log = _Log(file, str(path), expected, timezone)
                if log.has_lines:
                    return log.records(log.recent_spans(since, times_of))
    except (OSError, InputError):
        pass  # Reading it whole either works or names the cause.
    return read_records(path, expected=expected, timezone=timezone)


def last_lines(path: Path, count: int) -> bytes | None:
    """A long text file's heading and about `count` whole lines from its end. None for any other."""
    with suppress(OSError), path.open("rb") as file:
        log = _Log(file, str(path), (), "UTC")
        if log.has_lines and log.size > _SMALL_LOG_BYTES:
            lines = log._read(log.size - _FIRST_READ_BYTES, log.size).count(log.newline)
            first = log.size - count * _FIRST_READ_BYTES // max(1, lines)
            if first > log.size // 2:
                head = log._read(0, log._line_after(_PROBE_BYTES))
                tail = log._read(log._line_after(first), log.size)
                return head + tail[: tail.rfind(log.newline) + len(log.newline)]
    return None


@dataclass
class _Log:
    file: BinaryIO
    name: str
    expected: Collection[str]
    timezone: str

    def __post_init__(self) -> None:
        opening = self.file.read(_HEAD_BYTES)
        self.size = self.file.seek(0, 2)
        self.encoding = _WIDE_ENCODINGS.get(opening[:2], "ascii")
        self.newline = "\n".encode(self.encoding)
        first = opening.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
        is_known = self.encoding != "ascii" or b"\0" not in opening[:8]
        self.has_lines = is_known and self.newline in opening and not first.startswith(_NOT_LINES)

    def recent_spans(self, since: datetime | None, times_of: TimesOf) -> list[_Span]:
        """The header and the recent rows, with samples of the rest that show its date format."""
        whole = [(0, self.size)]
        if since is None or self.size < _SMALL_LOG_BYTES:
            return whole
        head = (0, self._line_after(_HEAD_BYTES))
        probes = [self._probe(self.size * k // _PROBES) for k in range(1, _PROBES)]

        def middle_times(*spans: _Span) -> list[datetime | None]:
            """Each span's median stamp, which a few wrong stamps do not move."""
            records = self.records([head, *probes, *spans], apart=True)
            found: dict[int, list[datetime]] = {}
            for record, time in zip(records, times_of(records), strict=True):
                if time:
                    found.setdefault(record.row, []).append(time)
            indices = range(1, 1 + len(probes) + len(spans))
            return [median_low(found[index]) if index in found else None for index in indices]

        times = [time for time in middle_times() if time]
        rises = [later - earlier for earlier, later in pairwise(times)]
        if not rises or (min(rises) < -_DISORDER and max(rises) > _DISORDER):
            return whole
        is_newest_last = times[-1] >= times[0]
        lengths = [_FIRST_READ_BYTES << k for k in range(40) if _FIRST_READ_BYTES << k < self.size]
        edges = [self._probe(self.size - n if is_newest_last else n) for n in lengths]
        for (edge, _), time in zip(edges, middle_times(*edges)[len(probes) :], strict=True):
            if time and time < since - _DISORDER and edge > head[1]:
                if is_newest_last:
                    return [head, *(p for p in probes if p[1] <= edge), (edge, self.size)]
                # A logger that writes newest first may still have had rows added at the end.
                last = (max(edge, self._line_after(self.size - _PROBE_BYTES)), self.size)
                return [(0, edge), *(p for p in probes if edge <= p[0] <= p[1] <= last[0]), last]
        return whole

    def records(self, spans: Sequence[_Span], *, apart: bool = False) -> Records:
        """The rows of some spans, numbered as in the file or, if `apart`, by their span."""
        lines: list[bytes] = []
        numbers: list[int] = []
        number, reached = 1, 0
        for index, (first, last) in enumerate(spans):
            number += 0 if apart else self._count_lines(reached, first)
            own = self._read(first, last).split(self.newline)
            own = own if last == self.size and index == len(spans) - 1 else own[:-1]
            lines += own
            numbers += [index] * len(own) if apart else range(number, number + len(own))
            number, reached = number + len(own), last
        if spans[-1][1] < self.size:
            lines.append(b"")
        damaged = []
        try:
            sheets = read_sheets(self.newline.join(lines), self.name)
        except InputError:
            damaged = [index for index, line in enumerate(lines) if self._is_damaged(line)]
            for index in damaged:
                lines[index] = b""
            sheets = read_sheets(self.newline.join(lines), self.name)
        grid = sheets[0]
        if not isinstance(grid, CellGrid) or grid.row_numbers[-1:] > [len(numbers)]:
            raise InputError(f"{self.name}: is not one row to a line")
        grid = replace(grid, row_numbers=[numbers[row - 1] for row in grid.row_numbers])
        records = Records(headed_table([grid], self.expected, self.name), named_zone(self.timezone))
        records.problems += [f"{self.name}, row {numbers[i]}: the line is damaged" for i in damaged]
        return records

    def _is_damaged(self, line: bytes) -> bool:
        text = line.decode(self.encoding, errors="replace")
        return "\0" in text or text.count('"') % 2 == 1

    def _probe(self, offset: int) -> _Span:
        first = self._line_after(offset)
        return first, self._line_after(first + _PROBE_BYTES)

    def _line_after(self, offset: int) -> int:
        """Where the next line begins."""
        offset -= offset % len(self.newline)
        while offset < self.size:
            if (found := self._read(offset, offset + _HEAD_BYTES).find(self.newline)) >= 0:
                return offset + found + len(self.newline)
            offset += _HEAD_BYTES
        return self.size

    def _count_lines(self, first: int, last: int) -> int:
        starts = range(first, last, _COUNT_BYTES)
        return sum(self._read(a, min(last, a + _COUNT_BYTES)).count(self.newline) for a in starts)

    def _read(self, first: int, last: int) -> bytes:
        self.file.seek(first)
        return self.file.read(min(last, self.size) - first)
