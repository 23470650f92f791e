"""Random series in random dialects read back, and damaged bytes raise only our own error."""

import csv
import gzip
import io
import json
import random
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import openpyxl
import pytest

from forecasts import InputError, read_records, read_series

CHANGES = {
    "Europe/Berlin": [(2026, 3, 29), (2026, 10, 25)],
    "Europe/London": [(2026, 3, 29), (2026, 10, 25)],
    "America/Chicago": [(2026, 3, 8), (2026, 11, 1)],
    "Australia/Sydney": [(2026, 4, 5), (2026, 10, 4)],
    "UTC": [(2028, 2, 29), (2026, 12, 31)],
}
STAMPS = [
    ["%Y-%m-%dT%H:%M:%S%z"],
    ["%Y-%m-%d %H:%M"],
    ["%d.%m.%Y %H:%M"],
    ["%d/%m/%Y %H:%M %Z"],
    ["%m/%d/%Y %I:%M:%S %p"],
    ["%b %d, %Y %I:%M %p"],
    ["%Y%m%d%H%M"],
    ["%d-%b-%y", "%H:%M"],
    ["%m/%d/%Y", "%I:%M %p"],
    ["%Y", "%m", "%d", "%H", "%M"],
]
TIME_HEADERS = {1: ["Time"], 2: ["Date", "Time"], 5: ["Year", "Month", "Day", "Hour", "Minute"]}
UNITS = {
    "load": {"MW": 1, "kW": 1000, "MWh": None},
    "wind": {"m/s": 1, "km/h": 3.6, "mph": 1 / 0.44704, "kn": 3600 / 1852},
}


def random_rows(rng):
    """A header and rows, the options that they need, and the first hour and values they hold."""
    kind, zone = rng.choice(list(UNITS)), rng.choice(list(CHANGES))
    unit, factor = rng.choice(list(UNITS[kind].items()))
    minutes, forms, stamp = rng.choice([5, 15, 30, 60, 60]), rng.choice(STAMPS), "start"
    if rng.random() < 0.3:
        stamp = "end"
    first = datetime(*rng.choice(CHANGES[zone]), tzinfo=UTC) - timedelta(hours=rng.randint(16, 20))
    hours = [rng.uniform(1, 30) * (900 if kind == "load" else 1) for _ in range(36)]
    hours[rng.randrange(36)] = np.nan
    marks = str.maketrans(dict(zip(",.", rng.choice([",.", ".,", " ,", "'."]), strict=True)))
    number = rng.choice(["{:,.4f}", "{:.5f}"])
    missing = rng.choice(["", "-", "N/A", "-999"])
    quantity = "Load" if kind == "load" else "Wind speed"
    header = [*TIME_HEADERS[len(forms)], f"Actual {quantity} ({unit})", "Région"]
    rows = [[*header, f"{quantity} forecast [{unit}]"]]
    for step in range(36 * 60 // minutes):
        moment = first + timedelta(minutes=minutes * (step + (stamp == "end")))
        value = hours[step * minutes // 60] * (factor or minutes / 60)
        text = missing if np.isnan(value) else number.format(value).translate(marks)
        local = moment.astimezone(ZoneInfo(zone))
        rows.append([*map(local.strftime, forms), "7", "Süd", text])
    if rng.random() < 0.2:
        rows[1:] = rows[:0:-1]
    return rows, {"kind": kind, "timezone": zone, "stamp": stamp}, first, hours


def random_bytes(rng, rows):
    form = rng.random()
    if form < 0.15:
        return json.dumps({"data": [dict(zip(rows[0], r, strict=True)) for r in rows[1:]]}).encode()
    above = rng.choice([[], [["Forecast, day-ahead"], []], [["Created", "2026-01-01 10:00"]]])
    rows = above + rows + rng.choice([[], [[], ["No warranty; see the terms."]]])
    if form < 0.2:
        book, buffer = openpyxl.Workbook(), io.BytesIO()
        for row in rows:
            book.active.append(row)
        book.save(buffer)
        return buffer.getvalue()
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=rng.choice(",;\t|"),
        lineterminator=rng.choice(["\n", "\r\n", "\r"]),
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ).writerows(rows)
    data = text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    return gzip.compress(data, mtime=0) if form < 0.3 else data


def mangled(rng, data):
    data = bytearray(data)
    for _ in range(rng.choice([1, 1, 3, 10])):
        at = rng.randrange(len(data) + 1) if rng.random() < 0.5 else rng.randrange(200)
        piece = rng.choice([rng.randbytes(1), b"", b"", *(bytes([c]) for c in b'\n",;-09:{[<e')])
        data[at : at + rng.choice([0, 1, 1, 5, 40, 10**6])] = piece * rng.choice([1, 1, 1, 30])
    return bytes(data)


@pytest.mark.parametrize("seed", range(120))
def test_a_random_series_in_a_random_dialect_reads_back(seed):
    rng = random.Random(seed)
    rows, options, first, hours = random_rows(rng)
    values = read_series(random_bytes(rng, rows), "random", **options).values
    assert values.index[0] == first
    np.testing.assert_allclose(values, hours, atol=0.001)


@pytest.mark.parametrize("seed", range(60))
def test_mangled_bytes_give_usable_values_or_our_own_error(seed, tmp_path):
    rng = random.Random(seed)
    rows, options, _, _ = random_rows(rng)
    whole = random_bytes(rng, rows[:30])
    for _ in range(2 if whole.startswith(b"PK") else 8):
        data = mangled(rng, whole)
        with suppress(InputError):
            values = read_series(data, "mangled", **options).values
            assert values.dropna().between(0, 1e7).all()
            assert (np.diff(values.index) == timedelta(hours=1)).all()
        (tmp_path / "mangled").write_bytes(data)
        with suppress(InputError):
            records = read_records(tmp_path / "mangled", expected=rows[0], timezone="UTC")
            for record in list(records)[:3]:
                for column in records.columns:
                    record.number(column), record.time(column), record.boolean(column)
