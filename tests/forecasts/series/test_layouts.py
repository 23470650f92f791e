"""Where the table stands in a file, in each format. The values are invented."""

import bz2
import gzip
import io
import json
import zipfile
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest

FIRST = "2026-01-15"
T0, T1, T2 = (f"2026-01-15T0{hour}:00Z" for hour in range(3))
PLAIN = f"time,load\n{T0},11\n{T1},12\n{T2},13\n"
VALUES = [11, 12, 13]


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        "Load report, first draft; by the desk\n\n" + PLAIN,
        "Created,2026-01-14 09:00\nArea,North\n" + PLAIN,
        "2026-01-14 09:00,7\n\n" + PLAIN,
        "From,2026-01-15 00:00\nTo,2026-01-15 03:00\nRows,3\n\n" + PLAIN,
        PLAIN + "Total,36\n\nSource: the grid, 2026\nExported,2026-01-14 09:00\n",
        PLAIN + ",36\n",
        PLAIN + "3 rows\n",
        PLAIN.replace("\n", "\n\n,\n"),
        PLAIN.replace("\n", ",,\r"),
        PLAIN.replace("\n", "\r\r\n"),
        PLAIN.replace(T1, f"time,load\n{T1}"),
        PLAIN.replace(T1, f"# revised\n{T1}"),
        PLAIN.replace(T1, f"#{T1},99\n{T1}"),
        PLAIN.replace("load\n", "load\nUTC,MW\n"),
        PLAIN.replace("time,load\n", ""),
        PLAIN.replace("time", ""),
        PLAIN.replace(",", "    "),
        PLAIN.replace(",", " | "),
        PLAIN.rstrip(),
        "# " + PLAIN,
        "sep=;\n" + PLAIN.replace(",", ";"),
        f",time,load\n0,{T0},11\n1,{T1},12\n2,{T2},13\n",
        f'time,load,note\n{T0},11,a;b\n{T1},12,"c\nd"\n{T2},13,e;f\n',
        f"time,Actual,,Forecast,\n,Load,Wind,Load,Wind\n{T0},1,2,11,3\n{T1},1,2,12,3\n{T2},1,2,13,3\n",
        f"time,price\n{T0},5\n{T1},6\n\n{PLAIN}",
    ],
)
def test_what_surrounds_the_table_is_passed_over(expect, content):
    expect(content.encode(), FIRST, VALUES)


def test_rows_that_start_with_their_type(expect):
    content = """
        "C","Hourly demand","Report generated 01/14/2026 09:00:01 EST"
        "H","Date","Hour Ending","Total Load"
        "H","Date","HE","MWh"
        "D","01/15/2026","01",11
        "D","01/15/2026","02",12
        "T","2 lines"
        """
    expect(content, FIRST, [11, 12], timezone="UTC", column="Total Load")


def test_columns_set_apart_by_spaces_with_a_row_of_units(expect):
    content = """
        #YY  MM DD hh mm WDIR WSPD GST
        #yr  mo dy hr mn degT m/s  m/s
        2026 01 15 02 00 210   7.0  9.0
        2026 01 15 01 00 200  99.0 99.0
        2026 01 15 00 00 190   5.0  8.0
        """
    expect(content, FIRST, [5, None, 7], kind="wind", timezone="UTC")


def test_a_header_block_that_explains_the_columns(expect):
    content = """
        -BEGIN HEADER-
        Dates (month/day/year): 01/15/2026 through 01/15/2026 in UTC
        Location: Latitude  50.0   Longitude 8.0
        T2M       Temperature at 2 Meters (C)
        WS50M     Wind Speed at 50 Meters (m/s)
        -END HEADER-
        YEAR,MO,DY,HR,T2M,WS50M
        2026,1,15,0,3.1,5.5
        2026,1,15,1,3.0,-999
        """
    expect(content, FIRST, [5.5, None], kind="wind")


def test_a_column_for_each_hour(expect):
    hours = range(1, 25)
    header = "Date," + ",".join(f"HE{hour:02}" for hour in hours) + ",HE25\n"
    days = [f"2026-01-{d}," + ",".join(str(d * 100 + h) for h in hours) + ",\n" for d in (15, 16)]
    values = [d * 100 + h for d in (15, 16) for h in hours]
    expect(header + "".join(days), FIRST, values, timezone="UTC")


def test_times_that_run_across_the_sheet(expect):
    stamps = ",".join(f"2026-01-15T{hour:02}:00Z" for hour in range(12))
    content = f"time,{stamps}\nload,{','.join(map(str, range(1, 13)))}\nprice{',5' * 12}\n"
    expect(content, FIRST, list(range(1, 13)))


@pytest.mark.parametrize(
    ("encoding", "column"),
    [
        *((e, "Prévision") for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32")),
        *((e, "Prévision") for e in ("cp1252", "cp850", "mac_roman")),
        ("cp1250", "Obciążenie"),
        ("cp1251", "Прогноз потребления электроэнергии"),
        ("cp932", "予測電力の需要です"),
    ],
)
def test_encodings(expect, encoding, column):
    content = f"time;x;{column}\n{T0};1;11\n{T1};2;12\n".encode(encoding)
    expect(content, FIRST, [11, 12], column=column)


def test_archives_are_told_by_content(expect):
    data = PLAIN.encode()
    for packed in (gzip.compress(data), bz2.compress(data), zipped(a=zipped(b=data), readme="Hi")):
        expect(packed, FIRST, VALUES)


def test_packed_files_of_one_layout_are_joined_or_chosen(expect, refused):
    expect(zipped(b=f"time,load\n{T2},13\n", a=f"time,load\n{T0},11\n{T1},12\n"), FIRST, VALUES)
    areas = zipped(north=PLAIN, south=PLAIN.replace(",1", ",2"))
    refused(areas, "'load north', 'load south'")
    expect(areas, FIRST, [21, 22, 23], column="south")
    refused(zipped(a=PLAIN, b="time,load\n2026-01-15T03:00Z,-4\n"), "in.csv/b, row 2")


def test_a_workbook_with_typed_cells_and_other_sheets(expect):
    midnight = datetime(2026, 1, 15)  # noqa: DTZ001
    rows = [[midnight + timedelta(hours=h, milliseconds=-2 * h), 1.234 + h] for h in range(3)]
    data = workbook(About=[["Read me"]], Data=[["Title"], [], ["Time", "Load"], *rows])
    expect(data, FIRST, [1.234, 2.234, 3.234], timezone="UTC")


def test_a_workbook_with_the_day_and_the_hour_apart(expect):
    day = date(2026, 1, 15)
    rows = [["Date", "Hour ending", "Load"], [day, time(23), 11], [day, timedelta(days=1), "12,5"]]
    expect(workbook(Data=rows), "2026-01-15 22:00", [11, 12.5], timezone="UTC")


def test_the_forecast_sheet_wins_and_errors_name_the_sheet(expect, refused):
    actual = [["time", "load"], [T0, 1], [T1, 2]]
    expect(workbook(Actual=actual, Forecast=[actual[0], [T0, 11], [T1, 12]]), FIRST, [11, 12])
    refused(workbook(A=[["x"]], B=[[], *actual, [T2, "high"]]), "sheet 'B', row 5")


BY_TIME = dict(zip((T0, T1, T2), VALUES, strict=True))
RECORDS = [{"datetime": t, "value": v} for t, v in BY_TIME.items()]
OTHERS = [{"datetime": t, "value": 1} for t in BY_TIME]


@pytest.mark.parametrize(
    "document",
    [
        RECORDS,
        {"total": 3, "result": {"records": RECORDS}},
        [{"time": t, "data": {"load": str(v), "price": 1}} for t, v in BY_TIME.items()],
        {"hourly": {"time": list(BY_TIME), "load": VALUES}},
        BY_TIME,
        {"load": BY_TIME, "price": dict.fromkeys(BY_TIME, 1)},
        {t: {"load": v} for t, v in BY_TIME.items()},
        {"series": [[1768435200000 + 3600000 * n, v] for n, v in enumerate(VALUES)]},
        [["time", "load"], *map(list, BY_TIME.items())],
        {"columns": ["time", "load"], "data": list(map(list, BY_TIME.items()))},
        {"columns": ["load"], "index": list(BY_TIME), "data": [[v] for v in VALUES]},
        {
            "included": [
                {"attributes": {"title": "Demanda real", "last-update": T0, "values": OTHERS}},
                {"attributes": {"title": "Demanda prevista", "last-update": T0, "values": RECORDS}},
            ]
        },
        {"actual": OTHERS, "forecast": RECORDS},
    ],
)
def test_shapes_of_json(expect, document):
    expect(json.dumps(document), FIRST, VALUES)


def test_json_with_one_record_a_line(expect):
    expect("\n".join(map(json.dumps, RECORDS)), FIRST, VALUES)


@pytest.mark.parametrize(
    "document",
    [
        {
            "hourly_units": {"wind_speed": "km/h"},
            "hourly": {"time": [T0, T1], "wind_speed": [36] * 2},
        },
        {"windSpeed": {"uom": "wmoUnit:km_h-1", "values": [{"time": f"{T0}/PT2H", "value": 36}]}},
        {"periods": [{"startTime": t, "windSpeed": "36 km/h", "number": 1} for t in (T0, T1)]},
        {"parameter": {"WS50M": {T0: 36, T1: 36}}, "parameters": {"WS50M": {"units": "km/h"}}},
    ],
)
def test_units_in_json(expect, document):
    expect(json.dumps(document), FIRST, [10, 10], kind="wind")


def test_a_unit_in_json_that_is_not_known(refused):
    document = {"units": {"wind_speed": "bananas"}, "time": [T0, T1], "wind_speed": [3, 4]}
    refused(json.dumps(document), "'bananas'", kind="wind")


def test_saved_errors_pass_on_their_reason(refused):
    refused('{"error": true, "reason": "Latitude must be in range"}', "Latitude must be in range")
    refused("<!DOCTYPE html><html><body>Sign in</body></html>", "web page")
    reason = "<Reason><text>No matching data</text></Reason>"
    refused(
        f"<Acknowledgement_MarketDocument>{reason}</Acknowledgement_MarketDocument>", "matching"
    )


def market(*series, kind="A65"):
    body = "".join(series)
    return f'<GL_MarketDocument xmlns="urn:x"><type>{kind}</type>{body}</GL_MarketDocument>'


def period(curve, start, end, points, more="", resolution="PT60M"):
    body = "".join(
        f"<Point><position>{at}</position><quantity>{value}</quantity></Point>"
        for at, value in points.items()
    )
    return (
        f"<TimeSeries>{more}<quantity_Measure_Unit.name>MAW</quantity_Measure_Unit.name>"
        f"<curveType>{curve}</curveType><Period><timeInterval><start>2026-01-15T{start:02}:00Z"
        f"</start><end>2026-01-15T{end:02}:00Z</end></timeInterval>"
        f"<resolution>{resolution}</resolution>{body}</Period></TimeSeries>"
    )


def test_a_left_out_position_repeats_in_a03_up_to_the_periods_end(expect):
    later = period("A03", 5, 6, {1: 10, 4: 30}, resolution="PT15M")
    document = market(period("A03", 0, 4, {1: 11, 3: 1.234}), later)
    expect(document, FIRST, [11, 11, 1.234, 1.234, None, 15])


def test_a_left_out_position_is_missing_in_a01(expect):
    expect(market(period("A01", 0, 4, {1: 11, 3: 13})), FIRST, [11, None, 13, None])


def test_a_market_document_of_wind_and_sun(expect, refused):
    fuel = "<MktPSRType><psrType>{}</psrType></MktPSRType>".format
    sun, wind = (period("A03", 0, 2, {1: v}, fuel(f)) for v, f in ((1, "B16"), (11, "B19")))
    expect(market(sun, wind, kind="A69"), FIRST, [11, 11], kind="power")
    refused(market(sun, wind, kind="A69"), "no column holds load")


def test_a_position_outside_its_period_is_refused(refused):
    refused(market(period("A01", 0, 2, {3: 11})), "position '3'")


def test_other_xml_is_read_as_records(expect):
    items = "".join(f'<Row at="{t}"><Load>{v}</Load></Row>' for t, v in BY_TIME.items())
    expect(
        f"<?xml version='1.0'?><Report><Name>x</Name><Rows>{items}</Rows></Report>", FIRST, VALUES
    )


LONGER = "time,load,price\n" + "".join(f"2026-01-15T{h:02}:00Z,12{h:02}.5,7\n" for h in range(12))


@pytest.mark.parametrize(
    "whole",
    [
        gzip.compress(LONGER.encode()),
        zipped(a=LONGER),
        workbook(Data=[["time", "load"], [T0, 1]]),
        json.dumps(RECORDS).encode(),
        market(period("A01", 0, 2, {1: 11, 2: 12})).encode(),
    ],
    ids=["gzip", "zip", "xlsx", "json", "xml"],
)
def test_a_structured_file_cut_anywhere_is_refused(refused, whole):
    for size in range(8, len(whole), len(whole) // 25):
        refused(whole[:size], "cut short")


def test_text_cut_inside_its_last_row_is_refused(refused):
    for lost in range(3, len(LONGER.splitlines()[-1]) + 1):
        refused(LONGER[:-lost], "row 13", "cut short")
    last_column = LONGER.replace(",price", "").replace(",7\n", "\n")
    for lost in range(2, len(last_column.splitlines()[-1]) + 1):
        if not last_column[:-lost].endswith(","):  # That is a missing value, and no wrong one.
            refused(last_column[:-lost], "row 13", "cut short")


@pytest.mark.parametrize("content", [b"", PLAIN.encode() + bytes(99), PLAIN.encode() + b'"2026'])
def test_other_signs_of_a_half_written_file(refused, content):
    refused(content, "still being written")


def test_a_report_whose_tables_follow_each_other_under_typed_rows(expect):
    content = f"""
        C,REPORT,2026/01/14,17:33:53
        I,PRICE,1,REGIONID,DATETIME,RRP
        D,PRICE,1,N,{T0},50
        D,PRICE,1,N,{T1},50
        I,REGION,4,REGIONID,TOTALDEMAND,LASTCHANGED,DATETIME
        D,REGION,4,N,1,2026-01-14T09:00Z,{T0}
        D,REGION,4,S,11,2026-01-14T08:00Z,{T0}
        D,REGION,4,N,2,2026-01-14T09:01Z,{T1}
        D,REGION,4,S,12,2026-01-14T08:01Z,{T1}
        C,"END OF REPORT",10
        """
    expect(content, FIRST, [11, 12], column="S")


def test_a_note_that_names_several_zones_and_units(expect):
    note = "# Units: time in UTC, local_time in Europe/Berlin, electricity in kW, speed in m/s\n"
    rows = [f"2026-01-15 0{h}:00,2026-01-15 0{h + 1}:00,500,7\n" for h in (0, 1)]
    content = note + "time,local_time,electricity,speed\n" + "".join(rows)
    expect(content, FIRST, [7, 7], kind="wind")
    expect(content, FIRST, [0.5, 0.5], kind="power")


def test_json_lists_of_different_places_are_not_chosen_by_length(expect, refused):
    content = json.dumps({"north": RECORDS, "south": OTHERS[:2]})
    refused(content, "'north value', 'south value'")
    expect(content, FIRST, [1, 1], column="south")


def test_a_list_inside_each_record_is_no_second_series(expect):
    records = [{"dt": t, "sky": [{"id": 8}], "wind": {"speed": 3, "deg": 200}} for t in BY_TIME]
    expect(json.dumps({"list": records}), FIRST, [3, 3, 3], kind="wind", unit="m/s")


def test_a_json_forecast_shorter_than_its_times_is_not_replaced_by_the_actuals(refused):
    times = [f"2026-01-05T0{hour}:00Z" for hour in range(6)]
    document = {"time": times, "forecast": [100] * 5, "actual": [90] * 6}
    refused(json.dumps(document), "forecast has 5 values for 6 times")
