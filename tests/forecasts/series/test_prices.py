"""Prices and solar power, in the units and layouts of markets and services."""

import json

import pytest

from forecasts import read_series
from forecasts.series.reader import read_ensemble

DAY = "2026-03-02T00:00"
RISING = [40.5 + hour for hour in range(24)]


def hourly(header, *values):
    rows = (f"2026-03-02T{hour:02}:00Z,{value}\n" for hour, value in enumerate(values))
    return f"time,{header}\n{''.join(rows)}"


@pytest.mark.parametrize(
    ("header", "factor"),
    [
        ("priceEurocentPerKWh", 10),
        ("price (¢/kWh)", 10),
        ("prix c€/kWh", 10),
        ("price EURct/kWh", 10),
        ("Preis Cent pro kWh", 10),
        ("pris öre/kWh", 10),
        ("price (EUR/100 kWh)", 10),
        ("price (EUR/Wh)", 1e6),
        ("price (EUR/GWh)", 1e-3),
        ("price (kEUR/GWh)", 1),
        ("Mid-C $/MWh", 1),
        ("price (GBp/therm)", 0.01),
        ("price (USD/1000 m3)", 1),
        ("price per day", 1),
    ],
)
def test_a_prices_money_and_energy(expect, header, factor):
    expect(hourly(header, 2, 3), DAY, [2 * factor, 3 * factor], kind="price")


def test_a_unit_in_a_title_or_an_enclosing_key(expect):
    expect("Prices in ct/kWh\n\n" + hourly("price", 2, 3), DAY, [20, 30], kind="price")
    expect("Without a tax of 2 ct/kWh\n\n" + hourly("price", 2, 3), DAY, [2, 3], kind="price")
    expect("Prices 2026 ct/kWh\n\n" + hourly("price", 2, 3), DAY, [20, 30], kind="price")
    by_time = {"2026-03-02T00:00Z": 2000, "2026-03-02T01:00Z": 3000}
    expect(json.dumps({"result": {"watts": by_time}}), DAY, [0.002, 0.003], kind="renewable")
    expect(json.dumps({"watt_hours": by_time}), DAY, [0.002, 0.003], kind="renewable")
    expect(json.dumps({"kW": {"roof": by_time}}), DAY, [2, 3], kind="renewable")
    expect(json.dumps({"centsPerKWh": by_time}), DAY, [20_000, 30_000], kind="price")


def test_the_means_of_blocks_are_not_taken_for_the_hours_beside_them(expect, refused):
    hours = [{"start": f"2026-03-02T0{n}:00Z", "byZone": {"Z": 10 * n}} for n in range(4)]
    blocks = [{"start": f"2026-03-02T0{n}:00Z", "meanPrice": {"Z": 10 * n + 5}} for n in (0, 2)]
    content = json.dumps({"entries": hours, "blocks": blocks})
    refused(content, "byZone.Z", kind="price")
    expect(content, DAY, [0, 10, 20, 30], kind="price", column="byZone.Z")


def auction(number, prices):
    sequence = "classificationSequence_AttributeInstanceComponent.position"
    points = "".join(
        f"<Point><position>{at}</position><price.amount>{price}</price.amount></Point>"
        for at, price in prices.items()
    )
    return (
        f"<TimeSeries><{sequence}>{number}</{sequence}><curveType>A03</curveType>"
        "<currency_Unit.name>EUR</currency_Unit.name>"
        "<price_Measure_Unit.name>MWH</price_Measure_Unit.name><Period><timeInterval>"
        "<start>2026-03-02T00:00Z</start><end>2026-03-02T03:00Z</end></timeInterval>"
        f"<resolution>PT60M</resolution>{points}</Period></TimeSeries>"
    )


def test_a_market_document_of_prices_with_one_auction_or_two(expect, refused):
    document = "<Publication_MarketDocument><type>A44</type>{}</Publication_MarketDocument>"
    first, second = auction(1, {1: -4, 3: 70.25}), auction(2, {1: 9})
    expect(document.format(first), DAY, [-4, -4, 70.25], kind="price")
    refused(document.format(first), "load")
    refused(document.format(first + second), "auction 1", "auction 2", kind="price")
    expect(document.format(first + second), DAY, [9] * 3, kind="price", column="auction 2")


@pytest.mark.parametrize("per_hour", [1, 4])
def test_periods_across_under_a_title_with_the_date(expect, per_hour):
    numbers = ";".join(str(n + 1) for n in range(24 * per_hour))
    prices = ";".join(str(p).replace(".", ",") for p in RISING for _ in range(per_hour))
    content = f"Bolsa;Emitido :01/03/2026 - 13:10;;02/03/2026\n;{numbers};\nPrecio;{prices};\n"
    expect(content, "2026-03-01T23:00", RISING, kind="price", timezone="Europe/Madrid")


def test_hours_under_a_title_with_two_header_rows_and_a_summary_table(expect):
    rows = "".join(f"{n},{price},900\n" for n, price in enumerate(RISING, 1))
    head = "Results - 02.03.2026,,\nHour,Price (EUR/MWh),Volume (MWh)\n,,Sold\n"
    content = f"{head}{rows}Index,EUR/MWh,MWh\nBase,52,21600\n"
    expect(content, "2026-03-01T23:00", RISING, kind="price", timezone="Europe/Prague")


@pytest.mark.parametrize("days", ["Mon 02/03,Tue 03/03", "2 Mar,3 Mar", "Monday,Tuesday"])
def test_days_without_a_year_are_not_put_on_the_titles_day(refused, days):
    rows = "".join(f"H{n},{n},{n + 30}\n" for n in range(1, 25))
    content = f"Results,,\n2026-03-04,,\nHours,{days}\n{rows}"
    refused(content, "row 3", "no year", kind="price", timezone="UTC", column=days.split(",")[0])


def test_daily_prices_may_reach_back_for_decades():
    data = b"date,price\n1997-01-07,2.1\n1997-01-08,2.2\n2026-03-02,3.4\n2026-03-03,3.55\n"
    values = read_series(data, "in", kind="price", timezone="UTC").values
    assert list(values["2026-03-02":]) == [3.4] * 24 + [3.55] * 24


@pytest.mark.parametrize("months", ["2026-02|2026-03", "02/2026|03/2026", "Feb 2026|March 2026"])
def test_a_monthly_price_holds_for_its_month(expect, months):
    content = "Month,Price\n{},32\n{},28.75\n".format(*months.split("|"))
    values = [32] * 28 * 24 + [28.75] * 31 * 24
    expect(content, "2026-02-01", values, kind="price", timezone="UTC")
    content = "Price,Month\n32,{}\n28.75,{}\n".format(*months.split("|"))
    expect(content, "2026-02-01", values, kind="price", timezone="UTC")


@pytest.mark.parametrize(("kind", "value"), [("limit", 0), ("floor", 100), ("inflow", 50)])
def test_what_an_hour_takes_of_its_halves(expect, kind, value):
    expect("time,MW\n2026-03-02T00:00Z,100\n2026-03-02T00:30Z,0\n", DAY, [value], kind=kind)


def test_numbers_around_a_bare_name_are_quantiles():
    data = hourly("estimate,estimate10,estimate90", "20,12,27", "21,13,28").encode()
    readings = read_ensemble(data, "in", kind="power")
    assert {key: each.values.iloc[0] for key, each in readings.items()} == {
        0.1: 12,
        0.5: 20,
        0.9: 27,
    }
