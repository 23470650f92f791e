"""Values at the file's own step, at a step that is asked for, and those that hold."""

import math
from datetime import UTC, datetime

import pytest

from forecasts import InputError, read_series


def rows(header, values, step_min, zone="Z"):
    times = (divmod(at * step_min, 60) for at in range(len(values)))
    lines = [f"2026-01-15T{h:02}:{m:02}{zone},{v}" for (h, m), v in zip(times, values, strict=True)]
    return "\n".join([f"time,{header}", *lines, ""]).encode()


def listed(series):
    return [None if math.isnan(value) else round(value, 6) for value in series]


@pytest.mark.parametrize(
    ("step_min", "means"),
    [(60, [25]), (30, [15, 35]), (20, [12.5, 25, 37.5]), (15, [10, 20, 30, 40])],
)
def test_quarter_hours_are_averaged_to_the_step(step_min, means):
    reading = read_series(rows("load", [10, 20, 30, 40], 15), "in", kind="load", step_min=step_min)
    assert listed(reading.values) == means
    assert reading.intervals.step_min == 15


def test_hours_of_a_half_hour_zone_are_exact_in_half_hours():
    reading = read_series(rows("load", [100, 190], 60, "+05:30"), "in", kind="load", step_min=30)
    assert reading.intervals.step_min == 30
    assert listed(reading.values) == [100, 100, 190, 190]
    assert reading.values.index[0] == datetime(2026, 1, 14, 18, 30, tzinfo=UTC)


def test_six_hourly_wind_is_joined_by_lines_but_not_across_a_blank():
    wind = read_series(rows("wind (m/s)", [8, 11, "", 5], 360), "in", kind="wind").intervals
    expected = [8, 8.5, 9, 9.5, 10, 10.5, 11, *[None] * 11, 5]
    assert listed(wind.resampled(60).means(60)) == expected


def test_a_zero_among_quarter_hours_does_not_drag_the_mean_down():
    data = rows("load", [100, 0, 100, 100], 15)
    reading = read_series(data, "in", kind="load")
    assert listed(reading.values) == [100]
    assert [(bad.start.minute, bad.is_zero) for bad in reading.bad_values] == [(15, True)]
    assert listed(read_series(data, "in", kind="load", signed=True).values) == [75]


def test_a_lenient_reading_lists_each_bad_row_with_its_time():
    reading = read_series(rows("load", [100, -5, "oops", 90], 60), "in", kind="load", lenient=True)
    assert listed(reading.values) == [100, None, None, 90]
    negative, text = reading.bad_values
    assert (negative.start.hour, negative.end.hour) == (1, 2)
    assert "row 3" in negative.message
    assert "'oops' is not a number" in text.message


@pytest.mark.parametrize(
    ("header", "factor"),
    [("price (EUR/MWh)", 1), ("Preis [ct/kWh]", 10), ("$/kWh", 1000), ("gas $/MMBtu", 1)],
)
def test_a_price_may_be_negative_and_is_no_energy(header, factor):
    reading = read_series(rows(header, [-99, 40], 30), "in", kind="price", step_min=30)
    assert listed(reading.values) == [-99 * factor, 40 * factor]


def test_a_daily_price_holds_over_the_weekend():
    data = b"date,price,volume MWh\n2026-01-15,30,5\n2026-01-16,31,5\n2026-01-19,35,5\n"
    values = read_series(data, "in", kind="price", timezone="UTC").values
    assert listed(values) == [30] * 24 + [31] * 72 + [35] * 24


def test_a_limit_and_solar_power_are_told_from_their_neighbours():
    data = rows("capacity (kW),price", ["-2000,50", "0,60"], 60)
    assert listed(read_series(data, "in", kind="limit").values) == [-2, 0]
    data = rows("load,wind MW,solar MW", ["90,5,0", "95,6,7"], 60)
    assert listed(read_series(data, "in", kind="renewable").values) == [0, 7]


def test_a_step_that_does_not_divide_the_hour_is_refused():
    with pytest.raises(InputError, match="25 minutes"):
        read_series(rows("load", [1, 2], 60), "in", kind="load", step_min=25)
