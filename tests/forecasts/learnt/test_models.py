"""The two learnt forecasts, on made-up meters whose truth is known."""

from datetime import UTC, datetime

import numpy as np
import pytest

from forecasts.learnt.load import Calendar, LoadModel
from forecasts.learnt.power_curve import PowerCurve


def calendar(until, days, zone="UTC", region=None):
    """It ends with the day `until`, which is the one to forecast."""
    end = int(datetime(*until, tzinfo=UTC).timestamp()) // 3600 + 24
    return Calendar.of(range(end - 24 * days, end), zone, region)


def offices_mw(days, seed=0):
    at_work = (days.hour >= 8) & (days.hour < 18) & (days.weekday < 5) & (days.is_holiday == 0)
    return (60 + 40 * at_work) * np.random.default_rng(seed).normal(1, 0.01, len(days.hour))


def error(metered_mw, true_mw, days, temperature=None):
    """The largest in the last day, as a share of the peak."""
    temperature = np.full(len(true_mw), np.nan) if temperature is None else temperature
    model = LoadModel(metered_mw[:-24], days, temperature)
    sound_mw = model.sound_mw(metered_mw[:-24])
    newest = np.flatnonzero(np.isfinite(sound_mw))[-1:]
    said_mw = model.forecast(sound_mw, newest, np.arange(-24, 0) + len(true_mw) - newest)[0]
    return np.abs(said_mw - true_mw[-24:]).max() / true_mw.max()


@pytest.mark.parametrize(
    ("until", "count", "zone"),
    [
        ((2026, 2, 9), 15, "UTC"),  # a Monday
        ((2026, 2, 12), 3, "UTC"),  # two days of readings
        ((2026, 3, 30), 40, "Europe/Madrid"),  # the day after the clocks change
        ((2026, 10, 26), 40, "Europe/Madrid"),
    ],
)
def test_the_load_follows_the_local_calendar(until, count, zone):
    days = calendar(until, count, zone)
    assert error(offices_mw(days), offices_mw(days), days) < 0.06


def test_a_holiday_is_not_forecast_as_a_working_day_though_none_was_seen():
    days = calendar((2025, 5, 30), 25, "Atlantic/Canary", "ES-CN")
    load_mw = offices_mw(days)
    assert load_mw[-24:].max() < 65
    assert error(load_mw, load_mw, days) < 0.05
    assert error(load_mw, load_mw, calendar((2025, 5, 30), 25, "Atlantic/Canary", "ES")) > 0.3


@pytest.mark.parametrize("known_days", [120, 30])
def test_a_temperature_helps_a_load_that_depends_on_it(known_days):
    days = calendar((2026, 7, 15), 120)
    noons = np.append(np.random.default_rng(1).normal(22, 4, 118), [20, 29])
    temperature = np.interp(np.arange(120 * 24), 24 * np.arange(120) + 12, noons)
    load_mw = offices_mw(days) * (1 + 0.03 * (temperature - 20).clip(0))
    temperature[: -24 * known_days] = np.nan
    assert error(load_mw, load_mw, days, temperature) < 0.4 * error(load_mw, load_mw, days)


@pytest.mark.parametrize("seed", range(5))
def test_spikes_zeros_gaps_and_shed_hours_do_not_teach_the_load(seed):
    days, rng = calendar((2026, 2, 11), 30), np.random.default_rng(seed)
    true_mw = offices_mw(days, seed)
    metered_mw = true_mw.copy()
    for factor, hours in ((50, 1), (1.8, 1), (np.nan, 20), (0.5, 6), (0, 2), (0.6, 9)):
        first = rng.integers(600)
        metered_mw[first : first + hours] *= factor
    metered_mw[-24 - rng.integers(1, 5) : -24] *= rng.choice([0.5, 0.01])
    assert error(metered_mw, true_mw, days) < 0.06


def test_a_steady_load_and_one_below_zero_are_forecast_too():
    days = calendar((2026, 2, 11), 20)
    for load_mw in (np.full(480, 7.0), offices_mw(days) - 70):
        assert error(load_mw, load_mw, days) < 0.15


def maker(speeds):
    return np.clip((speeds**3 - 27) / (12**3 - 27), 0, 1)


def weather(hours):
    """Speeds, directions, and a farm that is sheltered from the north."""
    rng, at = np.random.default_rng(2), np.arange(hours)
    speeds = np.interp(at, at[::6], 9 * rng.weibull(2, len(at[::6])))
    directions = np.interp(at, at[::12], rng.normal(0, 90, len(at[::12])).cumsum()) % 360
    return speeds, directions, maker(1.15 * speeds) * (0.75 - 0.15 * np.cos(np.radians(directions)))


def test_the_curve_begins_as_the_makers_and_learns_the_speed_and_the_direction():
    speeds, directions, power = weather(3000)

    def miss(hours, directions):
        curve = PowerCurve(power[:hours], speeds, directions, maker)
        return np.abs(curve.power - power)[2500:].mean()

    assert PowerCurve(power[:1] * np.nan, speeds, directions, maker).power == pytest.approx(
        maker(speeds)
    )
    assert miss(2500, directions) < 0.6 * miss(2500, directions * np.nan) < miss(1, directions)


@pytest.mark.parametrize("held_at", [0.0, 0.3])
def test_weeks_of_standing_or_curtailment_that_nobody_logged_do_not_teach_the_curve(held_at):
    speeds, directions, power = weather(3000)
    metered = power[:2500].copy()
    metered[1500:2300] = metered[1500:2300].clip(max=held_at)
    curve = PowerCurve(metered, speeds, directions, maker)
    assert abs((curve.power - power)[speeds > 11].mean()) < 0.04


def test_the_newest_reading_corrects_the_first_hours():
    speeds, directions = np.full(200, 6.0), np.zeros(200)
    metered = np.append(np.full(99, np.nan), 0.5)
    curve = PowerCurve(metered, speeds, directions, maker)
    shift = curve.forecast(metered, np.array([99]), np.arange(1, 25))[0] - curve.power[100:124]
    assert shift[0] > 0.1 > 0.01 > abs(shift[-1])
