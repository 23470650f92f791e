"""Layouts in which the time axis is easy to mistake, or is written in an unusual place."""

import json

import pytest

from forecasts import read_series

DAY = "2026-01-15"
HOURS = range(1, 25)
LOADS = [1000 + 10 * hour for hour in HOURS]


def lines(*rows):
    return "".join(f"{row}\n" for row in rows)


def stamp(hour, minute=0, second=0):
    return f"2026-01-{15 + hour // 24}T{hour % 24:02}:{minute:02}:{second:02}"


def records(hours, key="load", offset="Z"):
    return [{"time": stamp(hour) + offset, key: 1000 + hour} for hour in hours]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("hourEnding,timestamp,load", lambda h: f"{h},{stamp(h)}-06:00"),
        ("HE,timestamp,load", lambda h: f"{h},{stamp(h - 1)}-06:00"),
        ("Hour Ending,timestamp,load", lambda h: f"{h:02}:00,{stamp(h)}-06:00"),
        ("hour,timestamp,load", lambda h: f"{h},{stamp(h)}-06:00"),
        ("hour_ending,utc,local,load", lambda h: f"{h},{stamp(h + 6)}Z,{stamp(h)}"),
        ("hour_ending,timestamp,load", lambda h: f"{h},{stamp(h + 6)}Z"),
    ],
)
def test_an_hour_ending_beside_a_stamp_shows_which_side_the_stamp_is(expect, header, row):
    content = lines(header, *(f"{row(h)},{mw}" for h, mw in zip(HOURS, LOADS, strict=True)))
    expect(content, f"{DAY} 06:00", LOADS, timezone="America/Chicago")


def test_the_time_at_which_a_row_was_written_is_not_its_own(expect):
    rows = [
        f"{stamp(0, minute)},{kind},{mw},{stamp(0, minute + 1, 10 + second)}"
        for minute in range(55, -5, -5)
        for second, (kind, mw) in enumerate((("Offshore Wind", 800), ("Onshore Wind", 1500)))
    ]
    content = lines("Minutes5UTC,ForecastType,ForecastDayAhead,TimestampUTC", *rows)
    expect(content, DAY, [800], kind="power", column="Offshore Wind")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("timestamp,time,load", lambda issue, lead: f"{stamp(issue)}Z,{stamp(issue + lead)}Z"),
        ("time,timestamp,load", lambda issue, lead: f"{stamp(issue + lead)}Z,{stamp(issue)}Z"),
        ("issue_time,lead_h,load", lambda issue, lead: f"{stamp(issue)}Z,{lead}"),
        ("run,horizon (min),load", lambda issue, lead: f"{stamp(issue)}Z,{60 * lead}"),
    ],
)
def test_of_several_issues_the_latest_wins(expect, header, row):
    rows = (f"{row(issue, lead)},{100 + issue}" for issue in range(3) for lead in (1, 2, 3))
    expect(lines(header, *rows), f"{DAY} 01:00", [100, 101, 102, 102, 102])


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("timestamp,forecast_for", lambda h: f"{stamp(h + 24)}Z"),
        ("issued,lead_hours", lambda _: 24),
    ],
)
def test_a_forecast_that_is_always_a_day_ahead_is_for_the_next_day(expect, header, cells):
    rows = (f"{stamp(hour)}Z,{cells(hour)},{100 + hour}" for hour in range(3))
    expect(lines(f"{header},load", *rows), "2026-01-16", [100, 101, 102])


def test_series_whose_rows_take_turns_are_not_blended(expect, refused):
    rows = (
        f"{stamp(h, m)}Z,{name},{mw}"
        for h in range(4)
        for m, name, mw in ((0, "East", 10), (30, "West", 90))
    )
    content = lines("time,region,load", *rows)
    refused(content, "'load East', 'load West'")
    expect(content, DAY, [10] * 4, column="East")


def test_a_kind_that_changes_part_way_is_another_series(expect):
    kinds = ["Load forecast"] * 3 + ["Wind forecast"] * 3
    content = lines("time,type,value", *(f"{stamp(h)}Z,{k},{h + 1}" for h, k in enumerate(kinds)))
    expect(content, DAY, [1, 2, 3])
    expect(content, f"{DAY} 03:00", [4, 5, 6], kind="power")


def test_a_changing_remark_splits_no_series(expect):
    skies = ["sunny", "strong wind", "windy", "rain"]
    rows = (f"{stamp(hour)}Z,{sky},{hour + 1}" for hour, sky in enumerate(skies))
    expect(lines("time,sky,wind speed (m/s)", *rows), DAY, [1, 2, 3, 4], kind="wind")


def test_days_in_sibling_lists_are_joined_and_can_still_be_named(expect):
    days = {"today": {"data": records(range(24))}, "tomorrow": {"data": records(range(24, 48))}}
    expect(json.dumps(days), DAY, list(range(1000, 1048)))
    expect(json.dumps(days), "2026-01-16", list(range(1024, 1048)), column="tomorrow.data load")


def test_sibling_lists_of_other_kinds_or_places_stay_apart(expect, refused):
    kinds = {"load": records(range(24), "value"), "solar": records(range(24, 48), "value")}
    expect(json.dumps(kinds), DAY, list(range(1000, 1024)))
    refused(json.dumps({"east": records(range(3)), "west": records(range(3))}), "2 series")


@pytest.mark.parametrize(
    "rows",
    [
        [
            '"C","Report for 01/15/2026"',
            "H,,,Day 1,Day 2",
            "D,Date,Hour Ending,01/15/2026,01/16/2026",
        ]
        + [f"D,,{hour:02},{hour},{hour + 24}" for hour in HOURS]
        + ["T,24 lines"],
        [
            "Zeit;15.01.2026;16.01.2026",
            *(f"{h - 1}:00;{h},0;{h + 24},0" for h in HOURS),
            "Summe;300;876",
        ],
        [f",{DAY},2026-01-16", *(f"{h},{h},{h + 24}" for h in HOURS), "25,,"],
        [
            row
            for day in (0, 1)
            for row in (
                f"Load for Jan {15 + day} 2026",
                "Hour,MW",
                *(f"{h},{h + 24 * day}" for h in HOURS),
            )
        ],
    ],
)
def test_hours_down_the_side_with_their_days_above(expect, rows):
    expect(lines(*rows), DAY, list(range(1, 49)), timezone="UTC")


def hours_in_xml(fields):
    hours = "".join(
        f"<Row><Hour>{h}</Hour><MW>{mw}</MW></Row>" for h, mw in zip(HOURS, LOADS, strict=True)
    )
    return f"<Doc><CreatedAt>2026-01-14T09:00:00</CreatedAt><Body>{fields}{hours}</Body></Doc>"


@pytest.mark.parametrize(
    "content",
    [
        hours_in_xml(f"<DeliveryDate>{DAY}</DeliveryDate>"),
        json.dumps(
            {
                "published": "2026-01-14",
                "day": DAY,
                "rows": [{"hour": h, "load": mw} for h, mw in enumerate(LOADS)],
            }
        ),
        lines(
            "Created: 14.01.2026",
            "Lastprognose 15.01.2026",
            "Stunde;Last",
            *(f"{h};{mw}" for h, mw in enumerate(LOADS)),
        ),
    ],
)
def test_a_date_that_a_document_gives_once(expect, content):
    expect(content, DAY, LOADS, timezone="UTC")


@pytest.mark.parametrize(
    "row",
    [
        "15 01 2026 0{}:00",
        "2026 01 15 0{}:00",
        "2026/1/15,{}時",
        "2026年1月15日 {}時00分",
        "2026년 1월 15일,{}시",
        "15.01.2026,{} Uhr",
    ],
)
def test_more_ways_to_write_a_time(expect, row):
    header = "date,time,load" if "," in row else "time,load"
    expect(
        lines(header, *(f"{row.format(h)},{h + 1}" for h in range(3))),
        DAY,
        [1, 2, 3],
        timezone="UTC",
    )


@pytest.mark.parametrize("wrapper", ["null({});", "/**/ jQuery_1.done({})", "var data = {};"])
def test_json_inside_a_script(expect, wrapper):
    expect(wrapper.replace("{}", json.dumps({"rows": records(range(2))})), DAY, [1000, 1001])


@pytest.mark.parametrize(
    ("night", "values"),
    [
        ((107, 106, 105, 104), [107, 105, 104]),
        ((107, 100, 105, 130), None),
        ((100, 108, 106, 104), [100, 108, 104]),
        ((107, "", 102, 104), [107, 102, 104]),
    ],
)
def test_a_filler_for_the_skipped_hour(expect, refused, night, values):
    night = (*night, *[200] * 20)
    content = lines("Date,Hr_End,Load", *(f"2026-03-08,{h},{mw}" for h, mw in enumerate(night, 1)))
    if values:
        expect(content, "2026-03-08 05:00", [*values, *night[4:]], timezone="America/New_York")
    else:
        refused(content, "does not exist", "to UTC-05:00", timezone="America/New_York")


@pytest.mark.parametrize("blank", ["", "NaT", "-"])
@pytest.mark.parametrize("row", [2, 4, 6])
def test_a_row_without_a_stamp_is_never_dropped(refused, row, blank):
    stamps = [blank if hour + 2 == row else f"{stamp(hour)}Z" for hour in range(5)]
    refused(
        lines("time,load_mw", *(f"{s},{1200 + 7 * n}" for n, s in enumerate(stamps))), f"row {row}"
    )


def test_a_row_of_heights_or_of_sums_is_no_lost_record(expect):
    rows = [f"{stamp(hour)}Z,{36.0 + 3.6 * hour:.1f}" for hour in range(3)]
    expect(lines("time,wind (km/h)", ",80", *rows, ",118.8"), DAY, [10, 11, 12], kind="wind")


def test_six_hourly_wind_is_interpolated(expect):
    content = lines(
        "time,wind speed (m/s)", f"{stamp(0)}Z,8", f"{stamp(6)}Z,11", f"{stamp(12)}Z,11"
    )
    expect(content, DAY, [8, 8.5, 9, 9.5, 10, 10.5, *[11] * 7], kind="wind")


@pytest.mark.parametrize(
    ("header", "kind", "advice"),
    [
        ("wind power (MW)", "wind", "--kind power"),
        ("wind generation", "wind", "--kind power"),
        ("wind speed (m/s)", "power", "--kind wind"),
        ("price", "load", "it has 'price'"),
    ],
)
def test_a_column_of_something_else_is_not_offered(header, kind, advice):
    with pytest.raises(ValueError, match=advice) as refusal:
        read_series(
            lines(f"time,{header}", f"{stamp(0)}Z,20", f"{stamp(1)}Z,21").encode(), "in", kind=kind
        )
    assert "--column" not in str(refusal.value)


@pytest.mark.parametrize(
    ("content", "found"),
    [
        (
            lines("day,slot,load", f"{DAY},1,5", f"{DAY},2,6"),
            "'day' holds dates such as '2026-01-15'",
        ),
        (hours_in_xml(""), "'Hour' tells the time of day"),
        (lines("when,load", "2026-W03-4,5", "2026-W03-5,6"), "go on like '2026-W03-4 | 5'"),
    ],
)
def test_a_layout_that_cannot_be_read_is_described(refused, content, found):
    refused(content, found)


def test_a_period_beside_a_stamp_shows_that_the_stamp_ends_it(expect):
    rows = (f"{p},{stamp(p // 2, p % 2 * 30)}Z,{(p + 1) // 2}" for p in range(1, 49))
    expect(lines("period,timestamp,load", *rows), DAY, list(HOURS))


def test_zones_at_other_minutes_are_not_blended_whatever_the_rows_order(refused):
    rows = (f"{stamp(h, m)}Z,{zone},5" for m, zone in ((0, "N"), (30, "S")) for h in range(5))
    refused(lines("time,zone,load", *rows), "'load N', 'load S'")


def test_a_forecast_date_before_the_other_date_is_the_day_of_issue(expect):
    rows = (f"2026-01-{issue},{DAY},{hour},{issue}" for issue in (13, 14) for hour in range(24))
    expect(lines("forecast_date,date,hour,load", *rows), DAY, [14] * 24, timezone="UTC")


def day_of(hours):
    return [{"hour": hour % 24, "load": hour + 1} for hour in hours]


@pytest.mark.parametrize(
    "document",
    [
        {
            "today": {"date": DAY, "hours": day_of(range(24))},
            "tomorrow": {"date": "2026-01-16", "hours": day_of(range(24, 48))},
        },
        {DAY: day_of(range(24)), "2026-01-16": day_of(range(24, 48))},
        [{"date": DAY, "load": list(HOURS)}, {"date": "2026-01-16", "load": list(range(25, 49))}],
        {"start": f"{DAY}T00:00Z", "resolution": "PT60M", "values": list(range(1, 49))},
    ],
)
def test_times_that_follow_from_a_documents_shape(expect, document):
    expect(json.dumps(document), DAY, list(range(1, 49)), timezone="UTC")


@pytest.mark.parametrize(
    ("rows", "doubt"),
    [
        (["hour_ending,time,load", *(f"{h},{stamp(h + 6)}Z,5" for h in HOURS)], "taken as starts"),
        (["issue_date,hour,load", *(f"{DAY},{h},5" for h in HOURS)], "like a time of issue"),
    ],
)
def test_a_reading_that_may_be_wrong_says_so(rows, doubt):
    (warning,) = read_series(lines(*rows).encode(), "in", kind="load", timezone="UTC").warnings
    assert doubt in warning


@pytest.mark.parametrize(
    "rows",
    [
        ["time,load_mw", ",120", *(f"{stamp(hour)}Z,{118.5 + hour}" for hour in range(4))],
        [f"Hour,{DAY},2026-01-16", ",5,5", *(f"{hour},5,5" for hour in range(2, 25))],
        [f"Load on {DAY}", "Hour,MW", ",5", *(f"{hour},5" for hour in range(2, 25))],
    ],
)
def test_a_first_row_without_its_time_is_not_taken_for_a_header(refused, rows):
    refused(lines(*rows), timezone="UTC")
