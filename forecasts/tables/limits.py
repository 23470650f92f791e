"""How much input is read. Each limit is far above real use, and refused before it costs much."""

from forecasts.errors import InputError

MAX_FILE_BYTES = 128 * 2**20
MAX_UNPACKED_BYTES = 256 * 2**20
MAX_TREE_BYTES = 64 * 2**20
MAX_WORKBOOK_MEMORY_BYTES = 2 * 2**30
MAX_WORKBOOK_S = 60
MAX_ARCHIVE_DEPTH = 3
MAX_ARCHIVE_MEMBERS = 1_000
MAX_TABLES = 2_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 20_000_000
MAX_NESTING = 32
MAX_HOURS = 200_000


def check_limit(name: str, count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"{name}: is over the limit of {limit:,} {what}")


def check_shape(name: str, rows: int, columns: int) -> None:
    check_limit(name, rows, MAX_ROWS, "rows")
    check_limit(name, columns, MAX_COLUMNS, "columns")
    check_limit(name, rows * columns, MAX_CELLS, "cells")
