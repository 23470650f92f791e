"""Forecasts with gaps, bad values, clock changes and storms, through a whole run."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from daemon.common.clock import HOUR, iso
from daemon.records.plan import FilledHour
from forecasts import InputError
from tests.daemon.sites import LEAD, at, output


def wind_mw(plan):
    return [round(mw, 2) for mw in plan.case.renewables[0].max_mw]


@pytest.mark.parametrize("day", [(2026, 10, 25), (2026, 3, 29)])
def test_a_clock_change_leaves_no_gap_and_no_duplicate(small_site, day):
    midnight = datetime(*day, tzinfo=UTC)
    load_mw = {midnight + n * HOUR: {0: 90, 1: 95}.get(n, 100) for n in range(-3, 21)}
    zone = ZoneInfo("Europe/Berlin")
    rows = (f"{time.astimezone(zone).isoformat()},{mw}" for time, mw in load_mw.items())
    small_site.write("load.csv", "time,value", *rows)
    plan = small_site.run(midnight - 3 * HOUR)
    assert dict(zip(plan.times, plan.case.load_mw, strict=True)) == load_mw
    assert plan.filled == plan.notes == ()


@pytest.mark.parametrize("value", [None, "", "NaN"])
def test_a_missing_hour_is_interpolated_and_flagged(small_site, value):
    hours = [hour for hour in range(48) if hour != 14 or value is not None]
    small_site.load(100, {14: value, 15: 120, 16: 130}, hours)
    plan = small_site.run(13)
    assert plan.case.load_mw[:5] == (100, 110, 120, 130, 100)
    assert plan.filled == (FilledHour("load", 1, "interpolated"),)
    assert small_site.metrics()["forecast_filled_steps[load]"] == 1


@pytest.mark.parametrize(
    ("value", "cause"), [("-30", "negative"), ("inf", "inf"), ("high", "high")]
)
def test_a_bad_value_fails_one_run_and_the_plan_stays(small_site, value, cause):
    plan = small_site.run(0)
    small_site.load(100, {5: value})
    with pytest.raises(InputError, match=rf"load\.csv.*row 7.*{cause}"):
        small_site.run(1)
    assert small_site.database.latest_plan() == plan
    assert "row 7" in small_site.database.runs()[0].message
    metrics = small_site.metrics()
    assert (metrics["last_run_success"], metrics["forecast_up[load]"]) == (0, 0)
    small_site.load(100)
    assert small_site.run(2).start == at(2)


@pytest.mark.parametrize("file_stays", [True, False])
def test_an_old_forecast_is_matched_by_time_and_shows_its_age(small_site, file_stays):
    small_site.wind(0, {12: 15, 14: 15}, range(6, 54))
    small_site.run(6)
    if not file_stays:
        (small_site.folder / "wind.csv").unlink()
    plan = small_site.run(12)
    assert wind_mw(plan)[:4] == [200, 0, 200, 0]
    assert [fill.method for fill in plan.filled] == ([] if file_stays else ["last_good"] * 24)
    assert small_site.metrics()["forecast_updated_timestamp_seconds[W]"] <= at(6).timestamp()
    small_site.wind(7, hours=range(13, 61))
    small_site.run(13)
    assert small_site.metrics()["forecast_updated_timestamp_seconds[W]"] > at(12).timestamp()


def test_when_the_last_good_forecast_runs_out_load_repeats_and_wind_is_zero(small_site):
    small_site.load(100, {1: 111}, range(24))
    small_site.wind(15, hours=range(24))
    small_site.run(0)
    plan = small_site.run(20)
    assert plan.case.load_mw[3:7] == (100, 100, 111, 100)
    assert wind_mw(plan)[3:5] == [200, 0]
    assert {(fill.source, fill.method) for fill in plan.filled} == {
        ("load", "day_before"),
        ("W", "zero"),
    }
    assert small_site.metrics()["forecast_filled_steps[W]"] == 20


def test_a_good_forecast_is_remembered_from_a_run_that_failed(small_site):
    small_site.wind(15)
    small_site.load("high")
    with pytest.raises(InputError):
        small_site.run(0)
    small_site.load(100)
    (small_site.folder / "wind.csv").unlink()
    assert wind_mw(small_site.run(1)) == [200] * 24


def test_thermal_units_cover_a_storm(small_site):
    curve = [[3, 0], [13, 60], [25, 60]]
    small_site.wind(24, {1: 26, 2: 23}, capacity_mw=60, power_curve=curve)
    plan = small_site.run(0)
    assert (wind_mw(plan)[:3], output(plan, "A")[:3]) == ([60, 0, 60], [40, 100, 40])


def test_a_stated_unit_is_converted_and_an_unknown_one_refused(small_site):
    def state(speed_unit):
        rows = (f"{iso(at(hour))},36" for hour in range(48))
        small_site.write("wind.csv", f"time,wind speed ({speed_unit})", *rows)

    small_site.wind(10)
    at_10_m_s = wind_mw(small_site.run(0))
    state("km/h")
    plan = small_site.run(1, now=at(1) - LEAD)
    assert wind_mw(plan) == at_10_m_s != [0] * 24
    state("furlongs")
    with pytest.raises(InputError, match=r"wind\.csv.*furlongs"):
        small_site.run(2)
    assert small_site.database.latest_plan() == plan
