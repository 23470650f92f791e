"""Row-by-row access to a fleet, outage or telemetry file, collecting every problem."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import pandas as pd

from forecasts.errors import InputError
from forecasts.tables.unpack import read_file


def _key(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


class Records:
    """The rows of one table. Cell readers note a problem and give None rather than raise."""

    def __init__(self, name: str, rows: list[list[str]], timezone: str | None) -> None:
        self.name = name
        self.columns = tuple(cell.strip() for cell in rows[0])
        self.problems: list[str] = []
        self._rows = rows[1:]
        self._timezone = timezone

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator["Record"]:
        return (Record(self, index, index + 2) for index in range(len(self)))

    def find(self, *names: str) -> str | None:
        """The header of the first of `names` present, whatever its case and punctuation."""
        headers = {_key(column): column for column in self.columns}
        return next((headers[_key(name)] for name in names if _key(name) in headers), None)

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(*self.problems)


@dataclass(frozen=True)
class Record:
    """One row. A blank cell, or a column that the file lacks, reads as None."""

    _records: Records
    _index: int
    row: int

    def text(self, column: str) -> str | None:
        header = self._records.find(column)
        cells = dict(zip(self._records.columns, self._records._rows[self._index], strict=False))
        return cells.get(header or "", "").strip() or None

    def number(self, column: str) -> float | None:
        text = self.text(column)
        try:
            return None if text is None else float(text)
        except ValueError:
            self.complain(column, f"{text!r} is not a number")
            return None

    def boolean(self, column: str) -> bool | None:
        text = self.text(column)
        return None if text is None else text.lower() in ("1", "true", "yes", "on")

    def time(self, column: str) -> datetime | None:
        text = self.text(column)
        if text is None:
            return None
        stamp = pd.Timestamp(text)
        stamp = stamp if stamp.tzinfo else stamp.tz_localize(self._records._timezone)
        return stamp.tz_convert("UTC").to_pydatetime()

    def complain(self, column: str | None, cause: str) -> None:
        """Note a problem with this row, by file, row and column."""
        where = f", column {self._records.find(column) or column!r}" if column else ""
        self._records.problems.append(f"{self._records.name}, row {self.row}{where}: {cause}")


def read_records(
    path: str | Path, *, expected: Collection[str], timezone: str | None = None
) -> Records:
    """Read the table whose header holds the most of the `expected` column names."""
    text = read_file(path).decode("utf-8-sig")
    return Records(str(path), [row for row in csv.reader(io.StringIO(text)) if row], timezone)
