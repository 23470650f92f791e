"""The time axis: how stamps are written, zones, clock changes and steps."""

import pytest

BERLIN, CHICAGO = "Europe/Berlin", "America/Chicago"


def rows(header, *stamps):
    """A file whose rows hold 101, 102 and so on."""
    return "".join([f"{header}\n", *(f"{s},{101 + n}\n" for n, s in enumerate(stamps))])


def counting(count):
    return list(range(101, 101 + count))


@pytest.mark.parametrize(
    "form",
    [
        "2026-01-15T{h}:00:00Z",
        "2026-01-15 {h}:00:00.000+0000",
        "2026-01-15T{h}",
        "2026-01-15T{cet}:00+01:00[Europe/Berlin]",
        "2026/1/15 {h}:00",
        "15.01.2026 {h}:00",
        "15.01.26 {h}.00",
        "15. 1. 2026 {h}:00 Uhr",
        "15/01/2026 {h}h00",
        "15-01-2026 {cet}:00 (CET)",
        "1/15/26 {pm}:00 PM",
        "01/15/2026 {pm} p.m. UTC",
        "15-JAN-2026 {h}:00",
        "15JAN2026:{h}:00:00",
        "15 janvier 2026 {h}:00",
        '"Thu, 15 Jan 2026 {h}:00:00 GMT"',
        '"January 15, 2026 at {pm}:00\u202fPM"',
        "20260115{h}",
        "20260115:{h}00",
        "20260115T{h}0000Z",
        "2026-01-15 {cet}:00 UTC+1",
        "2026-01-15 {cet}:00 Europe/Paris",
        "15.01.2026 {h}:00 - 15.01.2026 {cet}:00",
        "2026-01-15 {h}:00-{cet}:00",
        "2026-01-15 {h}:00 – {h}:59",
        "2026-01-15T{h}:00Z/PT1H",
        "2026-01-15T{h}:00Z/2026-01-15T{cet}:00Z",
        "20260115{h}.0",
        "Jan\xa015\xa02026\xa0{h}:00 PM",
        "{serial:.6f}",
        "{epoch}",
        "{epoch}000",
    ],
)
def test_ways_to_write_a_stamp(expect, form):
    stamps = [
        form.format(h=h, cet=h + 1, pm=h - 12, epoch=1768435200 + 3600 * h, serial=46037 + h / 24)
        for h in (13, 14, 15)
    ]
    expect(rows("time,load", *stamps), "2026-01-15 13:00", counting(3), timezone="UTC")


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Date,Time", "2026-01-15,{h}:00"),
        ("Date,Time", "2026-01-15T00:00:00,{h}:00"),
        ("Date,Hour Ending", "01/15/2026,{end}"),
        ("Date,HE", "01/15/2026,HE{end}"),
        ("Date,Hour beginning", "01/15/2026,{h}"),
        ("Date,Hours", "15-01-2026,{h} - {end}"),
        ("Datum,von,bis", "15.01.2026,{h}:00,{end}:00"),
        ("Date,End time,Start time", "2026-01-15,{end}:00,{h}:00"),
        ("DATE,TIME", "20260115,{h}00"),
        ("YEAR,MO,DY,HR,MIN", "2026,1,15,{h},0"),
        ("Day,Month,Year,Hour ending", "15,Jan,2026,{end}"),
        ("YEAR,DOY,Hour start", "2026,15,{h}"),
        ("end_time,start_time", "2026-01-15 {end}:00,2026-01-15 {h}:00"),
        ("Local time,UTC time at end of hour", "2026-01-15 0{pm}:00,2026-01-15 {end}:00"),
        ("HourDK,HourUTC", "2026-01-15 {end}:00,2026-01-15 {h}:00"),
        ("publishTime,startTime", "2026-01-14T0{pm}:00Z,2026-01-15T{h}:00Z"),
        ("Time Stamp,Time Zone", "01/15/2026 {est}:00,EST"),
    ],
)
def test_time_in_several_columns(expect, header, form):
    stamps = [form.format(h=h, end=h + 1, pm=h - 12, est=h - 5) for h in (13, 14, 15)]
    expect(rows(f"{header},load", *stamps), "2026-01-15 13:00", counting(3), timezone="UTC")


def test_a_date_written_once_holds_for_the_rows_below(expect):
    merged = rows("Date,Time,Load", "2026-01-15,22:00", ",23:00", "2026-01-16,00:00", ",01:00")
    expect(merged, "2026-01-15 22:00", counting(4), timezone="UTC")
    headed = "Time (UTC),Load\n15.01.2026,\n23:00 - 00:00,101\n16.01.2026,\n00:00 - 01:00,102\n"
    expect(headed, "2026-01-15 23:00", counting(2))


def test_a_midnight_written_as_a_bare_date(expect):
    content = rows("time,load", "2026-01-15 23:00", "2026-01-16", "2026-01-16 01:00")
    expect(content, "2026-01-15 23:00", counting(3), timezone="UTC")


@pytest.mark.parametrize(
    ("hours", "stamp"), [(range(24), "start"), (range(1, 25), "end")], ids=["0-23", "1-24"]
)
@pytest.mark.parametrize("form", ["2026-01-15,{}", "2026-01-15,{}:00"])
def test_a_whole_day_shows_whether_hours_start_or_end(expect, form, hours, stamp):
    content = rows("Date,Hour,Load", *map(form.format, hours))
    assert expect(content, "2026-01-15", counting(24), timezone="UTC").stamp == stamp


def test_numbered_hours_of_part_of_a_day_need_the_stamp(expect, refused):
    content = rows("Date,Hour,Load", "2026-01-15,7", "2026-01-15,8")
    refused(content, "--stamp", timezone="UTC")
    expect(content, "2026-01-15 06:00", counting(2), timezone="UTC", stamp="end")


def test_rows_from_just_after_midnight_to_midnight_need_the_stamp(expect, refused):
    stamps = [f"2026-01-{15 + n // 48} {n // 2 % 24}:{n % 2 * 30:02}" for n in range(1, 49)]
    content = rows("time,load", *stamps)
    refused(content, "--stamp", timezone="UTC")
    means = [101.5 + 2 * n for n in range(24)]
    expect(content, "2026-01-15", means, timezone="UTC", stamp="end")


def test_consecutive_days_settle_the_order_of_day_and_month(expect):
    for days in (("01/02", "02/02"), ("02/01", "02/02")):
        content = rows("time,load", f"{days[0]}/2026 23:00Z", f"{days[1]}/2026 00:00Z")
        expect(content, "2026-02-01 23:00", counting(2))


def test_one_day_alone_follows_its_zone_or_needs_the_order(expect, refused):
    content = rows("time,load", "01/02/2026 10:00", "01/02/2026 11:00")
    refused(content, "row 2", "--date-order", timezone="UTC")
    expect(content, "2026-01-02 10:00", counting(2), timezone="UTC", date_order="mdy")
    expect(content, "2026-01-02 16:00", counting(2), timezone=CHICAGO)
    expect(content, "2026-02-01 09:00", counting(2), timezone=BERLIN)
    refused(content.replace("01/02", "1/2"), "--date-order", timezone=BERLIN)


@pytest.mark.parametrize("bad", ["2026-01-45 01:00Z", "2026-01-15 25:00Z", "soon", ""])
def test_a_bad_time_is_refused_by_its_row(refused, bad):
    refused(rows("time,load", "2026-01-15 00:00Z", bad, "2026-01-15 02:00Z"), "row 3")


@pytest.mark.parametrize(
    ("notes", "header", "first"),
    [
        ("", "Time (CET/CEST)", "10:00"),
        ("", "Time [Europe/Helsinki]", "09:00"),
        ("", "time_utc", "12:00"),
        ("", "Time (UTC-05:00)", "17:00"),
        ("", "datetime_ept", "16:00"),
        ("# Time zone: Europe/Berlin\n", "time", "10:00"),
        ("All times are in UTC\n", "time", "12:00"),
        ("Site Timezone,-9,Data Timezone,2\n", "time", "10:00"),
        ("lat,utc_offset_seconds,timezone\n52.5,3600,Europe/Berlin\n\n", "time", "11:00"),
    ],
)
def test_the_zone_that_a_file_states_wins(expect, notes, header, first):
    content = notes + rows(f"{header},load", "2026-07-15 12:00", "2026-07-15 13:00")
    expect(content, f"2026-07-15 {first}", counting(2), timezone="Asia/Tokyo")


def test_a_zone_is_never_assumed(refused):
    content = rows("time,load", "2026-07-15 12:00", "2026-07-15 13:00")
    refused(content, "--timezone")
    refused("Created 2026-07-14 09:00 UTC\n" + content, "--timezone")
    refused(content, "'Mars/Olympus'", timezone="Mars/Olympus")


def test_a_winter_abbreviation_over_summer_dates_needs_the_zone(expect, refused):
    content = rows("Time (CET),load", "2026-07-15 12:00", "2026-07-15 13:00")
    refused(content, "summer time", "--timezone")
    expect(content, "2026-07-15 10:00", counting(2), timezone=BERLIN)
    expect(content.replace("-07-", "-01-"), "2026-01-15 11:00", counting(2))


def test_an_abbreviation_means_what_it_does_in_the_given_zone(expect, refused):
    content = rows("time,load", "2026-01-15 12:00 CST", "2026-01-15 13:00 CST")
    expect(content, "2026-01-15 18:00", counting(2))
    expect(content, "2026-01-15 04:00", counting(2), timezone="Asia/Shanghai")
    refused(content.replace("CST", "IST"), "'IST'", "--timezone")


def test_offsets_carry_a_file_through_both_clock_changes(expect):
    autumn = "time,load\n2026-10-25T02:00+02:00,90\n2026-10-25T02:00+01:00,95\n"
    expect(autumn, "2026-10-25 00:00", [90, 95])
    spring = rows("time,load", "2026-03-29T01:00+01:00", "2026-03-29T03:00+02:00")
    expect(spring, "2026-03-29 00:00", counting(2))


def test_the_repeated_hour_is_told_by_order_in_either_direction(expect):
    lines = rows("time,load", *(f"2026-10-25 0{h}:00" for h in (1, 2, 2, 3))).splitlines(True)
    expect("".join(lines), "2026-10-24 23:00", counting(4), timezone=BERLIN)
    expect("".join(lines[:1] + lines[:0:-1]), "2026-10-24 23:00", counting(4), timezone=BERLIN)


def test_the_repeated_hour_given_once_leaves_a_gap(expect):
    content = rows("time,load", *(f"2026-10-25 0{h}:00" for h in (1, 2, 3)))
    expect(content, "2026-10-24 23:00", [101, 102, None, 103], timezone=BERLIN)


def test_a_flag_marks_the_repeated_hour_whatever_the_order(expect):
    hours = ["01:00,N", "02:00,Y", "02:00,N", "03:00,N"]
    content = rows("Date,HourEnding,DSTFlag,Load", *(f"11/01/2026,{h}" for h in hours))
    expect(content, "2026-11-01 05:00", [101, 103, 102, 104], timezone=CHICAGO)


@pytest.mark.parametrize(
    ("day", "first", "hours"),
    [
        ("2026-11-01", "05:00", [1, 2, 2, *range(3, 25)]),
        ("2026-11-01", "05:00", [1, 2, "02X", *range(3, 25)]),
        ("2026-11-01", "05:00", [1, 2, "2*", *range(3, 25)]),
        ("2026-11-01", "05:00", [1, 1, *range(2, 25)]),
        ("2026-11-01", "05:00", [1, 2, 25, *range(3, 25)]),
        ("2026-11-01", "05:00", range(1, 26)),
        ("2026-03-08", "06:00", [1, 2, *range(4, 25)]),
        ("2026-03-08", "06:00", [1, *range(3, 25)]),
        ("2026-03-08", "06:00", range(1, 24)),
    ],
)
def test_every_numbering_of_hour_ending_on_the_days_of_change(expect, day, first, hours):
    content = rows("Date,Hour Ending,Load", *(f"{day},{hour}" for hour in hours))
    expect(content, f"{day} {first}", counting(len(hours)), timezone=CHICAGO)


@pytest.mark.parametrize(
    ("day", "first", "count"),
    [
        ("2026-07-15", "2026-07-14 23:00", 48),
        ("2026-03-29", "2026-03-29 00:00", 46),
        ("2026-10-25", "2026-10-24 23:00", 50),
        ("2026-10-25", "2026-10-24 23:00", 8),
    ],
)
def test_settlement_periods_count_on_from_midnight(expect, day, first, count):
    header = "SETTLEMENT_DATE,SETTLEMENT_PERIOD,ND"
    content = rows(header, *(f"{day},{n + 1}" for n in range(count)))
    expect(content, first, [101.5 + 2 * n for n in range(count // 2)], timezone="Europe/London")


def test_intervals_within_numbered_hours(expect):
    stamps = [f"2026-01-15,{hour},{part}" for hour in (1, 2) for part in (1, 2, 3, 4)]
    content = rows("Date,Hour Ending,Interval,Load", *stamps)
    expect(content, "2026-01-15", [102.5, 106.5], timezone="UTC")


def test_a_row_for_the_skipped_hour_may_only_hold_its_place(expect, refused):
    content = "time,load\n2026-03-29 01:00,101\n2026-03-29 02:00,{}\n2026-03-29 03:00,102\n"
    for filler in ("", "0", "102"):
        expect(content.format(filler), "2026-03-29 00:00", counting(2), timezone=BERLIN)
    refused(content.format(150), "row 3", "does not exist", "--timezone", timezone=BERLIN)


@pytest.mark.parametrize("gap", ["", "2026-01-15T14:00Z,\n", "2026-01-15T14:00Z,NaN\n"])
def test_a_missing_hour_shifts_nothing(expect, gap):
    content = f"time,load\n2026-01-15T13:00Z,100\n{gap}2026-01-15T15:00Z,120\n"
    expect(content, "2026-01-15 13:00", [100, None, 120])


def test_every_other_row_absent_for_a_while_is_no_new_step(expect):
    hours = [0, 1, 2, 3, 5, 7, 9, 10, 11, 12]
    content = rows("time,load", *(f"2026-01-15T{h:02}:00Z" for h in hours))
    values = [101, 102, 103, 104, None, 105, None, 106, None, 107, 108, 109, 110]
    expect(content, "2026-01-15", values)


def test_energy_follows_a_step_that_changes(expect):
    stamps = ["00:00", "00:15", "00:30", "00:45", "01:00", "02:00", "03:00", "04:00", "07:00"]
    stamps += ["10:00", "13:00"]
    energies = [25] * 4 + [100] * 3 + [300] * 4
    lines = [f"2026-01-15T{s}Z,{e}\n" for s, e in zip(stamps, energies, strict=True)]
    expect("time,load (MWh)\n" + "".join(lines), "2026-01-15", [100] * 16)


def test_a_long_step_holds_for_load_and_is_a_line_for_wind_samples(expect):
    content = rows("time,value", *(f"2026-01-15T{h:02}:00Z" for h in (0, 2, 4, 6)))
    expect(content, "2026-01-15", [101, 101, 102, 102, 103, 103, 104, 104])
    expect(content, "2026-01-15", [101, 101.5, 102, 102.5, 103, 103.5, 104], kind="wind")


@pytest.mark.parametrize("kind", ["load", "wind"])
def test_hours_covered_in_part_are_left_out_at_the_ends(expect, kind):
    stamps = ["00:30", "01:00", "01:30", "02:00"]
    content = rows("time,value", *(f"2026-01-15T{s}Z" for s in stamps))
    expect(content, "2026-01-15 01:00", [102.5], kind=kind)


def test_hours_of_a_half_hour_zone_are_shared_between_utc_hours(expect):
    content = rows("time,load", *(f"2026-01-15 {h}:00" for h in (10, 11, 12)))
    expect(content, "2026-01-15 05:00", [101.5, 102.5], timezone="Asia/Kolkata")


def test_stamps_that_run_seconds_late_or_early(expect):
    stamps = ["00:00:03", "00:59:59.999", "02:00:07"]
    expect(rows("time,load", *(f"2026-01-15T{s}Z" for s in stamps)), "2026-01-15", counting(3))


def test_daily_rows_are_refused(refused):
    refused(rows("date,load", "2026-01-15", "2026-01-16"), "time of day", timezone="UTC")
    twice_a_day = [f"2026-01-{d}T{h}:00Z" for d in (15, 16) for h in ("00", "12")]
    refused(rows("time,load", *twice_a_day), "12 hours")


def test_rows_for_one_time_must_agree(expect, refused):
    content = "time,load\n2026-01-15T01:00Z,5\n2026-01-15T00:00Z,4\n2026-01-15T01:00Z,{}\n"
    expect(content.format(5), "2026-01-15", [4, 5])
    refused(content.format(6), "row 4", "row 2")


def test_the_latest_issue_wins_each_hour(expect):
    content = """
        issued,time,load
        2026-01-14T18:00Z,2026-01-15T01:00Z,21
        2026-01-14T12:00Z,2026-01-15T00:00Z,10
        2026-01-14T12:00Z,2026-01-15T01:00Z,11
        2026-01-14T18:00Z,2026-01-15T02:00Z,22
        """
    expect(content, "2026-01-15", [10, 21, 22])


def test_the_valid_time_wins_over_the_time_of_the_forecast(expect):
    stamps = [f"2026-01-14T{issue}:00Z,2026-01-15T0{h}:00Z" for issue in (12, 18) for h in (0, 1)]
    expect(rows("forecast_time,valid_time,load", *stamps), "2026-01-15", [103, 104])


def test_settlement_periods_show_that_the_clock_beside_them_marks_ends(expect):
    content = rows(
        "DATE_GMT,TIME_GMT,SETTLEMENT_PERIOD,ND", "2026-01-15,01:30,3", "2026-01-15,02:00,4"
    )
    expect(content, "2026-01-15 01:00", [101.5])


def test_a_row_with_only_a_date_is_a_heading(expect):
    hours = rows("Market Day,HourEnding,MTLF", "01/15/2026,1", "01/15/2026,2")
    content = hours.replace("MTLF\n", 'MTLF\n"January 15, 2026",,\n')
    expect(content, "2026-01-15", counting(2), timezone="UTC")


def test_the_last_end_or_an_abbreviation_settles_the_order_of_one_day(expect):
    ranges = ["02/01/2026 22:00 - 02/01/2026 23:00", "02/01/2026 23:00 - 03/01/2026 00:00"]
    expect(rows("MTU (UTC),load", *ranges), "2026-01-02 22:00", counting(2))
    eastern = rows("time,load", "07/01/2026 10:00 EDT", "07/01/2026 11:00 EDT")
    expect(eastern, "2026-07-01 14:00", counting(2))


def test_a_short_year_in_front_is_not_taken_for_the_day(refused):
    refused(rows("time,load", "26-01-15 23:00Z", "26-01-16 00:00Z"), "four digits")


def _four_hours(row, change):
    stamps = [f"2026-03-01 {hour:02}:00" for hour in range(4)]
    stamps[row] = change(stamps[row])
    return "time (UTC),load\n" + "".join(f"{s},{100 + n}\n" for n, s in enumerate(stamps))


@pytest.mark.parametrize("row", [0, 1, 3])
@pytest.mark.parametrize("widened", ["0123456789", "0123456789-:"])
def test_a_stamp_in_full_width_keeps_its_hour(expect, row, widened):
    full_width = {ord(char): ord(char) + 0xFEE0 for char in widened}
    content = _four_hours(row, lambda stamp: stamp.translate(full_width))
    expect(content, "2026-03-01 00:00", [100, 101, 102, 103])


@pytest.mark.parametrize("row", [0, 1, 3])
@pytest.mark.parametrize("damaged", ["x2026-03-01 00:00", "Z026-03-01 00:00", "#REF!", "########"])
def test_a_damaged_stamp_is_never_taken_for_a_header_or_a_remark(refused, row, damaged):
    refused(_four_hours(row, lambda _: damaged), f"row {row + 2}", "not a date and time")


@pytest.mark.parametrize(
    ("row", "first_hour", "values"), [(0, 1, [101, 102, 103]), (3, 0, [100, 101, 102])]
)
def test_a_row_behind_a_hash_is_a_remark(expect, row, first_hour, values):
    reading = expect(_four_hours(row, "#{}".format), f"2026-03-01 0{first_hour}:00", values)
    assert reading.column == "load"


def test_rows_behind_a_hash_do_not_hide_the_header_and_its_unit(expect):
    rows = [f"{'#' * (hour < 5)}2026-03-01T0{hour}:00Z,{hour}000\n" for hour in range(7)]
    expect("time,load_kw\n" + "".join(rows), "2026-03-01 05:00", [5, 6])


def test_a_summary_that_begins_like_the_month_is_no_damaged_row(expect):
    content = "time (UTC);load\nMar 1, 2026 0:00;90\nMar 1, 2026 1:00;95\nMax 24h;95\n"
    expect(content, "2026-03-01 00:00", [90, 95])
