"""What a replayed run may know, and what is taken to have come."""

from datetime import date
from zoneinfo import ZoneInfo

import pytest

from daemon.backtest import BacktestPeriod, read_history
from daemon.common.errors import ConfigError
from daemon.config import read_config
from forecasts import InputError
from forecasts.archive import request_for

FIRST_DAY = BacktestPeriod(date(2026, 1, 5), 1, ZoneInfo("UTC"))


def history_of(folder):
    return read_history(read_config(folder.config))


def wind_known(folder, run_hour, hour):
    source = history_of(folder).forecasts["W"]
    return source.fetch(request_for("W", folder.hour(run_hour), 48)).values.get(folder.hour(hour))


@pytest.mark.parametrize(
    ("stamp", "first_run"),
    [("2026-01-05T0555", 6), ("2026-01-05T0556", 7), ("20260105_06", 7), ("202601050730", 8)],
)
def test_a_file_is_known_only_to_the_runs_made_after_its_issue(folder, stamp, first_run):
    folder.write(f"wind-{stamp}.csv", [5] * 24)
    assert wind_known(folder, first_run - 1, 12) == 60
    assert wind_known(folder, first_run, 12) == 5


def test_a_single_file_is_made_known_a_day_at_a_time(folder):
    assert wind_known(folder, 23, 47) == 60
    assert wind_known(folder, 23, 48) is None
    assert wind_known(folder, 24, 48) == 60
    folder.edit("[backtest.actuals]", "[backtest]\npublished_h = 12\n[backtest.actuals]")
    assert wind_known(folder, 35, 48) is None
    assert wind_known(folder, 36, 48) == 60


def test_a_revision_of_unknown_date_is_refused(folder):
    folder.write("wind-newer.csv", [5] * 24)
    with pytest.raises(InputError, match=r"wind-newer\.csv: revises 2026-01-05 00:00"):
        history_of(folder)


def test_a_short_gap_in_the_outcomes_is_bridged_and_a_long_one_refused(folder):
    folder.write("came.csv", [10, None, 30] + [60] * 30)
    assert list(history_of(folder).actual_mw(FIRST_DAY))[:3] == [(130, 10), (130, 20), (130, 30)]
    folder.write("came.csv", [10, 10] + [None] * 4 + [60] * 30)
    with pytest.raises(InputError, match=r"came\.csv.*no value for 2026-01-05T02:00"):
        list(history_of(folder).actual_mw(FIRST_DAY))


def test_the_default_period_is_the_latest_whole_days_on_record(folder):
    folder.write("came.csv", [60] * 60)
    history, now = history_of(folder), folder.hour(1000)
    assert history.period(None, 1, now).first_day == date(2026, 1, 6)
    assert str(history.period(None, None, now)) == "2 days from 2026-01-05 (UTC)"
    assert history.period(date(2026, 1, 6), None, now).days == 1


@pytest.mark.parametrize(
    ("day", "zone", "hours"),
    [
        (date(2026, 3, 29), "Europe/Berlin", 23),
        (date(2026, 10, 25), "Europe/Berlin", 25),
        (date(2026, 1, 5), "Asia/Kolkata", 24),
    ],
)
def test_a_day_is_whole_utc_hours_in_any_zone(day, zone, hours):
    times = BacktestPeriod(day, 1, ZoneInfo(zone)).hours()
    assert len(times) == hours
    assert {time.minute for time in times} == {0}


def test_errors_are_those_of_the_lead_asked_for_and_skip_missing_hours(folder):
    folder.write("wind-20260105T0530.csv", [5] * 24)
    folder.write("came.csv", [None, None, *range(2, 30)])
    for lead_h, first_revised in ((1, 6), (4, 9)):
        forecast_mw, actual_mw = history_of(folder).wind_errors(FIRST_DAY, lead_h)
        assert actual_mw.tolist() == list(range(2, 24))
        assert forecast_mw.tolist() == [60] * (first_revised - 2) + [5] * (24 - first_revised)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("W = { path", "X = { path", "`backtest.actuals.X`: the names are load, W"),
        ('load = { path = "load.csv" }', "", r'"load" = .* to \[backtest.actuals\]'),
        (
            'source = "file"\npath = "load.csv"',
            'source = "url"\nurl = "http://127.0.0.1:9/"',
            r'"load" = .* to \[backtest.forecasts\]',
        ),
    ],
)
def test_a_missing_record_is_named_with_the_line_to_add(folder, old, new, message):
    folder.edit(old, new)
    with pytest.raises(ConfigError, match=message):
        history_of(folder)


def test_a_recorded_daily_price_is_known_a_day_at_a_time_and_its_outcome_counts(folder):
    for name, prices in {"co2.csv": (70, 71, 72, 73), "paid.csv": (70, 80, 90, 99)}.items():
        rows = (f"2026-01-0{day},{price}\n" for day, price in enumerate(prices, 4))
        (folder.path / name).write_text("date,price\n" + "".join(rows))
    folder.edit("[fleet]", 'co2_price = { path = "co2.csv" }\n[fleet]')
    folder.edit("[backtest.actuals]", '[backtest.actuals]\nco2_price = { path = "paid.csv" }')
    history = history_of(folder)
    known = history.forecasts["co2_price"].fetch(request_for("co2_price", folder.hour(12), 48))
    assert list(known.values.values()) == [70, 71, 72]
    assert history.actuals_as_forecasts(FIRST_DAY, 30)["co2_price"].power_mw == (80,) * 48
