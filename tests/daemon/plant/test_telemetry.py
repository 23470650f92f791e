"""Readings of what the units are doing."""

import re
from datetime import UTC, datetime

import pytest

from daemon.plant import UnitReading, read_telemetry

NOON = datetime(2026, 3, 20, 12, tzinfo=UTC)
HEADER = "time,unit,on,power_mw\n"


@pytest.fixture
def read(units):
    return lambda path, **keys: read_telemetry(path, units, timezone="Europe/Berlin", **keys)


@pytest.mark.parametrize(
    "content",
    [
        HEADER + "2026-03-20T12:00Z,Gas,1,60.5\n",
        "Timestamp;Name;Status;Power (MW)\r\n20.03.2026 13:00:00;GAS;ON;60,5\r\n".encode("utf-16"),
        "time,unit,power_mw\n1774008000,Gas,60.5\n",
    ],
)
def test_a_reading_however_it_is_saved(save, read, content):
    assert read(save(content)).readings == (UnitReading(NOON, "Gas", True, 60.5, 2),)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("1,203", (True, 203)),
        ("1,38", (True, 38)),
        ("0,-1.5", (False, 0)),
        ("0,12", (False, 0)),
        ("0,", (False, 0)),
        (",0.3", (False, 0)),
        (",39", (True, 39)),
    ],
)
def test_a_meter_may_read_a_little_outside_the_limits(save, read, cells, expected):
    (reading,) = read(save(f"{HEADER}2026-03-20T12:00Z,Gas,{cells}\n")).readings
    assert (reading.on, reading.power_mw) == expected


def test_readings_come_oldest_first_without_other_plant_or_empty_rows(save, read):
    rows = ["12:00Z,Gas,1,70", "11:00Z,Gas,1,60", "11:00Z,Solar,1,9000", "12:00Z,Coal 1,,"]
    telemetry = read(save(HEADER + "".join(f"2026-03-20T{row}\n" for row in rows)))
    assert [reading.power_mw for reading in telemetry.readings] == [60, 70]
    assert telemetry.unknown_units == ("Solar",)


def test_a_bad_row_of_the_past_does_not_spoil_a_growing_log(save, read):
    path = save(f"{HEADER}2026-03-19T12:00Z,Gas,1,error\n2026-03-20T12:00Z,Gas,1,70\n")
    assert [reading.row for reading in read(path, since=NOON).readings] == [3]


def test_a_bad_row_costs_that_row_alone(save, read):
    rows = ["Gas,1,60000", "Gas,0,150", "Gas,1,NaN", "Gas,perhaps,50", ",1,50", "Gas,1,70"]
    text = HEADER + "".join(f"2026-03-20T12:00Z,{row}\n" for row in rows) + "noon,Gas,1,50\n"
    telemetry = read(save(text))
    assert [reading.power_mw for reading in telemetry.readings] == [70]
    assert [(f.kind, *re.findall(r"row \d, column '\w+'", f.text)) for f in telemetry.faults] == [
        ("spike", "row 2, column 'power_mw'"),
        ("spike", "row 3, column 'power_mw'"),
        ("unreadable", "row 4, column 'power_mw'"),
        ("unreadable", "row 5, column 'on'"),
        ("unreadable", "row 6, column 'unit'"),
        ("unreadable", "row 8, column 'time'"),
    ]


def test_a_log_on_local_time_outlives_the_night_when_the_clocks_go_back(save, read):
    clocks = ["01:30", "02:30", "02:30", "03:30"]
    path = save(HEADER + "".join(f"2026-10-25 {clock},Gas,1,70\n" for clock in clocks))
    assert [f"{reading.time:%H:%M}" for reading in read(path).readings] == ["23:30", "02:30"]


def test_a_time_that_the_clocks_skip_shows_a_wrong_zone(save, read):
    (fault,) = read(save(f"{HEADER}2026-03-29 02:30,Gas,1,70\n")).faults
    assert "clocks change" in fault.text
