"""`show` on stored plans, at a time that the test sets."""

import csv
import io
import json
from dataclasses import replace
from datetime import UTC, datetime

import pytest

from daemon.common.clock import HOUR
from daemon.database import Database
from daemon.records.plan import FilledHour
from daemon.records.plant_status import Outage, PlantStatus
from daemon.warnings import from_sentences
from tests.daemon.presentation.plans import whole_plant_plan, with_conditions
from tests.daemon.web.samples import START, large_plan, small_plan


@pytest.fixture
def show(windcommit, tmp_path, monkeypatch):
    def stored(*plans, now, timezone="UTC"):
        (tmp_path / "config.toml").write_text(f'timezone = "{timezone}"\ncurrency = "EUR"\n')
        with Database(tmp_path / "state") as database:
            for plan in plans:
                database.add_plan(plan, previous=None, sources={})
        monkeypatch.setattr("daemon.cli.show.system_clock", lambda: now)
        return lambda *flags: windcommit("show", *flags)

    return stored


def test_the_present_step_comes_from_the_plan_in_force(show):
    shown = show(small_plan(), small_plan(START + 4 * HOUR), now=START + 3.9 * HOUR)
    table = shown().out
    assert "Until then, run 1 is in force" in table
    assert "Due now, Mon 15:00: start Peak" in table
    assert ["Mon", "15:00", "now", "150", "40", "30"] in map(str.split, table.splitlines())
    as_json = shown("--format", "json")
    assert json.loads(as_json.out)["run"] == 2
    assert "`--run 1` gives the present step" in as_json.err


def test_what_is_due_is_given_in_full(show):
    table = show(large_plan(), now=START + HOUR)().out
    due = next(line for line in table.splitlines() if line.startswith("Due now"))
    assert due.count("GEN") == 48


@pytest.mark.parametrize(
    ("hours", "verdict"),
    [(4.5, "ATTENTION: 50.0 MWh load unserved"), (6, "Nothing is short")],
)
def test_a_shortfall_leads_only_until_it_is_over(show, hours, verdict):
    table = show(small_plan(short_mw=25.0), now=START + hours * HOUR)().out
    assert table.splitlines()[1].startswith(verdict)
    assert ("shed 25 MW of load" in table) == (hours < 6)


def test_the_table_has_the_whole_plant_and_stays_short_at_288_steps(show):
    table = show(whole_plant_plan(step_min=5), now=START)().out
    for text in (
        "24 hours in steps of 5 min",
        "3,356.0 MWh trip cover short",
        "46 of 288 steps",
        "39,276 EUR",
        "1,440 t",
        "39,000 EUR",
        "At least 50%",
        "L1 (North to Town)",
        "Chance of emergency start",
    ):
        assert text in table
    lines = [line.split() for line in table.splitlines()]
    assert ["Time", "Base", "Cable", "Battery", "Hill", "Roofs"] in lines
    assert ["Mon", "12:55", "150", "19", "-4", "30", "5"] in lines
    assert ["Mon", "17:00", "UTC", "22", "40", "55"] in lines
    assert len(lines) < 170


@pytest.mark.parametrize(("day", "hours"), [("03-29", 23), ("10-25", 25), ("06-01", 24)])
@pytest.mark.parametrize("step_min", [60, 15])
def test_a_day_has_as_many_hours_as_the_local_clock_gives_it(show, day, hours, step_min):
    start = datetime.fromisoformat(f"2026-{day}T00:00Z") - 12 * HOUR
    shown = show(whole_plant_plan(start, step_min, 48), now=start, timezone="Europe/Berlin")
    rows = list(csv.DictReader(io.StringIO(shown("--day", "tomorrow", "--format", "csv").out)))
    assert len(rows) == hours * 60 // step_min
    assert rows[0]["local_time"].startswith(f"2026-{day}T00:00:00+0")
    assert {"Base (MW)", "Battery (MW)", "Cable (MW)", "Hill (MW)", "Roofs (MW)"} < rows[0].keys()
    assert f": {hours} hours" in shown("--day", f"2026-{day}").out


def test_a_day_is_joined_from_the_plans_in_force(show):
    midnight = datetime(2026, 3, 2, tzinfo=UTC)
    first = small_plan(midnight, short_mw=25.0)
    replaced = small_plan(midnight + 6 * HOUR, peaker="Never")
    last = whole_plant_plan(midnight + 6 * HOUR, 30)
    shown = show(first, replaced, last, now=midnight + 7 * HOUR)
    day = json.loads(shown("--day", "today", "--format", "json").out)
    assert day["runs"] == [1] * 6 + [3] * 36
    assert day["thermal"].keys() == {"Base", "Peak"}
    assert day["storage"]["Battery"]["power"][5:9] == [None, -4, -4, 0]
    assert day["shortfall"]["load"][3:8] == [0, 25, 25, 0, 0]
    assert "from runs 1, 3" in shown("--day", "today").out


def test_a_day_past_the_horizon_names_the_key_and_prints_nothing(show):
    refused = show(small_plan(), now=START)("--day", "tomorrow", "--format", "csv")
    assert (refused.status != 0, refused.out) == (True, "")
    assert "planning.horizon_h from 24 to at least 36" in refused.err


def test_a_day_that_plans_cover_in_part_says_so(show):
    shown = show(small_plan(), now=START)("--day", "today")
    assert (shown.status, "only 12 of this day's 24 hours" in shown.err) == (0, True)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--day", "soon"], "'soon' is not today"),
        (["--day", "0001-01-01"], "out of range"),
        (["--day", "2026-02-01"], "no stored plan covers"),
        (["--day", "today", "--format", "case"], "one whole run"),
    ],
)
def test_a_day_that_cannot_be_given_is_refused(show, flags, cause):
    refused = show(small_plan(), now=START)(*flags)
    assert (refused.status != 0, cause in refused.err) == (True, True)


def test_warnings_come_before_the_tables_and_notes_after(show):
    plan = replace(
        small_plan(), warning_records=from_sentences(["A feed is dead."], ["All is well."])
    )
    table = show(plan, now=START)().out
    assert table.index("A feed is dead.") < table.index("Due now") < table.index("All is well.")


def test_readings_outages_and_instructions_are_shown_in_local_time(show):
    plans = (with_conditions(whole_plant_plan(START + hours * HOUR)) for hours in (0, 1))
    table = show(*plans, now=START + 0.95 * HOUR, timezone="Europe/Berlin")().out
    lines = [line.split() for line in table.splitlines()]
    assert ["Measured", "121", "0"] in lines
    assert ["Age", "3", "min", "3", "min"] in lines
    assert table.count("Hill is limited to 40 MW until further notice: icing") == 1
    assert "Mon 16:00  Peak was to be held on (test run) until Mon 17:00 CET: it is" in table


def test_a_trip_is_a_warning_but_maintenance_and_an_old_outage_are_not(show):
    outages = (
        Outage("Cable", START + HOUR / 3, None, 0.0, None, 2),
        Outage("Peak", START, START + 5 * HOUR, 0.0, None, 3),
        Outage("Roofs", START - 5 * HOUR, None, 0.0, None, 4),
    )
    plan = replace(
        whole_plant_plan(),
        conditions=PlantStatus(outages=outages),
        warning_records=from_sentences(
            ["Left out until 2026-03-02T14:20:00+00:00, not 2026-13-02T14:20:00+00:00."], []
        ),
    )
    top = show(plan, now=START, timezone="Europe/Berlin")().out.partition("Due now")[0]
    assert "  Cable is out of service. Since Mon 13:20 CET" in top
    assert "Left out until Mon 15:20 CET, not 2026-13-02T" in top


def test_a_price_that_is_not_published_yet_is_listed_but_needs_no_attention(show):
    filled = tuple(FilledHour("gas.price", step, "day_before") for step in range(12, 24))
    table = show(small_plan(filled=filled), now=START)().out
    assert table.splitlines()[1] == "Nothing is short."
    assert "gas.price repeated from the day before, 12 h" in table


def test_a_single_scenario_states_no_chance(show):
    plan = whole_plant_plan()
    table = show(replace(plan, risk=replace(plan.risk, scenarios=1)), now=START)().out
    assert "Chance of" not in table
