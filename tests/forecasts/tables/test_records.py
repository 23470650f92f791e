"""Fleet, outage and telemetry tables, as people save them."""

import gzip
import json
from datetime import UTC, datetime

import openpyxl
import pytest

from forecasts import InputError, read_records

EXPECTED = ["name", "max_mw", "on", "start"]
PLAIN = "name,max_mw,on\nSüd 1,1200.5,1\nNA,80,0\n"
UNITS = [("Süd 1", 1200.5, True), ("NA", 80, False)]


@pytest.fixture
def read(tmp_path):
    def records(content, **options):
        path = tmp_path / "plant.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_records(path, expected=EXPECTED, **options)

    return records


def units(records):
    found = [(row.text("name"), row.number("max_mw"), row.boolean("on")) for row in records]
    records.raise_problems()
    return found


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.rstrip(),
        PLAIN.encode("utf-8-sig"),
        PLAIN.replace(",", "\t").encode("utf-16"),
        gzip.compress(PLAIN.encode(), mtime=0),
        "Name;Max (MW);On\r\nSüd 1;1.200,5;WAHR\r\n;;\r\nNA;80;falsch\r\n".encode("cp1252"),
        'Our fleet, 2026\n\n NAME , Max MW ,on,\nSüd 1,"1,200.50",yes,\nNA, 80 MW,No,\n',
        "# name,max_mw,on\n,MW,\nSüd 1,1200.5,1.0\n#Old,5,1\nNA,80,0\nTotal,1280.5,\n",
        PLAIN + "\nSource: the asset register\n",
        ",name,max_mw,on\n0,Süd 1,1200.5,True\n1,NA,80,False\n",
        json.dumps([dict(zip(EXPECTED, unit, strict=False)) for unit in UNITS]),
    ],
)
def test_one_table_however_it_is_saved(read, content):
    assert units(read(content)) == UNITS


def test_the_sheet_with_the_expected_columns_is_taken(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["name", "phone"])
    sheet = book.create_sheet("Units")
    for row in (["Fleet"], [], EXPECTED[:3], *UNITS):
        sheet.append(row)
    book.save(tmp_path / "fleet.xlsx")
    records = read_records(tmp_path / "fleet.xlsx", expected=EXPECTED)
    assert units(records) == UNITS
    assert [record.row for record in records] == [4, 5]


def test_every_problem_is_listed_by_the_row_that_an_editor_shows(read):
    with pytest.raises(InputError) as refusal:
        units(read("Title\n\nname,Max MW,on\nA,lots,1\n\nB,5 kW,perhaps\nC,1,5,1\n"))
    assert sorted(problem.partition("plant.csv, ")[2] for problem in refusal.value.problems) == [
        "row 4, column 'Max MW': 'lots' is not a number",
        "row 6, column 'Max MW': '5 kW' is not a number in the column's unit",
        "row 6, column 'on': 'perhaps' is neither yes nor no; write 1 or 0",
        "row 7, column 'on': '5' is neither yes nor no; write 1 or 0",
        "row 7: more cells than headers; a separator in a cell needs quotes",
    ]


def test_blank_cells_and_absent_columns_are_none(read):
    assert units(read("name,max_mw\nA,-\nB,N/A\nC\n")) == [(name, None, None) for name in "ABC"]


def test_a_header_alone_is_an_empty_table(read):
    assert len(read("name,start\n")) == 0


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("name;max_mw\nA;1.200\n", "may be 1200 or about 1"),
        ("name,max_mw,Max MW\nA,1,2\n", "twice"),
        ("name,max_mw,on\nA,100,1\nB,10", "row 3: the last row is incomplete"),
        ("a,b\n1,2\n", "no header row"),
        ("", "empty"),
    ],
)
def test_refusals(read, content, cause):
    with pytest.raises(InputError, match=cause):
        units(read(content))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("start", ["2026-07-01T10:00Z"]),
        ("start", ["2026-07-01 12:00"]),
        ("start", ["1.7.2026 12:00"]),
        ("start", ["7/1/2026 6:00 AM EDT", "7/13/2026"]),
        ("Start (UTC)", ["01/07/2026 10:00", "13/07/2026"]),
    ],
)
def test_times(read, header, cells):
    records = read(
        f"name,{header}\n" + "".join(f"A,{c}\n" for c in cells), timezone="Europe/Berlin"
    )
    assert next(iter(records)).time("start") == datetime(2026, 7, 1, 10, tzinfo=UTC)


@pytest.mark.parametrize(
    ("cell", "timezone", "cause"),
    [
        ("01/07/2026 10:00", "UTC", "day or month first"),
        ("2026-10-25 02:30", "Europe/Berlin", "clocks change"),
        ("2026-03-29 02:30", "Europe/Berlin", "clocks change"),
        ("2026-07-01 10:00", None, "time zone"),
        ("2026-02-30 10:00", "UTC", "calendar"),
        ("soon", "UTC", "not a time"),
    ],
)
def test_a_time_in_doubt_is_a_problem(read, cell, timezone, cause):
    records = read(f"name,start\nA,{cell}\n", timezone=timezone)
    assert next(iter(records)).time("start") is None
    with pytest.raises(InputError, match=f"row 2, column 'start'.*{cause}"):
        records.raise_problems()


def test_a_stray_byte_does_not_change_the_encoding_of_the_rest(read):
    records = read("name,note\nSüd,Größe ".encode() + b"\xe9\n")
    assert [record.text("name") for record in records] == ["Süd"]


def test_a_date_that_lost_its_format_in_a_spreadsheet(read):
    (record,) = read("name,start\nA,46204.5\n", timezone="Europe/Berlin")
    assert record.time("start") == datetime(2026, 7, 1, 10, tzinfo=UTC)
