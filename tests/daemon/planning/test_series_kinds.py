"""Limits, agreed flows and fuel prices each keep their own rules, from their files to the plan."""

import pytest

from daemon.common.clock import iso
from forecasts import InputError
from forecasts.series import reader
from tests.daemon.planning.gathering import Feeds
from tests.daemon.sites import at, output, unit

MARKET = {"name": "M", "import_mw": 50, "export_mw": 50, "buy_price": 40}
NOMINATED = {"nominated_mw": {"path": "sold*.csv"}}


@pytest.fixture
def site(small_site):
    small_site.configure(planning={"horizon_h": 2})
    small_site.load(50)
    return small_site


@pytest.fixture
def feeds(site):
    site.configure(trade=[MARKET | NOMINATED])
    return Feeds(site)


def agreed(feeds, start, hours, name="M.nominated_mw", **planning):
    prepared = feeds.gather(start, horizon_h=hours, **planning)[name]
    pairs = zip(prepared.power_mw, prepared.fills, strict=True)
    return [None if fill == "unset" else mw for mw, fill in pairs]


def test_a_step_has_its_lowest_limit_and_its_mean_inflow(site):
    site.fleet(unit("A", 10, 200, 80))
    site.write("mw.csv", "time,MW", f"{iso(at(-99))},100", f"{iso(at(0, 30))},0")
    site.configure(trade=[{"name": "C", "import_mw": {"path": "mw.csv"}, "buy_price": 10}])
    assert site.run(0).schedule.cost == pytest.approx(8000)
    lake = {"name": "L", "charge_mw": 0, "discharge_mw": 9, "capacity_mwh": 900}
    site.configure(storage=[lake | {"inflow_mw": {"path": "mw.csv"}}])
    assert Feeds(site).gather(at(0))["L.inflow_mw"].power_mw == (50, 0)


@pytest.mark.parametrize(
    ("rows", "minutes", "expected"),
    [
        ([-9] * 4, 60, [-9] * 4 + [None] * 26),
        ([-9, -8], 60, [-9, -8] + [None] * 28),
        ([-9] * 4 + ["-"] * 26, 60, [-9] * 4 + [None] * 26),
        ([None, -9, -9, -9, None, None, 0, 5], 60, [None, -9, -9, -9, None, None, 0, 5, None]),
        ([-9, -8, -7], 240, [-9] * 4 + [-8] * 4 + [-7] * 4 + [None]),
        ([-8] * 6, 15, [-8, -4, None]),
        (["-"] * 4, 60, [None] * 6),
        ([-9], 60, [-9] * 30),
    ],
)
def test_a_nomination_ends_when_it_ends_also_from_memory(feeds, rows, minutes, expected):
    feeds.write("sold.csv", rows, minutes=minutes)
    assert agreed(feeds, at(0), len(expected)) == expected
    (feeds.site.folder / "sold.csv").unlink()
    assert agreed(feeds, at(0), len(expected)) == expected


def test_a_block_ends_at_its_end_and_one_that_is_called_off_is_forgotten(feeds):
    blocks = (f"{iso(at(1))},{iso(at(3))},-9", f"{iso(at(4))},{iso(at(5))},-7")
    feeds.site.write("sold.csv", "start,end,MW", *blocks)
    assert agreed(feeds, at(0), 6) == [None, -9, -9, None, -7, None]
    feeds.site.write("sold.csv", "start,end,MW", blocks[0])
    assert agreed(feeds, at(0), 6) == [None, -9, -9, None, None, None]


def test_an_inbox_of_nominations_joins_its_days_in_any_order(feeds):
    feeds.write("sold1.csv", [-7] * 24, first=at(24))
    feeds.write("sold2.csv", [-9] * 24)
    assert agreed(feeds, at(22), 28) == [-9] * 2 + [-7] * 24 + [None] * 2


@pytest.mark.parametrize(("trade", "free_mw"), [(MARKET, 50), ({"name": "M", "import_mw": 50}, 0)])
def test_after_its_nomination_a_trade_is_free_if_it_has_a_price(site, trade, free_mw):
    site.fleet(unit("A", 0, 200, 100, on_at=80))
    site.series("sold.csv", -30, hours=range(24))
    site.configure(trade=[trade | NOMINATED])
    assert site.run(23).schedule.trade_mw["M"] == pytest.approx((-30, free_mw))


def test_a_sold_position_is_flat_and_ends(site):
    feeds = Feeds(site)
    feeds.write("load.csv", [120, 74, 0, 44])
    site.configure(load={"contract": True})
    assert agreed(feeds, at(1), 4, "load", step_min=30) == [74, 74, 0, 0, 44, 44, None, None]
    assert site.run(1).case.load_mw == (74, 74, 0, 0, 44, 44, 0, 0)
    assert site.run(3).case.load_mw == (44, 44, *[0] * 6)


def gas(site, header, prices, heat_rate, fuel_unit=None, scale=1, **columns):
    burner = unit("A", 10, 100, "", fuel="gas", heat_rate=heat_rate, **columns)
    site.fleet(burner, unit("B", 0, 100, 100, on_at=1))
    Feeds(site).write("gas.csv", prices, header=header)
    fuel = {"name": "gas", "price": {"path": "gas.csv", "scale": scale}}
    site.configure(fuel=[fuel | ({"unit": fuel_unit} if fuel_unit else {})])


@pytest.mark.parametrize(
    ("header", "price", "heat_rate", "fuel_unit", "scale"),
    [
        ("price (EUR/kWh)", 0.036, 2500, "kWh", 1),
        ("price (EUR/kWh)", 0.036, 2500, "kWh", 0.001),
        ("price (EUR/kWh)", 0.036, 2.5, None, 1),
        ("price (EUR/MWh)", 36, 9, "GJ", 1),
        ("price (p/therm)", 100, 9, "MMBtu", 1),
        ("price (p/therm)", 100, 90, "therm", 0.01),
        ("price (EUR/t)", 450, 200, "kg", 1),
        ("price (EUR/t)", 360, 2.5, "MWh", 0.1),
    ],
)
def test_a_fuels_price_is_for_the_unit_of_its_heat_rates(
    site, header, price, heat_rate, fuel_unit, scale
):
    gas(site, header, [price] * 4, heat_rate, fuel_unit, scale)
    plan = site.run(0)
    assert (plan.schedule.cost, plan.warnings) == (pytest.approx(2 * 50 * 90), ())


def test_a_price_that_does_not_fit_its_heat_rates_is_refused_or_warned_of(site):
    gas(site, "price (EUR/t)", [400] * 4, 2.5, "MWh")
    with pytest.raises(InputError, match=r"gas\.csv: the price is per t, but one per MWh"):
        site.run(0)
    gas(site, "price (EUR/kWh)", [0.04] * 4, 2500)
    with pytest.raises(InputError, match="A cannot burn 2,500 MWh of gas"):
        site.run(0)
    gas(site, "price (EUR/MWh)", [40] * 4, 9)
    assert "heat rates do not fit the price of gas" in " ".join(site.run(0).warnings)


def test_start_fuel_is_priced_when_it_burns(site):
    gas(site, "price", [10, 90, 90, 90], 2, start_fuel=100)
    plan = site.run(0)
    assert (output(plan, "A"), plan.schedule.cost) == ([50, 0], pytest.approx(7000))
    assert plan.fuel_use[0].amount == pytest.approx((200, 0))


def test_a_start_that_cannot_follow_the_price_is_warned_of(site):
    gas(site, "price", [10, 90, 90, 90], "", start_fuel=100, variable_cost=20)
    assert "priced at the mean fuel price" in " ".join(site.run(0).warnings)


def test_over_a_thousand_renewables_share_one_parse_of_their_file(site, monkeypatch):
    parsed, read_tables = [], reader.read_tables
    monkeypatch.setattr(reader, "read_tables", lambda *a: parsed.append(a[1]) or read_tables(*a))
    Feeds(site).write("sun.csv", ["1,2"] * 2, header="east,west")
    rows = (f"R{n},5,sun.csv#{'west' if n % 2 else 'east'}" for n in range(1001))
    site.write("solar.csv", "name,capacity_mw,forecast", *rows)
    site.configure(fleet={"renewables": "solar.csv"})
    prepared = Feeds(site).gather(at(0), fetch_timeout_s=300)
    assert (prepared["R999"].power_mw, prepared["R1000"].power_mw) == ((2, 2), (1, 1))
    assert sum(name.endswith("sun.csv") for name in parsed) == 1
