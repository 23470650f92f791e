"""Zeros, negative values and spikes: a service's never fail a run, and none passes unflagged."""

import json
import random
from dataclasses import replace

import pytest

from benchmarks.rig import join_binding_hours
from daemon.common.clock import iso
from daemon.config import read_config
from daemon.inspection import inspect_site
from forecasts import InputError
from solver import validate
from tests.daemon.planning.gathering import Feeds
from tests.daemon.sites import at, output, unit
from tests.forecasts.sources.conftest import server  # noqa: F401


@pytest.fixture
def feeds(small_site):
    return Feeds(small_site)


@pytest.fixture
def service(server, monkeypatch):  # noqa: F811
    monkeypatch.setenv("EIA_API_KEY", "q7Zx93Lm")
    return server


def use_eia(site, service):
    site.keys["load"] = {}
    site.configure(load={"source": "eia", "respondent": "ERCO", "base_url": service.url})


def eia_page(load_mw):
    rows = [{"period": f"{at(h + 1):%Y-%m-%dT%H}", "value": str(mw)} for h, mw in load_mw.items()]
    return json.dumps({"response": {"total": len(rows), "data": rows}})


def told(plan):
    return " ".join(plan.notes + plan.warnings)


def test_a_file_of_zeros_does_not_stop_the_only_running_unit(small_site):
    coal = unit("Coal", 50, 100, 20, on_at=100, start_cost=1000, min_down_h=4)
    small_site.fleet(coal, unit("Gas", 0, 100, 80))
    small_site.configure(planning={"horizon_h": 4})
    for hour, load_mw in ((12, 100), (13, 0), (14, 100)):
        small_site.load(load_mw, hours=range(12, 18))
        plan = small_site.run(hour)
        assert (output(plan, "Coal"), round(plan.schedule.cost)) == ([100] * 4, 8000)
        assert (len(plan.filled), "`signed = true`" in told(plan)) == ((0, 0), (4, 1))[not load_mw]


def test_a_peak_in_a_half_hour_zone_is_warned_of_and_then_met(small_site):
    small_site.fleet(unit("Coal", 50, 150, 20, on_at=100), unit("Gas", 10, 100, 80))
    rows = (f"2026-01-05T{hour}:00+05:30,{190 if hour == 19 else 100}" for hour in range(17, 22))
    small_site.write("load.csv", "time,value", *rows)
    small_site.configure(timezone="Asia/Kolkata", planning={"horizon_h": 4})
    assert "`step_min = 30`" in " ".join(inspect_site(small_site.config, at(11, 5)).warnings)
    assert "`step_min = 30`" in told(small_site.run(12))
    small_site.configure(planning={"step_min": 30})
    plan = small_site.run(12)
    assert (output(plan, "Coal")[3:5], output(plan, "Gas")[2:6]) == ([150, 150], [0, 40, 40, 0])
    assert "step_min" not in told(plan)


def test_a_zero_is_never_remembered(feeds):
    feeds.site.load(100, {5: 0})
    assert feeds.gather(at(0))["load"].fills[5] == "interpolated"
    assert 0 not in feeds.records["load"].last_good.values.values()


def test_zeros_with_nothing_to_stand_in_fail_the_run_and_name_the_key(feeds):
    feeds.site.load(0)
    with pytest.raises(InputError, match=r"no load for .*row 2.*`signed = true`"):
        feeds.gather(at(0))


def test_a_signed_load_may_be_zero_or_negative(feeds):
    feeds.site.configure(load={"signed": True})
    feeds.site.load(10, {1: 0, 2: -8})
    load = feeds.gather(at(0))["load"]
    assert (load.power_mw[:4], set(load.fills), load.warnings) == ((10, 0, -8, 10), {None}, ())


@pytest.mark.parametrize("bad", [-30, "high", "1e99"])
def test_a_files_bad_value_matters_only_to_the_plans_that_cover_it(feeds, bad):
    feeds.site.load(100, {3: bad, 60: bad})
    assert feeds.gather(at(4))["load"].warnings == ()
    with pytest.raises(InputError, match="row 62"):
        feeds.gather(at(40))


def test_placeholders_beyond_the_plan_do_no_harm_however_many(feeds):
    feeds.write("load.csv", [100] * 30 + [-1] * 300)
    assert set(feeds.gather(at(0))["load"].power_mw) == {100}


def test_a_farms_power_is_not_taken_for_speeds_on_a_calm_day(feeds):
    feeds.site.wind(9, dict.fromkeys(range(60, 90), 180))
    with pytest.raises(InputError, match='set unit = "MW"'):
        feeds.gather(at(0))


def test_a_files_outlier_is_used_and_warned_of(feeds):
    feeds.site.load(100, {5: 1000})
    load = feeds.gather(at(0))["load"]
    assert load.power_mw[5] == 1000
    assert "05:00 UTC: 1,000 MW is far outside the usual 100 to 100 MW" in load.warnings[0]


def test_a_sharp_peak_that_comes_every_day_is_no_outlier(feeds, service):
    use_eia(feeds.site, service)
    service.plays((200, eia_page({h: 400 if h % 24 == 18 else 100 for h in range(-24, 24)})))
    load = feeds.gather(at(0))["load"]
    assert (load.power_mw[18], load.warnings) == (400, ())


@pytest.mark.parametrize(("keep", "planned_mw"), [(False, 100), (True, 400)])
def test_a_services_spike_is_filled_unless_the_site_keeps_it(feeds, service, keep, planned_mw):
    use_eia(feeds.site, service)
    feeds.site.configure(load={"keep_outliers": keep})
    service.plays((200, eia_page(dict.fromkeys(range(-24, 24), 100) | {5: 400})))
    load = feeds.gather(at(0))["load"]
    assert load.power_mw[5] == planned_mw
    assert "400 MW is far outside" in load.warnings[0]


def test_zeros_that_an_older_store_remembers_do_not_stand_in(feeds):
    feeds.site.load(100, {5: 0})
    feeds.gather(at(0))
    record = feeds.records["load"]
    old = {"values": record.last_good.values | {at(5): 0.0}, "is_screened": False}
    feeds.records["load"] = replace(record, last_good=record.last_good.model_copy(update=old))
    (feeds.site.folder / "load.csv").unlink()
    assert set(feeds.gather(at(1))["load"].power_mw) == {100}


def test_a_services_new_level_is_believed_once_the_old_forecast_has_run_out(feeds, service):
    use_eia(feeds.site, service)
    service.plays((200, eia_page(dict.fromkeys(range(24), 100))))
    feeds.gather(at(0))
    service.plays((200, eia_page(dict.fromkeys(range(72), 1000))))
    load = feeds.gather(at(1))["load"]
    assert set(load.power_mw) == {100}
    assert "1,000 MW is far outside" in load.warnings[0]
    assert set(feeds.gather(at(24))["load"].power_mw) == {1000}


def test_a_real_storm_and_a_real_calm_from_a_service_are_believed(feeds, service):
    speeds = [6, 3, 0, 0, 2, 7, 12, 19, 27, 31, 24, 15, *[8] * 12]
    rows = "".join(f"{iso(at(hour))},{speed}\n" for hour, speed in enumerate(speeds))
    service.plays((200, f"time,wind speed (m/s)\n{rows}"))
    farm = {"name": "W", "capacity_mw": 9, "forecast": {"source": "url", "url": service.url}}
    feeds.site.configure(wind_farm=[farm])
    wind = feeds.gather(at(0))["W"]
    assert (wind.power_mw[7:11], set(wind.fills), wind.warnings) == ((9, 0, 0, 9), {None}, ())


def test_a_reply_that_cannot_be_read_is_a_service_that_is_down(feeds, service):
    feeds.site.keys["load"] = {}
    feeds.site.configure(load={"source": "url", "url": service.url})
    rows = "".join(f"{iso(at(hour))},100\n" for hour in range(30))
    service.plays((200, f"time,load (MW)\n{rows}"), (200, f"time,load [horses]\n{rows}"))
    feeds.gather(at(0))
    load = feeds.gather(at(1))["load"]
    assert (set(load.fills), load.origin) == ({"last_good"}, None)
    assert "horses" in load.warnings[0]


@pytest.mark.parametrize(("hour", "is_on_schedule"), [(8, True), (15, True), (19, False)])
def test_the_eia_owes_todays_forecast_only_from_the_afternoon(feeds, service, hour, is_on_schedule):
    use_eia(feeds.site, service)
    service.plays((200, eia_page(dict.fromkeys(range(-19, 5), 100))))  # Yesterday, Eastern time.
    report = inspect_site(feeds.site.config, at(hour - 1, 5))
    assert (not report.problems) == is_on_schedule
    feeds.site.run(hour)
    assert feeds.site.metrics()["forecast_on_schedule[load]"] == is_on_schedule


def test_entsoe_is_given_time_for_a_reply_that_takes_90_s(small_site):
    small_site.keys["load"] = {}
    small_site.configure(load={"source": "entsoe", "area": "10YDK-1--------W"})
    config = read_config(small_site.config)
    assert 90 < config.load.timeout_s < 0.9 * config.fetch_timeout_s
    small_site.configure(planning={"fetch_timeout_s": 20})
    assert read_config(small_site.config).fetch_timeout_s == 20


def corrupted(values, hour, rng, faults):
    """A few runs of faults in and around the plan's hours, and a little noise on the rest."""
    values = {h: round(value * rng.uniform(0.995, 1.005), 2) for h, value in values.items()}
    for fault in rng.choices(faults, k=rng.randint(0, 2)):
        first = hour + rng.randint(-3, 8)
        values |= dict.fromkeys(range(first, first + rng.choice([1, 1, 2, 6])), fault)
    return {h: value for h, value in values.items() if value != "absent"}


@pytest.mark.parametrize("seed", [1, 2])
def test_a_site_rolls_on_through_corrupted_replies(small_site, service, seed):
    rng = random.Random(seed)
    step_min = rng.choice([60, 30])
    load_mw = {h: 100 + 2 * abs(h % 24 - 12) for h in range(-24, 48)}
    speeds = {h: 8 + abs(h % 12 - 6) / 3 for h in range(-24, 48)}
    use_eia(small_site, service)
    place = {"source": "open-meteo", "latitude": 1, "longitude": 1, "base_url": service.url}
    small_site.configure(
        wind_farm=[{"name": "W", "capacity_mw": 40, "forecast": place}],
        planning={"horizon_h": 6, "step_min": step_min},
    )
    small_site.fleet(unit("A", 40, 130, 10, on_at=100, min_down_h=4), unit("B", 5, 90, 90))
    farm = read_config(small_site.config).wind_farm[0]
    for hour in range(12):
        loads = corrupted(load_mw, hour, rng, [0, -104, 1100, 9, "n/a", "x", "absent"])
        winds = corrupted(speeds, hour, rng, [0, -1, 95, 40, 9999, None])
        weather = {
            "timezone": "GMT",
            "hourly_units": {"time": "unixtime", "wind_speed_80m": "m/s"},
            "hourly": {
                "time": [int(at(h).timestamp()) for h in winds],
                "wind_speed_80m": list(winds.values()),
            },
        }
        pages = {"/v1": json.dumps(weather), "/v2": eia_page(loads if hour else load_mw)}
        if hour and rng.random() < 0.2:
            pages[rng.choice(list(pages))] = rng.choice(["", "{}", "<html>"])
        service.plays(lambda asked, pages=pages: asked.reply(200, pages[asked.path[:3]]))
        plan = small_site.run(hour)

        flagged = {(fill.source, fill.hour * step_min // 60) for fill in plan.filled}
        planned = {"load": plan.case.load_mw, "W": plan.case.renewables[0].max_mw}
        per_hour = 60 // step_min
        for lead in range(6):
            right = {"load": load_mw[hour + lead], "W": farm.power_mw([speeds[hour + lead]])[0]}
            for name, power_mw in planned.items():
                mean_mw = sum(power_mw[lead * per_hour :][:per_hour]) / per_hour
                assert mean_mw == pytest.approx(right[name], 0.03) or (name, lead) in flagged
        assert 90 < min(plan.case.load_mw) <= max(plan.case.load_mw) < 130
        assert not plan.figures.is_short
    assert not validate(*join_binding_hours(list(small_site.database.binding_hours())))
