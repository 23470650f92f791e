"""From files to the megawatts of a run, across runs and restarts."""

from datetime import UTC, datetime, timedelta

import pytest
from pydantic import TypeAdapter

from forecasts import LOAD, InputError, LastGood, LoadSource, WindFarm, fetch_all, prepare_forecasts

MIDNIGHT = datetime(2026, 3, 2, tzinfo=UTC)
LOADS = TypeAdapter(LoadSource)


def at(hour):
    return MIDNIGHT + timedelta(hours=hour)


class Site:
    """Keeps only JSON between runs, so that each run is one after a restart."""

    def __init__(self, folder):
        self.folder, self.stored = folder, {}
        self.load = {"source": "file", "path": folder / "load.csv"}
        self.wind = {"source": "file", "path": folder / "wind.csv"}
        self.write("load.csv", 0, [100] * 72)
        self.write("wind.csv", 0, [13] * 72)

    def write(self, name, first_hour, values, header="value"):
        rows = (
            f"{at(first_hour + n).isoformat()},{value}\n"
            for n, value in enumerate(values)
            if value is not None
        )
        (self.folder / name).write_text(f"time,{header}\n" + "".join(rows))

    def run(self, start, hours=24):
        start = start if isinstance(start, datetime) else at(start)
        curve = [(3, 0), (13, 60), (25, 60)]
        farm = WindFarm(name="W1", capacity_mw=60, power_curve=curve, forecast=self.wind)
        load = LOADS.validate_python(self.load)
        fetched = fetch_all(load, {"W1": farm.forecast}, start=start, hours=hours)
        kept = {name: LastGood.model_validate_json(text) for name, text in self.stored.items()}
        prepared_forecasts = prepare_forecasts(
            fetched, [farm], kept, start=start, hours=hours, now=start
        )
        self.stored |= {
            n: o.last_good.model_dump_json() for n, o in prepared_forecasts.items() if o.last_good
        }
        return prepared_forecasts


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)


@pytest.mark.parametrize("missing", [None, "", "NaN"])
def test_a_missing_hour_is_interpolated_and_shifts_nothing(site, missing):
    site.write("load.csv", 12, [90, 100, missing, 120, 170, 180])
    load = site.run(13, hours=4)[LOAD]
    assert load.power_mw == (100, 110, 120, 170)
    assert load.fills == (None, "interpolated", None, None)


@pytest.mark.parametrize("bad", ["-30", "inf", "high"])
def test_a_bad_value_fails_that_run_alone(site, bad):
    site.run(0)
    site.write("load.csv", 0, [100] * 5 + [bad] + [100] * 30)
    with pytest.raises(InputError, match=rf"load\.csv.*row 7.*{bad}"):
        site.run(1)
    site.write("load.csv", 0, [120] * 36)
    assert site.run(2)[LOAD].power_mw == (120,) * 24


@pytest.mark.parametrize("is_removed", [False, True])
def test_an_old_forecast_is_matched_by_time_and_known_to_be_old(site, is_removed):
    site.write("wind.csv", 6, [3 + n / 6 for n in range(48)])
    issued_at = site.run(6)["W1"].last_good.issued_at
    if is_removed:
        (site.folder / "wind.csv").unlink()
    wind = site.run(12)["W1"]
    assert wind.power_mw == pytest.approx(range(6, 30))
    assert set(wind.fills) == {"last_good" if is_removed else None}
    assert wind.last_good.issued_at == issued_at <= at(6)
    site.write("wind.csv", 13, [8] * 48)
    assert site.run(13)["W1"].last_good.issued_at > at(12)


def test_a_storm_stops_the_farm_for_its_hour(site):
    site.write("wind.csv", 0, [24, 26, 23])
    assert site.run(0, hours=3)["W1"].power_mw == (60, 0, 60)


def test_a_stated_unit_is_converted_and_an_unknown_one_refused(site):
    site.write("wind.csv", 0, [36] * 24, header="wind speed (km/h)")
    assert site.run(0)["W1"].power_mw == pytest.approx([42] * 24)
    site.write("wind.csv", 0, [36] * 24, header="wind speed (furlongs)")
    with pytest.raises(InputError, match=r"wind\.csv.*furlongs"):
        site.run(1)


@pytest.mark.parametrize(
    ("start", "offsets"),
    [("2026-10-25", [2] * 3 + [1] * 22), ("2026-03-29", [1] * 2 + [2] * 23)],
)
def test_a_clock_change_gives_consecutive_hours_and_no_gap(site, start, offsets):
    start = datetime.fromisoformat(f"{start}T00:00Z")
    first = start - timedelta(hours=offsets[0])
    rows = (
        f"{first + timedelta(hours=n + offset):%Y-%m-%dT%H:%M}+0{offset}:00,{80 + 5 * n}\n"
        for n, offset in enumerate([*offsets, offsets[-1]])
    )
    (site.folder / "load.csv").write_text("time,value\n" + "".join(rows))
    load = site.run(start)[LOAD]
    assert load.power_mw == tuple(80 + 5 * (offsets[0] + n) for n in range(24))
    assert set(load.fills) == {None}


def test_wind_that_never_came_is_zero_and_the_load_is_untouched(site):
    (site.folder / "wind.csv").unlink()
    prepared_forecasts = site.run(0)
    assert (set(prepared_forecasts["W1"].power_mw), set(prepared_forecasts["W1"].fills)) == (
        {0},
        {"zero"},
    )
    assert prepared_forecasts["W1"].origin is None
    assert "wind.csv: no such file" in prepared_forecasts["W1"].warnings[0]
    assert prepared_forecasts[LOAD].power_mw == (100,) * 24


def test_load_is_never_made_up(site):
    with pytest.raises(InputError, match=r"no load for 2026-04-01 00:00.*runs from 2026-03-02"):
        site.run(24 * 30)
    (site.folder / "load.csv").unlink()
    with pytest.raises(InputError, match=r"load\.csv: no such file, and no earlier"):
        site.run(0)


def test_all_bad_sources_are_told_together(site):
    site.write("load.csv", 0, [100, "high", 100])
    site.write("wind.csv", 0, [5, "calm", 5])
    with pytest.raises(InputError, match=r"(?s)load\.csv.*wind\.csv"):
        site.run(0)


def test_a_simulation_never_stands_in_for_the_file_that_replaced_it(site):
    site.load = {"source": "simulated"}
    site.run(0)
    site.load = {"source": "file", "path": site.folder / "misspelt.csv"}
    with pytest.raises(InputError, match=r"misspelt\.csv: no such file"):
        site.run(1)


def test_the_last_good_forecast_outlives_a_new_path_but_not_a_new_scale(site):
    site.run(0)
    site.wind["path"] = site.folder / "moved.csv"
    assert set(site.run(1)["W1"].fills) == {"last_good"}
    site.write("moved.csv", 2, [8, 8])
    site.wind["scale"] = 0.5
    assert set(site.run(2)["W1"].fills[2:]) == {"zero"}


@pytest.mark.parametrize(("unit", "factor"), [("MW", 1), ("kW", 1000)])
def test_a_farms_forecast_may_be_its_power(site, unit, factor):
    site.write("wind.csv", 0, [0, 26 * factor, 61 * factor])
    site.wind["unit"] = unit
    assert site.run(0, hours=3)["W1"].power_mw == pytest.approx((0, 26, 60))


def test_a_file_of_power_is_refused_with_the_key_that_it_needs(site):
    site.write("wind.csv", 0, [0, 26, 50], header="power (MW)")
    with pytest.raises(InputError, match='set unit = "MW"'):
        site.run(0, hours=3)


def test_power_far_beyond_the_farm_is_refused(site):
    site.write("wind.csv", 0, [0, 26_000, 100])
    site.wind["unit"] = "MW"
    with pytest.raises(InputError, match="26000 MW is far beyond the 60 MW of 'W1'"):
        site.run(0, hours=3)
