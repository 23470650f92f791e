"""Telling a file's format by its content."""

import re
from collections.abc import Iterator

from forecasts.errors import InputError
from forecasts.tables import limits
from forecasts.tables.formats.decode import decode
from forecasts.tables.formats.delimited import read_delimited
from forecasts.tables.formats.markup import xml_tables
from forecasts.tables.formats.tree import read_json, stated_error, tree_tables
from forecasts.tables.formats.unpack import unpack
from forecasts.tables.formats.workbook import WORKBOOK_MAGICS, read_workbook
from forecasts.tables.layout.dated_rows import find_tables
from forecasts.tables.table import CellGrid, TextTable

_JSON = re.compile(r'\s*(\{\s*("|\}|$)|\[\s*([\[{\]]|$))')
# JSON as a web page's script gets it: inside a call, or assigned to a variable.
_CALLBACK = re.compile(
    r'\s*(/\*\*/\s*)?((var|let|const) )?[\w$.]{1,100} ?[(=]\s*(?=\{\s*"|\[\s*[\[{])'
)
_XML = re.compile(r"\s*<[?!A-Za-z]")
_WEB_PAGE = re.compile(r"<!doctype html|<html|^\s*<(table|head|body)\b", re.I)


def read_sheets(data: bytes, name: str) -> list[CellGrid | TextTable]:
    """All that the file holds: grids where a header is yet to be found, else tables."""
    sheets, rows = [], 0
    for inner_name, content in unpack(data, name):
        for sheet in _read(content, inner_name):
            sheets.append(sheet)
            rows += len(sheet.row_numbers)
            limits.ROWS.check(name, rows)
    return sheets


def read_tables(data: bytes, name: str) -> list[TextTable]:
    """Every table in the file that may be a time series."""
    tables: list[TextTable] = []
    for sheet in read_sheets(data, name):
        tables += find_tables(sheet) if isinstance(sheet, CellGrid) else [sheet]
        limits.TABLES.check(name, len(tables))
    return tables


def _read(data: bytes, name: str) -> Iterator[CellGrid | TextTable]:
    if data.startswith(WORKBOOK_MAGICS):
        yield from read_workbook(data, name)
        return
    text = decode(data, name)
    if call := _CALLBACK.match(text):
        text = text[call.end() :].rstrip().removesuffix(";").rstrip().removesuffix(")")
    opening = text[:2000]
    if _JSON.match(opening):
        root = read_json(text, name)
        tables = tree_tables(root, name)
        if not tables and (reason := stated_error(root)):
            raise InputError(f"{name}: holds an error and no values: {reason[:400]!r}")
        yield from tables
    elif not _XML.match(opening):
        yield read_delimited(text, name)
    elif _WEB_PAGE.search(opening):
        raise InputError(f"{name}: is a web page; export the data as CSV or a workbook")
    else:
        yield from xml_tables(text, name)
