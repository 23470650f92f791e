"""Readings of what the units are doing."""

import re
from datetime import UTC, datetime, timedelta

import pytest

from daemon.plant import UnitReading, read_telemetry
from daemon.plant.resources import Resource, Resources
from forecasts.tables import recent

NOON = datetime(2026, 3, 20, 12, tzinfo=UTC)
HEADER = "time,unit,on,power_mw\n"


@pytest.fixture
def read(units):
    return lambda path, **keys: read_telemetry(
        path, Resources(units), timezone="Europe/Berlin", **keys
    )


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
        ("TRIPPED,0", (False, 0)),
        ("Starting,4", (False, 0)),
        ("ok,39", (True, 39)),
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


@pytest.mark.parametrize(("cells", "mw"), [(",-4", -4), ("Charging,4", -4), ("discharging,4", 4)])
def test_a_store_that_charges_has_negative_power(save, cells, mw):
    store = Resources([Resource("Battery", "storage", 10, capacity_mwh=20)])
    path = save(f"{HEADER}2026-03-20T12:00Z,Battery,{cells}\n")
    assert read_telemetry(path, store, timezone="UTC").readings[0].power_mw == mw


def test_a_row_that_is_marked_bad_is_passed_over(save, read):
    rows = "".join(f"2026-03-20T12:00Z,Gas,1,{cells}\n" for cells in ("0,Bad", "70,Good"))
    telemetry = read(save(f"time,unit,on,power_mw,quality\n{rows}"))
    assert [reading.power_mw for reading in telemetry.readings] == [70]
    assert "marked 'Bad'" in telemetry.faults[0].text


@pytest.mark.parametrize("line", ["\0\0\0\0", '2026-03-20T11:58Z,"Gas,1,7', "2026-03-20T11:5"])
def test_a_line_that_a_crash_has_damaged_costs_that_line(save, read, line):
    good = "2026-03-20T11:55Z,Gas,1,60\n", "2026-03-20T12:00Z,Gas,1,70\n"
    telemetry = read(save(f"{HEADER}{good[0]}{line}\n{good[1]}"))
    assert [(reading.power_mw, reading.row) for reading in telemetry.readings] == [(60, 2), (70, 4)]


def log_lines(days, stamp="%Y-%m-%dT%H:%MZ"):
    times = (NOON - timedelta(minutes=5 * index) for index in reversed(range(288 * days)))
    return [f"{time:{stamp}},{name},1,70\n" for time in times for name in ("Coal 1", "Gas")]


@pytest.fixture
def parsed_bytes(monkeypatch):
    sizes, read_sheets = [], recent.read_sheets

    def counted(data, name):
        sizes.append(len(data))
        return read_sheets(data, name)

    monkeypatch.setattr(recent, "read_sheets", counted)
    return sizes


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("order", [1, -1], ids=["oldest first", "newest first"])
def test_of_a_long_log_only_the_recent_rows_are_parsed(save, read, parsed_bytes, order, encoding):
    lines = log_lines(120)[::order]
    lines[5000] = "2031-01-01T00:00Z,Gas,1,70\n"
    path = save((HEADER + "".join(lines)).encode(encoding))
    readings = read(path, since=NOON - timedelta(minutes=55)).readings
    assert len([reading for reading in readings if reading.time <= NOON]) == 24
    assert all(f"{r.time:%H:%M}Z,{r.unit}" in lines[r.row - 2] for r in readings)
    assert 0 < sum(parsed_bytes) < path.stat().st_size / 10


def test_a_long_log_that_is_sorted_by_unit_loses_no_reading(save, read):
    lines = sorted(log_lines(10), key=lambda line: line.split(",")[1])
    assert len(read(save(HEADER + "".join(lines)), since=NOON).readings) == 2


def test_old_rows_show_which_of_day_and_month_comes_first(save, units):
    lines = log_lines(30, "%d/%m/%Y %H:%M")[: -2 * 288 * 15]
    since = NOON - timedelta(days=15)
    readings = read_telemetry(
        save(HEADER + "".join(lines)), Resources(units), timezone="UTC", since=since
    )
    assert [reading.time for reading in readings.readings] == [since, since]
