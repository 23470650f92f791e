"""Which column is taken, how its numbers are written, and in which unit."""

import pytest

FIRST = "2026-01-15"


def table(header, *rows, separator=","):
    lines = [f"2026-01-15T{hour:02}:00Z{separator}{row}\n" for hour, row in enumerate(rows)]
    return f"time{separator}{header}\n" + "".join(lines)


@pytest.mark.parametrize(
    ("kind", "other", "wanted"),
    [
        ("load", "Actual Total Load [MW]", "Day-ahead Total Load Forecast [MW]"),
        ("load", "Consommation", "Prévision J"),
        ("load", "Real", "Prevista"),
        ("load", "Residual load forecast", "Load"),
        ("load", "Wind forecast (MW)", "Demand"),
        ("load", "Temperature forecast", "Demand"),
        ("load", "Price (EUR/MWh)", "Anything"),
        ("load", "forecast_horizon", "forecast"),
        ("load", "Forecast P10", "Forecast"),
        ("load", "POS", "MW"),
        ("load", "LOAD_AREA_ID", "MTLF"),
        ("wind", "wind_gusts_10m (m/s)", "wind_speed_10m (m/s)"),
        ("wind", "Wind direction", "Wind (m/s)"),
        ("wind", "Wind power (MW)", "Windgeschwindigkeit [m/s]"),
        ("wind", "Measured speed m/s", "Forecast speed m/s"),
        ("power", "Solar forecast (MW)", "Wind (MW)"),
        ("power", "wind_speed", "power"),
        ("power", "Load (MW)", "Eolien"),
    ],
)
def test_the_column_that_fits_best_is_taken(expect, kind, other, wanted):
    reading = expect(table(f"{other},{wanted}", "1,11", "2,12"), FIRST, [11, 12], kind=kind)
    assert reading.column == wanted


def test_several_columns_that_fit_are_listed(expect, refused):
    content = table("North,South", "1,11", "2,12")
    refused(content, "--column", "'North', 'South'")
    refused(content, "'East'", "'North', 'South'", column="East")
    expect(content, FIRST, [11, 12], column=" south ")


def test_a_forecast_of_something_unknown_does_not_pass_for_load(refused):
    refused(table("Demand,Frobnitz forecast", "1,11", "2,12"), "--column")


def test_a_file_of_another_quantity_is_refused(refused):
    refused(table("temperature_2m", 1, 2), "wind speed", kind="wind")
    refused(table("wind_speed (m/s)", 1, 2), "load")
    refused(table("Solar generation (MW)", 1, 2), "load")


def test_an_empty_forecast_is_not_replaced_by_the_actual(expect):
    expect(table("Actual load,Load forecast", "1,N/A", "2,N/A"), FIRST, [None, None])


LABELLED = """
    time,area,type-name,value
    2026-01-15T00:00Z,N,Demand,1
    2026-01-15T00:00Z,N,Day-ahead demand forecast,2
    2026-01-15T00:00Z,N,Net generation,3
    2026-01-15T00:00Z,S,Day-ahead demand forecast,4
    2026-01-15T01:00Z,N,Demand,5
    2026-01-15T01:00Z,N,Day-ahead demand forecast,6
    2026-01-15T01:00Z,N,Net generation,7
    2026-01-15T01:00Z,S,Day-ahead demand forecast,8
    """


def test_labelled_rows_are_separate_series(expect, refused):
    refused(LABELLED, "2 series", "--column", "forecast N'", "forecast S'")
    expect(LABELLED, FIRST, [2, 6], column="N")
    expect(LABELLED, FIRST, [1, 5], column="N Demand")
    expect(LABELLED, FIRST, [4, 8], column="value Day-ahead demand forecast S")


def test_rows_labelled_by_a_number(expect, refused):
    lines = [f"{station},2026-01-15T0{h}:00Z,{h + station}\n" for station in (7, 9) for h in (0, 1)]
    content = "station_id,time,speed (m/s)\n" + "".join(lines)
    refused(content, "--column", kind="wind")
    expect(content, FIRST, [9, 10], kind="wind", column="9")


@pytest.mark.parametrize(
    ("separator", "cells", "values"),
    [
        (";", ["1.234,5", "1.300"], [1234.5, 1300]),
        (";", ["1,234.5", "1,300"], [1234.5, 1300]),
        (";", ["987", "1.023"], [987, 1023]),
        (";", ["1234,567", "1,300"], [1234.567, 1.3]),
        ("\t", ["1 234,5", "1\u202f300"], [1234.5, 1300]),
        ("|", ["1'234.5", "1’300"], [1234.5, 1300]),
        (",", ['"1,234"', '"1,23,456"'], [1234, 123456]),
        (",", ['"12,5"', '"1,300"'], [12.5, 1.3]),
        (",", ["1.234", "1.300"], [1.234, 1.3]),
        (",", ["1.2E+03", "+.5"], [1200, 0.5]),
        (",", ["1200 kW", "1300 kW"], [1.2, 1.3]),
    ],
)
def test_decimal_and_thousands_marks(expect, separator, cells, values):
    expect(table("load", *cells, separator=separator), FIRST, values)


def test_a_mark_that_nothing_settles_needs_the_option(expect, refused):
    content = table("load", "44.058", "42.557", separator=";")
    refused(content, "row 2", "'44.058'", "--decimal")
    expect(content, FIRST, [44058, 42557], decimal="comma")
    expect(table("load;price", "44.058;3,5", "42.557;4", separator=";"), FIRST, [44058, 42557])


@pytest.mark.parametrize("mark", ["", "-", "N/A", "n/e", "ND", "#N/A", "null", "-999", "-9999.0"])
def test_marks_for_no_data(expect, mark):
    expect(table("load", 1, mark, 3), FIRST, [1, None, 3])


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("-30", "negative"), ("inf", "finite"), ("high", "not a number"), ("1e30", "beyond")],
)
def test_a_bad_value_is_refused_by_row_and_cause(refused, cell, cause):
    refused(table("load", 1, 2, 3, 4, 5, cell, 7), "row 7", repr(cell), cause)


def test_an_unquoted_decimal_comma_is_not_cut_off(refused):
    refused(table("load", "12,5", "13,5"), "row 2", "quotes")


@pytest.mark.parametrize(
    ("kind", "header", "value"),
    [
        ("load", "Load", 36),
        ("load", "load_kw", 0.036),
        ("load", "loadGW", 36000),
        ("load", "Load [MWh/h]", 36),
        ("load", "Verbrauch in kWh", 0.036),
        ("load", "Load (W)", 0.000036),
        ("load", "需要(10000kW)", 360),
        ("wind", "wind_speed_ms", 36),
        ("wind", "wind_m_s", 36),
        ("wind", "Wind (m s-1)", 36),
        ("wind", "Wind (km/h)", 10),
        ("wind", "wind_kph", 10),
        ("wind", "Wind (mp/h)", 16.09344),
        ("wind", "Wind [kt]", 18.52),
        ("wind", "Wind (0.1 m/s)", 3.6),
    ],
)
def test_units_in_the_header(expect, kind, header, value):
    expect(table(header, 36, 36), FIRST, [value] * 2, kind=kind)


def test_units_outside_the_header(expect):
    expect("Unit: kW\n" + table("load", 500, 600), FIRST, [0.5, 0.6])
    expect("Capacity: 5 GW\n" + table("load", 500, 600), FIRST, [500, 600])
    expect(table("load,unit", "500,kW", "600,kW"), FIRST, [0.5, 0.6])
    legend = "# FH : Hourly mean wind speed (in 0.1 m/s)\n# T : Temperature (in 0.1 C)\n"
    expect(legend + table("FH,T", "50,1", "60,2"), FIRST, [5, 6], kind="wind")


def test_wind_needs_a_unit_unless_it_is_our_own_output(expect, refused):
    refused(table("wind_speed", 36, 36), "--unit", kind="wind")
    expect(table("wind_speed", 36, 36), FIRST, [10, 10], kind="wind", unit="km/h")
    expect(table("value", 9, 8), FIRST, [9, 8], kind="wind")


def test_an_unknown_or_contradicted_unit_is_refused(refused):
    refused(table("wind (furlongs)", 1, 2), "furlongs", "--unit", kind="wind")
    refused(table("load (MVA)", 1, 2), "'MVA'", "--unit")
    refused(table("load", 1, 2), "'horses'", unit="horses")
    refused(table("wind (km/h)", 1, 2), "km/h", "m/s", kind="wind", unit="m/s")


def test_a_standing_farm_gives_nothing(expect, refused):
    expect(table("power", -0.2, 50), FIRST, [0, 50], kind="power")
    refused(table("power", -20, 50), "row 2", "negative", kind="power")


_TWO_HOURS = "2026-03-01T00:00Z,2000\n2026-03-01T01:00Z,3000\n"


@pytest.mark.parametrize("header", ["loadkW", "demandkWh", "loadkw", "forecastkWTotal"])
def test_a_unit_joined_to_its_word_counts(expect, header):
    expect(f"time,{header}\n{_TWO_HOURS}", "2026-03-01 00:00", [2, 3])


@pytest.mark.parametrize(
    "between",
    ["provisional, subject to change", "# exported, v2", "string,float", "Min,2000\nMax,3000"],
)
def test_rows_below_the_header_do_not_hide_its_unit(expect, between):
    reading = expect(f"time,load_kw\n{between}\n{_TWO_HOURS}", "2026-03-01 00:00", [2, 3])
    assert reading.column == "load_kw"


@pytest.mark.parametrize("top", ["Time,UTC\nWhen", "Date,today\nInterval start"])
def test_a_note_about_time_is_not_the_header(expect, top):
    expect(f"{top},load_kw\n{_TWO_HOURS}", "2026-03-01 00:00", [2, 3])
