"""Seeded forecasts whose errors grow with lead time and change every hour."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from forecasts import Request, SimulatedLoad, SimulatedWind

MONDAY = datetime(2026, 3, 2, tzinfo=UTC)
EACH = pytest.mark.parametrize("source", [SimulatedLoad(), SimulatedWind()], ids=["load", "wind"])


def values(source, first_hour=0, hours=24, name="W1"):
    kind = "load" if isinstance(source, SimulatedLoad) else "wind"
    start = MONDAY + timedelta(hours=first_hour)
    request = Request(name=name, kind=kind, start=start, hours=hours, deadline=0)
    return np.array(list(source.fetch(request).values.values()))


@EACH
def test_a_forecast_depends_on_seed_name_and_hour_alone(source):
    assert list(values(source)) == list(values(source, hours=48)[:24])
    assert list(values(source)) != list(values(source.model_copy(update={"seed": 1})))
    assert list(values(source)) != list(values(source, name="W2"))


@EACH
def test_each_hour_revises_the_forecast_but_not_the_truth(source):
    assert np.mean(values(source)[1:] != values(source, 1)[:-1]) > 0.8
    assert list(values(source.truth())[1:]) == list(values(source.truth(), 1)[:-1])


@EACH
def test_errors_grow_with_lead_time_to_the_stated_size(source):
    starts = range(0, 2400, 24)
    errors = np.log([values(source, hour) / values(source.truth(), hour) for hour in starts])
    spread = errors.std(axis=0)
    assert 0 < spread[0] < spread[5] < spread[23]
    assert spread[23] == pytest.approx(source.error, rel=0.25)


def test_load_keeps_to_its_range_and_wind_to_its_mean():
    load_mw = values(SimulatedLoad(min_mw=100, peak_mw=200).truth(), hours=168)
    assert (load_mw.min(), load_mw.max()) == pytest.approx((100, 200), rel=0.05)
    wind = SimulatedWind(mean_speed=7).truth()
    speeds = [values(wind, hour, hours=1) for hour in range(0, 30_000, 100)]
    assert np.mean(speeds) == pytest.approx(7, rel=0.1)
