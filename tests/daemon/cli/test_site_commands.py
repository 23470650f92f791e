"""init, tick, show, history, check and the start of run, as a user types them."""

import csv
import io
import json
import socket
from datetime import timedelta

import pytest

from daemon.common.clock import HOUR, hour_of, iso, system_clock
from solver import case_from_json, schedule_from_json, validate
from tests.daemon.sites import at, dear_spare, initial, unit


def test_init_writes_a_site_that_checks_and_is_never_overwritten(windcommit, tmp_path):
    assert windcommit("init", "my site").status == 0
    checked = windcommit("check", "--config", "my site/config.toml")
    assert (checked.status, "10 units" in checked.out) == (0, True)
    (tmp_path / "my site/config.toml").write_text("mine")
    assert windcommit("init", "my site").status == 2
    assert (tmp_path / "my site/config.toml").read_text() == "mine"
    assert not (tmp_path / "my site/state").exists()


def test_tick_plans_the_next_full_hour_unless_told(windcommit, small_site):
    first = (hour_of(system_clock()) - at(0)) // HOUR
    small_site.load(100, hours=range(first, first + 30))
    assert windcommit("tick").status == 0
    run = small_site.database.latest()
    assert timedelta(0) < run.start - run.ran_at <= HOUR


def test_show_gives_a_runs_exact_case_and_schedule(windcommit, small_site):
    assert windcommit("tick", "--at", "2026-01-05T11:00+01:00").status == 0
    small_site.load(120)
    assert windcommit("tick", "--at", "2026-01-05T11:00").status == 0
    for flags, hour, load_mw in (([], 11, 120), (["--run", 1], 10, 100)):
        case = case_from_json(json.loads(windcommit("show", "--format", "case", *flags).out))
        document = json.loads(windcommit("show", "--format", "json", *flags).out)
        assert (document["start"], case.load_mw[0]) == (iso(at(hour)), load_mw)
        assert validate(case, schedule_from_json(document)) == []


def test_the_table_says_what_is_short_and_what_to_do_in_local_time(windcommit, small_site):
    name = "[red]B\x1b[2J"
    small_site.fleet(unit("A", 10, 200, 10, on_at=100), unit(name, 10, 50, 20))
    small_site.configure(timezone="Europe/Berlin")
    small_site.run(9)
    small_site.load(100, {12: 260, 14: ""})
    small_site.run(10)
    shown = windcommit("show", "--html", "plan.html").out
    assert "from 2026-01-05 11:00 CET" in shown
    assert "ATTENTION: 10.0 MWh load unserved, 1 h of forecast filled" in shown
    row = next(line for line in shown.splitlines() if line.startswith("Mon 13:00"))
    assert row.split()[2:6] == ["260", "0", "0", "250"]
    assert "SHORT; start [red]B" in row
    assert "\x1b" not in shown
    assert "is now on for 1 h" in shown
    assert "Mon 15:00  load interpolated, 1 h" in shown
    assert "<html" in (small_site.folder / "plan.html").read_text()


def test_the_table_tells_the_two_hours_of_a_clock_change_apart(windcommit, small_site):
    small_site.configure(timezone="Europe/Berlin")
    small_site.load(100, hours=range(292 * 24, 295 * 24))
    shown = windcommit("tick", "--at", "2026-10-24T20:00").out
    assert "Sun 02:00 CEST" in shown
    assert "Sun 02:00 CET" in shown


def test_history_lists_runs_and_exports_binding_hours_safely(windcommit, small_site):
    small_site.fleet(unit("=1+1", 10, 200, 10, on_at=100), dear_spare())
    small_site.run(0)
    small_site.load("high")
    assert windcommit("tick", "--at", iso(at(1))).status == 2
    assert "The last run" in windcommit("show").err
    small_site.load(120)
    small_site.run(2)
    listed = windcommit("history").out.splitlines()[1:]
    assert [line.split()[4] for line in listed] == ["success", "failure", "success"]
    assert len(windcommit("history", "--since", iso(at(2))).out.splitlines()) == 2
    rows = list(csv.DictReader(io.StringIO(windcommit("history", "--format", "csv").out)))
    assert [(row["run"], row["'=1+1 (MW)"], row["B (MW)"]) for row in rows] == [
        ("1", "100.0", ""),
        ("1", "100.0", ""),
        ("3", "120.0", ""),
    ]
    assert len(windcommit("show", "--format", "csv").out.splitlines()) == 25


def test_rewind_withdraws_the_plan_of_a_mistyped_hour(windcommit, small_site):
    small_site.run(10)
    small_site.run(90)
    refused = windcommit("tick", "--at", iso(at(11)))
    assert (refused.status, "--rewind" in refused.err) == (2, True)
    small_site.load("high")
    assert windcommit("tick", "--at", iso(at(11)), "--rewind").status == 2
    assert small_site.database.latest().start == at(90)
    small_site.load(100)
    assert "Withdrew" in windcommit("tick", "--at", iso(at(11)), "--rewind").err
    assert initial(small_site.database.latest_plan(), "A") == (True, 51, 100)


MISTAKES = {
    "did you mean `workers`": lambda site: site.configure(solver={"wrokers": 1}),
    "row 2": lambda site: site.fleet(unit("A", 300, 200, 10)),
    "absent.csv": lambda site: site.configure(fleet={"file": "absent.csv"}),
    "config.toml: no such file": lambda site: site.config.unlink(),
}


@pytest.mark.parametrize("command", [["tick", "--at", iso(at(0))], ["run"]])
@pytest.mark.parametrize("words", MISTAKES)
def test_bad_input_gives_one_message_and_status_2(windcommit, small_site, command, words):
    MISTAKES[words](small_site)
    done = windcommit(*command)
    assert (done.status, done.out, len(done.err.splitlines())) == (2, "", 1)
    assert words in done.err


def test_a_port_in_use_gives_one_message(windcommit, small_site):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        small_site.configure(http={"listen": f"127.0.0.1:{taken.getsockname()[1]}"})
        done = windcommit("run")
    assert (done.status, len(done.err.splitlines()), "in use" in done.err) == (2, 1, True)


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["tick", "--at", "tomorrow"], 2, "not a time"),
        (["tick", "--at", "9999-12-31T23:00"], 2, "out of range"),
        (["run", "--seconds-per-hour", "nan"], 2, "seconds-per-hour"),
        (["show"], 1, "no plan yet"),
        (["show", "--run", 10**30], 2, "there is no run"),
    ],
)
def test_bad_usage_is_explained(windcommit, small_site, arguments, status, words):
    done = windcommit(*arguments)
    assert (done.status, words in done.err) == (status, True)


def test_check_reports_all_that_is_wrong_at_once(windcommit, small_site):
    small_site.fleet(unit("A", 300, 200, 10), unit("B", 0, "lots", 10))
    small_site.load(100, {0: "high"})
    small_site.wind(8)
    (small_site.folder / "wind.csv").unlink()
    small_site.configure(http={"token_file": "token.txt"})
    done = windcommit("check")
    assert done.status == 2
    for words in ("fleet.csv", "row 2", "row 3", "load.csv", "wind.csv", "token.txt"):
        assert words in done.err


def test_check_says_how_it_read_a_source_and_doubts_a_load_beyond_the_fleet(windcommit, small_site):
    first = (hour_of(system_clock()) - at(0)) // HOUR
    small_site.load(90_000, hours=range(first, first + 30))
    done = windcommit("check")
    assert done.status == 0
    assert "column 'value', unit MW" in done.out
    assert "check the load's `unit` and `scale`" in done.out


def test_tick_in_mid_step_replans_that_step_and_names_its_zone(windcommit, small_site):
    small_site.outages(("A", 10.3, 14, 0))
    done = windcommit("tick", "--at", "2026-01-05T10:20")
    plan = small_site.database.latest_plan()
    assert (done.status, "is taken as UTC" in done.err) == (0, True)
    assert (f"{plan.start:%H:%M}", f"{plan.ran_at:%H:%M}") == ("10:00", "10:20")
    assert not plan.schedule.thermal["A"].on[0]
