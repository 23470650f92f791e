"""A bad reading costs that reading alone, and a feed that has gone quiet is told."""

import pytest

from daemon.common.clock import iso
from daemon.inspection import inspect_site
from tests.daemon.sites import at, initial, output, unit


def every_five_minutes(hour, mw=100, **odd):
    """Coal's readings for an hour. `m20=(False, 0)` replaces that of minute 20."""
    return [(at(hour, m), "Coal", *odd.get(f"m{m}", (True, mw))) for m in range(0, 55, 5)]


def test_working_telemetry_makes_no_note_and_no_warning(site):
    site.run(12)
    site.telemetry(*every_five_minutes(12, 99), (at(12, 50), "Gas", False, 0))
    plan = site.run(13)
    assert plan.notes + plan.warnings == ()
    assert initial(plan, "Coal") == (True, 51, 100)
    coal = plan.conditions.measured[0]
    assert (coal.time, coal.power_mw, coal.planned_mw) == (at(12, 50), 99, 100)
    metrics = site.metrics()
    assert metrics["telemetry_quiet"] == 0
    assert metrics["telemetry_newest_timestamp_seconds"] == at(12, 50).timestamp()


def test_a_unit_whose_every_reading_is_bad_is_named_in_a_warning(site):
    site.telemetry(*every_five_minutes(12, 99_000), (at(12, 50), "Gas", False, 0))
    [warning] = site.run(13).warnings
    assert warning.startswith("No reading of Coal can be used") and "99000 MW" in warning


def test_a_unit_whose_meter_stops_is_told_as_telemetry(site):
    site.telemetry(*every_five_minutes(11), (at(11, 50), "Gas", False, 0))
    site.run(12)
    site.telemetry((at(12, 50), "Gas", False, 0))
    [warning] = site.run(13).warnings
    assert warning.endswith("There is no new, sound reading of Coal.")


def test_a_spike_in_a_growing_log_is_told_once_and_stops_no_run(site):
    site.run(12)
    site.telemetry(*((at(*t), "Coal", 1, mw) for t, mw in [((12, 20), 6553.5), ((12, 54), 100)]))
    plan = site.run(13)
    assert plan.schedule.cost == pytest.approx(8000)
    assert "row 2, column 'power_mw': 6553.5 MW is far outside" in plan.notes[0]
    with (site.folder / "telemetry.csv").open("a") as log:
        log.write(f"{iso(at(17, 54))},Coal,1,100\n")
    plan = site.run(18)
    assert plan.schedule.cost == pytest.approx(8000)
    assert not any("bad reading" in note for note in plan.notes)


@pytest.mark.parametrize(
    ("odd", "kind"),
    [
        pytest.param({"m20": (False, 0)}, "dropout", id="a lone zero"),
        pytest.param({"m50": (True, -9999)}, "spike", id="a logger's code for no value"),
        pytest.param({"m50": (True, 140)}, "spike", id="a last reading above the maximum"),
        pytest.param({"m50": (False, 100)}, "spike", id="a status that flickers"),
        pytest.param({"m50": (True, "#REF!")}, "unreadable", id="a spreadsheet's error"),
    ],
)
def test_one_bad_reading_changes_nothing_and_is_counted(site, odd, kind):
    site.run(12)
    site.telemetry(*every_five_minutes(12, **odd))
    plan = site.run(13)
    assert initial(plan, "Coal") == (True, 51, 100)
    assert (plan.conditions.bad_readings, plan.warnings) == ({kind: 1}, ())
    assert "1 bad reading was passed over" in plan.notes[0]
    assert site.metrics()[f"telemetry_bad_readings[{kind}]"] == 1


def test_a_lone_reading_of_a_standing_unit_running_is_no_start(site):
    site.fleet(unit("Coal", 50, 100, 20, on_at=100), unit("Gas", 10, 100, 80, min_down_h=3))
    site.run(12)
    site.telemetry(*((at(12, m), "Gas", m == 30, 40 * (m == 30)) for m in (20, 30, 40)))
    assert initial(site.run(13), "Gas") == (False, 51, 0)


def test_a_dropout_that_a_run_believed_is_taken_back_by_the_next_reading(site):
    site.run(12)
    readings = every_five_minutes(12, m50=(False, 0))
    site.telemetry(*readings)
    assert output(site.run(13), "Coal")[0] == 0
    site.telemetry(*readings, (at(12, 56), "Coal", True, 100), *every_five_minutes(13))
    plan = site.run(14)
    assert (initial(plan, "Coal"), output(plan, "Coal")[0]) == ((True, 52, 100), 100)


def test_a_frozen_meter_is_passed_over_once_the_plan_has_moved(site):
    site.fleet(unit("Coal", 20, 100, 20, on_at=60, ramp_mw=20), unit("Gas", 0, 100, 80))
    site.load(100, {12: 60, 13: 80})
    site.run(12)
    site.telemetry(*every_five_minutes(12, 60.3))
    assert site.run(13).conditions.bad_readings == {}
    site.telemetry(*every_five_minutes(13, 60.3))
    plan = site.run(14)
    assert (initial(plan, "Coal"), output(plan, "Coal")[0]) == ((True, 52, 80), 100)
    assert plan.conditions.bad_readings == {"frozen": 11}


@pytest.mark.parametrize(("planned_mw", "read_mw"), [(1, 1), (1, 0), (3, 0.5), (0, 0)])
def test_a_meter_near_a_low_setpoint_leaves_the_unit_on(small_site, planned_mw, read_mw):
    small_site.fleet(unit("Hydro", 0, 100, 20, on_at=50, start_cost=500, min_down_h=3))
    small_site.configure(planning={"horizon_h": 3}, fleet={"telemetry": "telemetry.csv"})
    small_site.load(100, {12: planned_mw or 5})
    if not planned_mw:
        small_site.wind(15, dict.fromkeys(range(13, 20), 0))
    small_site.write("telemetry.csv", "time,unit,power_mw", f"{iso(at(12, 54))},Hydro,{read_mw}")
    assert output(small_site.run(12), "Hydro")[0] == planned_mw
    plan = small_site.run(13)
    assert output(plan, "Hydro") == [100] * 3
    assert plan.schedule.cost == pytest.approx(6000)


def test_a_reading_from_the_future_does_not_hide_the_next_ones(site):
    site.run(12)
    wrong = (at(24 * 365), "Coal", True, 100)
    site.telemetry(wrong, *every_five_minutes(12))
    assert site.run(13).conditions.bad_readings == {"future": 1}
    site.telemetry(wrong, (at(13, 50), "Coal", False, 0))
    assert initial(site.run(14), "Coal") == (False, 1 / 6, 0)


def test_a_row_that_reaches_the_file_after_the_run_still_counts(site):
    site.telemetry((at(11, 40), "Coal", True, 100))
    site.run(12)
    site.telemetry((at(11, 40), "Coal", True, 100), (at(11, 50), "Coal", False, 0))
    assert initial(site.run(13), "Coal") == (False, 70 / 60, 0)


def test_a_feed_that_has_gone_quiet_gets_a_warning_and_a_metric(site):
    site.telemetry((at(11, 54), "Coal", True, 100))
    assert site.run(12).warnings == ()
    (warning,) = site.run(13).warnings
    assert warning.startswith("Telemetry has gone quiet.")
    assert iso(at(11, 54)) in warning
    assert site.metrics()["telemetry_quiet"] == 1


def test_one_running_units_silence_is_told(site):
    site.telemetry((at(11, 54), "Coal", True, 100), (at(11, 54), "Gas", False, 0))
    site.run(12)
    site.telemetry((at(12, 54), "Gas", False, 0))
    plan = site.run(13)
    assert not plan.conditions.quiet
    assert "no new, sound reading of Coal" in plan.warnings[0]


@pytest.mark.parametrize("content", [None, b"", b"\x00\x9c" * 50, b"time,unit,power_kw\n"])
def test_a_file_that_cannot_be_read_fails_check_and_no_run(site, content):
    site.configure(fleet={"telemetry": "telemetry.csv"})
    if content is not None:
        (site.folder / "telemetry.csv").write_bytes(content)
    plan = site.run(12)
    assert plan.conditions.quiet
    assert plan.warnings[0].startswith("The telemetry file cannot be read.")
    assert "telemetry.csv" in inspect_site(site.config, at(12, 30)).problems[0]


def test_a_half_written_file_does_not_undo_a_trip_in_a_second_run(site):
    site.run(12)
    site.telemetry((at(12, 50), "Coal", False, 0))
    site.run(13)
    site.write("telemetry.csv")
    assert initial(site.run(13, now=at(12, 58)), "Coal") == (False, 1 / 6, 0)
