"""Excel and OpenDocument workbooks to one grid a sheet."""

import pickle
import subprocess
import sys
from datetime import date, datetime, time, timedelta
from pathlib import Path

from forecasts.errors import HALF_WRITTEN, InputError
from forecasts.tables import limits
from forecasts.tables.cells.numbers import TypedNumber
from forecasts.tables.formats.decode import plain_spaces
from forecasts.tables.formats.unpack import ZIP_MAGIC
from forecasts.tables.table import CellGrid

WORKBOOK_MAGICS = (ZIP_MAGIC, b"\xd0\xcf\x11\xe0")
_SCRIPT = Path(__file__).with_name("workbook_process.py")


def read_workbook(data: bytes, name: str) -> list[CellGrid]:
    cells, sheets = _load(data, name)
    limits.CELLS.check(name, cells)
    grids = []
    for title, values in sheets.items():
        limits.check_shape(name, len(values), max(map(len, values), default=0))
        texts = (list(map(_text, row)) for row in values)
        rows = {number: row for number, row in enumerate(texts, 1) if any(row)}
        place = f"{name}, sheet {title!r}" if len(sheets) > 1 else name
        grids.append(CellGrid(place, list(rows.values()), list(rows), title=title))
    return grids


def _load(data: bytes, name: str) -> tuple[int, dict[str, list[list[object]]]]:
    # -P: the script's neighbours, such as `numbers`, must not hide the standard library.
    command = [sys.executable, "-P", str(_SCRIPT)]
    command += map(str, (limits.MAX_WORKBOOK_MEMORY_BYTES, limits.CELLS.most))
    try:
        done = subprocess.run(
            command, input=data, capture_output=True, timeout=limits.WORKBOOK_S.most
        )
    except subprocess.TimeoutExpired:
        raise limits.WORKBOOK_S.error(name) from None
    except OSError as error:
        raise InputError(f"{name}: the workbook reader did not start: {error.strerror}") from None
    if done.returncode == 0:
        return pickle.loads(done.stdout)
    cause = f"it is damaged, has a password or too many cells, or {HALF_WRITTEN}"
    raise InputError(f"{name}: the workbook cannot be read; {cause}")


def _text(cell: object) -> str:
    """A cell as text. Times are stored as fractions of a day, so they are rounded to the second."""
    match cell:
        case bool():
            return str(cell)
        case int() | float():
            return TypedNumber(f"{cell:.15g}")
        case datetime() if cell.year > 1900:
            cell = min(cell, datetime.max - timedelta(days=1))  # noqa: DTZ901
            return f"{cell + timedelta(milliseconds=500):%Y-%m-%d %H:%M:%S}"
        case datetime():  # 24:00 is shown as a time, and stored as the calendar's first day.
            return _text(timedelta(days=1, hours=cell.hour, minutes=cell.minute))
        case date():
            return cell.isoformat() if cell.year > 1900 else "24:00:00"
        case time():
            seconds = cell.second + cell.microsecond / 1e6
            return _text(timedelta(hours=cell.hour, minutes=cell.minute, seconds=seconds))
        case timedelta():
            minutes, whole = divmod(round(cell.total_seconds()), 60)
            return f"{minutes // 60:02}:{minutes % 60:02}:{whole:02}"
    return plain_spaces(str(cell)).strip()
