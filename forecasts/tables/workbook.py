"""Excel and OpenDocument workbooks to one grid a sheet."""

import io
import re
import zipfile
from datetime import date, datetime, time, timedelta

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from forecasts.errors import HALF_WRITTEN, InputError
from forecasts.tables import limits
from forecasts.tables.limits import check_limit, check_shape
from forecasts.tables.table import Exact, Grid
from forecasts.tables.unpack import ZIP_MAGIC

WORKBOOK_MAGICS = (ZIP_MAGIC, b"\xd0\xcf\x11\xe0")
_FILLED_CELL = re.compile(rb"""[<:]c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")


def read_workbook(data: bytes, name: str) -> list[Grid]:
    try:
        if data.startswith(ZIP_MAGIC):
            _check_extent(data, name)
        return _grids(CalamineWorkbook.from_filelike(io.BytesIO(data)), name)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # A panic in the native reader is no `Exception`.
        cause = f"it is damaged or has a password, or {HALF_WRITTEN}"
        raise InputError(f"{name}: the workbook cannot be read; {cause}") from None


def _check_extent(data: bytes, name: str) -> None:
    """A sheet is loaded as a full rectangle, so one far-off cell could take all memory."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for part in archive.namelist():
            rows, letters = 0, b""
            for cell in _FILLED_CELL.finditer(archive.read(part)):
                rows = max(rows, int(cell[2]))
                if (len(cell[1]), cell[1].upper()) > (len(letters), letters):
                    letters = cell[1].upper()
            columns = sum((c - 64) * 26**place for place, c in enumerate(letters[:8][::-1]))
            check_shape(name, rows, columns)


def _grids(book: CalamineWorkbook, name: str) -> list[Grid]:
    titles = [
        sheet.name
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
    ]
    grids, cells = [], 0
    for title in titles:
        sheet = book.get_sheet_by_name(title)
        last_row, last_column = sheet.end or (0, 0)
        check_shape(name, last_row + 1, last_column + 1)
        cells += (last_row + 1) * (last_column + 1)
        check_limit(name, cells, limits.MAX_CELLS, "cells")
        texts = (list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False))
        rows = {number: row for number, row in enumerate(texts, 1) if any(row)}
        place = f"{name}, sheet {title!r}" if len(titles) > 1 else name
        grids.append(Grid(place, list(rows.values()), list(rows), title=title))
    return grids


def _text(cell: object) -> str:
    """Times are stored as fractions of a day, so they are rounded to the second."""
    match cell:
        case bool():
            return str(cell)
        case int() | float():
            return Exact(f"{cell:.15g}")
        case datetime() if cell.year > 1900:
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
    return str(cell).strip()
