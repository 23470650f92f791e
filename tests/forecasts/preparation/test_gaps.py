"""Interpolate, then the last good forecast, then the day before or zero."""

import random
from datetime import UTC, datetime, timedelta

import pytest

from forecasts import Forecast, LastGood
from forecasts.preparation.gaps import fill_gaps, update_last_good

NOON = datetime(2026, 3, 2, 12, tzinfo=UTC)


def at(hour):
    return NOON + timedelta(hours=hour)


def fill(fresh, last_good=(), *, kind="load", hours=6):
    fresh, last_good = ({at(h): v for h, v in dict(d).items()} for d in (fresh, last_good))
    return fill_gaps(fresh, last_good, kind=kind, start=NOON, hours=hours)


def after(last_good, values, hour, age_h=0):
    values = {at(h): value for h, value in values.items()}
    forecast = Forecast(kind="load", values=values, origin="test", age=timedelta(hours=age_h))
    kept = update_last_good(forecast, last_good, start=at(hour), now=at(hour))
    return LastGood.model_validate_json(kept.model_dump_json())


def test_three_hours_are_interpolated_even_where_the_last_good_forecast_has_them():
    filled = fill({0: 10, 4: 50}, dict.fromkeys(range(5), 99), hours=5)
    assert filled == [(10, None), *((mw, "interpolated") for mw in (20, 30, 40)), (50, None)]


def test_four_hours_come_from_the_last_good_forecast():
    filled = fill({0: 10, 5: 60}, {hour: 90 + hour for hour in range(-3, 9)})
    assert filled == [(10, None), *((mw, "last_good") for mw in (91, 92, 93, 94)), (60, None)]


def test_a_gap_at_a_plans_edge_is_interpolated_from_the_hours_outside():
    filled = fill({-1: 10, 1: 30, 3: 50}, hours=3)
    assert filled == [(20, "interpolated"), (30, None), (40, "interpolated")]


def test_then_load_repeats_the_day_before_and_wind_is_zero():
    fresh, last_good = {-22: 70, 0: 10}, {1: 20}
    assert fill(fresh, last_good, hours=3)[1:] == [(20, "last_good"), (70, "day_before")]
    assert fill(fresh, last_good, kind="wind", hours=3)[1:] == [(20, "last_good"), (0, "zero")]


def test_a_long_horizon_repeats_its_own_first_day():
    filled = fill({hour: 100 + hour for hour in range(24)}, hours=72)
    assert filled[24:] == [(100 + hour % 24, "day_before") for hour in range(48)]


def test_load_outlasts_a_silence_of_weeks():
    kept = after(None, {hour: 100 + hour for hour in range(24)}, 0)
    filled = fill_gaps({}, kept.values, kind="load", start=at(24 * 30), hours=24)
    assert filled == [(100 + hour, "day_before") for hour in range(24)]


def test_a_short_forecast_does_not_erase_a_longer_one():
    kept = after(after(None, {0: 1, 1: 1, 2: 1}, 0), {1: 2}, 1)
    assert kept.values == {at(0): 1, at(1): 2, at(2): 1}


def test_what_is_kept_does_not_grow():
    kept = None
    for hour in range(100):
        kept = after(kept, dict.fromkeys(range(hour, hour + 24), hour), hour)
    assert len(kept.values) == 48


def test_reading_the_same_forecast_again_does_not_make_it_fresh():
    year = {hour: hour for hour in range(1000)}
    first = after(None, year, 0, age_h=2)
    again = after(first, year, 5)
    revised = after(again, year | {9: 0}, 6)
    assert [kept.issued_at for kept in (first, again, revised)] == [at(-2), at(-2), at(6)]
    assert again.fetched_at == at(5)


@pytest.mark.parametrize("kind", ["load", "wind"])
def test_random_gaps_are_filled_by_the_rule_and_all_flagged(kind):
    rng = random.Random(6)
    for _ in range(200):
        share = rng.random()
        fresh = {h: rng.uniform(1, 9) for h in range(-5, 30) if rng.random() < share}
        last_good = {h: rng.uniform(1, 9) for h in range(-24, rng.randint(0, 24))}
        for hour, (value, how) in enumerate(fill(fresh, last_good, kind=kind, hours=24)):
            before = max((h for h in fresh if h < hour), default=-99)
            later = min((h for h in fresh if h > hour), default=99)
            if hour in fresh:
                assert (value, how) == (fresh[hour], None)
            elif later - before <= 4:
                rise = (fresh[later] - fresh[before]) * (hour - before) / (later - before)
                assert (value, how) == (pytest.approx(fresh[before] + rise), "interpolated")
            elif hour in last_good:
                assert (value, how) == (last_good[hour], "last_good")
            elif later - max(before, *last_good) <= 4:
                assert how == "interpolated"
            elif kind == "wind":
                assert (value, how) == (0, "zero")
            else:
                assert how == "day_before"
                assert hour >= 16 or value == last_good[hour - 24]
