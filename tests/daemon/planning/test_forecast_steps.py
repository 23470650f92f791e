"""Forecasts keep their detail, and their energy, at any step."""

import random

import numpy as np
import pytest

from tests.daemon.planning.gathering import Feeds
from tests.daemon.sites import at

STEPS_MIN = (5, 10, 15, 20, 30, 60)


@pytest.fixture
def feeds(small_site):
    return Feeds(small_site)


def test_a_ramp_is_interpolated_along_its_line(feeds):
    feeds.write("load.csv", [100, 140, 180, 220])
    load = feeds.gather(at(1, 15), step_min=15, horizon_h=1)["load"]
    assert (load.power_mw, load.fills) == ((135, 145, 155, 165), (None,) * 4)


def test_each_hour_keeps_its_energy_and_no_peak_is_made_up(feeds):
    rng = random.Random(12)
    feeds.site.wind(5)
    for _ in range(20):
        own_min, step_min = rng.choice(STEPS_MIN), rng.choice(STEPS_MIN)
        load_mw = [round(rng.uniform(80, 160), 1) for _ in range(8 * 60 // own_min)]
        feeds.write("load.csv", load_mw, minutes=own_min)
        feeds.write("wind.csv", [round(rng.uniform(0, 27), 1) for _ in load_mw], minutes=own_min)
        hourly = feeds.gather(at(2), step_min=60, horizon_h=4)
        fine = feeds.gather(at(2), step_min=step_min, horizon_h=4)
        assert hourly["load"].power_mw == pytest.approx(np.reshape(load_mw, (8, -1)).mean(1)[2:6])
        for name, (least, most) in {"load": (80, 160), "W": (0, 200)}.items():
            power_mw = np.reshape(fine[name].power_mw, (4, -1))
            assert power_mw.mean(axis=1) == pytest.approx(hourly[name].power_mw)
            assert least <= power_mw.min() <= power_mw.max() <= most
            assert set(fine[name].fills) == {None}


def test_speed_becomes_power_before_it_is_averaged(feeds):
    feeds.site.wind(0)
    feeds.write("wind.csv", [2, 2, 2, 14, 14, 14, 24, 24, 24, 28, 28, 28], minutes=10)
    assert feeds.gather(at(0), horizon_h=2)["W"].power_mw == pytest.approx((100, 100))


def test_six_hour_wind_is_interpolated(feeds):
    feeds.site.wind(0, shape="linear", cut_in=2, rated=22)
    feeds.write("wind.csv", [8, 11, 14, 11], minutes=360)
    wind = feeds.gather(at(0), horizon_h=18)["W"]
    assert wind.power_mw == pytest.approx([*range(60, 120, 5), *range(120, 90, -5)])


def test_gaps_are_filled_at_the_sources_step(feeds):
    day = [100 + n for n in range(96)]
    feeds.write("load.csv", [*day, 100, None, None, 130], minutes=15)
    load = feeds.gather(at(24), step_min=15, horizon_h=2)["load"]
    assert load.power_mw == (100, 110, 120, 130, 104, 105, 106, 107)
    assert load.fills == (None, "interpolated", "interpolated", None, *["day_before"] * 4)
    assert feeds.gather(at(24), step_min=60)["load"].fills == ("interpolated", "day_before")


def test_the_last_good_forecast_outlives_a_change_of_step(feeds):
    feeds.write("load.csv", [100] * 12)
    feeds.gather(at(0), horizon_h=6)
    feeds.write("load.csv", [120] * 4, first=at(1), minutes=15)
    load = feeds.gather(at(1), step_min=30, horizon_h=2)["load"]
    assert (load.power_mw, load.fills) == ((120, 120, 100, 100), (None, None, *["last_good"] * 2))


def test_an_inbox_may_mix_steps(feeds):
    feeds.site.configure(load={"path": "in*.csv"})
    feeds.write("in1.csv", [100] * 3)
    feeds.write("in2.csv", [90, 110, 130, 150], minutes=15)
    load = feeds.gather(at(0), step_min=15, horizon_h=2)["load"]
    assert (load.power_mw, set(load.fills)) == ((90, 110, 130, 150, *[100] * 4), {None})


@pytest.mark.parametrize(("offset_min", "step_min"), [(30, 30), (15, 15)])
def test_hours_that_straddle_the_plans_name_the_step_that_fits(feeds, offset_min, step_min):
    feeds.write("load.csv", [100, 100, 190, 100, 100], first=at(0, offset_min))
    load = feeds.gather(at(1), horizon_h=3)["load"]
    assert max(load.power_mw) < 190
    assert f"`step_min = {step_min}`" in load.warnings[0]
    load = feeds.gather(at(1), step_min=step_min)["load"]
    assert (set(load.power_mw), load.warnings) == ({100, 190}, ())
