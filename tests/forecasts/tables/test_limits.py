"""Input past a limit is refused by name. The large limits are lowered here to keep files small."""

import gzip
import io
import zipfile
from dataclasses import replace

import openpyxl
import pytest

from forecasts import InputError, read_file, read_series
from forecasts.tables import limits

ROWS = "time,load\n" + "".join(f"2026-01-15T{hour:02}:00Z,5\n" for hour in range(24))


def refuses(content, cause):
    with pytest.raises(InputError, match=f"^in.*{cause}"):
        read_series(content if isinstance(content, bytes) else content.encode(), "in", kind="load")


def test_a_large_file_is_refused_unread(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES.most + 1)
    with pytest.raises(InputError, match="limit of 134,217,728 bytes"):
        read_file(tmp_path / "large.csv")


@pytest.mark.parametrize("name", ["absent.csv", ".", "null\0.csv"])
def test_a_file_that_cannot_be_opened(tmp_path, name):
    with pytest.raises(InputError, match="cannot be read"):
        read_file(tmp_path / name)


@pytest.mark.parametrize("what", ["rows", "cells"])
def test_rows_and_cells(monkeypatch, what):
    monkeypatch.setattr(limits, what.upper(), replace(getattr(limits, what.upper()), most=20))
    refuses(ROWS, f"limit of 20 {what}")


def test_columns():
    refuses(ROWS.replace("load", "load" + ",x" * limits.COLUMNS.most), "columns")


def test_the_unpacked_size_counts_all_members(monkeypatch):
    monkeypatch.setattr(
        limits, "UNPACKED_BYTES", replace(limits.UNPACKED_BYTES, most=2 * len(ROWS))
    )
    refuses(gzip.compress(ROWS.encode() * 3), "unpacked bytes")
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in "abc":
            archive.writestr(name, gzip.compress(ROWS.encode()))
    refuses(buffer.getvalue(), "unpacked bytes")


def test_archives_within_archives():
    data = ROWS.encode()
    for _ in range(limits.ARCHIVE_DEPTH.most + 1):
        data = gzip.compress(data)
    refuses(data, "archives within each other")


@pytest.mark.parametrize("depth", [limits.NESTING.most + 1, 100_000])
def test_nesting(depth):
    refuses("[" * depth + "]" * depth, "nesting")
    refuses("<a>" * depth + "</a>" * depth, "nesting")


def test_xml_entities_are_not_expanded():
    refuses('<!DOCTYPE a [<!ENTITY e "text">]><a>&e;</a>', "entities")


def test_hours_between_the_first_and_the_last_row():
    refuses(ROWS + "2126-01-15T00:00Z,5\n", "200,000 hours")


def test_a_short_document_that_stands_for_endless_rows():
    bounds = "<start>2000-01-01T00:00Z</start><end>2100-01-01T00:00Z</end>"
    period = f"<timeInterval>{bounds}</timeInterval><resolution>PT1M</resolution><Point/>"
    series = f"<TimeSeries><curveType>A03</curveType><Period>{period}</Period></TimeSeries>"
    refuses(f"<GL_MarketDocument>{series}</GL_MarketDocument>", "rows")


def test_a_sheet_with_one_far_off_cell():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["BXA1000000"] = 1
    buffer = io.BytesIO()
    book.save(buffer)
    refuses(buffer.getvalue(), "cells")
