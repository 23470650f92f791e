"""A week of hourly runs on the site of `init --example island`."""

import pytest

from benchmarks.rig import join_binding_hours, seam_faults
from daemon.database import Database
from daemon.run import run_once
from solver import case_to_json, schedule_to_json
from tests.daemon.sites import LEAD, at, example_site

WEEK_H = 168
# Plans of 24 hours would take three times as long, and have the same seams.
HORIZON_H = 8


@pytest.fixture(scope="module")
def week(tmp_path_factory):
    folder = tmp_path_factory.mktemp("island")
    site = example_site(folder, "island", horizon_h=HORIZON_H, gap_tolerance=0.2)
    with Database(site.config.state_dir) as database:
        for hour in range(WEEK_H):
            run_once(site, database, at(hour), at(hour) - LEAD)
        return list(database.binding_hours())


def test_the_hours_join_into_one_valid_schedule_that_lacks_nothing(week):
    assert [each.time for each in week] == [at(hour) for hour in range(WEEK_H)]
    assert seam_faults(week) == []
    assert not any(map(any, join_binding_hours(week)[1].shortfall_mw.values()))


def test_the_referee_passes_the_week_with_its_stored_energy(week, referee):
    case, schedule = join_binding_hours(week)
    cost, faults = referee(case_to_json(case), schedule_to_json(schedule))
    assert (cost, faults) == (pytest.approx(schedule.cost), [])


def test_the_battery_cycles_daily_and_neither_drains_nor_sits_at_its_end_level(week):
    levels_mwh = join_binding_hours(week)[1].storage["Battery"].energy_mwh
    for day in range(0, WEEK_H, 24):
        assert min(levels_mwh[day : day + 24]) < 14
        assert max(levels_mwh[day : day + 24]) > 20
