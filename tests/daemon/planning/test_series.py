"""Prices, limits and renewables' forecasts, from their files to a run's steps."""

import os

import pytest

from daemon.common.errors import ConfigError
from forecasts import InputError
from tests.daemon.planning.gathering import Feeds
from tests.daemon.sites import at


@pytest.fixture
def feeds(small_site):
    cable = {"name": "Cable", "import_mw": 20, "buy_price": {"path": "price*.csv"}}
    small_site.configure(trade=[cable])
    return Feeds(small_site)


def price(feeds, start, **planning):
    return feeds.gather(start, **planning)["Cable.buy_price"]


def use_as(feeds, key):
    cable = {"name": "Cable", "import_mw": 20, "buy_price": 50, key: {"path": "cable.csv"}}
    feeds.site.configure(trade=[cable])


def test_prices_hold_through_their_hour_and_may_be_zero_or_negative(feeds):
    feeds.write("price.csv", [40, -5.5, 0, 90])
    prepared = price(feeds, at(0), step_min=30, horizon_h=4)
    assert prepared.power_mw == (40, 40, -5.5, -5.5, 0, 0, 90, 90)
    assert (set(prepared.fills), prepared.warnings) == ({None}, ())


def test_fine_prices_are_averaged(feeds):
    feeds.write("price.csv", [10, 20, 30, 40, 1, 1, 1, 1], minutes=15)
    assert price(feeds, at(0), horizon_h=2).power_mw == (25, 1)


def test_prices_that_are_not_published_repeat_the_day_before(feeds):
    feeds.write("price.csv", [*range(100, 124), *[""] * 24])
    prepared = price(feeds, at(10), horizon_h=48)
    assert prepared.power_mw == tuple(100 + hour % 24 for hour in range(10, 58))
    assert prepared.fills == (None,) * 14 + ("day_before",) * 34


def test_peak_and_off_peak_prices_repeat_as_blocks(feeds):
    stamps = ("04T23", "05T07", "05T23")
    rows = (f"2026-01-{s}:00Z,{p}" for s, p in zip(stamps, (30, 80, 35), strict=True))
    feeds.site.write("price.csv", "time,price", *rows)
    prepared = price(feeds, at(29), horizon_h=4)
    assert prepared.power_mw == (35, 35, 80, 80)
    assert prepared.fills == (None, None, "day_before", "day_before")


def test_an_inbox_of_one_row_a_day_is_a_daily_price(feeds):
    for day, value in ((4, 30), (6, 34), (5, 32)):  # The 5th was corrected last.
        feeds.site.write(f"price-{day}.csv", "time,price", f"2026-01-0{day}T00:00Z,{value}")
        os.utime(feeds.site.folder / f"price-{day}.csv", (1000, 1000 + 10 * (day == 5) + day))
    prepared = price(feeds, at(22), horizon_h=28)
    assert prepared.power_mw == (32,) * 2 + (34,) * 26
    assert prepared.fills == (None,) * 26 + ("day_before",) * 2


def test_todays_prices_outlive_the_file_that_tomorrows_overwrite(feeds):
    feeds.write("price.csv", range(24))
    price(feeds, at(12))
    feeds.write("price.csv", range(24, 48), first=at(24))
    prepared = price(feeds, at(13))
    assert prepared.power_mw == tuple(range(13, 37))
    (feeds.site.folder / "price.csv").unlink()
    assert price(feeds, at(24 * 9)).power_mw == tuple(range(24, 48))


def test_a_lost_day_among_hourly_prices_is_flagged(feeds):
    feeds.write("price.csv", [*range(24), *[None] * 24, *range(24)])
    assert set(price(feeds, at(30), horizon_h=12).fills) == {"last_good"}


def test_a_price_is_never_made_up(feeds):
    with pytest.raises(InputError, match="no such file"):
        price(feeds, at(0))
    feeds.write("price.csv", [50] * 24, first=at(24))
    with pytest.raises(InputError, match=r"no Cable\.buy_price for 2026-01-05 00:00"):
        price(feeds, at(0))


def test_an_unreadable_price_fails_only_the_runs_that_need_it(feeds):
    feeds.write("price.csv", [10, "closed", 30, 40, 50])
    with pytest.raises(InputError, match=r"price\.csv, row 3.*closed"):
        price(feeds, at(0), horizon_h=2)
    assert price(feeds, at(2), horizon_h=2).power_mw == (30, 40)


def test_the_last_of_a_list_of_changes_stays_and_one_called_off_is_forgotten(feeds):
    use_as(feeds, "import_mw")
    rows = ("2025-06-01T00:00Z,20", "2026-01-05T02:00Z,0", "2026-01-05T04:00Z,20")
    feeds.site.write("cable.csv", "time,limit (MW)", *rows)
    prepared = feeds.gather(at(0), horizon_h=48)["Cable.import_mw"]
    assert prepared.power_mw == (20, 20, 0, 0, *[20] * 44)
    assert set(prepared.fills) == {None}
    feeds.site.write("cable.csv", "time,limit (MW)", rows[0])
    assert set(feeds.gather(at(1))["Cable.import_mw"].power_mw) == {20}


def test_a_flow_may_be_negative_and_a_limit_may_not(feeds):
    feeds.write("cable.csv", [5, -5])
    use_as(feeds, "nominated_mw")
    assert feeds.gather(at(0), horizon_h=2)["Cable.nominated_mw"].power_mw == (5, -5)
    use_as(feeds, "import_mw")
    with pytest.raises(InputError, match=r"cable\.csv: -5 MW at 2026-01-05 01:00"):
        feeds.gather(at(0))


def test_a_misspelt_key_of_a_series_is_named(feeds):
    feeds.site.configure(co2_price={"path": "co2.csv", "colum": "EUA"})
    with pytest.raises(ConfigError, match=r"`co2_price\.colum`; did you mean `column`"):
        feeds.gather(at(0))


def test_solar_is_capped_and_its_zeros_are_real(small_site):
    small_site.configure(renewable=[{"name": "S", "capacity_mw": 30, "forecast": {"path": "s"}}])
    feeds = Feeds(small_site)
    feeds.write("s", [0, 0, 12, 31], header="solar (MW)")
    prepared = feeds.gather(at(0), horizon_h=5)["S"]
    assert (prepared.power_mw, prepared.fills) == ((0, 0, 12, 30, 0), (None,) * 4 + ("zero",))


def test_simulated_sun_and_prices_work_from_any_step(small_site):
    def between(low, high, **keys):
        return {"source": "simulated", "low": low, "high": high, **keys}

    cable = {"import_mw": 9, "buy_price": between(45, 180), "sell_price": between(30, 150)}
    small_site.configure(
        renewable=[{"name": "S", "capacity_mw": 30, "forecast": {"source": "simulated"}}],
        trade=[{"name": "C", **cable}],
        co2_price=between(60, 80, daily=True),
    )
    prepared_forecasts = Feeds(small_site).gather(at(0, 45), step_min=15)
    assert all(o.fills == (None,) * 96 for o in prepared_forecasts.values())
    assert (
        min(prepared_forecasts["S"].power_mw)
        == 0
        < 10
        < max(prepared_forecasts["S"].power_mw)
        <= 30
    )
    buy, sell = (
        prepared_forecasts["C.buy_price"].power_mw,
        prepared_forecasts["C.sell_price"].power_mw,
    )
    assert all(30 <= s < b <= 180 for b, s in zip(buy, sell, strict=True))
    assert len(set(prepared_forecasts["co2_price"].power_mw)) == 2


def daily_prices(feeds, *rows):
    feeds.site.configure(timezone="Europe/Athens")
    feeds.site.write("price.csv", "date,price", *rows)


@pytest.mark.parametrize(("last_day", "is_stale"), [(3, False), (1, True)])
def test_a_daily_price_is_warned_of_once_it_has_ended_for_more_than_a_weekend(
    feeds, last_day, is_stale
):
    daily_prices(feeds, "2025-12-31,30", *(f"2026-01-0{day + 1},31" for day in range(last_day)))
    prepared = price(feeds, at(12))
    assert (set(prepared.power_mw), bool(prepared.warnings)) == ({31}, is_stale)


def test_a_day_with_two_prices_is_told_as_such(feeds):
    daily_prices(feeds, "2026-01-04,30", "2026-01-05,14", "2026-01-05,41")
    with pytest.raises(InputError, match=r"row 4: has the time of row 3 .* delete one"):
        price(feeds, at(12))
