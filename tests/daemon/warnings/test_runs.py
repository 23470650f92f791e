"""A warning from the run that finds it to the database, the JSON, the page and the metrics."""

import json
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from daemon.database.records import pack, unpack
from daemon.planning import plan as planning
from daemon.presentation.exports import plan_to_json
from daemon.presentation.view import plan_view
from daemon.web import schemas
from solver import solve
from tests.daemon.sites import at, unit


@pytest.fixture
def site(small_site):
    small_site.fleet(unit("Coal", 50, 100, 20, on_at=100), unit("Gas", 0, 100, 80))
    small_site.configure(planning={"horizon_h": 4})
    small_site.run(12)
    return small_site


def test_a_warning_keeps_its_identity_and_grows_as_it_gets_worse(site):
    site.telemetry((at(12, 50), "Coal", True, 80))
    (first,) = site.run(13).warning_records
    site.telemetry((at(13, 50), "Coal", True, 60))
    (second,) = site.run(14).warning_records
    assert first.identity == second.identity == ("off_plan_output", "Coal")
    assert (first.magnitude, second.magnitude) == pytest.approx((20, 40))
    assert site.database.latest_plan().warning_records == (second,)
    assert site.metrics()["plan_warnings_by_code[off_plan_output]"] == 1


def test_a_plan_that_was_stored_with_only_sentences_still_has_them(site):
    with closing(sqlite3.connect(site.database.path)) as db, db:
        details = unpack(db.execute("SELECT details_json FROM plans").fetchone()[0])
        del details["warning_records"]
        details |= {"warnings": [f"{{{n}}} is wrong." for n in range(9)], "notes": ["Fine."]}
        db.execute("UPDATE plans SET details_json = ?", (pack(details),))
    plan = site.database.latest_plan()
    assert (list(plan.warnings), plan.notes) == (details["warnings"], ("Fine.",))
    assert [each["text"] for each in plan_view(plan)["warnings"]] == details["warnings"]


def test_the_json_gains_the_records_and_the_page_takes_its_heading_from_them(site):
    site.telemetry((at(12, 50), "Coal", False, 0))
    plan = site.run(13)
    body = json.loads(json.dumps(plan_to_json(plan)))
    (record,) = body["warning_records"]
    assert list(body).index("warning_records") > list(body).index("off_plan")
    assert (record["start"], record["values"]["planned_mw"]) == (at(12, 50).isoformat(), 100)
    assert body["warnings"] == [record["text"]]
    assert tuple(schemas.PlanReply.model_validate(body).warning_records) == plan.warning_records
    (banner,) = plan_view(plan)["warnings"]
    assert banner["heading"] == "Coal is off its plan: it has stopped"
    assert banner["text"].startswith("It was to give 100 MW at ") and "+00:00" not in banner["text"]


def test_a_plan_warns_of_a_search_job_that_raised(site, monkeypatch):
    def solve_without_a_job(*args, **keys):
        return replace(solve(*args, **keys), failed_jobs=("branch_and_bound",))

    monkeypatch.setattr(planning, "solve", solve_without_a_job)
    (record,) = site.run(13).warning_records
    assert (record.code, record.values) == ("search_job_failed", {"jobs": ("branch_and_bound",)})
