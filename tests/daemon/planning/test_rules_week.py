"""A week on each example with rules, with missed runs, a trip and a clock change."""

from collections import defaultdict
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from statistics import median
from zoneinfo import ZoneInfo

import pytest

from benchmarks.rig import seam_faults
from daemon.common.clock import HOUR, iso
from daemon.database import Database
from daemon.run import run_once
from tests.daemon.sites import LEAD, example_site

FIRST = datetime(2026, 3, 25, tzinfo=UTC)  # Europe's clocks go forward on the 29th.
WEEK_H, TRIP_H = 168, 60


def week_of(folder, example, tripped, *, horizon_h, every_h):
    """The plan in force in each hour, with that hour's step in it. Most runs are missed."""
    site = example_site(folder, example, horizon_h=horizon_h, gap_tolerance=0.02)
    files = site.config.fleet.model_copy(update={"outages": folder / "outages.csv"})
    site = replace(site, config=site.config.model_copy(update={"fleet": files}))
    files.outages.write_text("unit,start,end\n")
    hours = {}
    with Database(site.config.state_dir) as database:
        for hour in range(WEEK_H):
            start = FIRST + hour * HOUR
            if hour % every_h == 0:
                plan = run_once(site, database, start, start - LEAD)
            if hour == TRIP_H:
                now = start - LEAD / 5
                row = f"{tripped},{iso(now)},{iso(start + 8 * HOUR)}"
                files.outages.write_text(f"unit,start,end\n{row}\n")
                plan = run_once(site, database, start, now)
            hours[start] = plan, plan.step_at(start)
        # The joined case has no reserve to sell and no priced rules, so its cost may differ.
        faults = seam_faults(list(database.binding_hours()))
        assert [fault for fault in faults if ", costs " not in fault] == []
    return hours


def by_day(hours, zone, amount, starts_h=0):
    """Each hour's amount, on the days that the week has whole."""
    days = defaultdict(list)
    for time, (plan, step) in hours.items():
        day = (time.astimezone(ZoneInfo(zone)) - timedelta(hours=starts_h)).date()
        days[day].append(amount(plan, step))
    whole = [day for day in days.values() if len(day) >= 23]
    assert sorted(map(len, whole))[:2] == [23, 24]
    return whole


def test_the_island_keeps_every_daily_limit(tmp_path):
    hours = week_of(tmp_path, "grid-code", "Steam1", horizon_h=7, every_h=7)

    def days(amount):
        return by_day(hours, "Atlantic/Canary", amount)

    for day in days(lambda plan, step: -plan.schedule.trade_mw["Desalination"][step]):
        assert sum(day) == pytest.approx(120, abs=0.3)
    co2_t = days(lambda p, step: next(u.co2_t[step] for u in p.fuel_use if u.fuel == "heavy oil"))
    assert 0.9 * 1500 < max(map(sum, co2_t)) < 1501
    for name in ("GT1", "GT2", "GT3"):
        on = [plan.schedule.thermal[name].on[step] for plan, step in hours.values()]
        starts = dict(zip(hours, map(lambda a, b: b > a, [False, *on], on), strict=True))
        assert max(map(sum, days(lambda p, step, s=starts: s[p.time_of(step)]))) <= 3


def test_the_companys_gas_lasts_past_noon_and_is_used_up_on_most_days(tmp_path):
    hours = week_of(tmp_path, "company", "CHP1", horizon_h=12, every_h=7)
    days = by_day(hours, "Europe/Berlin", lambda plan, step: plan.fuel_use[0].amount[step], 6)
    for day in days:
        assert sum(day) < 1.002 * 19_000
        assert sum(day[:6]) < 0.4 * 19_000
    assert median(map(sum, days)) > 0.95 * 19_000
