import csv
import io

import pytest

from daemon.database import Database
from daemon.questions.outturn import outturn
from daemon.run import run_once
from tests.daemon.sites import at, dear_spare, example_site, unit


def report(windcommit, site, *flags):
    return windcommit("report", "--config", site.config, "--from", "2026-01-05", *flags)


def by_resource(reply):
    return {row.pop("resource"): row for row in csv.DictReader(io.StringIO(reply.out))}


def figures(row, quantity):
    cells = (row[f"{kind}_{quantity}"] for kind in ("planned", "measured", "difference"))
    return tuple(float(cell) if cell else None for cell in cells)


def test_a_gap_in_the_readings_is_no_saving_and_no_reading_is_no_zero(windcommit, small_site):
    small_site.fleet(
        unit("A", 10, 200, 10, on_at=100),
        unit("B", 5, 50, 100, start_cost=70),
        unit("=C", 5, 50, 200),
    )
    for hour in range(3):
        small_site.run(hour)
    small_site.telemetry(
        (at(0, 15), "A", True, 120),
        (at(0, 50), "A", True, 80),
        (at(2), "A", True, 100),
        (at(0, 30), "B", False, 0),
        (at(0, 55), "B", True, 20),
    )
    rows = by_resource(report(windcommit, small_site, "--format", "csv"))
    assert (rows["A"]["planned_hours"], rows["A"]["measured_hours"]) == ("3.0", "2.0")
    assert figures(rows["A"], "mwh") == (300, 190, -10)
    assert figures(rows["A"], "cost") == (3000, 1900, -100)
    assert figures(rows["B"], "cost") == (0, 1070, 1070)
    assert figures(rows["B"], "starts") == (0, 1, 1)
    assert figures(rows["'=C"], "mwh") == (0, None, None)
    said = report(windcommit, small_site, "--html", "report.html").out
    assert "cost 970.00 more than was planned" in said
    assert "Nothing was measured of =C." in said
    assert "970.00 more" in (small_site.folder / "report.html").read_text()


def test_a_step_that_was_planned_again_counts_each_setpoint_for_its_time(windcommit, small_site):
    small_site.fleet(unit("A", 10, 200, 10, on_at=100), dear_spare())
    small_site.configure(timezone="Asia/Tokyo")
    small_site.run(14)
    small_site.run(15)
    small_site.outages(("A", 15.25, 20, 0))
    small_site.telemetry((at(15, 10), "A", True, 100))
    small_site.run(15, now=at(15, 15))
    assert "Nothing was measured, so" in report(windcommit, small_site).out
    assert (
        figures(by_resource(report(windcommit, small_site, "--format", "csv"))["A"], "mwh")[0]
        == 100
    )
    rows = by_resource(report(windcommit, small_site, "--from", "2026-01-06", "--format", "csv"))
    assert [figures(rows[name], "mwh")[0] for name in "AB"] == [25, 75]
    assert figures(rows["B"], "starts")[0] == 1


def test_the_planned_cost_and_fuel_of_a_whole_plant_are_the_plans_own(tmp_path):
    site = example_site(tmp_path, "island", horizon_h=6)
    with Database(site.config.state_dir) as database:
        plans = [run_once(site, database, at(hour), at(hour, -5)) for hour in (6, 10, 14)]
        steps = list(database.binding_hours(until=at(14)))
        found = outturn(site, database, at(0).date(), at(0).date(), plans[-1].start)
    planned = [row.planned for row in found.rows.values()]
    cost = sum(each.plan.accounts[each.hour].cost for each in steps)
    fuel = sum(use.amount[each.hour] for each in steps for use in each.plan.fuel_use)
    assert sum(row.cost for row in planned) == pytest.approx(cost)
    assert sum(row.fuel for row in planned) == pytest.approx(fuel) != 0


@pytest.mark.parametrize("day", ["2026-01-04", "soon"])
def test_a_bad_day_names_its_flag(windcommit, small_site, day):
    reply = report(windcommit, small_site, "--until", day)
    assert (reply.status, reply.err[:8]) == (2, "--until:")
