import csv
import io
import re
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from daemon.common.clock import HOUR
from daemon.warnings import from_sentences
from daemon.web import schemas
from solver import case_from_json, schedule_from_json
from tests.daemon.web.samples import START, small_plan, troubled_plan


def test_the_plan_is_the_schedule_with_its_times(site):
    plan = site.add(troubled_plan())
    body = site.http.get("api/plan").json()
    assert schedule_from_json(body) == plan.schedule
    assert body["times"][:2] == ["2026-03-02T12:00:00+00:00", "2026-03-02T13:00:00+00:00"]
    assert body["findings"][1]["time"] == "2026-03-02T16:00:00+00:00"


def test_the_description_names_every_field_of_a_plan(site):
    site.add(troubled_plan())
    body = site.http.get("api/plan").json()
    described = schemas.PlanReply.model_validate(body).model_dump(exclude_unset=True)
    assert described.keys() == body.keys()
    for key in ("findings", "changes", "filled", "restarts"):
        assert described[key][0].keys() == body[key][0].keys()


def test_a_plan_comes_as_csv_and_with_its_case(site):
    plan = site.add(small_plan(peaker="=1+1"))
    assert (
        case_from_json(site.http.get("api/plan?format=case").json())
        == site.database.plan(plan.id).case
    )
    reply = site.http.get("api/runs/1/plan?format=csv")
    assert "plan-20260302T1200Z-run-1.csv" in reply.headers["content-disposition"]
    rows = list(csv.DictReader(io.StringIO(reply.text)))
    assert [row["'=1+1 (MW)"] for row in rows[2:5]] == ["", "40.0", "40.0"]


@pytest.mark.parametrize(
    ("at", "run"),
    [("2026-03-02T12:59:59Z", 1), ("2026-03-02T14:00:00+01:00", 3), ("2026-03-03T12:30Z", 3)],
)
def test_an_instant_gets_the_plan_that_applied_then(site, at, run):
    for start in (START, START + HOUR, START + HOUR):
        site.add(small_plan(start))
    assert site.http.get("api/plan", params={"at": at}).json()["run"] == run


def test_a_plus_sign_in_an_instant_needs_no_escaping(site):
    site.add(small_plan())
    assert site.http.get("api/plan?at=2026-03-02T13:00:00+01:00").json()["run"] == 1


def test_runs_come_by_page_newest_first_with_failures(site):
    site.add(small_plan())
    site.add(small_plan())
    site.fail(START + HOUR, "load.csv, row 4: not a number")
    first = site.http.get("api/runs?per_page=2").json()
    last = site.http.get(f"api/runs?per_page=2&page={first['next_page']}").json()
    runs = first["runs"] + last["runs"]
    assert [(run["id"], run["outcome"], run["replaced"]) for run in runs] == [
        (3, "failure", False),
        (2, "success", False),
        (1, "success", True),
    ]
    assert (last["total"], last["next_page"]) == (3, None)
    assert site.http.get("api/runs/2").json()["figures"]["wind_curtailed_mwh"] == 10
    assert "row 4" in site.http.get("api/runs/3/plan").json()["detail"]


def test_bad_requests_get_a_sentence(site):
    huge = "9" * 30
    expected = {
        "api/plan": (404, "no plan yet"),
        "api/plan?at=2026-03-02T12:00Z": (404, "no stored plan covers"),
        "api/plan?at=2026-03-02T12:00": (422, "at: "),
        "api/plan?at=0001-01-01T00:00%2B05:00": (422, "at: "),
        "api/plan?format=xml": (422, "format: "),
        "api/runs?page=0": (422, "page: "),
        "api/runs?per_page=501": (422, "per_page: "),
        "api/runs/one": (422, "run_id: "),
        f"api/runs/{huge}": (404, "is not stored"),
        "static/assets.py": (404, "Not Found"),
    }
    for path, (status, words) in expected.items():
        reply = site.http.get(path)
        assert (reply.status_code, words in reply.json()["detail"]) == (status, True), path
    assert site.http.get(f"api/runs?page={huge}").json()["runs"] == []
    assert site.http.post("api/plan").status_code == 405


def test_a_poll_is_short_until_there_is_a_new_plan(site):
    site.add(small_plan())
    known = {"If-None-Match": site.http.get("api/plan").headers["etag"]}
    assert site.http.get("api/plan", headers=known).status_code == 304
    site.add(small_plan(START + HOUR))
    assert site.http.get("api/plan", headers=known).json()["run"] == 2


def test_a_reused_run_id_does_not_bring_back_the_old_plan(site):
    """After a backup is restored, new runs get ids that the server has seen before."""
    site.add(small_plan())
    site.http.get("api/plan")
    with closing(sqlite3.connect(site.database.path)) as db:
        db.executescript("DELETE FROM plans; DELETE FROM runs; DELETE FROM sqlite_sequence")
    assert (
        site.add(replace(small_plan(START + HOUR), warning_records=from_sentences([], ["new"]))).id
        == 1
    )
    assert site.http.get("api/plan").json()["notes"] == ["new"]


def test_ready_means_that_a_plan_covers_this_hour(site):
    def ready_at(now):
        site.now = now
        return site.http.get("readyz").status_code

    assert ready_at(START) == 503
    site.add(small_plan())
    assert [ready_at(START + hours * HOUR) for hours in (-0.1, 0, 23.9, 24)] == [503, 200, 200, 503]
    assert site.http.get("healthz").status_code == 200


def test_a_damaged_database_is_told_and_leaves_the_process_alive(site):
    site.database.path.write_bytes(b"not a database" * 100)
    reply = site.http.get("api/plan")
    assert reply.status_code == 503
    assert site.database.path.name in reply.json()["detail"]
    assert site.http.get("readyz").json() == {"detail": "the database cannot be read"}
    assert site.http.get("healthz").status_code == 200
    assert "answer 42" in site.http.get("metrics").text


def test_the_manual_lists_the_public_routes_and_its_examples_work(site):
    site.add(small_plan())
    manual = (Path(__file__).parents[3] / "docs/reference/api.md").read_text()
    listed = re.findall(r"^\| `(/\S+)` \|", manual, re.MULTILINE)
    assert set(listed) == set(site.http.get("openapi.json").json()["paths"])
    examples = re.findall(r'^curl "?http://127.0.0.1:9464/([^"\s]+)', manual, re.MULTILINE)
    assert {site.http.get(path).status_code for path in examples} == {200}
