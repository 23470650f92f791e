"""How much input is read. Each limit is far above real use, and refused before it costs much."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from forecasts.errors import InputError


@dataclass(frozen=True)
class InputLimit:
    """The most of something that one file may have. `what` is its name in messages."""

    most: int
    what: str

    def check(self, name: str, count: int) -> None:
        if count > self.most:
            raise self.error(name)

    def error(self, name: str) -> InputError:
        return InputError(f"{name}: is over the limit of {self.most:,} {self.what}")


FILE_BYTES = InputLimit(128 * 2**20, "bytes")
UNPACKED_BYTES = InputLimit(256 * 2**20, "unpacked bytes")
TREE_BYTES = InputLimit(64 * 2**20, "bytes of JSON or XML")
WORKBOOK_S = InputLimit(60, "s to open")
ARCHIVE_DEPTH = InputLimit(3, "archives within each other")
ARCHIVE_MEMBERS = InputLimit(1_000, "packed files")
TABLES = InputLimit(2_000, "tables")
SERIES = InputLimit(50_000, "series")
ROWS = InputLimit(2_000_000, "rows")
COLUMNS = InputLimit(2_000, "columns")
CELLS = InputLimit(20_000_000, "cells")
NESTING = InputLimit(32, "levels of nesting")
HOURS = InputLimit(200_000, "hours from its first time to its last")
HELD_HOURS = InputLimit(1_000_000, HOURS.what)  # Daily prices come with decades of history.
MAX_WORKBOOK_MEMORY_BYTES = 2 * 2**30


def check_shape(name: str, rows: int, columns: int) -> None:
    ROWS.check(name, rows)
    COLUMNS.check(name, columns)
    CELLS.check(name, rows * columns)


def check_nesting(name: str, level: list[Any], children: Callable[[Any], Iterable[Any]]) -> None:
    """Check the depth of the trees whose roots are `level`, without recursion."""
    for _ in range(NESTING.most):
        level = [child for node in level for child in children(node)]
    if level:
        raise NESTING.error(name)
