"""What is measured counts: a farm's power, a level, a late start, and the time that is left."""

import pytest

from daemon.common.clock import iso
from daemon.config import read_config
from daemon.planning import Site
from daemon.planning.state import plant_status_now
from daemon.web.page.status import Live, read_status
from tests.daemon.sites import at, output, unit

BATTERY = {"name": "B", "charge_mw": 20, "discharge_mw": 20, "capacity_mwh": 100, "end_mwh": 0}


def read(site, columns, *rows):
    site.configure(fleet={"telemetry": "telemetry.csv"})
    site.write("telemetry.csv", f"time,unit,{columns}", *(f"{iso(t)},{rest}" for t, rest in rows))


def codes(plan):
    return {each.code for each in plan.warning_records}


def level(plan):
    return round(plan.case.storage[0].initial_mwh, 2)


def wind(plan):
    return [round(mw) for mw in plan.case.renewables[0].max_mw]


def live(site, now):
    return plant_status_now(
        Site.from_config(read_config(site.config)), site.database.latest_plan(), now
    )


@pytest.fixture
def windy(site):
    site.load(200)
    site.wind(140, forecast={"unit": "MW"})
    return site


def test_a_farm_that_gives_nothing_is_planned_so_until_it_is_back(windy):
    windy.run(12)
    read(windy, "power_mw", (at(12, 54), "W,0"))
    plan = windy.run(13)
    assert (wind(plan), output(plan, "Gas")[0]) == ([4, 38, 74, 108], 96.5)
    assert {"off_plan_output", "forecast_corrected"} <= codes(plan)
    read(windy, "power_mw", (at(13, 54), "W,0"))
    assert wind(windy.run(14)) == [4, 38, 74, 108]
    read(windy, "power_mw", (at(14, 54), "W,135"))
    assert wind(windy.run(15)) == [140] * 4


@pytest.mark.parametrize(
    "keys", [{}, {"risk": {"unserved_price": 3000}}, {"planning": {"step_min": 15}}]
)
@pytest.mark.parametrize("has_actuals", [False, True])
def test_a_farm_is_corrected_with_the_hedge_actuals_and_short_steps(windy, keys, has_actuals):
    actual = {"actual": {"source": "file", "path": "wind.csv", "unit": "MW"}} if has_actuals else {}
    windy.wind(140, forecast={"unit": "MW"}, **actual)
    windy.configure(**keys)
    read(windy, "power_mw", (at(12, 9), "W,40"))
    assert wind(windy.run(12, now=at(12, 10)))[0] == pytest.approx(40, abs=5)


@pytest.mark.parametrize(
    ("load_mw", "by_hour", "outages", "read_mw", "first_mw"),
    [
        pytest.param(200, {}, [], 190, 189, id="more than forecast"),
        pytest.param(200, {12: 30}, [], 30, 140, id="a rise that was forecast"),
        pytest.param(60, {}, [], 60, 140, id="curtailed"),
        pytest.param(200, {}, [("W", 12.5, 13, 30)], 30, 140, id="derated"),
    ],
)
def test_only_a_forecasts_error_is_corrected(windy, load_mw, by_hour, outages, read_mw, first_mw):
    windy.load(load_mw)
    windy.wind(140, by_hour, forecast={"unit": "MW"})
    windy.run(12)
    windy.outages(*outages)
    read(windy, "power_mw", (at(12, 54), f"W,{read_mw}"))
    assert wind(windy.run(13))[0] == first_mw


@pytest.fixture
def draining(site):
    """The battery gives 20 MW in every hour that it can, from 80 MWh."""
    site.load(150, {12: 220, 13: 220})
    site.configure(storage=[BATTERY | {"initial_mwh": 80}])
    return site


def test_a_reservoir_that_is_read_as_empty_is_empty(draining):
    draining.configure(storage=[BATTERY | {"capacity_mwh": 50_000, "initial_mwh": 450}])
    draining.run(12)
    read(draining, "energy_mwh", (at(12, 54), "B,0"))
    plan = draining.run(13)
    assert (level(plan), "state_corrected" in codes(plan)) == (0, True)


@pytest.mark.parametrize(
    ("stuck_mwh", "power_mw", "levels_mwh"),
    [
        pytest.param(80, 20, [60, 40], id="metered"),
        pytest.param(80, "", [60, 40], id="no meter"),
        pytest.param(100, "", [80, 60], id="at full"),
        pytest.param(80, 0, [80, 80], id="really idle"),
    ],
)
def test_a_frozen_level_is_passed_over(draining, stuck_mwh, power_mw, levels_mwh):
    rows = [(at(11, 54), f"B,,{stuck_mwh}")]
    read(draining, "power_mw,energy_mwh", *rows)
    draining.run(12)
    for hour, level_mwh in zip((13, 14), levels_mwh, strict=True):
        rows += [(at(hour - 1, m), f"B,{power_mw},{stuck_mwh}") for m in range(4, 55, 5)]
        read(draining, "power_mw,energy_mwh", *rows)
        plan = draining.run(hour)
        assert level(plan) == level_mwh
        assert ("frozen" in plan.conditions.bad_readings) == (power_mw != 0)


@pytest.mark.parametrize(
    ("header", "values", "expected_mwh", "level_mwh", "warns"),
    [
        ("soc", [0.62], 60, 62, True),
        ("soc", [0.62], 2, 0.62, True),
        ("soc", [3, 0.62], 60, 0.62, False),
        ("SoC (%)", [0.62], 60, 0.62, False),
        ("soc_share", [0.62], 2, 62, False),
        ("SoC (p.u.)", [0.62], 2, 62, False),
    ],
)
def test_a_level_with_no_unit(site, header, values, expected_mwh, level_mwh, warns):
    site.configure(storage=[BATTERY | {"initial_mwh": expected_mwh}])
    read(site, header, *((at(11, 50 + n), f"B,{value}") for n, value in enumerate(values)))
    plan = site.run(12)
    assert (level(plan), "level_unit_unclear" in codes(plan)) == (level_mwh, warns)


@pytest.mark.parametrize(("minute", "levels_mwh"), [(-5, [25, 30, 30]), (30, [15, 30, 30])])
def test_storage_under_its_floor_is_refilled_at_once(site, minute, levels_mwh):
    site.load(60)
    site.configure(storage=[BATTERY | {"min_mwh": 30, "end_mwh": 30, "self_discharge": 0.001}])
    read(site, "energy_mwh", (at(12, minute), "B,5"))
    plan = site.run(12, now=at(12, minute))
    assert plan.schedule.storage["B"].energy_mwh[:3] == pytest.approx(levels_mwh, abs=0.02)
    assert not plan.findings


def test_a_plan_in_mid_step_counts_only_the_time_that_is_left(site):
    site.load(200, {12: 220})
    site.configure(storage=[BATTERY | {"initial_mwh": 16}])
    for minute, level_mwh in [(15, 16), (30, 11), (45, 6)]:
        plan = site.run(12, now=at(12, minute))
        assert (level(plan), plan.schedule.short_mw("load", 0)) == (level_mwh, 0)
    assert level(site.run(13)) == 1


def test_replans_without_telemetry_keep_count_of_the_level(site):
    site.configure(storage=[BATTERY | {"initial_mwh": 50, "discharge_cost": 40}])
    site.run(11)
    site.run(12)
    site.outages(("Coal", 12.5, 20, 0))
    site.load(100, {12: 120})
    assert [level(site.run(12, now=at(12, m))) for m in (30, 45, 48)] == [50, 45, 44]
    assert level(site.run(13)) == 40


@pytest.fixture
def starting(site):
    steam = unit("Steam", 30, 100, 20, min_down_h=8)
    site.fleet(steam, unit("Gas", 0, 100, 80, on_at=100))
    site.telemetry((at(11, 54), "Steam", False, 0))
    return site


def test_a_late_start_is_no_trip_and_an_outage_gives_its_time(starting):
    starting.run(12)
    starting.telemetry(*((at(12, m), "Steam", False, 0) for m in (5, 25, 55)))
    (warning,) = starting.run(13).warnings
    assert warning.startswith("Steam has not started") and "an outage that ends when" in warning
    starting.outages(("Steam", 12, 13, 0))
    plan = starting.run(13)
    assert (output(plan, "Steam")[0], plan.warnings) == (100, ())


def test_a_start_stays_late_through_replans(starting):
    starting.run(12)
    for hour, minute in [(12, 20), (12, 30), (13, 10)]:
        starting.telemetry((at(hour, minute), "Steam", False, 0))
        assert "late_start" in codes(starting.run(hour, now=at(hour, minute)))


def test_a_start_is_late_though_a_run_took_it_as_made(starting):
    starting.configure(planning={"step_min": 15, "every_min": 15})
    starting.run(12)
    starting.telemetry((at(12, 5), "Steam", False, 0))
    starting.run(12.25)
    starting.telemetry((at(12, 24), "Steam", False, 0))
    assert "late_start" in codes(starting.run(12.5))


def test_a_unit_that_ran_and_stopped_has_tripped(starting):
    starting.run(12)
    rows = [(10, True, 90), (20, True, 100), (40, False, 0), (50, False, 0)]
    starting.telemetry(*((at(12, minute), "Steam", *rest) for minute, *rest in rows))
    assert "off_plan_stopped" in codes(starting.run(13))


@pytest.mark.parametrize(("min_down_h", "free_hour"), [(2, 15), (0.25, 13)])
def test_the_minimum_down_time_counts_from_the_stop(site, min_down_h, free_hour):
    coal = unit("Coal", 50, 100, 20, on_at=100, min_down_h=min_down_h)
    site.fleet(coal, unit("Gas", 0, 100, 80))
    site.configure(fleet={"off_plan_hold_h": 0})
    site.run(12)
    for hour, minute in [(12, 20), (12, 40), (13, -5)]:
        site.telemetry((at(hour, minute), "Coal", False, 0))
        plan = site.run(hour, now=at(hour, minute))
        assert hour + output(plan, "Coal").index(100) == free_hour


def test_a_stop_that_a_replan_orders_counts_from_that_replan(site):
    site.run(12)
    site.load(100, {12: 20})
    site.run(12, now=at(12, 20))
    assert output(site.run(14), "Coal") == [0, 0, 0, 100]


@pytest.mark.parametrize(("minute", "marked"), [(21, ["Coal"]), (55, [])])
def test_the_next_setpoint_counts_only_as_the_step_ends(site, minute, marked):
    site.load(100, {12: 60})
    site.run(12)
    site.telemetry((at(12, minute), "Coal", True, 98))
    assert [each.name for each in live(site, at(12, minute)).off_plan] == marked


def test_a_farm_that_is_far_from_its_setpoint_is_marked(windy):
    windy.run(12)
    read(windy, "power_mw", (at(12, 21), "W,9"))
    assert [(each.name, each.kind) for each in live(windy, at(12, 22)).off_plan] == [
        ("W", "output")
    ]


def test_the_status_warns_between_runs(site):
    site.fleet(unit("Coal", 50, 100, 20, on_at=100), unit("Gas", 10, 100, 80))
    site.run(12)
    site.telemetry((at(12, 15), "Gas", True, 30))

    def headings(now):
        page = Live(lambda: "UTC", plant_status=lambda: live(site, now))
        status = read_status(site.database, now, page).model_dump(mode="json")
        return [each["heading"] for each in status["plant_warnings"]]

    assert headings(at(12, 16)) == ["Off plan, and running: Gas"]
    assert "Telemetry has gone quiet" in headings(at(12, 50))


def test_an_unknown_name_among_the_outages_does_not_freeze_telemetry(site):
    site.run(12)
    site.outages(("Cole", 12, 14, 0))
    site.telemetry((at(12, 15), "Coal", True, 97))
    status = live(site, at(12, 16))
    assert [each.power_mw for each in status.measured] == [97]
    assert ["Cole" in each.text for each in status.warnings] == [True]
