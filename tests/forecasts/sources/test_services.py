"""What each service is asked, and how its replies are read."""

import io
import json
import threading
import zipfile
from datetime import UTC, datetime, timedelta

import pytest

from forecasts import Forecast, InputError, SimulatedLoad, SourceUnavailableError, fetch_all
from forecasts.sources.open_meteo import MAX_OPEN_REQUESTS, OpenMeteoSource

NOON = datetime(2026, 3, 2, 12, tzinfo=UTC)
AREA = "10YDK-2--------M"
CSV = "time,value\n2026-03-02T12:00Z,100\n2026-03-02T13:00Z,110\n"
NO_DATA = (
    '<Acknowledgement_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-1:ack:7:0"><Reason>'
    "<code>999</code><text>No matching data found</text></Reason></Acknowledgement_MarketDocument>"
)


def from_noon(*values):
    return {NOON + timedelta(hours=n): v for n, v in enumerate(values) if v is not None}


@pytest.fixture(autouse=True)
def tokens(monkeypatch):
    for name in ("ENTSOE_TOKEN", "EIA_API_KEY", "KEY"):
        monkeypatch.setenv(name, "q7Zx93Lm")


def weather(speeds, unit="m/s"):
    times = [int(NOON.timestamp()) + 3600 * n for n in range(len(speeds))]
    reply = {
        "latitude": 55.5,
        "longitude": 7.875,
        "utc_offset_seconds": 0,
        "timezone": "GMT",
        "hourly_units": {"time": "unixtime", "wind_speed_80m": unit},
        "hourly": {"time": times, "wind_speed_80m": speeds},
    }
    return json.dumps(reply)


@pytest.fixture
def open_meteo(ask, server):
    place = {"source": "open-meteo", "latitude": 55.5, "longitude": 7.9, "base_url": server.url}
    return lambda **keys: ask("wind", **place, **keys)


def test_open_meteo_is_asked_for_metres_a_second_and_utc(server, open_meteo):
    server.plays((200, weather([7.5, None, 9, 10])))
    assert open_meteo(cell_selection="sea").values == from_noon(7.5, None, 9, 10)
    assert server.seen[0].path == "/v1/forecast"
    assert server.seen[0].query == {
        "latitude": "55.5",
        "longitude": "7.9",
        "hourly": "wind_speed_80m",
        "wind_speed_unit": "ms",
        "timeformat": "unixtime",
        "start_hour": "2026-03-01T00:00",
        "end_hour": "2026-03-05T00:00",
        "cell_selection": "sea",
    }


def test_open_meteo_is_read_in_the_unit_that_it_states(server, open_meteo):
    server.plays((200, weather([36, 72], "km/h")))
    assert open_meteo().values == pytest.approx(from_noon(10, 20))
    server.plays((200, weather([36, 72], "furlongs")))
    with pytest.raises(InputError, match="furlongs"):
        open_meteo()


@pytest.mark.parametrize(
    ("status", "body", "cause"),
    [
        (400, '{"error": true, "reason": "Invalid height"}', "HTTP 400.*Invalid height"),
        (200, '{"error": true, "reason": "No data here"}', "No data here"),
        (200, weather([7, 8])[:-9] + "Unexpected error while streaming data", "cut short"),
        (200, weather([None, None]), "may lack this height"),
    ],
)
def test_open_meteo_failures_are_told(server, open_meteo, status, body, cause):
    server.plays((status, body))
    with pytest.raises(SourceUnavailableError, match=cause):
        open_meteo()


def test_open_meteo_is_asked_for_quarter_hours_and_else_for_hours(server):
    source = OpenMeteoSource(latitude=0, longitude=0, base_url=server.url)
    fine = json.loads(weather([7, 8, 9, 10, 11]).replace("hourly", "minutely_15"))
    fine["minutely_15"]["time"] = [int(NOON.timestamp()) + 900 * n for n in range(5)]

    def step_and_speeds():
        wind = fetch_all(SimulatedLoad(), {"W": source}, start=NOON, hours=1, step_min=15)["W"]
        return wind.step.seconds, list(wind.values.values())

    server.plays((200, json.dumps(fine)))
    assert step_and_speeds() == (900, [7, 8, 9, 10, 11])
    asked = {"minutely_15": "wind_speed_80m", "start_minutely_15": "2026-03-01T00:00"}
    assert asked.items() <= server.seen[0].query.items()
    server.plays((400, '{"error": true, "reason": "No such variable"}'), (200, weather([7, 8])))
    assert step_and_speeds() == (3600, [7, 8])


def test_open_meteos_ensemble_gives_its_control_run_and_members(server, open_meteo):
    reply = json.loads(weather([7, 8]))
    for name, speeds in (("member01", [5, None]), ("member02", [12, 10])):
        reply["hourly"][f"wind_speed_80m_{name}"] = speeds
        reply["hourly_units"][f"wind_speed_80m_{name}"] = "m/s"
    server.plays((200, json.dumps(reply)))
    forecast = open_meteo(ensemble=True)
    assert (forecast.values, len(forecast.variants)) == (from_noon(7, 9), 3)
    assert (server.seen[0].path, server.seen[0].query["models"]) == (
        "/v1/ensemble",
        "icon_seamless",
    )
    paid = OpenMeteoSource(latitude=0, longitude=0, token_env="KEY", ensemble=True)
    assert paid.address.host == "customer-ensemble-api.open-meteo.com"


@pytest.mark.parametrize(
    ("keys", "model"),
    [
        ({"latitude": 32.4, "longitude": -100.5}, "gfs_seamless"),
        ({"latitude": 55.5, "longitude": 7.9, "height_m": 100}, "ecmwf_ifs025"),
        ({"latitude": 32.4, "longitude": -100.5, "model": "gem_global"}, "gem_global"),
    ],
)
def test_an_ensemble_is_asked_of_a_model_that_has_wind_there(ask, server, keys, model):
    server.plays((400, "{}"))
    with pytest.raises(SourceUnavailableError):
        ask("wind", source="open-meteo", base_url=server.url, ensemble=True, **keys)
    assert server.seen[0].query["models"] == model


def test_an_open_meteo_token_selects_the_commercial_host():
    free = OpenMeteoSource(latitude=0, longitude=0)
    paid = OpenMeteoSource(latitude=0, longitude=0, token_env="KEY")
    assert free.address.host == "api.open-meteo.com"
    assert paid.address.host == "customer-api.open-meteo.com"


def test_many_farms_take_turns_at_open_meteo(server):
    room = threading.Semaphore(MAX_OPEN_REQUESTS)

    def limited(handler):
        if not room.acquire(blocking=False):
            return handler.reply(429)
        server.closing.wait(0.1)
        room.release()
        return handler.reply(200, weather([7, 8]))

    server.plays(limited)
    farm = OpenMeteoSource(latitude=0, longitude=0, base_url=server.url, retries=0)
    answers = fetch_all(SimulatedLoad(), {f"W{n}": farm for n in range(9)}, start=NOON, hours=2)
    assert [type(answer) for answer in answers.values()] == [Forecast] * 10


def market_document(*periods, curve="A01"):
    series = "".join(
        f"<TimeSeries><quantity_Measure_Unit.name>MAW</quantity_Measure_Unit.name>"
        f"<curveType>{curve}</curveType><Period><timeInterval><start>2026-03-02T{first}:00Z</start>"
        f"<end>2026-03-02T{last}:00Z</end></timeInterval><resolution>{step}</resolution>"
        + "".join(
            f"<Point><position>{position}</position><quantity>{mw}</quantity></Point>"
            for position, mw in points.items()
        )
        + "</Period></TimeSeries>"
        for first, last, step, points in periods
    )
    return (
        '<?xml version="1.0" encoding="utf-8"?><GL_MarketDocument xmlns="urn:iec62325.351:tc57wg16'
        ':451-6:generationloaddocument:3:0"><type>A65</type><process.processType>A01'
        f"</process.processType>{series}</GL_MarketDocument>"
    )


@pytest.fixture
def entsoe(ask, server):
    return lambda **keys: ask("load", source="entsoe", area=AREA, base_url=server.url, **keys)


def test_entsoe_is_asked_for_the_day_ahead_load_and_every_period_is_read(server, entsoe):
    hourly = (12, 14, "PT60M", {1: 1000, 2: 1100})
    quarters = (14, 15, "PT15M", {1: 1000, 2: 1200, 3: 1200, 4: 1400})
    server.plays((200, market_document(hourly, quarters)))
    assert entsoe(scale=0.5).values == from_noon(500, 550, 600)
    assert server.seen[0].path == "/api"
    assert server.seen[0].query == {
        "documentType": "A65",
        "processType": "A01",
        "outBiddingZone_Domain": AREA,
        "periodStart": "202603010000",
        "periodEnd": "202603050000",
        "securityToken": "q7Zx93Lm",
    }


@pytest.mark.parametrize(
    ("curve", "values"), [("A03", (10, 10, 30, 30)), ("A01", (10, None, 30, None))]
)
def test_an_entsoe_point_that_is_left_out_repeats_only_in_a03(server, entsoe, curve, values):
    server.plays((200, market_document((12, 16, "PT60M", {1: 10, 3: 30}), curve=curve)))
    assert entsoe().values == from_noon(*values)


@pytest.mark.parametrize(
    ("status", "body", "cause"),
    [
        (200, NO_DATA, "No matching data found"),
        (400, NO_DATA, "HTTP 400.*No matching data found"),
        (401, "<html><body>Unauthorized</body></html>", "HTTP 401"),
        (200, "<html><body>Maintenance</body></html>", "not what was asked for"),
        (200, market_document((12, 13, "PT60M", {1: 10}))[:-30], "cut short"),
        (200, '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "not what was asked for"),
    ],
)
def test_entsoe_failures_are_told(server, entsoe, status, body, cause):
    server.plays((status, body))
    with pytest.raises(SourceUnavailableError, match=cause):
        entsoe()


def zipped(*documents):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for number, document in enumerate(documents):
            archive.writestr(f"{number}.xml", document)
    return packed.getvalue()


def test_a_zipped_reply_is_read_and_a_cut_one_asked_for_again(server, entsoe):
    reply = zipped(*(market_document((h, h + 2, "PT60M", {1: h, 2: h + 1})) for h in (12, 14)))
    server.plays((200, reply[:-30]), (200, reply))
    assert entsoe().values == from_noon(12, 13, 14, 15)


@pytest.mark.parametrize("order", [1, -1])
def test_of_two_resolutions_the_finer_counts_where_it_is_complete(server, entsoe, order):
    hourly = (12, 15, "PT60M", {1: 100, 2: 200, 3: 300})
    quarters = (13, 15, "PT15M", {1: 210, 2: 220, 3: 230, 4: 240, 5: 999})
    server.plays((200, market_document(*[hourly, quarters][::order])))
    assert entsoe().values == from_noon(100, 225, 300)


def test_a_base_url_may_end_in_the_services_path(server, ask):
    server.plays((200, market_document((12, 14, "PT60M", {1: 10, 2: 20}))))
    ask("load", source="entsoe", area=AREA, base_url=f"{server.url}/mirror/api/")
    assert server.seen[0].path == "/mirror/api"


def demand_row(hour_ending, value, **other):
    period = f"2026-03-02T{hour_ending}"
    return {"period": period, "type": "DF", "value": value, "value-units": "megawatthours"} | other


def demand_page(rows, total=None):
    return json.dumps({"response": {"total": str(total or len(rows)), "data": rows}})


@pytest.fixture
def eia(ask, server):
    return lambda **keys: ask("load", source="eia", respondent="ERCO", base_url=server.url, **keys)


def test_an_eia_period_is_the_end_of_its_hour(server, eia):
    rows = [demand_row(13, "400"), demand_row(15, None), demand_row(17, 500)]
    server.plays((200, demand_page([*rows, demand_row(13, "999", type="D")])))
    assert eia(scale=0.1).values == from_noon(40, None, None, None, 50)
    assert server.seen[0].path == "/v2/electricity/rto/region-data/data/"
    asked = {
        "facets[respondent][]": "ERCO",
        "facets[type][]": "DF",
        "start": "2026-03-01T01",
        "end": "2026-03-05T00",
        "sort[0][column]": "period",
        "api_key": "q7Zx93Lm",
    }
    assert asked.items() <= server.seen[0].query.items()


def test_eia_is_read_page_by_page_through_a_failure(server, eia):
    rows = [demand_row(13 + n, str(n + 1)) for n in range(5)]

    def page(handler):
        offset = int(handler.query["offset"])
        handler.reply(200, demand_page(rows[offset : offset + 2], total=5))

    server.plays(page, (500,), page)
    assert eia().values == from_noon(1, 2, 3, 4, 5)
    assert [seen.query["offset"] for seen in server.seen] == ["0", "2", "2", "4"]


@pytest.mark.parametrize(
    ("status", "body", "cause"),
    [
        (200, '{"error": "Invalid facet", "code": 400}', "Invalid facet"),
        (403, '{"error": {"code": "API_KEY_INVALID", "message": "Bad key"}}', "HTTP 403.*Bad key"),
        (200, demand_page([]), "no demand forecast for ERCO"),
        (200, demand_page([], total=9), "0 of 9 rows"),
        (200, demand_page([demand_row(13, "1")], total=10**9), "more than 20 pages"),
        (200, demand_page([demand_row(13, "1")])[:-5], "cut short"),
    ],
)
def test_eia_failures_are_told(server, eia, status, body, cause):
    server.plays((status, body))
    with pytest.raises(SourceUnavailableError, match=cause):
        eia()


@pytest.mark.parametrize(
    "row",
    [
        *(demand_row(14, value) for value in ("0", "-30", "inf", "high", True, [1])),
        demand_row("14-06", "5"),
        demand_row(14, "5", **{"value-units": "kilowatthours"}),
    ],
)
def test_a_bad_eia_row_is_named_and_costs_that_hour_alone(server, eia, row):
    server.plays((200, demand_page([demand_row(13, "1"), row])))
    forecast = eia()
    assert forecast.values == from_noon(1)
    assert "row 2: " in "".join([*forecast.warnings, *(b.message for b in forecast.bad_values)])


def test_a_url_takes_the_runs_hours_and_the_readers_keys(server, ask):
    server.plays((200, "Zeit;Nord;Süd\n02.03.2026 14:00;1;1,5\n02.03.2026 15:00;2;2,5\n"))
    url = server.url + "/{start:%Y%m%d}.csv?to={end}"
    keys = {"column": "Süd", "unit": "GW", "timezone": "Europe/Berlin", "stamp": "end"}
    assert ask("load", source="url", url=url, **keys).values == from_noon(1500, 2500)
    assert server.seen[0].path == "/20260302.csv"
    assert server.seen[0].query == {"to": "2026-03-03T12:00:00Z"}


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("", "cut short"),
        ("<!DOCTYPE html>\n<html>Log in</html>", "a web page"),
        ("Service is down for maintenance\n", "down for maintenance"),
        ('{"error": {"message": "Quota used"}}', "answered: Quota used"),
        ('\ufeff{"status": 500, "message": "Try later"}', "Try later"),
        ('[{"time": "2026-03-02T12:00Z", "value": 1', "cut short"),
        (NO_DATA, "No matching data found"),
    ],
)
def test_an_error_inside_a_200_from_a_url_is_no_bad_input(server, ask, body, cause):
    server.plays((200, body))
    with pytest.raises(SourceUnavailableError, match=cause):
        ask("load", source="url", url=server.url)


def test_a_message_beside_the_data_is_no_error(server, ask):
    rows = [{"time": f"2026-03-02T{hour}:00Z", "value": 5} for hour in (12, 13)]
    server.plays((200, json.dumps({"error": None, "message": "OK", "data": rows})))
    assert ask("load", source="url", url=server.url).values == from_noon(5, 5)


def test_a_bad_value_from_a_url_is_left_out(server, ask):
    server.plays((200, CSV + "2026-03-02T14:00Z,-30\n"))
    forecast = ask("load", source="url", url=f"{server.url}/load.csv")
    assert forecast.values == from_noon(100, 110)
    assert forecast.bad_values[0].message.startswith(f"{server.url}/load.csv, row 4")


@pytest.mark.parametrize(
    ("name", "kind", "keys"),
    [
        ("entsoe-xml/dk2-day-ahead-a01.xml", "load", {"source": "entsoe", "area": AREA}),
        ("entsoe-xml/nl-day-ahead-a03-15min.xml", "load", {"source": "entsoe", "area": AREA}),
        ("eia/api-v2-bpat.json", "load", {"source": "eia", "respondent": "BPAT"}),
        (
            "open-meteo/melbourne-kmh.json",
            "wind",
            {"source": "open-meteo", "latitude": -37.75, "longitude": 144.9, "height_m": 10},
        ),
    ],
)
def test_recorded_replies_give_their_known_values(shared, server, ask, name, kind, keys):
    answer = json.loads((shared / "forecasts/answers.json").read_text())[name]["values"]
    # The one recorded EIA reply is of actual demand, which has the forecast's shape.
    server.plays((200, (shared / "forecasts" / name).read_bytes().replace(b'"D"', b'"DF"')))
    known = {datetime.fromisoformat(hour): mw for hour, mw in answer.items() if mw is not None}
    assert ask(kind, base_url=server.url, **keys).values == pytest.approx(known, abs=1e-3)


def test_solar_is_the_irradiance_on_the_panels_in_the_hour_before_each_stamp(server, ask):
    sun = weather([0, 1000, 500, 0], "W/m²").replace("wind_speed_80m", "global_tilted_irradiance")
    server.plays((200, sun))
    place = {"source": "open-meteo", "latitude": 28, "longitude": -15, "base_url": server.url}
    forecast = ask("renewable", **place, tilt=25, azimuth=90, peak_mw=10, losses=0.2)
    assert [forecast.values[at] for at in from_noon(1, 1, 1)] == pytest.approx([8, 4, 0])
    query = server.seen[0].query
    assert (query["hourly"], query["tilt"]) == ("global_tilted_irradiance", "25.0")
    assert query["azimuth"] == "-90.0"  # East, as the service counts from the south.


@pytest.mark.parametrize(
    ("kind", "variable", "unit", "values"),
    [
        ("temperature", "temperature_2m", "°C", [-3.5, 0, 2]),
        ("direction", "wind_direction_80m", "°", [350, 0, 99]),
    ],
)
def test_open_meteo_gives_the_weather_that_is_asked_for(server, ask, kind, variable, unit, values):
    server.plays((200, weather(values, unit).replace("wind_speed_80m", variable)))
    place = {"source": "open-meteo", "latitude": 28, "longitude": -15, "base_url": server.url}
    assert ask(kind, **place).values == from_noon(*values)
    assert server.seen[0].query["hourly"] == variable


def test_entsoe_gives_day_ahead_prices_where_a_price_is_asked_for(server, ask):
    points = "".join(
        f"<Point><position>{at}</position><price.amount>{price}</price.amount></Point>"
        for at, price in ((1, 80.5), (3, -4))
    )
    document = (
        '<Publication_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-3:publication:7:3">'
        "<type>A44</type><TimeSeries><currency_Unit.name>EUR</currency_Unit.name>"
        "<price_Measure_Unit.name>MWH</price_Measure_Unit.name><curveType>A03</curveType><Period>"
        "<timeInterval><start>2026-03-02T12:00Z</start><end>2026-03-02T16:00Z</end></timeInterval>"
        f"<resolution>PT60M</resolution>{points}</Period></TimeSeries></Publication_MarketDocument>"
    )
    server.plays((200, document))
    keys = {"source": "entsoe", "area": AREA, "base_url": server.url}
    assert ask("price", **keys).values == from_noon(80.5, 80.5, -4, -4)
    query = server.seen[0].query
    assert (query["documentType"], query["in_Domain"], query["out_Domain"]) == ("A44", AREA, AREA)
    with pytest.raises(SourceUnavailableError, match="no limit or flow"):
        ask("limit", **keys)
