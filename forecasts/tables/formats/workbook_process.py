"""Run as a script: a workbook on standard input, its visible sheets pickled on standard output.

The native reader aborts its process when a damaged or huge sheet asks for too much memory, so it
gets a process of its own. This file imports nothing of the package, which keeps its start quick.
"""

import io
import os
import pickle
import sys
from contextlib import suppress

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum


def main(max_bytes: int, max_cells: int) -> None:
    os.environ["RUST_BACKTRACE"] = "0"
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (max_bytes, max_bytes))
    book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets, cells = {}, 0
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible:
            sheet = book.get_sheet_by_name(about.name)
            last_row, last_column = sheet.end or (0, 0)
            cells += (last_row + 1) * (last_column + 1)
            if cells > max_cells:
                break
            sheets[about.name] = sheet.to_python(skip_empty_area=False)
    pickle.dump((cells, sheets), sys.stdout.buffer)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
