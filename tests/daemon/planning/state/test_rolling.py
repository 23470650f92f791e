"""Many runs in a row, on a plant that follows its plans, join into one valid schedule."""

import random
import re
from datetime import UTC, datetime
from importlib.resources import files
from shutil import copytree

import pytest

from benchmarks.rig import join_binding_hours, seam_faults
from daemon.common.clock import HOUR, MINUTE
from daemon.config import read_config
from daemon.database import Database
from daemon.planning import Site
from daemon.planning.state import carry_state
from daemon.run import read_past, run_once
from daemon.warnings import WarningCollector
from solver import case_to_json, schedule_to_json
from tests.daemon.sites import LEAD, at, unit

MINUTES = tuple(range(4, 55, 5))


def stiff_site(site, chance, step_min):
    def stiff(name):
        times = {key: chance.randint(1, 3) for key in ("min_up_h", "min_down_h", "initial_h")}
        limits = {"ramp_mw": chance.randint(10, 40), "stop_limit_mw": chance.randint(20, 60)}
        on_at = chance.choice([None, 40])
        return unit(name, 20, 80, chance.randint(5, 30), on_at=on_at, **times, **limits)

    battery = {"name": "S", "charge_mw": 10, "discharge_mw": 10, "capacity_mwh": 40}
    site.fleet(*map(stiff, "ABC"))
    site.load(0, {hour: chance.randint(40, 180) for hour in range(30)}, range(30))
    site.configure(
        fleet={"telemetry": "telemetry.csv"},
        planning={"horizon_h": 3, "step_min": step_min},
        storage=[battery | {"charge_efficiency": 0.9}],
        solver={"gap_tolerance": 0.05},
    )


def true_rows(plan, time, chance):
    """What noisy meters show of a plant that keeps to a plan."""
    step = plan.step_at(time)
    for name, own in plan.schedule.thermal.items():
        noise_mw = chance.uniform(-1, 1)
        yield [time, name, int(own.on[step]), round(own.power_mw[step] + noise_mw, 2), ""]
    battery, own = plan.case.storage[0], plan.schedule.storage["S"]
    began_mwh = own.energy_mwh[step - 1] if step else battery.initial_mwh
    elapsed_h = (time - plan.time_of(step)) / HOUR
    level_mwh = battery.level_after(began_mwh, own.power_mw[step], step, elapsed_h)
    power_mw = round(own.power_mw[step] + chance.uniform(-0.1, 0.1), 2)
    yield [time, "S", "", power_mw, round(level_mwh, 6)]


def spoil(row, chance, *, may_be_zero):
    time, name = row[:2]
    faults = [
        [time, name, 1, 6553.5, ""],
        [time, name, 1, -9999, ""],
        [time, name, 1, "#N/V?", ""],
        [time + 900 * HOUR, name, 0, 0, ""],
        ["25:61", name, 0, 0, ""],
        [time, name],
    ]
    return chance.choice(faults + [[time, name, 0, 0, 0 if name == "S" else ""]] * 6 * may_be_zero)


def write_log(site, rows):
    lines = (",".join(map(str, row)) for row in rows)
    site.write("telemetry.csv", "time,unit,on,power_mw,energy_mwh", *lines)


def state_of(site, hour, warnings=None):
    planner, past = Site.from_config(read_config(site.config)), read_past(site.database, at(hour))
    plant = planner.read_plant(at(hour), past.readings_since)
    return carry_state(planner.config, plant, past, at(hour) - LEAD, warnings or WarningCollector())


@pytest.mark.parametrize("seed", range(1, 3))
def test_spikes_dropouts_and_noise_fail_no_run_and_change_no_state(small_site, seed):
    chance, log = random.Random(seed), []
    stiff_site(small_site, chance, chance.choice([15, 20, 30, 60]))
    write_log(small_site, log)
    plan = small_site.run(0)
    for hour in range(1, 7):
        write_log(small_site, [])
        expected = state_of(small_site, hour)
        ticks = [list(true_rows(plan, at(hour - 1, minute), chance)) for minute in MINUTES]
        for column in range(4):
            index = chance.randrange(len(ticks))
            # A zero can be told from a stop only between readings that show none.
            around = [tick[column][2] for tick in ticks[max(0, index - 1) : index + 2]]
            row = ticks[index][column]
            ticks[index][column] = spoil(row, chance, may_be_zero=around == [1, 1, 1])
        log += [row for tick in ticks for row in tick]
        write_log(small_site, log)
        plan = small_site.run(hour)
        assert {each.name: each.initial for each in plan.case.units} == expected.units
        assert plan.case.storage[0].initial_mwh == pytest.approx(expected.stored_mwh["S"], abs=0.01)
        assert plan.conditions.off_plan == ()
        assert sum(plan.conditions.bad_readings.values()) and plan.notes
    assert seam_faults(list(small_site.database.binding_hours())) == []


@pytest.mark.parametrize("seed", range(1, 3))
def test_any_reading_that_changes_what_a_plan_starts_from_is_flagged(small_site, seed):
    chance, changed = random.Random(seed), 0
    stiff_site(small_site, chance, chance.choice([15, 20, 30, 60]))
    write_log(small_site, [])
    small_site.run(0)
    plan = small_site.run(1)
    expected = state_of(small_site, 2)
    for _ in range(25):
        rows = [row for minute in MINUTES for row in true_rows(plan, at(1, minute), chance)]
        name, first = chance.choice("ABCS"), chance.choice([*MINUTES, *MINUTES[-2:] * 4])
        lasts = chance.choice([1, 2, 12]) * 5 * MINUTE
        mw = chance.choice([0, 0, chance.uniform(20, 80)])
        wrong = ["", "", mw / 2] if name == "S" else [int(mw > 0), mw, ""]
        for row in rows:
            if row[1] == name and at(1, first) <= row[0] < at(1, first) + lasts:
                row[2:] = wrong
        write_log(small_site, rows)
        state = state_of(small_site, 2, warnings := WarningCollector())
        moved_mwh = abs(state.stored_mwh["S"] - expected.stored_mwh["S"])
        if state.units != expected.units or moved_mwh > 0.4:
            changed += 1
            told = " ".join(record.text for record in warnings.records)
            assert re.search(rf"\b{name}\b", told), (first, lasts, wrong)
    assert changed


def test_a_battery_cycles_daily_and_neither_drains_away_nor_sits_at_its_end_level(small_site):
    small_site.fleet(unit("A", 0, 100, 10, on_at=50), unit("B", 0, 100, 100, on_at=0))
    hours = range(24 * 5)
    small_site.load(60, {hour: 130 for hour in hours if 17 <= hour % 24 <= 20}, hours)
    battery = {"name": "S", "charge_mw": 20, "discharge_mw": 20, "capacity_mwh": 60}
    small_site.configure(storage=[battery | {"charge_efficiency": 0.9}])
    for hour in range(0, 72, 4):
        small_site.run(hour)
    binding = list(small_site.database.binding_hours())
    assert seam_faults(binding) == []
    levels_mwh = join_binding_hours(binding)[1].storage["S"].energy_mwh
    for day in range(3):
        today = levels_mwh[24 * day : 24 * day + 24]
        assert (round(max(today)), round(min(today[16:]))) == (60, 0)


@pytest.fixture(scope="module")
def quarter_hours(tmp_path_factory):
    """The island's runs every 15 minutes on the night when its clocks go back, less some."""
    folder = tmp_path_factory.mktemp("island") / "site"
    copytree(str(files("daemon") / "template" / "island"), folder)
    path = folder / "config.toml"
    text = path.read_text("utf-8").replace("[solver]", "[solver]\ngap_tolerance = 0.05")
    path.write_text(f"{text}\n[planning]\nstep_min = 15\nevery_min = 15\nhorizon_h = 2\n", "utf-8")
    site, first = Site.from_config(read_config(path)), datetime(2026, 10, 25, 0, 30, tzinfo=UTC)
    with Database(site.config.state_dir) as database:
        for index in (0, 1, 2, 5, 6, 10):
            start = first + 15 * index * MINUTE
            run_once(site, database, start, start - LEAD)
        return list(database.binding_hours())


def test_the_islands_quarter_hours_join_into_one_valid_schedule(quarter_hours):
    assert len(quarter_hours) == 11
    assert seam_faults(quarter_hours) == []


def test_the_referee_passes_the_islands_quarter_hours(quarter_hours, referee):
    case, schedule = join_binding_hours(quarter_hours)
    assert referee(case_to_json(case), schedule_to_json(schedule))[1] == []
